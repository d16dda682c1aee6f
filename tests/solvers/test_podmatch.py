"""The compiled rule makes the same choices as the rule written out plainly."""

import pytest

import rmfs
from rmfs.model.stock.posing import pose
from rmfs.solvers.podmatch import podmatch_plan
from tests.oracles.stock import plain_podmatch, scarce, varied

pytestmark = pytest.mark.slow


def same_as_plain(problem):
    plan = podmatch_plan(problem)
    assert plan.stations == rmfs.Plan.of(plain_podmatch(problem)).stations
    assert (plan.picks is not None) == problem.stock
    rmfs.replay(problem, plan)


@pytest.mark.parametrize("demand", ["paper", "sparse", "zipf"])
@pytest.mark.parametrize(
    ("stations", "slots", "capacity"), [(1, 1, None), (3, 4, 40), (99, 2, None)]
)
def test_without_stock(demand, stations, slots, capacity):
    instance = rmfs.generate(70, 60, 12, 3, demand=demand, seed=slots)
    same_as_plain(pose(instance, stations, slots, capacity))


def test_with_stock_of_any_size():
    for seed in range(40):
        same_as_plain(pose(*varied(seed), stock=True))


def test_shortlists_are_drawn_up_again_as_orders_and_units_go():
    same_as_plain(pose(scarce(1, orders=150, racks=120, skus=4), 2, 3, stock=True))


def test_an_order_that_the_rack_completes_goes_before_a_better_match():
    instance = rmfs.Instance.from_sets(["A", "ABC", "B"], ["AB", "C"])
    assert rmfs.solve(instance, 1, 1, "podmatch").plan.stations[0].orders == (0, 2, 1)
