"""Of several columns of stock, what is free to pick counts."""

from fractions import Fraction

import pytest

ORDERS = "order,sku\n1,a\n"


@pytest.mark.parametrize(
    ("header", "cells", "free"),
    [
        ("Quantity;Reserved Quantity;Available Quantity", "6;5;1", 1),
        ("On Hand;Available", "6;2", 2),
        ("Bestand;Reserviert;Verfügbar", "6;4;2", 2),
        ("qty;qty_allocated", "6;5", 1),
        ("On Hand;Committed;Damaged Qty", "6,5;2;0,2", Fraction("4.3")),
    ],
)
def test_reserved_stock_is_not_picked(read, header, cells, free):
    racks = f"rack;sku;{header}\nA;a;{cells}\n"
    assert read.units(ORDERS, racks) == {("A", "a"): free}
    assert "free to pick" in read(ORDERS, racks).warnings[0]
    all_of_it = read.units(ORDERS, racks, rack_quantity_column=header.partition(";")[0])
    assert all_of_it["A", "a"] >= 6


@pytest.mark.parametrize("columns", ["qty,Reserved\nA,a,6,0", "On Hand,Available\nA,a,6,6"])
def test_nothing_is_said_where_nothing_is_reserved(read, columns):
    assert read.units(ORDERS, f"rack,sku,{columns}\n") == {("A", "a"): 6}
    assert read(ORDERS, f"rack,sku,{columns}\n").notes == ()


@pytest.mark.parametrize(
    "columns", ["qty,Available\nA,a,6,1", "qty,Available,Free Stock\nA,a,6,2,3"]
)
def test_unclear_free_stock_is_asked_about_when_stock_counts(read, columns):
    asked = read(ORDERS, f"rack,sku,{columns}\n").rack_quantities.ambiguity
    assert "read.rack_quantity_column=Available" in asked


def test_a_flag_is_not_subtracted(read):
    racks = "rack,sku,qty,Blocked\nA,a,6,1\nB,a,2,0\n"
    assert read.units(ORDERS, racks) == {("A", "a"): 6, ("B", "a"): 2}
    assert "read.rack_where=Blocked=0" in read(ORDERS, racks).summary


def test_a_reserved_amount_that_is_no_number_stops_a_plan_with_stock(read):
    racks = "rack,sku,qty,Reserved\nA,a,6,2\nB,a,6,some\n"
    assert "line 3: the quantity '6 less some'" in read(ORDERS, racks).rack_quantities.ambiguity
