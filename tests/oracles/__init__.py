"""Tiny instances, whose optimum brute force can find."""

from hypothesis import strategies as st

from rmfs.model.instance import Instance, Problem
from tests.oracles.optimum import brute_force

__all__ = ["WORKED_EXAMPLE", "brute_force", "tiny_problems"]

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
