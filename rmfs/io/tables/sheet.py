"""One sheet of a workbook: its values, and what the values alone do not tell."""

import functools
import io
from dataclasses import dataclass, field
from typing import Any

from rmfs.io.tables import limits
from rmfs.io.tables.cells import UNSAVED_FORMULA, Copy, text_of
from rmfs.io.tables.number_formats import displayed
from rmfs.io.tables.table import Range, Table, batches_of, cell_name

Place = tuple[int, int]
"""A line, from 1, and a column, from 0."""


@dataclass
class Sheet:
    """Each workbook format fills this in.

    Attributes:
        values: Typed cells, from A1 on.
        texts: Cells whose text replaces their value: errors, and formulas without a result.
        formats: The number format of each cell where it may be part of an id.
    """

    name: str
    values: list[list[Any]] = field(default_factory=list)
    texts: dict[Place, str] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)
    merged: list[Range] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    extent: tuple[int, int] = (0, 0)

    def mark_unsaved(self, place: Place) -> None:
        self.texts[place] = cell_name(*place) + UNSAVED_FORMULA

    def reach(self, lines: int, columns: int) -> None:
        """Grow the ``extent`` within the limits, before its whole rectangle is loaded."""
        self.extent = lines, columns = max(lines, self.extent[0]), max(columns, self.extent[1])
        limits.require_within(limits.SHEET_ROWS, lines, "rows", self.name)
        limits.require_within(limits.SHEET_CELLS, lines * columns, "cells", self.name)

    def load_values(self, data: bytes, title: str) -> None:
        """Read the values with calamine."""
        from python_calamine import CalamineWorkbook

        sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(title)
        if sheet.end is not None:
            self.reach(sheet.end[0] + 1, sheet.end[1] + 1)
            self.values = sheet.to_python(skip_empty_area=False)

    def table(self) -> Table:
        """Every cell as text. The values are used up."""
        rows = self.values
        for (line, column), code in self.formats.items():
            row = self._row(line, column)
            row[column] = displayed(row[column], code) or row[column]
        for (line, column), text in self.texts.items():
            self._row(line, column)[column] = text
        spelt = functools.lru_cache(maxsize=4096, typed=True)(text_of)
        for row in rows:
            row[:] = [cell if type(cell) is str else spelt(cell) for cell in row]
        filled = {line: row for line, row in enumerate(rows, start=1) if "".join(row).strip()}
        merged = self._copy_down(filled)
        batches = list(batches_of(filled.items()))
        hidden, notes = frozenset(self.hidden), tuple(self.notes)
        return Table(self.name, "workbook", lambda: iter(batches), "row", hidden, merged, notes)

    def _row(self, line: int, column: int) -> list[Any]:
        """A row, grown to hold the column."""
        if line > len(self.values) or column >= len(self.values[line - 1]):
            self.reach(line, column + 1)
            self.values.extend([] for _ in range(line - len(self.values)))
            row = self.values[line - 1]
            row.extend([""] * (column + 1 - len(row)))
        return self.values[line - 1]

    def _copy_down(self, rows: dict[int, list[str]]) -> bool:
        """A cell that is merged down holds for each of its rows that has anything else."""
        last, copies = max(rows, default=0), 0
        for top, bottom, column, _ in self.merged:
            if top < bottom and (first := rows.get(top, [])[column : column + 1]):
                copies += min(bottom, last) - top
                limits.require_within(limits.SHEET_CELLS, copies, "cells", self.name)
                for line in range(top + 1, min(bottom, last) + 1):
                    if line in rows:
                        self._row(line, column)[column] = Copy(first[0])
        return copies > 0
