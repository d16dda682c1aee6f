"""The same table in every kind of file, and what the values of a sheet do not tell."""

import datetime
import gzip
import sys
from fractions import Fraction

import pandas as pd
import pytest

from rmfs.io.readers import read_instance
from rmfs.io.tables import limits
from rmfs.model.errors import InputError
from tests.io.tables.workbooks import ods, strict, xls, xlsx, zipped

ROWS = [["Order", "SKU", "Qty"], [71, "007", 2], [71, 1001, 0.1], [72, "Crème", 3]]
TEXT = "".join(",".join(map(str, row)) + "\n" for row in ROWS).encode()
UNITS = {("71", "007"): 2, ("71", "1001"): Fraction(1, 10), ("72", "Crème"): 3}
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0]).astype({"SKU": str})
every_workbook = pytest.mark.parametrize("book", [xlsx, strict, xls, ods])


@every_workbook
def test_workbooks(read, book):
    assert read.units(book(ROWS)) == UNITS
    assert read.units(zipped({"export/orders": book(ROWS)})) == UNITS


@every_workbook
def test_hidden_rows_are_kept_and_reported_unless_dropped(read, book):
    data = book(ROWS, hidden=4)
    assert read.units(data) == UNITS
    assert "Kept 1 hidden row (row 4). read.drop_hidden=true" in read(data).summary
    assert list(read.orders(data, drop_hidden=True)) == ["71"]
    assert "Left out 1 row hidden" in read(data, drop_hidden=True).summary


@every_workbook
def test_an_id_that_is_merged_down_holds_for_its_rows(read, book):
    data = book([*ROWS[:2], [None, *ROWS[2][1:]], ROWS[3]], merged=2)
    assert read.units(data, fill_down=False) == UNITS
    assert "Gave 1 row (row 3) the order of the merged cell" in read(data).summary


@every_workbook
@pytest.mark.parametrize(
    ("value", "problem"),
    [(1.23456789012345e17, "keeps 15 digits"), (datetime.date(2025, 3, 1), "is the date")],
)
def test_a_value_that_is_no_id_matters_only_in_an_id_column(read, book, value, problem):
    assert problem in read.error(book([*ROWS, [value, "a", 1]]))
    assert problem in read.error(book([*ROWS, [73, value, 1]]))
    assert read.units(book([[*ROWS[0], "Note"], [*ROWS[1], value], *ROWS[2:]])) == UNITS


@pytest.mark.parametrize("book", [xlsx, strict, ods])
@pytest.mark.parametrize(
    ("row", "cell"),
    [(["=A4", "=B2", "=C2"], "5 is a"), ([73, "=B2", 1], "B5"), ([73, "a", "=C2"], "C5")],
)
def test_a_formula_without_a_result_is_named_by_its_cell(read, book, row, cell):
    message = read.error(book([*ROWS, row]))
    assert cell in message
    assert "Open the workbook" in message


def test_an_archive_of_one_table(read):
    assert read.units(gzip.compress(TEXT)) == UNITS
    assert read.units(zipped({"a.csv": TEXT, "__MACOSX/._a.csv": "x", "README": "x"})) == UNITS
    assert "'a.csv', 'b.csv'" in read.error(zipped({"a.csv": TEXT, "b.csv": TEXT}))
    assert "within an archive" in read.error(gzip.compress(gzip.compress(TEXT)))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_an_archive_unpacks_no_further_than_the_limit(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "SMALL_ARCHIVE_BYTES", 1000)
    assert "bytes unpacked" in read.error(pack(TEXT + b"\n" * 500_000))


def test_parquet(read, monkeypatch):
    data = FRAME.to_parquet()
    assert read.units(data) == read.units(FRAME.set_index("Order").to_parquet()) == UNITS
    assert "damaged" in read.error(data[:100])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pip install pyarrow" in read.error(data)


def test_data_frames():
    racks = pd.DataFrame({"Rack": "A", "SKU": ["007", 1001.0, "Crème"]})
    instance = read_instance(FRAME.astype({"Order": float}), racks)
    assert (instance.order_ids, instance.sku_ids) == (("71", "72"), ("007", "1001", "Crème"))
    assert instance.order_quantities.to_list() == list(UNITS.values())
    with pytest.raises(InputError, match="row 2: the SKU is empty"):
        read_instance(FRAME.assign(SKU=["007", None, "007"]), racks)
    with pytest.raises(InputError, match="explode"):
        read_instance(FRAME.assign(SKU=[["007"]] * 3), racks)


def test_a_frame_keeps_every_digit_of_a_long_integer():
    frame = pd.DataFrame({"Order": [2**60, 2**60 + 1], "Rack": "A", "SKU": "a"})
    assert read_instance(frame, frame).order_ids == (str(2**60), str(2**60 + 1))


BELOW = [["Orders"], *ROWS, [], ["Racks"], ["Rack", "SKU"], ["A", "007"], ["A", 1001]]
BESIDE = [
    ["Order", "SKU", None, "Rack", "SKU"],
    [71, "a", None, "A", "b"],
    [72, "b", None, "B", "a"],
]


@pytest.mark.parametrize(("rows", "area"), [(BELOW, "A2:C5"), (BESIDE, "A1:B3")])
def test_a_sheet_of_several_blocks_needs_a_range(read, rows, area):
    message = read.error(xlsx(rows))
    assert "holds 2 blocks" in message
    assert f"read.orders_range={area}" in message
    assert list(read.orders(xlsx(rows), orders_range=area)) == ["71", "72"]


@pytest.mark.parametrize("name", ["license_plates.csv", "readme_orders.csv", "./a/licence.txt"])
def test_a_table_in_a_zip_may_have_any_name(read, name):
    assert read.units(zipped({name: TEXT, ".DS_Store": "x"})) == UNITS
    if name.endswith(".csv"):
        assert read.units(zipped({name: TEXT, "LICENSE.txt": "x"})) == UNITS


def test_parquet_with_invalid_text_gets_a_message(read):
    data = FRAME.to_parquet(compression=None, write_statistics=False)
    assert "damaged" in read.error(data.replace("Crème".encode(), b"Cr\xff\xffme"))
