"""Read ``floor.layout``: a table of ``kind, id, x, y`` in any form that the readers know."""

import re
import unicodedata
from os import PathLike
from typing import Any

from rmfs.io.readers import read_table
from rmfs.io.readers.cells import CellError, Number, read_id
from rmfs.model.errors import InputError, listing, unknown
from rmfs.model.layout import Layout, Point

_COLUMNS = ("kind", "id", "x", "y")
_METRES = re.compile(r"[ _]*(\(m\)|\[m\]|(?<=_)m)$")
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?")
_STATION = re.compile(r"0*([1-9]\d{0,8})([.,]0+)?")
_FARTHEST_M = 1e9


def read_layout(path: str | PathLike[str]) -> Layout:
    """The places in a layout file. Numbers have a decimal point or comma, and no other mark.

    Raises:
        InputError: If the file cannot be read, lacks a column, or has a line that is unclear.
    """
    table = read_table(path, is_header=lambda row: set(_COLUMNS) <= set(map(_heading, row)))
    columns = _find_columns(table.name, table.header)
    places: dict[str, dict[Any, Point]] = {"rack": {}, "station": {}}
    marks: dict[str, str] = {}
    for line, row in zip(table.lines, table.rows, strict=True):
        kind, name, x, y = (row[column] for column in columns)
        kind = kind.strip().lower()
        try:
            if kind not in places:
                raise unknown("kind", kind[:40], places)
            key = read_id(name, "rack") if kind == "rack" else _station_number(name)
            place = _coordinate(x, "x", marks), _coordinate(y, "y", marks)
            if places[kind].setdefault(key, place) != place:
                raise CellError(f"{kind} {key!r} has another place further up. Keep one of them.")
        except InputError as error:
            raise table.error(line, error) from None
    return Layout(table.name, places["rack"], places["station"], table.notes)


def _heading(cell: str) -> str:
    return _METRES.sub("", cell.strip().lower())


def _find_columns(name: str, header: list[str]) -> list[int]:
    headings = list(map(_heading, header))
    if wrong := [column for column in _COLUMNS if headings.count(column) != 1]:
        raise InputError(
            f"The layout {name} needs one column each of {listing(_COLUMNS)}, but has "
            f"{headings.count(wrong[0]) or 'none'} named {wrong[0]}. "
            f"Its header is {listing(repr(cell[:40]) for cell in header)}."
        )
    return [headings.index(column) for column in _COLUMNS]


def _station_number(cell: str) -> int:
    if number := _STATION.fullmatch(read_id(cell, "station")):
        return int(number[1])
    raise CellError(f"the station is {cell.strip()[:40]!r}. Number the stations 1, 2, 3 and so on.")


def _coordinate(cell: str, axis: str, marks: dict[str, str]) -> float:
    """``marks`` keeps a number for each mark seen. Were there two, one would mark thousands."""
    text = unicodedata.normalize("NFKC", cell).strip().lower().replace("−", "-")
    if not _DECIMAL.fullmatch(text) or abs(metres := float(text.replace(",", "."))) > _FARTHEST_M:
        raise CellError(f"{axis} is {text[:40]!r}. Give a plain number of metres, such as 4.5.")
    if not isinstance(cell, Number):
        marks |= {mark: text for mark in ".," if mark in text}
    if len(marks) > 1:
        raise CellError(
            f"{listing(map(repr, marks.values()))} have different marks. Write all numbers with "
            "the same decimal mark, and none between thousands."
        )
    return metres + 0.0  # -0 is 0, for the digest
