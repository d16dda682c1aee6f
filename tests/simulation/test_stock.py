from fractions import Fraction

import pytest

from rmfs import FloorSettings, InputError, ReplenishSettings
from tests.simulation.shifts import INSTANT, placed, poisson, shift_of


def refilled(orders, racks, release_s, below, lead_s, **keys):
    keys.setdefault("floor", FloorSettings(**INSTANT, pick_s=0, stow_s=0))
    replenish = ReplenishSettings(stations=1, below=below, lead_s=lead_s)
    return shift_of(orders, racks, release_s, stock=True, replenish=replenish, **keys)


def test_orders_are_admitted_as_they_are_released_and_an_unfilled_one_is_not_on_time():
    shift = shift_of([{"A": 3}, {"A": 3}, {"A": 2}], [{"A": 5}], [20, 10, 30], stock=True)
    assert [row.station for row in shift.order_times] == [None, 1, 1]
    assert shift.columns()["unfilled"] == 1
    assert shift.columns()["on_time_pct"] == pytest.approx(200 / 3)


def test_a_line_is_split_over_racks_in_exact_units():
    shift = shift_of([{"A": 0.3}], [{"A": 0.1}, {"A": 0.2}], stock=True)
    assert [pick.quantity for pick in shift.picks] == [Fraction(1, 10), Fraction(2, 10)]


def test_a_shift_that_fills_no_order_has_measures_all_the_same():
    columns = shift_of([{"A": 9}], [{"A": 1}], [60], stock=True).columns()
    assert (columns["on_time_pct"], columns["rack_moves"], columns["backlog_max"]) == (0, 0, 0)


@pytest.mark.slow
def test_a_base_stock_runs_out_as_often_as_poisson_says():
    shift = refilled("A" * 4000, [{"A": 5}], poisson(4000, 30), below=1, lead_s=360)
    assert shift.columns()["stockout_pct"] == pytest.approx(18.47, abs=3)


def test_with_a_base_stock_each_order_gets_the_unit_that_the_fifth_before_it_caused():
    release_s = poisson(200, 30)
    shift = refilled("A" * 200, [{"A": 5}], release_s, below=1, lead_s=360)
    expected = [max(own, earlier + 360) for earlier, own in zip(release_s, release_s[5:])]  # noqa: B905
    assert [row.done_s for row in shift.order_times[5:]] == pytest.approx(expected)


@pytest.mark.parametrize(("taken", "refills"), [(7, []), (8, [("r1", "A", 8, 100)])])
def test_units_are_ordered_when_the_position_falls_below_the_reorder_point(taken, refills):
    shift = refilled([{"A": taken}], [{"A": 10}], [0], below=0.3, lead_s=100)
    assert [refill[:4] for refill in shift.refills] == refills


def test_an_order_waits_for_stock_without_a_slot_unless_the_racks_can_never_hold_it():
    orders = [{"A": 4}, {"A": 4}, {"A": 1}, {"A": 6}]
    shift = refilled(orders, [{"A": 2}, {"A": 3}], [0, 1, 2, 3], below=0, lead_s=100)
    assert [row.start_s for row in shift.order_times] == [0, 101, 2, None]
    columns = shift.columns()
    assert (columns["stockout_pct"], columns["unfilled"]) == (25, 1)
    assert (columns["rack_moves"], columns["replenishment_moves"]) == (5, 4)


def test_a_refill_takes_one_trip_to_the_replenishment_station_and_its_time_per_line():
    layout = placed([(10, 0)], [(0, 0)], replenishment={1: (40, 0)})
    floor = FloorSettings(speed=1, lift_s=0, change_s=0, stow_s=7)
    full = [{"A": 2, "B": 2}]
    shift = refilled(full, full, [0], below=0.5, lead_s=0, floor=floor, layout=layout, robots=3)
    (trip,) = shift.refill_trips
    assert trip[3:] == (50, 80, 80, 94, 124)
    assert [refill[1:4] for refill in shift.refills] == [("A", 2, 87), ("B", 2, 94)]


def test_a_reorder_point_without_a_station_is_said_to_do_nothing():
    shift = shift_of("A", [{"A": 1}], stock=True, replenish=ReplenishSettings(below=0.5))
    assert "nothing is refilled" in shift.notes[0]


def test_a_layout_with_too_few_replenishment_stations_is_refused():
    layout = placed([(10, 0)], [(0, 0)], replenishment={1: (40, 0)})
    with pytest.raises(InputError, match="lacks replenishment 2"):
        shift_of("A", [{"A": 1}], stock=True, replenish=ReplenishSettings(2), layout=layout)
