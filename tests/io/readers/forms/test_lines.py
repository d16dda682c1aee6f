"""Exports with a line per row, as people save them."""

import unicodedata

import pytest

CLEAN = "order,sku,qty\nB2,007,2\nA1,Crème,1\nB2,NA,3\nA1,7,1\n"
ORDERS = {"B2": {"007", "NA"}, "A1": {"Crème", "7"}}

SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace("1\n", "0,5\n"),
    "pipes": CLEAN.replace(",", "|"),
    "separator hint": "sep=:\n" + CLEAN.replace(",", ":"),
    "spaces": CLEAN.replace(",", " , ").replace("\n", "\xa0\n"),
    "spaces after quotes": CLEAN.replace("B2,", '"B2" , '),
    "header spelling": CLEAN.replace("order,sku,qty", "Order No.,ITEM_ID, Quantity"),
    "title": "Open orders, week 3\nOrder:,all\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "extra column": CLEAN.replace("\n", ',"two\nlines, and; more"\n'),
    "trailing delimiter": CLEAN.replace("1\n", "1,\n"),
    "two exports joined": CLEAN + CLEAN,
    "totals": CLEAN + "Total,,7\n",
    "rule of dashes": CLEAN.replace("qty\n", "qty\n-----,---,---\n"),
    "copied from a README": f"```csv\n{CLEAN}```\n",
    "ids kept as text": CLEAN.replace("007", '="007"'),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(read, how):
    assert list(read.orders(SAVED[how]).items()) == list(ORDERS.items())


@pytest.mark.parametrize("order", ["OrderNumber", "order_id", "InvoiceNo"])
@pytest.mark.parametrize(
    ("sku", "rack"),
    [("SKU", "rack"), ("item", "pod_id"), ("item_id", "shelf"), ("StockCode", "Rack ID")],
)
def test_usual_names(read, order, sku, rack):
    files = f"{sku},{order}\n1,-5\n", f"{rack},max_qty,{sku}\n3,0,1\n"
    assert (read.orders(*files), read.racks(*files)) == ({"-5": {"1"}}, {"3": {"1"}})


def test_only_the_sign_of_a_quantity_counts(read):
    kept = ["1", "0.5", "1.234,5", "1,234.5", "1 234", "1e3", "+2", "２"]
    dropped = ["0", "0,00", "-1", "−1", "3-", "(3)", "0e5"]
    rows = "".join(f"o;s{i};{quantity}\n" for i, quantity in enumerate(kept + dropped))
    reading = read("order;sku;qty\n" + rows)
    assert reading.sku_ids == tuple(f"s{i}" for i in range(8))
    assert "Left out 7 rows with a quantity of zero or less (first on line 10)" in reading.summary


def test_the_summary_says_what_was_understood(read):
    summary = read("Week 3\n" + CLEAN + "A1,7,4\nC3,7,-1\n").summary
    assert summary.splitlines()[1:] == [
        "  Read as lines (comma-separated utf-8): order 'order', SKU 'sku', quantity 'qty'.",
        "  Left out 1 row above the table (line 1).",
        "  Left out 1 row with a quantity of zero or less (line 8).",
        "  Merged 1 repeated line.",
    ]
    assert summary.splitlines()[0].endswith("orders.csv: 2 orders, 4 lines, 4 SKUs")


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (",7,1", "the order is empty"),
        ("C3, ,1", "the SKU is empty"),
        ("C3,7", "the quantity is empty"),
        ("C3,7,many", "read.quantity_column=none"),
        ("C3,nuts, salted,1", "4 cells under a header of 3"),
        ("C3,4.00638E+12,1", "long number"),
        ("C3,#N/A,1", "failed formula"),
        ('C3,"7,1\nC4,8,1', "not valid CSV"),
        ('C3,"a\tb",1', "control character"),
    ],
)
def test_a_bad_row_is_named_by_its_line(read, row, problem):
    message = read.error(f"{CLEAN}\n{row}\n")
    assert "orders.csv, line 7" in message
    assert problem in message


def test_incomplete_rows_can_be_left_out(read):
    text = CLEAN + ",ghost,1\nC3,,1\n"
    assert read.orders(text, drop_incomplete=True) == ORDERS
    reading = read(text, drop_incomplete=True)
    assert "ghost" not in reading.sku_ids
    assert "2 rows with an empty id or quantity (first on line 6)" in reading.summary


def test_quantities_can_be_ignored(read):
    assert read.orders("order,sku,qty\n1,a,0\n", quantity_column="none") == {"1": {"a"}}


def test_two_plausible_columns_are_listed(read):
    text = "order,SKU,Item No\n1,a,17\n"
    assert "could be the SKU: 'SKU' (a), 'Item No' (17)" in read.error(text)
    assert read.orders(text, sku_column="itemno") == {"1": {"17"}}
    assert "read.sku_column=3" in read.error("order,sku,sku\n1,a,b\n")


def test_unusual_columns_are_named_by_options(read):
    orders, racks = "Auftrag;Ware;Menge\n1;a;1\n1;b;0\n", "Regal;Inhalt;Bestand\nx;a;1\nx;b;0\n"
    names = {"order_column": "auftrag", "sku_column": "Ware", "quantity_column": "Menge"}
    assert "read.sku_column=Ware" in read.error(orders)
    assert read.orders(orders, **names) == {"1": {"a"}}
    names |= {"rack_column": "Regal", "rack_sku_column": "Inhalt"}
    assert read.racks(orders, racks, **names, rack_quantity_column="Bestand") == {"x": {"a"}}


def test_a_sku_column_serves_the_racks_only_if_they_have_it(read):
    orders = "order,ean\n1,a\n"
    assert read.racks(orders, "rack,sku,ean\nx,z,a\n", sku_column="ean") == {"x": {"a"}}
    assert read.racks(orders, "rack,sku\nx,a\n", sku_column="ean") == {"x": {"a"}}


def test_a_named_column_must_exist_and_serve_once(read):
    assert "no column 'amount'" in read.error(CLEAN, quantity_column="amount")
    assert "cannot serve twice" in read.error(CLEAN, order_column="sku", sku_column="2")


def test_a_rack_that_is_sold_out_stays_as_an_empty_rack(read):
    racks = read.racks("order,sku\n1,a\n", "rack,sku,qty\nx,b,0\ny,a,1\nz,,0\n")
    assert racks == {"x": set(), "y": {"a"}, "z": set()}


def test_an_assumed_code_page_is_stated_and_a_garbled_one_refused(read):
    assert "If 'Crème' looks wrong" in read(CLEAN.encode("cp1252")).summary
    russian = "order,sku\n1,Молоко\n".encode("cp1251")
    assert "read.encoding=" in read.error(russian)
    assert read.orders(russian, encoding="cp1251") == {"1": {"Молоко"}}
    assert "line 2 is not utf-8" in read.error(russian, encoding="utf-8")
    assert "read.encoding=" in read.error(CLEAN.encode() + "C3,Crème,1\n".encode("cp1252"))


def test_a_code_page_does_not_matter_outside_the_ids(read):
    assert read.orders("order,sku,name\n1,a,Молоко\n".encode("cp1251")) == {"1": {"a"}}


def test_ids_that_differ_only_in_width_are_pointed_out(read):
    reading = read("order,sku\n１,a\n1,b\n")
    assert reading.order_ids == ("１", "1")
    assert "'１' and '1' look alike" in reading.summary
