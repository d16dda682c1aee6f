"""The way from old racks to new ones, as exchanges that can be carried out one at a time.

An *exchange* is a cycle of moves: a SKU goes from rack A to B, another from B to C, and a third
from C to A. After each exchange, every rack has its number of places again.
"""

import math
from collections import defaultdict, deque

import numpy as np

from rmfs.instances.reslotting import Moves, as_partition
from rmfs.kernels.partition.state import Partition
from rmfs.kernels.partition.swaps import swap_pairs
from rmfs.kernels.sets import Ints, Sets

_SHARE_PER_RATING = 0.05
"""An exchange changes what the others save. They are rated again after this share of them."""

_Routes = dict[int, dict[int, list[int]]]
"""``routes[source][target]`` has the moves between two racks that are in no exchange yet."""


def ranked_exchanges(racks: Sets, moves: Moves, history: Sets, skus: int) -> list[list[int]]:
    """Each exchange as positions in ``moves``. The one that saves most per move comes first.

    An exchange is rated on the history, with those before it carried out.
    """
    exchanges = _cycles(moves)
    if not exchanges:
        return []
    partition = as_partition(racks, history, skus)
    # The partition numbers the places by SKU, and then by rack.
    copy_of_place = np.argsort(np.argsort(racks.items, kind="stable"))
    copies = copy_of_place[moves.old_places]
    # Swapping each copy of a cycle with the next one takes all of them to their targets.
    swaps = [np.column_stack([copies[cycle[:-1]], copies[cycle[1:]]]) for cycle in exchanges]

    ranked: list[int] = []
    waiting = np.arange(len(exchanges))
    while len(waiting):
        savings = _savings_per_move(partition, [swaps[number] for number in waiting])
        waiting = waiting[np.argsort(-savings, kind="stable")]
        best, waiting = np.split(waiting, [math.ceil(_SHARE_PER_RATING * len(waiting))])
        _make(partition, np.concatenate([swaps[number] for number in best]))
        ranked += best.tolist()
    return [exchanges[number] for number in ranked]


def _savings_per_move(partition: Partition, swaps: list[Ints]) -> np.ndarray:
    """Try each exchange alone: make its swaps, and then make them again in reverse."""
    lengths = np.array([len(pairs) for pairs in swaps])
    there_and_back = np.concatenate([part for pairs in swaps for part in (pairs, pairs[::-1])])
    starts = np.append(0, np.repeat(lengths, 2).cumsum()[:-1])
    sums = np.add.reduceat(_make(partition, there_and_back), starts)
    return np.asarray(sums[::2] / (lengths + 1))


def _make(partition: Partition, pairs: Ints) -> np.ndarray:
    gains = np.zeros(len(pairs))
    swap_pairs(partition, pairs, gains)
    return gains


def _cycles(moves: Moves) -> list[list[int]]:
    """All moves in cycles, the short ones first. Each rack gets as many SKUs as it gives."""
    sources, targets = moves.sources.tolist(), moves.targets.tolist()
    routes: _Routes = defaultdict(dict)
    for move, (source, target) in enumerate(zip(sources, targets, strict=True)):
        routes[source].setdefault(target, []).append(move)
    cycles = []
    for most_racks in (2, 3, math.inf):
        for source, target in zip(sources, targets, strict=True):
            if target in routes[source]:
                way_back = _shortest_way(routes, target, source, most_racks)
                if way_back:
                    steps = zip([source, *way_back], way_back, strict=False)
                    cycles.append([_take(routes, *step) for step in steps])
    return cycles


def _shortest_way(routes: _Routes, start: int, goal: int, most_racks: float) -> list[int]:
    """The racks from ``start`` to ``goal``, by breadth-first search, or none if too many."""
    ways, seen = deque([[start]]), {start}
    while ways:
        way = ways.popleft()
        if goal in routes[way[-1]]:
            return [*way, goal]
        if len(way) + 2 <= most_racks:
            further = [rack for rack in routes[way[-1]] if rack not in seen]
            seen.update(further)
            ways.extend([*way, rack] for rack in further)
    return []


def _take(routes: _Routes, source: int, target: int) -> int:
    move = routes[source][target].pop()
    if not routes[source][target]:
        del routes[source][target]
    return move
