"""A plan from a state begins with the orders in the slots and the racks that have been called."""

import numpy as np
import pytest

import rmfs
from rmfs.model.plan import Pick
from rmfs.model.stock.posing import pose

SHOP = rmfs.Instance.from_sets(["AB", "A", "C", "BC"], ["A", "B", "C", ""])
STRATEGIES = ["podmatch", "joint"]


def random_state(instance, stations, slots, rng):
    orders = iter(rng.permutation(instance.order_ids))
    rows = []
    for station in range(1, stations + 1):
        seats = range(rng.integers(slots + 1))
        rows += [(station, "order", order) for _, order in zip(seats, orders, strict=False)]
        rows += [(station, "rack", rack) for rack in rng.choice(instance.rack_ids, rng.integers(4))]
    return rows


@pytest.mark.parametrize("stock", [False, True])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_plan_begins_with_any_state(strategy, stock):
    brief = rmfs.Settings(joint=rmfs.JointSettings(500))
    for seed in range(25):
        rng = np.random.default_rng(seed)
        orders, stations, slots = rng.integers(1, [25, 5, 4]).tolist()
        instance = rmfs.with_stock(rmfs.generate(orders, 12, 10, 3, seed=seed), 1.0 + seed % 2)
        rows = random_state(instance, stations, slots, rng)
        result = rmfs.solve(
            instance, stations, slots, strategy, stock=stock, state=rows, settings=brief
        )
        for number, station in enumerate(result.plan.stations, start=1):
            planned = {
                "order": [instance.order_ids[order] for order in station.orders],
                "rack": [instance.rack_ids[rack] for rack in station.racks],
            }
            for kind, names in planned.items():
                given = [row[2] for row in rows if row[:2] == (number, kind)]
                assert names[: len(given)] == given
        assert len(result.picks) >= instance.num_lines


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_called_racks_are_used_and_an_empty_one_still_comes(strategy):
    state = [(1, "order", "o4"), (1, "rack", "r4"), (1, "rack", "r3"), (1, "rack", "r2")]
    assert rmfs.solve(SHOP, 1, 2, strategy, state=state).plan.stations[0].racks == (3, 2, 1, 0)


def test_the_stock_goes_to_the_orders_in_slots_first():
    instance = rmfs.Instance.from_sets([{"A": 1}, {"A": 1}], [{"A": 1}])
    result = rmfs.solve(instance, 1, 2, "podmatch", stock=True, state=[(1, "order", "o2")])
    assert result.unfilled == ("o1",)
    with pytest.raises(rmfs.InputError, match=r"'o2' is in a slot .* too little of 'A'"):
        pose(instance, 1, 2, stock=True, state=[(1, "order", "o1"), (1, "order", "o2")])


def test_the_default_q_has_room_for_the_orders_in_slots():
    state = [(1, "order", name) for name in ("o1", "o2", "o3")]
    assert pose(SHOP, 4, 3, state=state).capacity == 3
    with pytest.raises(rmfs.InputError, match="Q=2 is too small"):
        pose(SHOP, 4, 3, 2, state=state)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ([(1, "order", "o9")], "'o9' at station 1, but the orders have no such id"),
        ([(1, "rack", "o1")], "'o1' at station 1, but the racks have no such id"),
        ([(1, "order", "o1"), (2, "order", "o1")], "'o1' twice"),
        ([(2, "order", "o1"), (2, "order", "o2")], "2 orders at station 2, but C is 1"),
        ([(3, "rack", "r1")], "station 3, but S is 2"),
        ([(0, "rack", "r1")], "whole numbers from 1"),
        ([(1, "robot", "r1")], "Choose from: order, rack"),
        ([(1, "r1")], r"\(station, kind, id\)"),
        ("state.csv", "read_state"),
    ],
)
def test_a_state_that_cannot_be_is_refused(state, message):
    with pytest.raises(rmfs.InputError, match=message):
        rmfs.solve(SHOP, 2, 1, "podmatch", state=state)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"strategy": "greedy"}, "greedy cannot plan from a state"),
        ({"strategy": "podmatch", "balance": "work"}, "balance=work"),
    ],
)
def test_what_cannot_honour_a_state_says_so(keywords, message):
    with pytest.raises(rmfs.InputError, match=message):
        rmfs.solve(SHOP, 2, 1, state=[(1, "rack", "r1")], **keywords)


@pytest.mark.parametrize(
    ("row", "message"),
    [((1, "order", "o2"), "orders in its slots: 'o2'"), ((1, "rack", "r2"), "has called: 'r2'")],
)
def test_the_replay_refuses_a_plan_that_ignores_the_state(row, message):
    plan = rmfs.Plan.of([([0, 1, 2, 3], [0, 1, 2])])
    assert rmfs.replay(pose(SHOP, 1, 4), plan) == 3
    with pytest.raises(rmfs.InvalidPlanError, match=message):
        rmfs.replay(pose(SHOP, 1, 4, state=[row]), plan)


def test_an_order_in_a_slot_holds_it_before_its_first_pick():
    instance = rmfs.Instance.from_sets([{"A": 1}, {"B": 1}], [{"A": 1}, {"B": 1}])
    picks = ((Pick(0, 1, 1, 1), Pick(1, 0, 0, 1)),)
    plan = rmfs.Plan(rmfs.Plan.of([([0, 1], [1, 0])]).stations, picks)
    assert rmfs.replay(pose(instance, 1, 1, stock=True), plan) == 2
    with pytest.raises(rmfs.InvalidPlanError, match="'o2' finds no free slot"):
        rmfs.replay(pose(instance, 1, 1, stock=True, state=[(1, "order", "o1")]), plan)
