"""Small workbooks in each format, from rows of values."""

import datetime
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt

_ODS = (
    '<office:document-content xmlns:office="{0}office:1.0" xmlns:table="{0}table:1.0" '
    'xmlns:text="{0}text:1.0"><office:body><office:spreadsheet><table:table table:name="Data">'
    "{1}</table:table></office:spreadsheet></office:body></office:document-content>"
)


def zipped(parts):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def xlsx(rows, hidden=None, merged=None):
    """The row ``hidden`` is hidden, and the first cell of ``merged`` also covers the next row."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if hidden:
        book.active.row_dimensions[hidden].hidden = True
    if merged:
        book.active.merge_cells(f"A{merged}:A{merged + 1}")
    book.save(data := io.BytesIO())
    return data.getvalue()


def strict(*arguments, **keywords):
    archive = zipfile.ZipFile(io.BytesIO(xlsx(*arguments, **keywords)))
    parts = {name: archive.read(name) for name in archive.namelist()}
    for kind in (b"spreadsheetml", b"officeDocument"):
        old, new = b"schemas.openxmlformats.org/%b/2006" % kind, b"purl.oclc.org/ooxml/%b" % kind
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def xls(rows, hidden=None, merged=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    if merged:
        sheet.merge(merged - 1, merged, 0, 0)
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            is_time = isinstance(value, datetime.date | datetime.time)
            code = "yyyy-mm-dd hh:mm" if is_time else "General"
            sheet.write(line, column, value, xlwt.easyxf(num_format_str=code))
    if hidden:
        sheet.row(hidden - 1).hidden = True
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods(rows, hidden=None, merged=None):
    xml = ""
    for line, row in enumerate(rows, start=1):
        cells = "".join(map(_ods_cell, row))
        if line == merged:
            cells = cells.replace(" ", ' table:number-rows-spanned="2" ', 1)
        visibility = "filter" if line == hidden else "visible"
        xml += f'<table:table-row table:visibility="{visibility}">{cells}</table:table-row>'
    return _ods_of_rows(xml)


def ods_of_cells(rows):
    """Each cell is its attributes and its content, in XML."""
    cell = "<table:table-cell {}>{}</table:table-cell>"
    cells = ("".join(cell.format(*parts) for parts in row) for row in rows)
    return _ods_of_rows("".join(f"<table:table-row>{row}</table:table-row>" for row in cells))


def _ods_of_rows(xml):
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": _ODS.format("urn:oasis:names:tc:opendocument:xmlns:", xml),
        }
    )


def _ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if str(value).startswith("="):
        return f'<table:table-cell table:formula="of:{value}"/>'
    if isinstance(value, datetime.date):
        kind = f'"date" office:date-value="{value}"'
    else:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    text = f"<text:p>{escape(str(value))}</text:p>"
    return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"
