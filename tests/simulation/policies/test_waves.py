import functools

import numpy as np
import pytest

import rmfs
from rmfs import FloorSettings, OrderTimes, ShiftSettings
from rmfs.solvers.greedy import greedy
from tests.simulation.shifts import INSTANT, planned_greedily, shift_of


def test_each_wave_plans_the_orders_that_have_come_since_the_last():
    waves = []

    def recording(problem, rng):
        waves.append(problem.instance.order_ids)
        return planned_greedily(problem, rng)

    keys = {"strategy": recording, "shift": ShiftSettings(wave_s=100)}
    shift = shift_of(
        "ABCDE", "ABCDE", [0, 1, 100, 101, 450], floor=FloorSettings(**INSTANT), **keys
    )
    assert waves == [("o1",), ("o2", "o3"), ("o4",), ("o5",)]
    assert [row.start_s for row in shift.order_times] == [0, 100, 110, 200, 500]


def test_one_wave_with_all_orders_is_the_strategys_plan():
    instance = rmfs.generate(40, demand="sparse")
    plan = rmfs.solve(instance, 3, 2, planned_greedily).plan
    shift = rmfs.run_shift(instance, 3, 2, 7, planned_greedily, times=OrderTimes.of(np.zeros(40)))
    for number, station in enumerate(plan.stations, start=1):
        racks = [trip.rack for trip in shift.trips if trip.station == number]
        assert racks == [instance.rack_ids[rack] for rack in station.racks]


def test_a_visit_that_the_wave_before_has_made_needless_is_dropped():
    keys = {"strategy": planned_greedily, "shift": ShiftSettings(wave_s=5)}
    assert len(shift_of("AA", "A", [0, 1], robots=2, **keys).trips) == 1


def test_a_wave_is_planned_on_the_stock_that_earlier_waves_leave():
    stocks = []

    @rmfs.declare(stock=True)
    def recording(problem, rng):
        stocks.append(problem.instance.rack_units)
        return rmfs.solve(problem.instance, 1, 1, "podmatch", stock=True).plan

    keys = {"strategy": recording, "shift": ShiftSettings(wave_s=1), "stock": True, "slots": 2}
    shift_of([{"A": 4}, {"A": 2}], [{"A": 5}, {"A": 3}], [0, 1], **keys)
    assert stocks == [({0: 5}, {0: 3}), ({0: 1}, {0: 3})]


def test_a_wrapper_that_inherits_a_policy_is_told_that_it_is_not_called():
    @functools.wraps(greedy)
    def wrapper(*arguments, **keys):
        pytest.fail("A shift runs the declared policy.")

    (note,) = shift_of("A", "A", strategy=wrapper).notes
    assert "policy=None" in note
