import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rmfs
from rmfs import FloorSettings, InputError, OrderTimes, ReplenishSettings, ShiftSettings
from tests.simulation.shifts import INSTANT, Oldest, planned_greedily, poisson, shift_of


def queue(release_s, stations=1, variation=0, **keys):
    """One-line orders with a rack each, and picks of 10 s: a queue of the textbooks."""
    own = [[order] for order in range(len(release_s))]
    floor = FloorSettings(**INSTANT, variation=variation)
    return shift_of(own, own, release_s, stations=stations, robots=stations, floor=floor, **keys)


def cycle_times(shift):
    return np.array([row.done_s - row.release_s for row in shift.order_times])


def assert_mean_within_its_interval(values, expected):
    """Four standard errors of ten batch means, which must be tight enough to tell something."""
    batches = [batch.mean() for batch in np.array_split(values, 10)]
    half_width = 4 * np.std(batches, ddof=1) / math.sqrt(10)
    assert abs(values.mean() - expected) < half_width < 0.35 * expected


def test_one_station_follows_lindleys_recursion():
    release_s = np.round(poisson(200, 330))
    waits = [0.0]
    for gap in np.diff(release_s):
        waits.append(max(0.0, waits[-1] + 10 - gap))
    assert cycle_times(queue(release_s)) == pytest.approx(np.array(waits) + 10)


@pytest.mark.slow
def test_express_orders_wait_as_cobham_says_and_all_as_in_m_d_1():
    express = np.random.default_rng(1).random(8000) < 0.25
    cycle = cycle_times(queue(poisson(8000, 288), express=express))
    assert_mean_within_its_interval(cycle, 30)
    assert_mean_within_its_interval(cycle[express], 15)
    assert_mean_within_its_interval(cycle[~express], 35)


@pytest.mark.slow
def test_three_stations_with_exponential_picks_give_erlang_c():
    assert_mean_within_its_interval(cycle_times(queue(poisson(8000, 864), 3, 1)), 20.79)


@pytest.mark.slow
def test_an_automatic_warm_up_removes_the_bias_of_a_large_first_backlog():
    release_s = np.concatenate([np.zeros(300), poisson(4000, 180)])
    shift = queue(release_s, variation=1, shift=ShiftSettings(warmup_s="auto"))
    assert cycle_times(shift).mean() > 200
    assert shift.columns()["cycle_time_s"] == pytest.approx(20, rel=0.15)
    assert 5000 < shift.columns()["warmup_s"] < 20_000


def test_a_shift_by_hand():
    """The third order takes its slot during the visit, and is served by it."""
    floor = FloorSettings(**INSTANT | {"change_s": 5}, unit_s=2, order_s=3)
    orders = [{"A": 3}, {"A": 1, "B": 1}, {"B": 1}]
    shift = shift_of(orders, ["A", "B"], [0, 0, 50], [30, 40, 60], floor=floor)
    assert [(pick.order, pick.start_s, pick.end_s) for pick in shift.picks] == [
        ("o1", 5, 19),
        ("o2", 22, 32),
        ("o2", 37, 47),
        ("o3", 50, 60),
    ]
    assert [(row.start_s, row.done_s) for row in shift.order_times] == [(0, 22), (22, 50), (50, 63)]
    expected = {
        "rack_moves": 2,
        "makespan_s": 63,
        "work_max_s": 63,
        "on_time_pct": 100 / 3,
        "cycle_time_s": 85 / 3,
        "tardiness_s": 13 / 3,
        "tardiness_max_s": 10,
        "backlog_mean": 85 / 63,
        "backlog_max": 2,
    }
    assert {name: shift.columns()[name] for name in expected} == pytest.approx(expected)
    assert math.isnan(shift.columns()["express_on_time_pct"])


def test_a_warm_up_leaves_out_the_orders_released_before_it():
    columns = queue([0, 0, 0, 100], shift=ShiftSettings(warmup_s=100)).columns()
    assert (columns["cycle_time_s"], columns["backlog_max"], columns["rack_moves"]) == (10, 1, 4)
    with pytest.raises(InputError, match="none is left to measure"):
        queue([0, 0], shift=ShiftSettings(warmup_s=1))


def test_a_constant_backlog_releases_an_order_whenever_one_takes_a_slot():
    times = OrderTimes(np.zeros(5), np.full(5, 25.0), np.zeros(5, bool), backlog=2)
    rows = queue([0] * 5, times=times).order_times
    assert [row.release_s for row in rows] == [0, 0, 0, 10, 20]
    assert [row.due_s for row in rows] == [25, 25, 25, 35, 45]


@pytest.mark.parametrize(("per_hour", "warned"), [(320, False), (480, True)])
def test_only_an_overloaded_floor_gets_the_warning(per_hour, warned):
    notes = queue(poisson(500, per_hour)).notes
    assert any("overloaded" in note for note in notes) == warned


def test_progress_rises_to_the_end():
    shares = []
    queue([0, 5, 9, 70], progress=lambda share, _: shares.append(share))
    assert shares == [0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"robots": 0}, "robots must be"),
        ({"slots": 0}, "slots per station"),
        ({"times": [0]}, "must be an rmfs.OrderTimes"),
        ({"times": OrderTimes.of([0, 1])}, "one release time per order"),
        ({"stock": True}, "needs the units on each rack"),
        ({"replenish": ReplenishSettings(stations=1)}, "Set stock=true"),
        ({"strategy": "podmach"}, "Did you mean 'podmatch'"),
        ({"strategy": type("Half", (), {"assign": Oldest.assign})}, "needs both assign"),
    ],
)
def test_bad_input_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        shift_of(["A"], ["A"], **keys)


class Moody(Oldest):
    """It waits at random, and takes any order."""

    def assign(self, state, station):
        if state.rng.random() < 0.3:
            return state.ask_again(state.time + 20)
        return state.waiting[state.rng.integers(len(state.waiting))]


SKUS = "ABCDE"
LINES = st.dictionaries(st.sampled_from(SKUS), st.integers(1, 4), min_size=1, max_size=3)
ORDERS = st.lists(st.tuples(LINES, st.integers(0, 40), st.booleans()), min_size=1, max_size=14)
FLOORS = st.builds(
    FloorSettings,
    speed=st.sampled_from([0.3, 1.5, math.inf]),
    lift_s=st.sampled_from([0, 2.2]),
    change_s=st.sampled_from([0, 5]),
    pick_s=st.sampled_from([0, 0.1, 10]),
    variation=st.sampled_from([0, 0.5]),
    queue=st.sampled_from([None, 1, 2, 12]),
    acceleration=st.sampled_from([None, 1]),
    turn_s=st.sampled_from([0, 1]),
    detour=st.sampled_from([1, 1.3]),
    aisle_turns=st.sampled_from([0, 3]),
    unit_s=st.sampled_from([0, 3]),
    order_s=st.sampled_from([0, 4]),
    put_s=st.sampled_from([0, 7]),
    rack_return=st.sampled_from(["home", "nearest"]),
    stow_s=st.sampled_from([0, 10]),
)
REPLENISH = st.builds(
    ReplenishSettings, st.integers(1, 2), st.sampled_from([0, 0.3, 1]), st.sampled_from([0, 90])
)
KEYS = st.fixed_dictionaries(
    {
        "racks": st.lists(LINES, max_size=4).map(lambda racks: [*racks, dict.fromkeys(SKUS, 2)]),
        "stations": st.integers(1, 3),
        "slots": st.integers(1, 3),
        "robots": st.integers(1, 6),
        "strategy": st.sampled_from(["greedy", "podmatch", planned_greedily, Oldest, Moody]),
        "floor": FLOORS,
        "shift": st.just(ShiftSettings(wave_s=100, urgent_s=200)),
        "stock": st.booleans(),
        "replenish": st.none() | REPLENISH,
        "seed": st.integers(0, 9),
    }
).map(lambda keys: keys | {"stock": keys["stock"] or keys["replenish"] is not None})


def day(orders, keys):
    """``run_shift`` has its log checked, so a day that returns has passed."""
    lines, ticks, express = zip(*orders, strict=True)
    release_s = 10.0 * np.array(ticks)
    return shift_of(
        lines, release_s=release_s, due_s=release_s + 300, express=np.array(express), **keys
    )


@pytest.mark.slow
@settings(max_examples=120)
@given(ORDERS, KEYS)
def test_every_shift_ends_and_conserves_its_units(orders, keys):
    shift = day(orders, keys)
    filled = [row for row in shift.order_times if row.done_s is not None]
    in_system_s = sum(row.done_s - row.release_s for row in filled)
    assert shift.columns()["backlog_mean"] * shift.makespan_s == pytest.approx(in_system_s)
    if not keys["stock"]:
        assert len(filled) == len(orders)
        return
    full = sum(map(Counter, keys["racks"]), Counter())
    left = Counter(full)
    for pick in shift.picks:
        left[pick.sku] -= pick.quantity
    for refill in shift.refills:
        left[refill.sku] += refill.quantity
    below = keys["replenish"].below if keys["replenish"] else 0
    assert all(below * full[sku] <= left[sku] <= full[sku] for sku in SKUS)
    if keys["replenish"]:
        assert len(filled) == sum(Counter(lines) <= full for lines, _, _ in orders)


@pytest.mark.slow
@settings(max_examples=40)
@given(ORDERS, KEYS)
def test_a_rack_leaves_only_when_it_has_nothing_for_an_order_in_a_slot(orders, keys):
    shift = day(orders, keys | {"stock": False, "replenish": None})
    rows = {row.order: row for row in shift.order_times}
    for trip in shift.trips:
        held = keys["racks"][int(trip.rack[1:]) - 1]
        for pick in shift.picks:
            was_open = pick.station == trip.station and rows[pick.order].start_s < trip.end_s - 1e-6
            assert not (was_open and pick.sku in held and pick.start_s > trip.end_s + 1e-6)


@pytest.mark.slow
@settings(max_examples=60)
@given(ORDERS, ORDERS, st.integers(1, 30), KEYS)
def test_no_policy_sees_ahead(orders, others, tick, keys):
    """Orders after some second are swapped for others, which come first in the file."""
    known = [({"A": 1}, 0, False), *(order for order in orders if order[1] <= tick)]
    later = [(lines, tick + 1 + ticks, express) for lines, ticks, express in others]

    def early_trips(orders):
        shift = day(orders, keys)
        trips = (*shift.trips, *shift.refill_trips)
        return [trip[:4] for trip in trips if trip.start_s <= 10 * tick]

    assert early_trips(known + [o for o in orders if o[1] > tick]) == early_trips(later + known)


def test_a_line_takes_the_same_time_under_every_policy():
    instance = rmfs.generate(30, demand="sparse")
    times, floor = OrderTimes.of(poisson(30, 200)), FloorSettings(variation=0.5)

    def seconds(strategy, robots, rep=0):
        shift = rmfs.run_shift(instance, 2, 2, robots, strategy, times=times, floor=floor, rep=rep)
        return {(pick.order, pick.sku): pick.end_s - pick.start_s for pick in shift.picks}

    assert seconds("greedy", 2) == pytest.approx(seconds("podmatch", 5))
    assert seconds("greedy", 2) != pytest.approx(seconds("greedy", 2, rep=1))


def test_a_finished_plan_has_order_times_and_picks_too():
    instance = rmfs.Instance.from_sets([{"A": 4}, {"A": 3}], [{"A": 5}, {"A": 2}])
    result = rmfs.solve(instance, 1, 1, "podmatch", stock=True)
    floor = replace(FloorSettings(**INSTANT), unit_s=1, order_s=2)
    done = rmfs.simulate(result.problem, result.plan, 1, floor=floor)
    assert [(pick.order, pick.quantity, pick.end_s) for pick in done.picks] == [
        ("o1", 4, 13),
        ("o2", 1, 25),
        ("o2", 2, 36),
    ]
    assert [(row.start_s, row.done_s) for row in done.order_times] == [(0, 15), (15, 38)]
    assert done.makespan_s == 38
