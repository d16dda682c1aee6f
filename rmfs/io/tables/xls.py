"""Excel's old binary workbooks, through xlrd, which also tells of hidden rows and formats."""

import io
from typing import Any

from rmfs.io.tables.cells import DATE
from rmfs.io.tables.number_formats import can_shape_ids, displayed
from rmfs.io.tables.sheet import Sheet
from rmfs.io.tables.table import Range
from rmfs.model.errors import counted


class Xls:
    """``titles`` says of each sheet whether it is visible."""

    def __init__(self, data: bytes) -> None:
        import xlrd

        self.book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.titles = {sheet.name: not sheet.visibility for sheet in self.book.sheets()}
        codes = (self.book.format_map[style.format_key].format_str for style in self.book.xf_list)
        self.formats = {i: code for i, code in enumerate(codes) if can_shape_ids(code or "")}

    def load(self, title: str, sheet: Sheet) -> None:
        import xlrd

        source = self.book.sheet_by_name(title)
        sheet.reach(source.nrows, source.ncols)
        sheet.hidden.update(row + 1 for row, info in source.rowinfo_map.items() if info.hidden)
        sheet.merged.extend(
            Range(top + 1, bottom, left, right - 1)
            for top, bottom, left, right in source.merged_cells
        )
        rows = list(source.get_rows())
        sheet.values = [[self._value(cell) for cell in row] for row in rows]
        empty = [
            line
            for line, row in enumerate(rows, start=1)
            if all(c.value == "" for c in row) and any(c.ctype == xlrd.XL_CELL_TEXT for c in row)
        ]
        if empty:  # This format cannot tell a formula without a result from one that gives "".
            sheet.notes.append(
                f"Skipped {counted(len(empty), 'row')} of empty text (first on row {empty[0]}). "
                "If these are formulas, open the workbook in a spreadsheet program and save it."
            )

    def _value(self, cell: Any) -> object:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                moment = xlrd.xldate_as_datetime(cell.value, self.book.datemode)
            except OverflowError:
                return f"{cell.value:g}{DATE}"
            return moment.time() if 0 <= cell.value < 1 else moment
        code = self.formats.get(cell.xf_index)
        return (code and displayed(cell.value, code)) or cell.value
