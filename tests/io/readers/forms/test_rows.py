"""Rows that continue an order, and rows that a condition leaves out."""

import pytest

STATUSES = "Order,Status,Zone,SKU\n1,Open,N,a\n2,Cancelled,N,b\n3,open,S,c\n4,Shipped,S,a\n"


def test_an_id_on_the_first_line_holds_for_those_under_it(read):
    text = "Order,Customer,SKU\n1,Acme,a\n,,b\n,,c\n2,Apex,a\n"
    assert read.orders(text) == {"1": {"a", "b", "c"}, "2": {"a"}}
    assert "Gave 2 rows without an id (first on line 3) the order above" in read(text).summary
    assert "line 3: the order is empty" in read.error(text, fill_down=False)


def test_an_id_may_have_a_row_of_its_own(read):
    assert read.orders("Order,SKU\n1,\n,a\n,b\n2,\n,c\n") == {"1": {"a", "b"}, "2": {"c"}}


def test_an_id_is_carried_through_a_long_file(read):
    rows = "".join(f"{n // 7 if n % 7 == 0 else ''},s{n}\n" for n in range(1400))
    expected = {str(o): {f"s{7 * o + i}" for i in range(7)} for o in range(200)}
    assert read.orders("order,sku\n" + rows) == expected


@pytest.mark.parametrize(
    "text", ["Order,SKU\n1,a\n1,b\n,c\n", "Order,Customer,SKU\n1,Acme,a\n,Apex,b\n"]
)
def test_an_id_that_seems_forgotten_is_not_filled_in(read, text):
    assert "the order is empty" in read.error(text)
    assert list(read.orders(text, fill_down=True)) == ["1"]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("Status=Open", "13"),
        ("status=Open,Shipped", "134"),
        ("Status!=Cancelled", "134"),
        ("Status=Open;Zone=S", "3"),
    ],
)
def test_a_condition_keeps_some_rows(read, where, kept):
    assert list(read.orders(STATUSES, where=where)) == list(kept)
    assert f"not meeting {where!r}" in read(STATUSES, where=where).summary


def test_a_status_on_the_first_line_holds_for_the_order(read):
    text = "Order,Status,SKU\n1,paid,a\n1,,b\n2,voided,c\n2,,d\n"
    for where in ("Status=paid", "Status!=voided"):
        assert read.orders(text, where=where) == {"1": {"a", "b"}}


def test_racks_have_a_condition_of_their_own(read):
    files = "order,sku\n1,a\n", "rack,sku,status\nA,a,blocked\nB,a,free\n"
    assert "read.rack_where='status!=blocked'" in read(*files).summary
    assert read.racks(*files, rack_where="status!=blocked") == {"B": {"a"}}


def test_finished_orders_are_pointed_out(read):
    assert "Kept 2 rows with 'Cancelled', 'Shipped' in 'Status'" in read(STATUSES).summary
    assert "Kept" not in read(STATUSES, where="Status=Open").summary


def test_a_misspelt_condition_does_not_pass_in_silence(read):
    assert "no row with 'Status=Opne'" in read.error(STATUSES, where="Status=Opne")
    assert "no column 'State'" in read.error(STATUSES, where="State=Open")
    assert "No row has 'canceled'" in read(STATUSES, where="Status!=Canceled").summary
    assert "no columns for read.where" in read.error("1,0\n0,1\n", where="Status=Open")
