"""Columns are chosen by their values as well as their headings."""

import pytest

ORDERS = {"71": {"NUT", "BOLT"}, "72": {"WASHER"}, "73": {"BOLT"}}
RACKS = "rack,sku\nA,NUT\nA,BOLT\nB,WASHER\n"


def numbered(heading, numbers):
    lines = zip(["71", "71", "72", "73"], numbers, ["NUT", "BOLT", "WASHER", "BOLT"], strict=True)
    return f"Order,Item,{heading}\n" + "".join(f"{a},{b},{c}\n" for a, b, c in lines)


NUMBERS = [(10, 20, 10, 10), (1, 2, 1, 1), (5, 10, 5, 5), (20, 30, 40, 10), (2, 5, 2, 3)]


@pytest.mark.parametrize("numbers", NUMBERS)
def test_line_numbers_give_way_to_a_known_heading(read, numbers):
    text = numbered("Matnr", numbers)
    assert read.orders(text) == read.orders(text, RACKS) == ORDERS
    assert "'Item' holds line numbers" in read(text).summary


@pytest.mark.parametrize("numbers", NUMBERS)
def test_line_numbers_beside_a_vague_heading_are_asked_about(read, numbers):
    text = numbered("Code", numbers)
    assert "read.sku_column=Code  # SKU: 'Code' (NUT, BOLT, WASHER)" in read.error(text)
    assert read.orders(text, RACKS) == ORDERS


def test_small_numbers_can_be_skus(read):
    text = "Order,Item,Description\n71,3,Nut\n71,8,Bolt\n72,8,Bolt\n"
    assert read.orders(text) == {"71": {"3", "8"}, "72": {"8"}}
    racks = "rack,sku\nA,10\nA,20\n"
    assert read.orders(numbered("Code", NUMBERS[0]), racks)["71"] == {"10", "20"}


def test_one_value_in_every_row_is_no_id(read):
    text = "Transaction,Order No,Material,SKU\nVA01,71,steel,NUT\nVA01,72,steel,BOLT\n"
    assert read.orders(text) == {"71": {"NUT"}, "72": {"BOLT"}}


def test_of_two_sku_columns_the_racks_choose(read):
    text = "Order,Product ID,SKU\n71,501,NUT\n72,502,BOLT\n"
    assert "'Product ID' (501, 502), 'SKU' (NUT, BOLT)" in read.error(text)
    assert read.orders(text, RACKS) == {"71": {"NUT"}, "72": {"BOLT"}}
    assert read.orders(text, "rack,sku\nA,501\nA,502\n") == {"71": {"501"}, "72": {"502"}}


def test_english_headings_win_over_others(read):
    text = "Auftrag,Order,Artikelnummer,SKU,Menge,Qty\na,71,x,NUT,0,2\nb,72,y,BOLT,5,1\n"
    assert read.units(text) == {("71", "NUT"): 2, ("72", "BOLT"): 1}


@pytest.mark.parametrize("heading", ["On Hand", "Available", "Stock", "Bestand"])
def test_words_for_stock_do_not_count_in_orders(read, heading):
    assert read.orders(f"order,sku,{heading}\n71,NUT,0\n") == {"71": {"NUT"}}


def test_a_data_row_of_known_words_is_not_the_header(read):
    text = "Kind,Beleg-Nr.,Line,Type,Ware\nOrder,71,1,Item,NUT\nOrder,72,1,Item,BOLT\n"
    assert "read.sku_column=Ware" in read.error(text)
    assert read.orders(text, sku_column="Ware") == {"71": {"NUT"}, "72": {"BOLT"}}


def test_columns_without_a_header_go_by_number(read):
    text = "71\t1\t2\tNUT\n71\t2\t0\tBOLT\n"
    keys = {"order_column": 1, "sku_column": 4, "quantity_column": 3}
    assert read.units(text, header=False, **keys) == {("71", "NUT"): 2}
    assert "could be a header or data" in read.error(text, **keys)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("order,sku,Total Qty\n1,a,2\n", "set read.quantity_column=totalqty"),
        ("order,sku,SKU 2\n1,a,b\n", "Did not read 'SKU 2' (b)"),
        ("order,sku,Variant Code\n1,a,RED\n1,a,BLUE\n", "apart by 'Variant Code', though 'a'"),
        ('order,sku\n1,"a, b"\n2,b\n', "'a, b' looks like a list"),
        ("order,sku\n1,3-Mar\n", "looks like a date"),
    ],
)
def test_what_may_have_been_meant_otherwise_is_pointed_out(read, text, remark):
    assert remark in read(text).summary


def test_counts_under_an_unknown_heading_or_none_are_pointed_out(read):
    orders, racks = "order,sku\n1,a\n", "rack,sku,Left\nA,a,7\nB,a,0\nB,b,4\n"
    assert "read.rack_quantity_column=Left" in read(orders, racks).summary
    assert "column=Left" not in read(orders, racks.replace("0", "2")).summary
    bare = read("k,1,5,a\nk,2,3,b\n", header=False, order_column=1, sku_column=4)
    assert "read.quantity_column=3" in bare.summary
    assert "read.quantity_column=2" not in bare.summary
