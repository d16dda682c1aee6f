"""Rows of text cells, whatever kind of file they come from."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, starmap
from operator import itemgetter
from typing import NamedTuple

from rmfs.io.tables import limits
from rmfs.io.tables.decoding import Text
from rmfs.model.errors import InputError

Row = tuple[int, list[str]]
"""A line number and the cells on that line. Readers never change the cells in place."""

Batch = tuple[Sequence[int], list[list[str]]]
"""The line numbers and the cells of some rows. Readers work on whole columns of a batch."""

BATCH_ROWS = 500
HEAD_ROWS = 100
"""The rows that are searched for a header, and that decide the form."""

_RANGE = re.compile(r"\$?([A-Z]{0,3})\$?([1-9]\d{0,8})?:\$?([A-Z]{0,3})\$?([1-9]\d{0,8})?")


class Range(NamedTuple):
    """A rectangle of cells. Lines count from 1 and columns from 0, and the ends belong to it."""

    top: int
    bottom: int
    left: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "Range | None":
        """From ``B2:D40``, ``B2:D``, ``B:D`` or ``2:40``; ``None`` if it is no range."""
        match = _RANGE.fullmatch(text.strip().upper())
        if not match or not any(match.groups()):
            return None
        left, top, right, bottom = match.groups()
        columns = column_number(left or "A"), column_number(right or "ZZZZ")
        found = cls(int(top or 1), int(bottom or limits.LINES), *columns)
        return found if found.top <= found.bottom and found.left <= found.right else None

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"


@dataclass(frozen=True)
class Table:
    """``batches()`` goes through the rows that are not blank, from the start at each call.

    Attributes:
        unit: What the file calls a line.
        hidden: The lines that a sheet does not show.
        merged: Whether some cells are a ``cells.Copy``.
        notes: What the user should know about how the file was opened.
        text: The text that the rows were split from, if the file is a text file.
    """

    name: str
    storage: str
    batches: Callable[[], Iterator[Batch]]
    unit: str = "line"
    hidden: frozenset[int] = frozenset()
    merged: bool = False
    notes: tuple[str, ...] = ()
    text: Text | None = None

    def rows(self) -> Iterator[Row]:
        return rows_of(self.batches())

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, trimmed."""
        return [trimmed(cells) for _, cells in islice(self.rows(), HEAD_ROWS)]

    @property
    def usual_decimal(self) -> str:
        """Files have semicolons between cells where the comma is the decimal mark."""
        return "," if self.storage.startswith("semicolon") else "."

    def encoding_notes(self, cells: Iterable[str]) -> list[str]:
        """See ``Text.encoding_notes``. Only a text file has any."""
        return self.text.encoding_notes(cells) if self.text else []

    def error(self, line: int, problem: object) -> InputError:
        return InputError(f"{self.name}, {self.unit} {line}: {problem}")

    def fitted(self, line: int, cells: list[str], width: int) -> list[str]:
        """Pad a short row. In a text file, a long one means that its cells have shifted."""
        if len(cells) == width:
            return cells
        if self.unit == "line" and (count := len(trimmed(cells))) > width:
            raise self.error(
                line,
                f"there are {count} cells under a header of {width}. "
                "Put quotes around any value that holds the delimiter.",
            )
        return cells[:width] + [""] * (width - len(cells))

    def within(self, area: Range) -> "Table":
        """Only the cells of a range."""

        def batches() -> Iterator[Batch]:
            rows = (
                (line, cells[area.left : area.right + 1])
                for line, cells in self.rows()
                if area.top <= line <= area.bottom
            )
            return batches_of(row for row in rows if "".join(row[1]).strip())

        return replace(self, batches=batches)


def rows_of(batches: Iterable[Batch]) -> Iterator[Row]:
    return chain.from_iterable(starmap(zip, batches))


def batches_of(rows: Iterable[Row]) -> Iterator[Batch]:
    remaining = iter(rows)
    while some := list(islice(remaining, BATCH_ROWS)):
        yield [line for line, _ in some], [cells for _, cells in some]


def column(rows: list[list[str]], position: int) -> list[str]:
    return list(map(itemgetter(position), rows))


def without_blanks(lines: Sequence[int], rows: list[list[str]]) -> Iterator[Batch]:
    """The batch of those rows that hold anything, unless there are none."""
    if all(rows) and all(map(str.strip, column(rows, 0))):
        if rows:
            yield lines, rows
    else:
        yield from batches_of(r for r in zip(lines, rows, strict=True) if "".join(r[1]).strip())


def trimmed(cells: list[str]) -> list[str]:
    """A row without spaces around its cells, or empty cells at its end."""
    row = [cell.strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def column_number(letters: str) -> int:
    """A is 0, and AA is 26."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def cell_name(line: int, position: int) -> str:
    """Line 3 of column 1 is B3."""
    letters = ""
    while position >= 0:
        letters, position = chr(65 + position % 26) + letters, position // 26 - 1
    return f"{letters}{line}"


class Request(NamedTuple):
    """What is sought in a file, and what the user has said about how it was saved.

    An encoding, a delimiter or a sheet that is not given is the one that reveals the header.

    Attributes:
        noun: What the table holds, such as ``orders``.
        header_score: 0 for a row that is not the header, and higher the surer it is.
        is_title: Whether a sheet's title says that it holds the table.
        sheet_key: The option that names the sheet, for messages.
        paired: Whether a second file shares ``encoding`` and ``delimiter``. They then give way
            where this file clearly has another.
    """

    noun: str
    header_score: Callable[[list[str]], int]
    is_title: Callable[[str], bool]
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    sheet_key: str = "sheet"
    paired: bool = False

    def score(self, head: list[list[str]]) -> int:
        """That of the best header among some rows."""
        return max(map(self.header_score, head), default=0)
