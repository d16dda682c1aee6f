"""A quantity with many digits concerns its own SKU only."""

from fractions import Fraction

import pytest

import rmfs
from rmfs.model.stock.posing import pose
from rmfs.model.stock.reservation import reserve
from rmfs.model.stock.units import ScaledUnits

NOISY = 0.1 + 0.2
ORDERS = [{"A": 400, "B": 0.5}, {"A": 300}]


@pytest.mark.parametrize(
    "odd_bins", [[{"X": NOISY}], [{"X": NOISY}, {"X": 10**6}], [{"B": NOISY}], [{"A": 10**30}]]
)
def test_long_numbers_on_racks_leave_the_units_in_64_bits(odd_bins):
    instance = rmfs.Instance.from_sets(ORDERS, [{"A": 1000, "B": 1}, *odd_bins])
    units = ScaledUnits.of(instance)
    wanted = map(units.quantity, instance.orders.items.tolist(), units.wanted.tolist())
    assert units.fits
    assert list(wanted) == [400, Fraction(1, 2), 300]
    assert rmfs.solve(instance, 1, 2, "podmatch", stock=True).notes == ()


def test_a_long_number_for_a_sku_that_nobody_orders_leaves_the_plan_of_joint_as_it_is():
    instance = rmfs.with_stock(rmfs.generate(40, 15, 20, 4), 1.3)
    orders, racks = (
        [{instance.sku_ids[sku]: 100 * units for sku, units in row.items()} for row in rows]
        for rows in (instance.order_units, instance.rack_units)
    )
    brief = rmfs.Settings(joint=rmfs.JointSettings(5000))
    plain, noisy = (
        rmfs.solve(
            rmfs.Instance.from_sets(orders, [*racks, {"x": odd}]), 2, 3, stock=True, settings=brief
        )
        for odd in (1, NOISY)
    )
    assert (noisy.plan, noisy.notes) == (plain.plan, ())


def test_a_reservation_can_be_broken_off():
    problem = pose(rmfs.Instance.from_sets(ORDERS, [{"A": 1000, "B": 1}]), 1, 1, stock=True)
    with pytest.raises(TimeoutError):
        reserve(problem, expired=lambda: True)


def test_a_fallback_is_exact_and_names_its_sku():
    instance = rmfs.Instance.from_sets([*ORDERS, {"A": NOISY}], [{"A": 1000, "B": 1}])
    result = rmfs.solve(instance, 1, 2, "podmatch", stock=True)
    assert result.notes[0].startswith("The quantities of 'A' have too many digits")
    assert Fraction("0.30000000000000004") in [pick.quantity for pick in result.picks]
