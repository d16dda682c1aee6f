"""Problems of any size whose optimum follows from how they are built.

Each function returns a problem and its optimum, or 0 where that is not known.
"""

from itertools import combinations

import numpy as np

from rmfs.model.instance import Instance, Problem

Case = tuple[Problem, int]


def tight_slots(orders: int, products: int, density: float, seed: int = 0) -> Case:
    """Each product fills two racks of its own, and the slots barely let each come once.

    This is the minimisation of open stacks. The slots are the fewest that a beam search over the
    sequence in which orders finish gets by with.
    """
    rng = np.random.default_rng(seed)
    wants = rng.random((orders, products)) < density
    wants[np.arange(orders), rng.integers(products, size=orders)] = True
    wants = wants[:, wants.any(axis=0)]
    neighbours = [sum(1 << int(i) for i in np.flatnonzero(row)) for row in wants @ wants.T]
    level = [(0, 0, 0, 0)]  # the most orders open so far, those begun (count, set), those finished
    for finished in range(orders):
        children: dict[int, tuple[int, int, int, int]] = {}
        for peak, _, begun, done in level:
            for order in (order for order in range(orders) if not done >> order & 1):
                after, key = begun | neighbours[order], done | 1 << order
                child = max(peak, after.bit_count() - finished), after.bit_count(), after, key
                children[key] = min(child, children.get(key, child))
        level = sorted(children.values())[:200]
    skus = [[2 * p + half for p in np.flatnonzero(row) for half in (0, 1)] for row in wants]
    racks = [[sku] for sku in range(2 * wants.shape[1])]
    return Problem.of(Instance.from_sets(skus, racks), 1, level[0][0]), len(racks)


def random_cover(skus: int, racks: int, holders: int, seed: int = 0) -> Case:
    """Orders of one line at one station, so that only the choice of racks counts."""
    rng = np.random.default_rng(seed)
    return _cover([rng.choice(racks, holders, replace=False) for _ in range(skus)], racks)


def triangle_cover(points: int) -> Case:
    """A rack per edge of a complete graph and a SKU per triangle. Mantel's theorem solves it."""
    edges = {edge: rack for rack, edge in enumerate(combinations(range(points), 2))}
    triangles = combinations(range(points), 3)
    problem, _ = _cover([[edges[e] for e in combinations(t, 2)] for t in triangles], len(edges))
    return problem, len(edges) - points**2 // 4


def _cover(racks_by_sku: list, count: int) -> Case:
    racks: list[list[int]] = [[] for _ in range(count)]
    for sku, holders in enumerate(racks_by_sku):
        for rack in holders:
            racks[rack].append(sku)
    return Problem.of(
        Instance.from_sets([[sku] for sku in range(len(racks_by_sku))], racks), 1, 1
    ), 0


def planted(stations: int, visits: int, slots: int, span: int, seed: int = 0) -> Case:
    """Orders are cut from hidden rack sequences, in intervals of up to ``span`` gaps.

    They fill three quarters of the slots. Each hidden rack alone holds one wanted SKU, so the
    optimum is the number of hidden racks. A third of all racks are decoys.
    """
    rng = np.random.default_rng(seed)
    hidden = stations * visits
    shared = 3 * hidden
    racks = [[shared + rack, *rng.choice(shared, 9, replace=False)] for rack in range(hidden)]
    racks += [list(rng.choice(shared, 10, replace=False)) for _ in range(hidden // 2)]
    by_station = []
    for start in range(0, hidden, visits):
        sequence, orders = racks[start : start + visits], []
        for _ in range(3 * slots // 4):
            first = 0
            while (last := first + rng.integers(1, span + 1)) < visits:
                middle = rng.integers(first, last + 1, size=int(rng.random() < 0.3))
                orders.append([rng.choice(sequence[visit]) for visit in (first, last, *middle)])
                first = last
        by_station.append((sequence, orders + [[rack[0]] for rack in sequence]))
    size = 3 * max(len(orders) for _, orders in by_station) // 2
    for sequence, orders in by_station:
        orders += [[rng.choice(sequence[v])] for v in rng.integers(visits, size=size - len(orders))]
    everything = [order for _, orders in by_station for order in orders]
    shuffled = ([rows[i] for i in rng.permutation(len(rows))] for rows in (everything, racks))
    return Problem.of(Instance.from_sets(*shuffled), stations, slots), hidden
