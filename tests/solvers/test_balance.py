"""``balance=work`` evens the stations out for few moves, or says why it did not."""

from itertools import product

import numpy as np
import pytest

import rmfs
from rmfs.model.stock.posing import pose
from rmfs.solvers.balance.sequence import plan_of, sequence_of
from rmfs.solvers.podmatch import podmatch_plan
from tests.oracles.stock import optimum, scarce, varied

BRIEF = rmfs.Settings(joint=rmfs.JointSettings(5000))
WAVE = rmfs.with_stock(rmfs.generate(240, 60, 150, 8, demand="zipf"), 1.2)
each_strategy = pytest.mark.parametrize("strategy", ["podmatch", "joint"])
with_and_without_stock = pytest.mark.parametrize("stock", [False, True])
pytestmark = pytest.mark.slow


def balanced(instance, stations, slots, strategy="podmatch", **keys):
    return rmfs.solve(instance, stations, slots, strategy, balance="work", settings=BRIEF, **keys)


def work_by_pick_list(result, change_s=5, pick_s=10):
    return [
        change_s * len(station.racks) + pick_s * sum(p.station == number for p in result.picks)
        for number, station in enumerate(result.plan.stations, 1)
    ]


@each_strategy
@with_and_without_stock
def test_the_work_is_even_and_ends_sooner_for_about_as_many_moves(strategy, stock):
    by_orders = rmfs.solve(WAVE, 4, 4, strategy, settings=BRIEF, stock=stock)
    result = balanced(WAVE, 4, 4, strategy, stock=stock)
    work = work_by_pick_list(result)
    assert result.work_max_s == max(work) <= 1.02 * sum(work) / 4
    assert result.work_max_s < by_orders.work_max_s
    assert result.rack_moves <= 1.1 * by_orders.rack_moves
    assert (result.notes, result.unfilled) == ((), by_orders.unfilled)
    assert result.plan == balanced(WAVE, 4, 4, strategy, stock=stock).plan


@each_strategy
def test_one_long_order_weighs_as_much_as_four_short_ones(strategy):
    instance = rmfs.Instance.from_sets(["ABCD", "E", "E", "E", "E"], ["ABCD", "E"])
    result = balanced(instance, 2, 2, strategy)
    assert (result.rack_moves, result.work_max_s, result.imbalance_pct) == (2, 45, 0)
    assert sorted(len(station.orders) for station in result.plan.stations) == [1, 4]


@pytest.mark.parametrize(("change_s", "pick_s"), [(60, 1), (0, 1), (1, 0)])
def test_the_floor_s_times_say_what_work_is(change_s, pick_s):
    result = balanced(WAVE, 3, 4, floor=rmfs.FloorSettings(change_s=change_s, pick_s=pick_s))
    work = work_by_pick_list(result, change_s, pick_s)
    assert max(work) <= 1.02 * sum(work) / 3


@with_and_without_stock
@pytest.mark.parametrize("times", [{"unit_s": 10}, {"order_s": 100}])
def test_units_and_closings_count_as_work(times, stock):
    """By picks alone, the stations would be even with the long order against the nine others."""
    orders = [dict.fromkeys("ABCDEFGHI", 1), *[{"A": 11}] * 9]
    instance = rmfs.Instance.from_sets(orders, [dict.fromkeys("ABCDEFGHI", 100)])
    result = balanced(instance, 2, 2, stock=stock, floor=rmfs.FloorSettings(**times))
    assert [len(station.orders) for station in result.plan.stations] == [5, 5]


@with_and_without_stock
def test_a_given_q_is_kept(stock):
    result = balanced(WAVE, 4, 4, capacity=60, stock=stock)
    assert [len(station.orders) for station in result.plan.stations] == [60] * 4
    assert result.imbalance_pct <= 2


def test_where_whole_orders_cannot_be_even_the_busiest_station_has_the_least_possible():
    for seed in range(20):
        sizes = np.random.default_rng(seed).integers(1, 12, 5)
        instance = rmfs.Instance.from_sets([range(size) for size in sizes], [range(12)])
        result = balanced(instance, 3, 2)
        splits = product(range(3), repeat=len(sizes))
        assert result.work_max_s == 5 + 10 * min(np.bincount(s, sizes).max() for s in splits)
        assert any("whole orders" in note for note in result.notes) == (result.imbalance_pct > 2)


@with_and_without_stock
def test_any_sharing_out_of_a_plan_s_orders_is_a_plan(stock):
    rng = np.random.default_rng(0)
    for seed in range(12):
        instance = rmfs.with_stock(rmfs.generate(30, 10, 12, 4, seed=seed), 1.1)
        problem = pose(instance, 3, 1 + seed % 3, stock=stock, balance="work")
        plan = podmatch_plan(problem)
        sequence = sequence_of(problem, plan, rng)
        stations = rng.integers(3, size=problem.instance.num_orders)
        shared = plan_of(problem, sequence._replace(stations=stations))
        assert rmfs.replay(problem, shared) <= 3 * rmfs.replay(problem, plan)
        assert [sorted(station.orders) for station in shared.stations] == [
            np.flatnonzero(stations == number).tolist() for number in range(3)
        ]


@each_strategy
def test_odd_shapes_and_no_time_still_give_a_plan_or_say_what_is_missed(strategy):
    for seed in range(12):
        limit = 1e-9 if seed % 2 else None
        result = balanced(*varied(seed), strategy, stock=True, time_limit=limit)
        assert any("balance=work" in note for note in result.notes) == (result.imbalance_pct > 2)


def test_the_bound_holds_without_q():
    for seed in range(12):
        result = balanced(scarce(seed, orders=3, racks=3, skus=3, lines=2), 2, 1, stock=True)
        assert result.problem.capacity == result.problem.instance.num_orders
        assert result.lower_bound <= optimum(result.problem) <= result.rack_moves


def test_a_strategy_that_cannot_aim_at_it_says_so():
    def mine(problem, rng):
        return podmatch_plan(problem)

    assert "greedy cannot aim at balance=work" in balanced(WAVE, 2, 2, "greedy").notes[0]
    assert "The strategy cannot aim" in balanced(WAVE, 2, 2, mine).notes[0]
    mine.balances_work = True
    assert balanced(WAVE, 2, 2, mine).notes == ()


@pytest.mark.parametrize(("seed", "stations"), [(2, 5), (4, 4)])
def test_long_orders_are_shifted_although_that_costs_many_moves(seed, stations):
    rng = np.random.default_rng(seed)
    sizes = np.minimum(np.ceil(rng.lognormal(2.3, 1.2, 60)), 300).astype(int)
    orders = [rng.choice(600, size, replace=False).tolist() for size in sizes]
    racks = np.r_[rng.permutation(600), rng.permutation(600)].reshape(100, 12).tolist()
    assert balanced(rmfs.Instance.from_sets(orders, racks), stations, 6).imbalance_pct <= 2
