"""A log that cannot have happened is refused, and the message names the order."""

from dataclasses import replace

import pytest

import rmfs
from rmfs.model.errors import InvalidPlanError
from rmfs.simulation.check import Rules, check_log

ORDERS = {"first": {"A": 2, "B": 1}, "second": {"A": 1}, "third": {"B": 1}, "big": {"A": 9}}
RACKS = {"ra": {"A": 4}, "rb": {"B": 2}, "rab": {"A": 1, "B": 1}}
INSTANCE = rmfs.Instance.from_sets(ORDERS, RACKS)
TIMES = rmfs.OrderTimes.of([0, 5, 200, 210])
FLOOR = rmfs.FloorSettings(unit_s=2, order_s=3)
RULES = Rules(INSTANCE, True, 1, 2, 2, TIMES, FLOOR)


@pytest.fixture(scope="module")
def log():
    return rmfs.run_shift(INSTANCE, 1, 2, 2, "greedy", times=TIMES, floor=FLOOR, stock=True)


def changed(log, table, index, **fields):
    rows = list(getattr(log, table))
    rows[index] = rows[index]._replace(**fields)
    return replace(log, **{table: tuple(rows)})


def refusal(log, rules=RULES):
    with pytest.raises(InvalidPlanError) as raised:
        check_log(rules, log)
    return str(raised.value)


@pytest.mark.parametrize("step", [-1, 1])
@pytest.mark.parametrize(
    ("table", "time"),
    [
        ("picks", "start_s"),
        ("picks", "end_s"),
        ("order_times", "release_s"),
        ("order_times", "due_s"),
        ("order_times", "done_s"),
    ],
)
def test_any_time_of_a_pick_or_an_order_that_is_a_second_off(log, table, time, step):
    for index, row in enumerate(getattr(log, table)):
        if getattr(row, time) is not None:
            wrong = changed(log, table, index, **{time: getattr(row, time) + step})
            assert repr(row.order) in refusal(wrong)


@pytest.mark.parametrize("time", ["begin_s", "end_s"])
@pytest.mark.parametrize("step", [-1, 1])
def test_any_visit_that_is_a_second_off(log, time, step):
    for index, trip in enumerate(log.trips):
        wrong = changed(log, "trips", index, **{time: getattr(trip, time) + step})
        assert "for order '" in refusal(wrong)


@pytest.mark.parametrize("table", ["picks", "trips"])
def test_any_other_rack(log, table):
    for index, row in enumerate(getattr(log, table)):
        for rack in {*RACKS, "unknown"} - {row.rack}:
            assert "for order '" in refusal(changed(log, table, index, rack=rack))


def test_without_the_floor_a_gap_between_picks_still_shows(log):
    unknown_floor = replace(RULES, floor=None, times=None)
    check_log(unknown_floor, log)
    late = changed(log, "order_times", 0, done_s=log.order_times[0].done_s + 50)
    assert "'first'" in refusal(late, unknown_floor)


def test_a_slot_before_the_release(log):
    assert "'third' takes a slot at 9 s" in refusal(changed(log, "order_times", 2, start_s=9))


def test_more_orders_than_slots(log):
    assert "'second' takes a slot of station 1" in refusal(log, replace(RULES, slots=1))


def test_a_robot_on_two_trips(log):
    alone = replace(log, trips=tuple(trip._replace(robot=1) for trip in log.trips))
    early = changed(alone, "trips", -1, start_s=log.trips[-2].free_s - 1)
    assert "its robot is still on the trip" in refusal(early)


def test_a_line_that_is_short(log):
    assert "'first' gets 1 of 'A', and wants 2" in refusal(replace(log, picks=log.picks[1:]))


def test_a_rack_that_gives_more_than_it_holds(log):
    pick = next(pick for pick in log.picks if pick.sku == "A")
    other = "ra" if pick.rack == "rab" else "rab"
    racks = RACKS | {pick.rack: RACKS[pick.rack] | {"A": 0.5}, other: RACKS[other] | {"A": 4}}
    rules = replace(RULES, instance=rmfs.Instance.from_sets(ORDERS, racks))
    assert "the rack has 0.5 left" in refusal(log, rules)


def test_an_order_that_is_dropped_though_it_could_be_filled(log):
    plenty = rmfs.Instance.from_sets(ORDERS, RACKS | {"ra": {"A": 40}})
    assert "'big' is unfilled" in refusal(log, replace(RULES, instance=plenty))
    assert "'big' is never given a slot" in refusal(log, replace(RULES, stock=False))


def test_a_refill_that_overfills_its_rack_or_has_no_visit():
    instance = rmfs.Instance.from_sets([{"A": 2}] * 3, [{"A": 2}])
    times, replenish = rmfs.OrderTimes.of([0, 0, 0]), rmfs.ReplenishSettings(stations=1)
    log = rmfs.run_shift(instance, 1, 1, 1, times=times, stock=True, replenish=replenish)
    rules = Rules(instance, stock=True, replenished=True)
    assert "overfills" in refusal(changed(log, "refills", 0, quantity=3), rules)
    assert "is not there" in refusal(changed(log, "refills", 0, end_s=1.0), rules)
    assert "has 0 left" in refusal(replace(log, refills=()), rules)


def test_a_refill_that_comes_too_soon_or_goes_too_fast():
    instance = rmfs.Instance.from_sets([{"A": 2}] * 3, [{"A": 2}])
    times, replenish = rmfs.OrderTimes.of([0, 0, 0]), rmfs.ReplenishSettings(1, lead_s=100)
    log = rmfs.run_shift(instance, 1, 1, 1, times=times, stock=True, replenish=replenish)
    rules = Rules(instance, stock=True, replenished=True, replenish=replace(replenish, lead_s=900))
    assert "more than has been delivered" in refusal(log, rules)
    assert "floor's 20 s" in refusal(log, replace(rules, floor=rmfs.FloorSettings(stow_s=20)))
