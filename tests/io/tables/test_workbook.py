import io
import zipfile

import openpyxl
import pytest

from rmfs.io.tables import limits

ORDERS = [["Week 3"], [], ["Order", "SKU", "Qty"], [1, 1001, 2], [1, "007", 0.5], [2, 7, 0]]
RACKS = [["Rack", "SKU"], ["A", "1001"], ["B", "007"]]
EXPECTED = {"1": {"1001", "007"}}
SHEET = "xl/worksheets/sheet1.xml"


def workbook(number_format="General", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet["B2"].number_format = number_format
    book.save(data := io.BytesIO())
    return data.getvalue()


def edited(data, old, new):
    """The workbook with a change to the XML of its first sheet."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert old in source.read(SHEET)
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new) if name == SHEET else part)
    return result.getvalue()


def test_a_number_in_a_sheet_matches_its_text_in_a_csv(read):
    book = edited(workbook(Data=ORDERS), b">1001<", b">1001.0<")
    assert read.orders(book, "rack,sku\nA,1001\nB,007\n") == EXPECTED


def test_a_number_keeps_the_zeros_that_its_format_shows(read):
    assert read.orders(workbook("000", Data=[["order", "sku"], [1, 7]])) == {"1": {"007"}}


def test_one_workbook_holds_orders_and_racks(read):
    book = workbook(Notes=[["Read me"]], Stock=RACKS, Demand=ORDERS)
    assert read.orders(book, book) == EXPECTED
    assert read.racks(book, book) == {"A": {"1001"}, "B": {"007"}}


def test_sheets_without_a_header_go_by_their_titles(read):
    book = workbook(Racks=[[1, 1], [0, 1]], Orders=[[1, 0], [0, 1]])
    assert read.racks(book, book) == {"r1": {"s1", "s2"}, "r2": {"s2"}}


def test_two_plausible_sheets_are_listed(read):
    book = workbook(May=[["order", "sku"], [9, "z"]], June=ORDERS)
    assert "read.orders_sheet=May\n  read.orders_sheet=June" in read.error(book)
    assert read.orders(book, orders_sheet="june") == EXPECTED
    assert "Choose from: May, June" in read.error(book, orders_sheet="July")


def test_an_empty_id_is_named_by_sheet_and_row(read):
    message = read.error(workbook(Data=[*ORDERS, [None, 5, 1]]))
    assert "sheet 'Data', row 7: the order is empty" in message


def test_rows_beyond_the_declared_range_are_read(read):
    assert read.orders(edited(workbook(Data=ORDERS), b"A1:C6", b"A1:C4")) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        (b"</sheetData>", b"", "damaged"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "aa">]><worksheet', "DOCTYPE"),
        (b"</sheetData>", b" " * 5_000_000 + b"</sheetData>", "bytes unpacked"),
    ],
    ids=["broken", "entities", "expansion"],
)
def test_unsafe_workbooks_are_refused(read, old, new, problem):
    assert problem in read.error(edited(workbook(Data=ORDERS), old, new))


@pytest.mark.parametrize("limit", ["SHEET_ROWS", "SHEET_CELLS", "WORKBOOK_BYTES"])
def test_workbook_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    assert "limit of 5" in read.error(workbook(Data=ORDERS))


def test_a_cut_or_empty_workbook(read):
    assert "damaged" in read.error(workbook(Data=ORDERS)[:500])
    assert "is empty" in read.error(workbook(Data=[]))
