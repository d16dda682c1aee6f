"""Whichever racks a strategy chooses in a reserved instance, they can keep the promise."""

from collections import Counter

import pytest

import rmfs
from rmfs.model.stock.posing import pose
from rmfs.model.stock.reservation import reserve
from rmfs.model.stock.units import Units
from tests.oracles.stock import varied


@pytest.mark.parametrize("seed", range(16))
def test_a_rack_holds_enough_for_all_that_may_use_it(seed):
    problem = pose(*varied(seed), stock=True)
    reservation = reserve(problem)
    reserved, claims = reservation.problem.instance, Counter()
    for (_, alias), units in reservation.units.items():
        for rack in reserved.racks_by_sku.row(alias):
            claims[rack, reservation.real_sku[alias]] += units
    scale = Units.of(problem.instance).denominator
    for (rack, sku), units in claims.items():
        assert units <= problem.instance.rack_units[rack][sku] * scale
    assert reserved.real is problem.instance


def test_only_a_scarce_sku_gets_an_alias_and_it_takes_no_name_in_use():
    orders = [{"A": 2, "A#2": 1}] * 2
    instance = rmfs.Instance.from_sets(orders, [{"A": 2, "A#2": 2}] * 2)
    assert reserve(pose(instance, 1, 1, stock=True)).problem.instance.sku_ids == (
        "A",
        "A#2",
        "A#2#",
    )
