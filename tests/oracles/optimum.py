"""Random tiny problems, and an exhaustive search that shares no code with any solver."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, product

from rmfs import Problem, generate

Skus = frozenset[int]
Open = tuple[int, Skus]
State = tuple[frozenset[Open], frozenset[int]]


def tiny_problem(seed: int, most_orders: int = 6) -> Problem:
    """Successive seeds go through S of 1 and 2, C from 1 to 3, both demands and each size."""
    orders = most_orders - seed // 12 % (most_orders - 2)
    demand = ("paper", "sparse")[seed // 6 % 2]
    instance = generate(
        orders, racks=5, skus=5, rack_size=2 + seed // 48 % 2, demand=demand, seed=seed
    )
    return Problem.of(instance, stations=1 + seed % 2, slots=1 + seed // 2 % 3)


def brute_force(problem: Problem) -> int:
    """The fewest rack moves over all allocations, order sequences and rack sequences."""
    orders, racks = problem.instance.order_skus, set(problem.instance.rack_skus)

    @cache
    def cost(members: tuple[int, ...]) -> int:
        return _station_optimum([orders[i] for i in members], racks, problem.slots)

    stations = range(min(problem.stations, len(orders)))
    splits = (
        [tuple(i for i, at in enumerate(allocation) if at == station) for station in stations]
        for allocation in product(stations, repeat=len(orders))
    )
    return min(
        sum(map(cost, split)) for split in splits if max(map(len, split)) <= problem.capacity
    )


def _station_optimum(orders: list[Skus], racks: set[Skus], slots: int) -> int:
    """Breadth first over (open SKUs per slot, waiting orders), trying every choice of refill."""

    def refill(active: list[Open], waiting: frozenset[int], rack: Skus) -> Iterator[State]:
        if len(active) == slots or not waiting:
            yield frozenset(active), waiting
            return
        for order in waiting:
            left = orders[order] - rack
            yield from refill(active + [(order, left)] * bool(left), waiting - {order}, rack)

    everyone = frozenset(range(len(orders)))
    level = {
        (frozenset((order, orders[order]) for order in first), everyone - set(first))
        for first in combinations(everyone, min(slots, len(orders)))
    }
    moves = 0
    while (frozenset(), frozenset()) not in level:
        moves += 1
        level = {
            state
            for active, waiting in level
            for rack in racks
            for state in refill([(o, s - rack) for o, s in active if s - rack], waiting, rack)
        }
    return moves
