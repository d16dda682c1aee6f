"""Lines of one SKU that are not the same thing."""

import pytest

SIZES = "order,sku,size,qty\n1,CLOG,38,1\n1,CLOG,44,1\n"


@pytest.mark.parametrize(
    ("orders", "racks", "keys"),
    [
        (SIZES, "rack,sku,size\nA,CLOG,38\nB,CLOG,44\n", "read.sku_column=sku+size joins"),
        ("order,sku,Lot\n1,a,x\n", "rack,sku,Lot\nA,a,y\n", "read.sku_column=sku+Lot joins"),
        ("order,sku,fit\n1,a,x\n", "rack,sku,Fit\nA,a,x\nB,a,y\n", "read.sku_column=sku+fit joins"),
        ("order,sku,Colour\n1,a,x\n", "rack,item,Farbe\nA,a,y\n", "rack_sku_column=item+Farbe"),
        (SIZES, "rack,sku\nA,CLOG\n", "orders.csv has that column"),
        (SIZES, None, "read.sku_column=sku+size joins"),
    ],
)
def test_a_column_that_tells_a_sku_apart_gets_a_warning(read, orders, racks, keys):
    reading = read(orders, racks)
    [warning] = reading.warnings
    assert keys in warning
    assert f"Warning: {warning}" in reading.summary
    assert warning in reading.notes


@pytest.mark.parametrize(
    ("heading", "ordered", "stocked"),
    [
        ("size", "38.0", "38"),
        ("colour", "Red", " red"),
        ("size", "", "38"),
        ("Unit Price", "2.5", "1.9"),
        ("Description", "Tea", "Tea, loose"),
        ("Date", "2025-03-14", "2025-01-01"),
    ],
)
def test_a_column_that_does_not_gets_none(read, heading, ordered, stocked):
    files = f"order;sku;{heading}\n1;a;{ordered}\n", f"rack;sku;{heading}\nA;a;{stocked}\n"
    assert read(*files).warnings == ()


def test_joined_columns_are_one_id(read):
    racks = 'Aisle;Bay;SKU;Size\n1;A;CLOG;38\n1;B;CLOG;="44"\n2;A;SOCK;\n'
    keys = {"sku_column": "sku+size", "rack_column": "Aisle+Bay"}
    expected = {"1+A": {"CLOG+38"}, "1+B": {"CLOG+44"}, "2+A": {"SOCK"}}
    assert read.racks(SIZES, racks, **keys) == expected
    assert read(SIZES, racks, **keys).warnings == ()
    by_number = {"header": False, "order_column": 1, "sku_column": "2+3"}
    assert read.orders("k,CLOG,38\n", **by_number) == {"k": {"CLOG+38"}}
    assert "no column 'sku+fit'" in read.error(SIZES, sku_column="sku+fit")


@pytest.mark.parametrize(
    ("orders", "racks", "named"),
    [
        ("qty,uom\n1,a,2,Box of 10\n1,a,3,Each", "qty\nA,a,8", "'Box of 10', 'Each'"),
        ("qty,Unit\n1,a,2,kg", "qty,Base Unit of Measure\nA,a,8,g", "'kg', 'g'"),
        ("qty\n1,a,2", "qty,UoM\nA,a,8,Case\nB,a,1,EA", "'Case', 'EA'"),
        ("Qty (kg)\n1,a,2", "Qty (pcs)\nA,a,8", "'Qty (kg)'"),
    ],
)
def test_differing_units_stop_a_plan_with_stock(read, orders, racks, named):
    files = f"order,sku,{orders}\n", f"rack,sku,{racks}\n"
    assert named in read(*files).order_quantities.ambiguity
    assert read(*files, unit_column="none").order_quantities.ambiguity is None


def test_units_may_be_spelt_in_any_way_and_differ_between_skus(read):
    orders = "order,sku,qty,uom\n1,a,2,EA\n1,b,1,kg\n"
    racks = "rack,sku,qty,uom\nA,a,8,Pcs.\nA,b,2,KG\nA,c,1,box\nB,c,1,each\n"
    assert read.units(orders, racks)["A", "a"] == 8
    assert "No file has a column 'pack'" in read.error(
        orders.replace("uom", "x"), unit_column="pack"
    )
