"""Rows of text cells, whether from a text file or from a sheet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from rmfs.model.errors import InputError

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

HEAD_ROWS = 100
"""The rows that are searched for a header, and that decide the form."""


@dataclass(frozen=True)
class Table:
    """``rows()`` goes through the rows that are not blank, from the start at each call."""

    name: str
    storage: str
    rows: Callable[[], Iterator[Row]]
    is_sheet: bool = False

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, trimmed."""
        return [trimmed(cells) for _, cells in islice(self.rows(), HEAD_ROWS)]

    def error(self, line: int, problem: object) -> InputError:
        return InputError(f"{self.name}, {'row' if self.is_sheet else 'line'} {line}: {problem}")


def trimmed(cells: list[str]) -> list[str]:
    """A row without spaces around its cells, or empty cells at its end."""
    row = [cell.strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row
