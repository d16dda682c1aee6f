"""OpenDocument spreadsheets. Calamine reads the values, and a pass over the XML all else."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from rmfs.io.tables.number_formats import number_cell
from rmfs.io.tables.sheet import Sheet
from rmfs.io.tables.table import Range

_TABLE, _OFFICE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "style", "text")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_AMOUNT = re.compile(r"\d[.,'’]\d|^[1-9]\d{0,2}(\s\d{3})+$")


class Ods:
    """``titles`` says of each sheet whether it is visible. Calamine loads all sheets at once."""

    def __init__(self, name: str, data: bytes, archive: zipfile.ZipFile) -> None:
        from defusedxml import ElementTree

        self.data = data
        self.titles: dict[str, bool] = {}
        self.sheets: dict[str, Sheet] = {}
        hidden_styles: set[str | None] = set()
        sheet, line = Sheet(name), 1
        with archive.open("content.xml") as content:
            for _, element in ElementTree.iterparse(content, forbid_dtd=True):
                if element.tag == f"{_TABLE}table-row":
                    line += _inspect_row(element, line, sheet)
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    title = element.get(f"{_TABLE}name")
                    self.titles[title] = element.get(f"{_TABLE}style-name", "") not in hidden_styles
                    self.sheets[title], sheet, line = sheet, Sheet(name), 1
                elif element.tag == f"{_STYLE}style" and _hides(element):
                    hidden_styles.add(element.get(f"{_STYLE}name"))

    def load(self, title: str, sheet: Sheet) -> None:
        found = self.sheets[title]
        sheet.texts, sheet.merged, sheet.hidden = found.texts, found.merged, found.hidden
        sheet.load_values(self.data, title)


def _hides(style: Any) -> bool:
    return any(part.get(f"{_TABLE}display") == "false" for part in style)


def _inspect_row(row: Any, line: int, sheet: Sheet) -> int:
    """Note what is special about a row, and return for how many lines it stands."""
    lines = range(line, line + int(row.get(f"{_TABLE}number-rows-repeated", 1)))
    filled = False
    for columns, cell in _filled_cells(row):
        filled = True
        sheet.reach(lines[-1], columns.stop)
        if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            sheet.merged.append(Range(line, line + span - 1, columns[0], columns[0]))
        kind, text = cell.get(f"{_OFFICE}value-type"), _shown(cell)
        is_formula = f"{_TABLE}formula" in cell.attrib
        places = ((number, column) for number in lines for column in columns)
        if is_formula and text.startswith(("#", "Err:")):
            sheet.texts.update(dict.fromkeys(places, text if text[0] == "#" else "#VALUE!"))
        elif is_formula and kind is None and cell.find(f"{_TEXT}p") is None:
            for place in places:
                sheet.mark_unsaved(place)
        elif kind == "float" and (as_id := _as_id(text, cell.get(f"{_OFFICE}value", ""))):
            sheet.texts.update(dict.fromkeys(places, as_id))
        elif kind == "string" and any(part.tag != f"{_TEXT}p" for part in cell):
            sheet.texts.update(dict.fromkeys(places, text))  # Its comment is no part of it.
    if filled and row.get(f"{_TABLE}visibility", "visible") != "visible":
        sheet.hidden.update(lines)
    return len(lines)


def _shown(cell: Any) -> str:
    """A cell's own paragraphs. Those of a comment or a drawing lie deeper."""
    return "\n".join("".join(part.itertext()) for part in cell.iterfind(f"{_TEXT}p")).strip()


def _as_id(text: str, value: str) -> str | None:
    """The cell for a whole number that is shown with zeros or text, but not as an amount."""
    if not value.isdecimal() or len(value) > 15 or _AMOUNT.search(text):
        return None
    return number_cell(text, value) if value in re.sub(r"\D", "", text) else None


def _filled_cells(row: Any) -> Iterator[tuple[range, Any]]:
    column = 0
    for cell in row:
        if cell.tag in _CELLS:
            columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            column = columns.stop
            if len(cell) or {f"{_OFFICE}value-type", f"{_TABLE}formula"} & cell.attrib.keys():
                yield columns, cell
