"""Quantities are kept exactly, and a decimal mark is never guessed."""

from fractions import Fraction

import pytest


def column(*cells):
    return "order;sku;qty\n" + "".join(f"o{i};a;{cell}\n" for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "amounts"),
    [
        (["3", "+2", "２", "1e3", "x"], "3 2 2 1000 1"),
        (["0.1", "1.000", "1,000"], "0.1 1 1000"),
        (["0,1", "1.000", "1,000"], "0.1 1000 1"),
        (["1.000", "1.234.567"], "1000 1234567"),
        (["1,250", "1,234.5"], "1250 1234.5"),
        (["0.125", "1.250"], "0.125 1.25"),
        (["1234,500", "1,250"], "1234.5 1.25"),
        (["1 234,5", "2\u202f000", "1'000"], "1234.5 2000 1000"),
        ([".5", "2.", "1.500e+00"], "0.5 2 1.5"),
        (["-0,5", "1.000"], "1000"),
        (["9" * 30, "0.5"], "9" * 30 + " 0.5"),
    ],
)
def test_the_column_shows_its_decimal_mark(read, cells, amounts):
    assert list(read.units(column(*cells)).values()) == list(map(Fraction, amounts.split()))


def test_one_or_a_thousand_is_noted_and_can_be_settled(read):
    text = column("1.000", "2")
    assert "'1.000', which could be 1 or 1000" in read(text).order_quantities.ambiguity
    assert list(read.units(text, decimal="point").values()) == [1, 2]
    assert list(read.units(text, decimal="comma").values()) == [1000, 2]


@pytest.mark.parametrize(
    ("cells", "options", "problem"),
    [
        (["1.5", "2,5"], {}, "different decimal marks"),
        (["1.5"], {"decimal": "comma"}, "read.decimal=point"),
        (["1.234,567.8"], {}, "no clear number"),
        (["1e999999999"], {}, "no clear number"),
    ],
)
def test_doubtful_numbers_stop_only_a_plan_with_stock(read, cells, options, problem):
    assert problem in read(column(*cells), **options).order_quantities.ambiguity


def test_repeated_lines_and_bins_add_up(read):
    orders = "order,sku,qty\n1,z,0.1\n2,a,5\n1,a,7\n1,z,0.2\n"
    assert read.units(orders) == {("1", "a"): 7, ("1", "z"): Fraction("0.3"), ("2", "a"): 5}
    racks = "rack,sku,qty\nB,z,1\nA,a,2\nB,a,3\nB,z,4\nB,a,0\n"
    assert read.units(orders, racks) == {("B", "a"): 3, ("B", "z"): 5, ("A", "a"): 2}


def test_dropped_orders_take_their_quantities_along(read):
    files = "order,sku,qty\n1,gone,9\n1,a,8\n2,b,2\n2,a,3\n", "rack,sku\nA,a\nA,b\n"
    reading = read(*files, drop_unstocked=True)
    assert (reading.order_quantities.to_list(), reading.rack_quantities) == ([3, 2], None)


@pytest.mark.parametrize(
    "text", ["order,B,A,Total\nk1,2,0,2\nk2,0,4,4\n", "sku,k1,k2\nB,2,0\nA,0,4\n"]
)
def test_a_matrix_has_quantities(read, text):
    assert read.units(text) == {("k1", "B"): 2, ("k2", "A"): 4}


def test_a_matrix_of_flags_has_none(read):
    assert read("1,0,1\n0,1,0\n").order_quantities is None


def test_pods_have_quantities(read):
    pods = "5;2.5/0.5;teal/a/9;teal/b/0;teal/a/2;\n"
    assert read.units("order,sku\n1,teal/a\n", pods) == {("5", "teal/a"): 11}
