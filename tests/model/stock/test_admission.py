"""Orders are admitted in their sequence, on exact quantities."""

from collections import Counter

import pytest

import rmfs
from rmfs.model.stock.admission import admit

from_sets = rmfs.Instance.from_sets


def test_an_unfilled_order_takes_no_stock_and_lists_each_short_line():
    orders = [{"A": 3}, {"A": 3, "B": 1, "C": 9}, {"A": 2, "B": 1}]
    admitted = admit(from_sets(orders, [{"A": 4, "B": 1}, {"A": 1, "C": 2}]))
    assert admitted.order_ids == ("o1", "o3")
    assert admitted.shortages == (("o2", "A", 3, 2), ("o2", "C", 9, 2))
    assert admit(admitted) is admitted


def test_tenths_add_up_exactly():
    assert admit(from_sets([{"A": 0.1}, {"A": 0.2}], [{"A": 0.3}])).unfilled == ()
    assert admit(from_sets([{"A": 0.1}, {"A": 0.2 + 1e-16}], [{"A": 0.3}])).unfilled == ("o2",)


def test_an_order_without_quantities_wants_one_a_line():
    assert admit(from_sets(["A", "A"], [Counter("A")])).unfilled == ("o2",)


def test_a_sku_that_is_out_of_stock_is_an_error_only_without_stock():
    instance = from_sets([{"A": 1}, {"B": 1}, {"C": 1}], [{"A": 1, "B": 0}])
    assert admit(instance).unfilled == ("o2", "o3")
    with pytest.raises(rmfs.InputError, match=r"on no rack: 'C'.*stock=true"):
        rmfs.Problem.of(instance, 1, 1)


@pytest.mark.parametrize("value", [None, "bin 7", True, 0, -1])
def test_the_keys_of_any_dict_are_skus(value):
    instance = from_sets([{"A": value, "B": 2}], [{"A": value, "B": value}])
    assert instance.order_skus == instance.rack_skus == ({0, 1},)


@pytest.mark.parametrize("value", [None, "bin 7", -1, float("nan")])
def test_a_value_that_is_no_quantity_is_an_error_under_stock(value):
    with pytest.raises(rmfs.InputError, match="quantity of 'A' in rack 'r1'"):
        admit(from_sets(["AB"], [{"A": value, "B": 2}]))
