"""``joint`` in a shift keeps due times first, and then saves moves by letting orders gather."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import rmfs
from rmfs import FloorSettings, OrderTimes, ReplenishSettings, ShiftSettings
from tests.simulation.shifts import placed, shift_of

pytestmark = pytest.mark.slow


def effort(steps):
    return rmfs.Settings(joint=rmfs.JointSettings(steps))


def horizon(orders, racks, release_s=None, due_s=None, patience=0.9, **keys):
    shift = ShiftSettings(patience=patience)
    return shift_of(orders, racks, release_s, due_s, strategy="joint", shift=shift, **keys)


def busy_day(strategy, robots=4, orders=150, due_after_s=2400, patience=0.9, **keys):
    instance = rmfs.generate(orders, 60, 120, 10, demand="zipf")
    times = rmfs.draw_times(orders, 240, due_after_s=due_after_s)
    keys = {"times": times, "settings": effort(1000), **keys}
    shift = ShiftSettings(patience=patience)
    return rmfs.run_shift(instance, 2, 4, robots, strategy, shift=shift, **keys)


def test_orders_gather_for_one_visit_while_their_due_times_allow():
    release_s = [0, 600, 1200, 1800]
    patient = horizon(["A"] * 4, ["A"], release_s, np.add(release_s, 3600))
    assert (len(patient.trips), patient.columns()["on_time_pct"]) == (1, 100)
    hurried = horizon(["A"] * 4, ["A"], release_s, np.add(release_s, 400))
    assert (len(hurried.trips), hurried.columns()["on_time_pct"]) == (4, 100)


@pytest.mark.parametrize("patience", [0, 0.25, 0.5, 1])
def test_a_lone_order_waits_for_its_share_of_the_slack(patience):
    shift = horizon(["A"], ["A"], [100], [10_100], patience)
    waited_s = shift.trips[0].start_s - 100
    assert patience * 9700 <= waited_s <= patience * 10_000
    assert shift.columns()["on_time_pct"] == 100


def test_an_order_without_a_due_time_is_done_in_the_end():
    assert horizon(["A"], ["A"], [0], [math.inf]).order_times[0].done_s < 86_400


@pytest.mark.parametrize("near", [0, 1])
def test_the_nearer_of_two_equal_racks_comes(near):
    homes = [(0, 30), (0, 30)]
    homes[near] = (0, 20)
    for seed in range(5):
        shift = horizon(["A"], ["A", "A"], layout=placed(homes, [(0, 0)]), seed=seed)
        assert [trip.rack for trip in shift.trips] == [f"r{near + 1}"]


def test_a_rack_that_is_out_for_another_station_is_avoided():
    """The first order keeps r1 for 20 picks, so the second takes the farther r2."""
    long = [f"s{number}" for number in range(20)]
    layout = placed([(0, 10), (0, 15)], [(0, 0), (2, 0)])
    sizes = {"stations": 2, "robots": 2, "layout": layout}
    shift = horizon([long, ["A"]], [[*long, "A"], ["A"]], [0, 30], [400, 130], 0, **sizes)
    assert [trip.rack for trip in shift.trips] == ["r1", "r2"]
    assert shift.columns()["on_time_pct"] == 100


def test_express_orders_are_on_time_in_an_overload():
    times = rmfs.draw_times(150, 900, due_after_s=600, express_share=0.1, express_after_s=600)
    columns = busy_day("joint", robots=2, times=times).columns()
    assert columns["on_time_pct"] < 70
    assert columns["express_on_time_pct"] >= 90


def test_patience_trades_cycle_time_for_moves():
    rule = busy_day("podmatch").columns()
    eager, patient = (busy_day("joint", patience=share).columns() for share in (0, 0.9))
    assert patient["rack_moves"] < 0.6 * rule["rack_moves"]
    assert patient["rack_moves"] < eager["rack_moves"] <= rule["rack_moves"]
    assert eager["cycle_time_s"] < patient["cycle_time_s"]
    assert patient["on_time_pct"] == eager["on_time_pct"] == 100


def test_a_known_day_takes_about_the_moves_of_a_plan():
    instance = rmfs.generate(220, 60, 120, 10, demand="zipf")
    plan = rmfs.solve(instance, 2, 4, settings=effort(20_000))
    times = OrderTimes.of([0] * 220, [86_400] * 220)
    shift = busy_day("joint", orders=220, times=times, settings=effort(5000))
    assert len(shift.trips) <= 1.1 * plan.rack_moves


def test_under_a_backlog_it_does_not_wait():
    shift = busy_day("joint", orders=40, times=rmfs.draw_times(40, backlog=10))
    assert shift.trips[0].start_s == 0


def test_the_seed_fixes_the_shift_and_decisions_are_timed():
    first, again, other = (busy_day("joint", orders=60, seed=seed) for seed in (0, 0, 1))
    assert first.trips == again.trips != other.trips
    assert first.metrics["decisions"] > 1
    assert 0 < first.metrics["decision_mean_s"] < first.metrics["decision_max_s"]


def test_later_orders_change_no_earlier_trip():
    orders = [sorted(skus) for skus in rmfs.generate(60, 12, 10, 3, demand="sparse").order_skus]
    racks = [[sku, (sku + 3) % 10] for sku in range(10)]
    release_s = 30.0 * np.arange(60)

    def early_trips(orders):
        shift = horizon(orders, racks, release_s, release_s + 500, slots=2, robots=2)
        return [trip[:4] for trip in shift.trips if trip.start_s < release_s[40]]

    assert early_trips(orders) == early_trips(orders[:40] + orders[:20]) != []


def random_day(seed):
    """The arguments of ``run_shift`` for a small day on an odd floor."""
    rng = np.random.default_rng(seed)

    def one_of(*values):
        return values[rng.integers(len(values))]

    orders = int(rng.integers(1, 30))
    instance = rmfs.generate(orders, 12, 8, 3, demand=one_of("paper", "sparse"), seed=seed)
    amounts = 1, 5, Fraction(1, 3), 0.1 + 0.2
    instance = rmfs.Instance.from_sets(
        [{sku: one_of(*amounts) for sku in skus} for skus in instance.order_skus],
        [{sku: 4 * one_of(*amounts) for sku in skus} for skus in instance.rack_skus],
    )
    release_s = one_of(0, 100, 3000) * rng.random(orders)
    times = OrderTimes(release_s, release_s + one_of(0, 600, math.inf), rng.random(orders) < 0.2)
    floor = FloorSettings(speed=one_of(1.5, math.inf), pick_s=one_of(10, 0), unit_s=one_of(0, 3))
    floor = replace(floor, queue=one_of(None, 1, 12), variation=one_of(0, 1))
    stock, replenish = one_of((False, None), (True, None), (True, ReplenishSettings(1)))
    return {
        "instance": instance,
        "stations": one_of(1, 3),
        "slots": one_of(1, 2, 5),
        "robots": one_of(1, 2, 7),
        "times": times,
        "floor": replace(floor, rack_return=one_of("home", "nearest")),
        "shift": ShiftSettings(patience=one_of(0, 0.9, 1)),
        "stock": stock,
        "replenish": replenish,
    }


@pytest.mark.parametrize("steps", [0, 50])
def test_any_day_ends_with_the_orders_done_that_a_rule_does(steps):
    """``run_shift`` has its log checked, so a day that returns has passed."""
    for seed in range(steps, steps + 12):
        day = random_day(seed)
        shifts = (
            rmfs.run_shift(strategy=strategy, settings=effort(steps), **day)
            for strategy in ("joint", "greedy")
        )
        joint, rule = ([row.done_s is None for row in shift.order_times] for shift in shifts)
        assert joint == rule


def test_orders_that_are_released_together_gather_as_well_as_others():
    release_s = rmfs.draw_times(150, 240).release_s // 60 * 60
    batched = busy_day("joint", times=OrderTimes.of(release_s, release_s + 2400))
    assert len(batched.trips) <= 1.1 * len(busy_day("joint").trips)
