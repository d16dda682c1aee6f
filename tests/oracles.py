"""Tiny instances, and exhaustive searches that share no code with the solvers."""

from functools import cache
from itertools import combinations, count, product

from hypothesis import strategies as st

from rmfs.model.instance import Instance, Problem

# Tables 8 to 10 of the paper, to be solved with two stations of two slots.
WORKED_EXAMPLE = Instance.from_sets(
    ["A", "C", "D", "CD", "AD", "D", "C", "C", "B", "A"], ["BC", "AC", "CD", "D"]
)


@st.composite
def tiny_problems(draw, max_orders=6, max_stations=3, max_slots=3):
    skus = st.sampled_from("ABCDE")
    racks = draw(st.lists(st.sets(skus, min_size=1, max_size=3), min_size=1, max_size=5))
    stocked = st.sampled_from(sorted(set().union(*racks)))
    order = st.sets(stocked, min_size=1, max_size=3)
    orders = draw(st.lists(order, min_size=1, max_size=max_orders))
    stations = draw(st.integers(1, max_stations))
    capacity = -(-len(orders) // stations) + draw(st.sampled_from([0, 0, 0, 1, 3]))
    slots = draw(st.integers(1, max_slots))
    return Problem(Instance.from_sets(orders, racks), stations, slots, capacity)


def brute_force(problem):
    """The fewest rack moves over all allocations, order sequences and rack sequences."""
    orders, racks = problem.instance.order_skus, set(problem.instance.rack_skus)

    @cache
    def cost(members):
        return _station_optimum([orders[i] for i in members], racks, problem.slots)

    stations = range(min(problem.stations, len(orders)))
    splits = (
        [tuple(i for i, at in enumerate(allocation) if at == station) for station in stations]
        for allocation in product(stations, repeat=len(orders))
    )
    return min(
        sum(map(cost, split)) for split in splits if max(map(len, split)) <= problem.capacity
    )


def _station_optimum(orders, racks, slots):
    """Breadth first over (open SKUs per slot, waiting orders), trying every choice of refill."""

    def refill(active, waiting, rack):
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
    for moves in count():
        if (frozenset(), frozenset()) in level:
            return moves
        level = {
            state
            for active, waiting in level
            for rack in racks
            for state in refill([(o, s - rack) for o, s in active if s - rack], waiting, rack)
        }
