"""Small instances with quantities, their optimum by brute force, and podmatch in plain Python."""

from fractions import Fraction
from itertools import combinations, count, product

import numpy as np

from rmfs import Instance

# Twelve TEA are wanted and eight are held, so S-3 goes unfilled and S-2 needs both racks.
SHORT = Instance.from_sets(
    {"S-1": {"TEA": 4}, "S-2": {"TEA": 4}, "S-3": {"TEA": 4}, "S-4": {"MUG": 1}},
    {"R1": {"TEA": 5, "MUG": 1}, "R2": {"TEA": 3}},
)


def scarce(seed, orders=20, racks=6, skus=6, lines=3, unit=1):
    """About as much stock as demand. The first order is always admitted."""
    rng = np.random.default_rng(seed)

    def row(most_skus, most_units):
        chosen = rng.choice(skus, rng.integers(1, min(skus, most_skus) + 1), replace=False)
        return {f"s{sku}": int(rng.integers(1, most_units + 1)) * unit for sku in chosen}

    wanted = [row(lines, 4) for _ in range(orders)]
    held = [row(3, 2 + 3 * orders * lines // (2 * racks)) for _ in range(racks)]
    for sku, units in wanted[0].items():
        held[0][sku] = max(units, held[0].get(sku, 0))
    return Instance.from_sets(wanted, held)


def varied(seed):
    """An instance, S and C. Successive seeds vary them all, and the kind of quantity."""
    unit = (1, 1, Fraction(1, 10), Fraction(10**30, 3))[seed % 4]
    instance = scarce(seed, 4 + 7 * seed % 30, 2 + seed % 7, 2 + seed % 9, 1 + seed % 5, unit)
    return instance, 1 + seed % 3, 1 + seed // 3 % 4


def optimum(problem):
    """The fewest moves, over all rack sequences and all intervals of them for each order."""
    instance = problem.instance
    for moves in count(1):
        for sizes in product(range(moves + 1), repeat=problem.stations):
            if sum(sizes) != moves or list(sizes) != sorted(sizes):
                continue
            station = [number for number, size in enumerate(sizes) for _ in range(size)]
            spans = [(a, b) for b in range(moves) for a in range(b + 1) if station[a] == station[b]]
            for racks in product(range(instance.num_racks), repeat=moves):
                options = [
                    [span for span in spans if _stocked(instance, racks, {order: span})]
                    for order in range(instance.num_orders)
                ]
                for chosen in product(*options):
                    if _has_room(problem, station, chosen) and _stocked(
                        instance, racks, dict(enumerate(chosen))
                    ):
                        return moves
    raise AssertionError


def _has_room(problem, station, spans):
    for visit, at in enumerate(station):
        if sum(a <= visit < b for a, b in spans) > problem.slots:
            return False
        if (visit, visit) in spans and sum(a < visit < b for a, b in spans) >= problem.slots:
            return False
        if sum(station[a] == at for a, _ in spans) > problem.capacity:
            return False
    return True


def _stocked(instance, racks, spans):
    """Hall's condition: any group of orders wants no more of a SKU than its racks hold."""
    for size in range(1, len(spans) + 1):
        for group in combinations(spans, size):
            seen = {
                rack for order in group for rack in racks[spans[order][0] : spans[order][1] + 1]
            }
            for sku in instance.order_units[group[0]]:
                wanted = sum(instance.order_units[order].get(sku, 0) for order in group)
                if wanted > sum(instance.rack_units[rack].get(sku, 0) for rack in seen):
                    return False
    return True


def plain_podmatch(problem):
    """The (orders, racks) of each station, by the rule as it is stated."""
    instance = problem.instance
    if problem.stock:
        need, left = ([*map(dict, rows)] for rows in (instance.order_units, instance.rack_units))
    else:
        need = [dict.fromkeys(sorted(order), 1) for order in instance.order_skus]
        left = [dict.fromkeys(rack, instance.num_orders) for rack in instance.rack_skus]
    waiting = list(range(instance.num_orders))
    stations = [([], []) for _ in range(min(problem.stations, len(waiting)))]

    def match(order, rack):
        has = [(left[rack].get(sku, 0), units) for sku, units in need[order].items()]
        return all(held >= units for held, units in has), sum(held > 0 for held, _ in has)

    def serve(order, rack):
        for sku, units in list(need[order].items()):
            taken = min(units, left[rack].get(sku, 0))
            left[rack][sku] = left[rack].get(sku, 0) - taken
            need[order][sku] -= taken
            if taken == units:
                del need[order][sku]

    def best_rack(active):
        skus = (sku for order in active for sku in need[order])
        offers = [rack for sku in skus for rack, units in enumerate(left) if units.get(sku)]
        return max(
            offers,
            key=lambda rack: [sum(match(order, rack)[i] for order in active) for i in (1, 0)],
        )

    while any(need):
        for orders, racks in stations:
            if active := [order for order in orders if need[order]]:
                racks.append(best_rack(active))
                for order in active:
                    serve(order, racks[-1])
            while waiting and len(orders) < problem.capacity:
                if sum(bool(need[order]) for order in orders) == problem.slots:
                    break
                matching = [order for order in waiting if racks and match(order, racks[-1])[1]]
                orders.append(
                    max(matching, key=lambda o: (*match(o, racks[-1]), -len(need[o])))
                    if matching
                    else waiting[0]
                )
                waiting.remove(orders[-1])
                if racks:
                    serve(orders[-1], racks[-1])
    return stations
