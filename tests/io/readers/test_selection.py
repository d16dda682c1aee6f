"""Rows that a condition leaves out."""

import pytest

STATUSES = "Order,Status,Zone,SKU\n1,Open,N,a\n2,Cancelled,N,b\n3,open,S,c\n4,Shipped,S,a\n"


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


def test_numbers_and_dates_are_compared_through_a_long_file(read):
    rows = "".join(f"{n},a,{n},{1 + n // 100:02}/03/2025\n" for n in range(1400))
    text = "order,sku,arrival,day\n" + rows
    assert len(read.orders(text, where="arrival<=700")) == 701
    assert list(read.orders(text, where="arrival>1097;day<2025-03-12")) == ["1098", "1099"]
    assert "line 1402: arrival<5 compares" in read.error(text + "x,a,soon,\n", where="arrival<5")
