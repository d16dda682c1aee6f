"""An id is what its cell shows, and a quantity what it stores."""

import io

import openpyxl
import pytest
import xlwt

from tests.io.tables.workbooks import ods_of_cells


def xlsx(rows):
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, start=1):
        for column, (value, code) in enumerate(row, start=1):
            book.active.cell(line, column, value).number_format = code
    book.save(data := io.BytesIO())
    return data.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for line, row in enumerate(rows):
        for column, (value, code) in enumerate(row):
            sheet.write(line, column, value, xlwt.easyxf(num_format_str=code))
    book.save(data := io.BytesIO())
    return data.getvalue()


HEADER = [(name, "General") for name in ("order", "sku", "qty")]
SHOWN = [
    (7, '"P"000', "P007"),
    (7, "\\Q000", "Q007"),
    (8, "000;@", "008"),
    (9, "#000", "009"),
    (10, "[$-409]000", "010"),
    (1234567, "00\\-000", "1234-567"),
    (12, '[Red]0000"-B"_)', "0012-B"),
    (13, '"No. "General', "No. 13"),
    (250, '[<100]"S"000;"L"000', "L250"),
    ("a", '"X-"@', "X-a"),
    (1001, "#,##0.00", "1001"),
]


@pytest.mark.parametrize("book", [xlsx, xls])
def test_number_formats(read, book):
    rows = [[(1, "General"), (value, code), (2, '0" pcs"')] for value, code, _ in SHOWN]
    assert read.units(book([HEADER, *rows])) == {("1", shown): 2 for _, _, shown in SHOWN}


def test_an_opendocument_sheet_shows_its_ids_and_hides_its_comments(read):
    comment = "<office:annotation><text:p>check this</text:p></office:annotation>"

    def text(shown, extra=""):
        return 'office:value-type="string"', f"{extra}<text:p>{shown}</text:p>"

    def number(value, shown, extra=""):
        return f'office:value-type="float" office:value="{value}"', text(shown, extra)[1]

    rows = [
        [text("order"), text("sku", comment), text("qty")],
        [text("A", comment), number(7, "007", comment), number(2, "2 pcs", comment)],
        [text("A"), number(7, "P007"), number(1000, "1,000")],
        [("", comment)],
    ]
    assert read.units(ods_of_cells(rows)) == {("A", "007"): 2, ("A", "P007"): 1000}
