"""Excel's .xlsx, in the transitional and the strict dialect of Office Open XML.

Calamine reads the values. It tells nothing of hidden rows, errors, number formats or unsaved
formulas, so those are looked up in the XML: by search, as parsing it all takes ten times as long.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from rmfs.io.tables.number_formats import can_shape_ids
from rmfs.io.tables.sheet import Place, Sheet
from rmfs.io.tables.table import Range, column_number

_YES = ("1", "true")
_PREFIX = re.compile(rb"<(\w+:)worksheet\b")
_ROW, _CELL = re.compile(rb"<row\b([^>]*)>"), re.compile(rb"<c\b([^>]*)>")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]*)(\d+)""")
_FAR_COLUMN = re.compile(rb"""r=["']([A-Z]{2,})\d+["'][^>/]*>""")
_FAR_ROW = re.compile(rb"""r=["'][A-Z]+(\d{7,})["'][^>/]*>""")
_FILLED_ROW = re.compile(rb"""r=["'][A-Z]+(\d+)["'][^>/]*>""")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_MERGED = re.compile(rb"""<mergeCell\s+ref=["']([A-Z\d:]+)""")
_ERROR = re.compile(rb"""t=["']e["'][^>]*(?<!/)>""")
_VALUE = re.compile(rb"<v\b[^>/]*>([^<]+)")
_FORMULA = re.compile(rb"<f\b[^>]*?(?:/>|>[^<]*</f>)\s*(<v\b[^>]*>([^<]*)|<is>)?")
_TEXT_RESULT = re.compile(rb"""t=["']str["']""")


class Xlsx:
    """``titles`` says of each sheet whether it is visible."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile, part: str) -> None:
        self.data, self.archive = data, archive
        self.parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        folder, file = posixpath.split(part.replace("\\", "/"))
        links = {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for link in self._elements(posixpath.join(folder, f"_rels/{file}.rels"), "Relationship")
        }
        sheets = [s for s in self._elements(part, "sheet") if links[s["id"]][0] == "worksheet"]
        self.titles = {s["name"]: s.get("state", "visible") == "visible" for s in sheets}
        self.paths = {s["name"]: links[s["id"]][1] for s in sheets}
        calculation = self._elements(part, "calcPr")
        self.uncalculated = any(c.get("fullCalcOnLoad") in _YES for c in calculation)
        styles, strings = (dict(links.values()).get(k, "") for k in ("styles", "sharedStrings"))
        if strings.lower() in self.parts:
            self._read(strings)
        self.formats = self._id_formats(styles) if styles.lower() in self.parts else {}

    def load(self, title: str, sheet: Sheet) -> None:
        self._inspect(self._read(self.paths[title]), sheet)
        sheet.load_values(self.data, title)

    def _inspect(self, xml: bytes, sheet: Sheet) -> None:
        if prefix := _PREFIX.search(xml, 0, 1000):
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        _check_size(xml, sheet)
        areas = (Range.parse(area.decode()) for area in _MERGED.findall(xml))
        sheet.merged.extend(filter(None, areas))
        cursor = _Cursor(xml)
        for match in _HIDDEN.finditer(xml):
            if xml.startswith(b"<row", _tag_start(xml, match)):
                sheet.hidden.add(cursor.line(match.start()))
        for place, match in _cells(xml, _ERROR):
            value = _VALUE.search(xml, match.end(), xml.find(b"</c>", match.end()))
            sheet.texts[place] = value[1].decode() if value else "#N/A"
        if self.formats:
            styled = re.compile(rb"""s=["'](%b)["'][^>/]*>""" % b"|".join(self.formats))
            sheet.formats.update((place, self.formats[m[1]]) for place, m in _cells(xml, styled))
        cursor = _Cursor(xml)
        for offset in self._unsaved(xml):
            sheet.mark_unsaved(cursor.place(offset))

    def _unsaved(self, xml: bytes) -> Iterator[int]:
        """Where formulas lack a result. Some writers save 0 for all, and ask for a calculation."""
        zeros = self.uncalculated and all(m[2] in (None, b"", b"0") for m in _FORMULA.finditer(xml))
        for match in _FORMULA.finditer(xml):
            if match[2] == b"" and not self.uncalculated:
                tag = _tag_start(xml, match)
                if not _TEXT_RESULT.search(xml, tag, match.start()):
                    yield match.start()
            elif not match[1] or match[2] == b"" or (zeros and match[2]):
                yield match.start()

    def _id_formats(self, part: str) -> dict[bytes, str]:
        """By style, the number formats that may be part of an id, such as 00000."""
        codes = {f["numFmtId"]: f["formatCode"] for f in self._elements(part, "numFmt")}
        styles = self._tree(part).iterfind("{*}cellXfs/{*}xf")
        formats = (codes.get(style.get("numFmtId"), "") for style in styles)
        return {b"%d" % i: code for i, code in enumerate(formats) if can_shape_ids(code)}

    def _elements(self, part: str, tag: str) -> list[dict[str, str]]:
        """The attributes of each such element, without their namespaces."""
        return [
            {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
            for element in self._tree(part).iterfind(f".//{{*}}{tag}")
        ]

    def _tree(self, part: str) -> Any:
        from defusedxml import ElementTree

        return ElementTree.fromstring(self._read(part), forbid_dtd=True)

    def _read(self, part: str) -> bytes:
        """A part, which must be of its declared size and without a DOCTYPE."""
        xml = self.archive.read(self.parts[part.replace("\\", "/").lower()])
        if b"<!DOCTYPE" in xml:
            raise ValueError(f"{part} has a DOCTYPE")
        return xml


class _Cursor:
    """Turns rising offsets in the XML into places. A row or cell need not state its own."""

    def __init__(self, xml: bytes) -> None:
        self.xml, self.rows = xml, _ROW.finditer(xml)
        self.start, self.number, self.next = 0, 0, next(self.rows, None)

    def line(self, offset: int) -> int:
        while self.next and self.next.start() <= offset:
            stated = _REFERENCE.search(self.next[1])
            self.number = int(stated[2]) if stated else self.number + 1
            self.start, self.next = self.next.start(), next(self.rows, None)
        return self.number

    def place(self, offset: int) -> Place:
        """That of the cell in which, or just after whose opening tag, the offset lies."""
        start = self.xml.rfind(b"<c", 0, offset)
        if stated := _REFERENCE.search(self.xml, start, self.xml.find(b">", start)):
            return int(stated[2]), column_number(stated[1].decode())
        line, column = self.line(offset), -1
        for cell in _CELL.finditer(self.xml, self.start, self.xml.find(b">", start) + 1):
            stated = _REFERENCE.search(cell[1])
            column = column_number(stated[1].decode()) if stated else column + 1
        return line, column


def _cells(xml: bytes, attribute: re.Pattern[bytes]) -> Iterator[tuple[Place, re.Match[bytes]]]:
    """The cells whose opening tag has the attribute."""
    cursor = _Cursor(xml)
    for match in attribute.finditer(xml):
        if _CELL.match(xml, _tag_start(xml, match)):
            yield cursor.place(match.start()), match


def _tag_start(xml: bytes, match: re.Match[bytes]) -> int:
    return xml.rfind(b"<", 0, match.start())


def _check_size(xml: bytes, sheet: Sheet) -> None:
    """Only cells beyond column Z or row 999,999 can make the rectangle too large."""
    letters = set(_FAR_COLUMN.findall(xml))
    lines = (_FILLED_ROW if letters else _FAR_ROW).findall(xml)
    columns = max((column_number(name.decode()) + 1 for name in letters), default=1)
    sheet.reach(max(map(int, lines), default=0), columns)
