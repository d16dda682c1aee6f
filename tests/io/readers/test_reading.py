"""Two files together, files that are not tables, limits and options."""

import subprocess
import sys
from pathlib import Path

import pytest

from rmfs.io.readers import ReadOptions, read_files, read_instance
from rmfs.io.tables import limits
from rmfs.model.errors import InputError

ROOT = Path(__file__).parents[3]
ORDERS = "order,sku\n1,007\n1,nut\n2,nut\n3,Bolt\n3,gone\n4,12.0\n"
RACKS = "rack,sku\nA,7\nA,nut\nB,bolt\nB,12\n"


def test_the_example_pair():
    instance = read_instance(ROOT / "examples/orders.csv", ROOT / "examples/racks.csv")
    assert (instance.num_orders, instance.num_racks, instance.num_skus) == (40, 12, 24)


def test_one_file_serves_as_orders_and_racks(tmp_path):
    path = tmp_path / "pick lines, [été].csv"
    path.write_text("OrderNumber,SKU,Zone,Bay\n1,a,N,N2\n1,b,N,N1\n2,a,N,N2\n")
    with pytest.raises(
        InputError, match=r"these:\n  read\.rack_column=Bay .*\n  read.rack_column=Zone"
    ):
        read_instance(path, path)
    instance = read_instance(path, path, rack_column="Bay")
    assert (instance.rack_ids, instance.racks.to_lists()) == (("N2", "N1"), [[0], [1]])
    assert instance.orders.to_lists() == [[0, 1], [0]]


def test_unstocked_skus_are_listed_with_hints(read):
    message = read.error(ORDERS, RACKS)
    assert "4 SKUs on no rack" in message
    assert "'007' (a rack has '7', which differs in leading zeros)" in message
    assert "'Bolt' (a rack has 'bolt', which differs in case), 'gone'" in message
    assert "'12.0' (a rack has '12', which differs in a trailing .0)" in message
    assert "read.drop_unstocked=true to leave out 3 orders" in message


def test_orders_with_unstocked_skus_can_be_left_out_whole(read):
    assert read.orders(ORDERS, RACKS, drop_unstocked=True) == {"2": {"nut"}}
    reading = read(ORDERS, RACKS, drop_unstocked=True)
    assert reading.instance().sku_ids == ("7", "12", "nut", "bolt")
    assert "Left out 3 orders, keeping 1" in reading.summary
    assert "No order of" in read.error(ORDERS, "rack,sku\nA,z\n", drop_unstocked=True)


def test_orders_alone_are_not_an_instance(read):
    reading = read(ORDERS)
    assert reading.racks is reading.rack_ids is None
    with pytest.raises(InputError, match="racks file"):
        reading.instance()


def test_swapped_files(read):
    assert "swapped" in read.error(RACKS, ORDERS)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\r\n", "is empty"),
        (b",,\n,,\n", "is empty"),
        (b"order,sku\n", "has no orders"),
        (b"order,sku,qty\n1,a,0\n", "1 row with a quantity of zero or less"),
        (bytes(range(256)), "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged"),
        (b"\x1f\x8b\x08", "damaged"),
        (b"7z\xbc\xaf", "Unpack it"),
        (b'[{"order": 1}]', "is JSON"),
        (b"order,sku\n1," + b"x" * 501, "limit of 500 characters"),
    ],
)
def test_files_without_orders(read, content, problem):
    assert problem in read.error(content)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_files(tmp_path / "missing.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_files(tmp_path)


@pytest.mark.parametrize(
    ("limit", "unit"), [("FILE_BYTES", "bytes"), ("LINES", "lines"), ("LINE_BYTES", "bytes in one")]
)
def test_limits(read, monkeypatch, limit, unit):
    monkeypatch.setattr(limits, limit, 5)
    assert f"limit of 5 {unit}" in read.error(ORDERS)


def test_lines_at_the_length_limit_are_read(read, monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", len("order,sku"))
    assert len(read.orders(ORDERS)) == 4


@pytest.mark.parametrize(
    "option",
    [
        {"orders_format": "basket"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"delimiter": "::"},
        {"sku_column": 3.5},
        {"header": "no"},
        {"decimal": "full stop"},
        {"orders_range": "D9:A1"},
        {"where": "Open"},
        {"rack_column": ""},
        {"drop_unstocked": "no"},
    ],
)
def test_options_check_themselves(option):
    with pytest.raises(InputError, match=rf"read\.{next(iter(option))}"):
        ReadOptions(**option)


def test_a_misspelt_keyword_gets_the_right_one():
    with pytest.raises(InputError, match="Did you mean 'rack_column'"):
        read_instance("orders.csv", "racks.csv", rack_col="Bay")


def test_importing_loads_no_heavy_library():
    code = "import sys, rmfs.io.readers, rmfs.io.plan_json; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"pandas", "python_calamine", "xlrd", "pyarrow", "matplotlib", "numba"} & set(loaded)


def test_unread_columns_are_listed(read):
    reading = read("order,sku,Weight,Note,\n1,a,2,,\n", "rack,sku,Zone\nA,a,x\n")
    assert "Did not read 'Weight'." in reading.summary
    assert reading.left_out == (
        "1 column of the orders ('Weight')",
        "1 column of the racks ('Zone')",
    )


def test_python_users_get_the_warnings(tmp_path, caplog):
    path = tmp_path / "both.csv"
    path.write_text("order,rack,sku,size\n1,A,a,38\n2,B,a,44\n")
    read_instance(path, path)
    assert "read.sku_column=sku+size" in caplog.text
