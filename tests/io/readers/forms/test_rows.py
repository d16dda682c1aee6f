"""Rows that continue an order."""

import pytest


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
