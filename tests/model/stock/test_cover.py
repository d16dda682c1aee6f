"""Generated stock is ceil(cover × demand), dealt evenly, and paired across covers."""

import math
from collections import Counter
from fractions import Fraction

import pytest

import rmfs
from rmfs.model.stock.admission import admit
from rmfs.model.stock.cover import with_stock

INSTANCE = rmfs.generate(50, 12, 20, 5, demand="zipf")


@pytest.mark.parametrize("cover", ["0.5", "1", "1.1", "1.2", "1000", "1e30"])
def test_each_sku_gets_its_units_dealt_one_by_one(cover):
    stocked = with_stock(INSTANCE, float(cover))
    assert stocked.orders is INSTANCE.orders
    assert bool(admit(stocked).unfilled) == (float(cover) < 1)
    demand = Counter(INSTANCE.orders.items.tolist())
    for sku, racks in enumerate(INSTANCE.racks_by_sku.to_lists()):
        dealt = [stocked.rack_units[rack].get(sku, 0) for rack in racks]
        assert sum(dealt) == math.ceil(Fraction(cover) * demand[sku])
        assert max(dealt) - min(dealt) <= 1


def test_more_cover_only_adds_units_and_another_replication_deals_anew():
    low, high, other = (with_stock(INSTANCE, *keys).rack_units for keys in ([1], [1.5], [1, 0, 1]))
    assert all(a[sku] <= b[sku] for a, b in zip(low, high, strict=True) for sku in a)
    assert low != other


@pytest.mark.parametrize("cover", [0, -1, math.inf, True, "2"])
def test_a_cover_must_be_a_number_above_zero(cover):
    with pytest.raises(rmfs.InputError, match="stock_cover"):
        with_stock(INSTANCE, cover)
