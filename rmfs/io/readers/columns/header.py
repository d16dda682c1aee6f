"""Which of the first rows is the header, if any is."""

from typing import NamedTuple

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.headings import Rank, plain
from rmfs.io.readers.columns.roles import Role
from rmfs.io.tables import Table
from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.numbers import is_number


class Header(NamedTuple):
    """After ``titles`` rows comes the header. If none is ``present``, columns are 1, 2, 3…."""

    titles: int
    names: list[str]
    present: bool = True

    @property
    def start(self) -> int:
        """How many rows lie above the data."""
        return self.titles + self.present


def find_header(table: Table, role: Role) -> Header:
    """The first row that names both id columns, or else the row that looks most like a header."""
    head = table.head
    scored = [i for i, row in enumerate(head) if role.header_score(row)]
    if complete := [i for i in scored if not _is_data(head, i, role)]:
        index = max(complete, key=lambda i: (not _is_caption(head[i]), role.header_score(head[i])))
    else:
        others = [i for i in range(len(head)) if i not in scored and not _is_data(head, i, role)]
        index = max(others, key=lambda i: _likeness(head[i], role), default=0)
    numbered = (role.owner.named or "").replace("+", "").isdecimal()
    meant_for_other = role.other_skus and (complete or _shows_header(head[index], role))
    if role.options.header is False and (numbered or not meant_for_other):
        return _numbered(head)
    if numbered and role.options.header is None and not _shows_header(head[index], role):
        raise UnclearError(
            f"{table.name} starts with {head[0][:8]}, which could be a header or data.",
            [
                Choice({"header": False}, "if it is data"),
                Choice({"header": True}, "if it names the columns"),
            ],
        )
    return Header(index, head[index])


def _numbered(head: list[list[str]]) -> Header:
    titles = next((i for i, row in enumerate(head) if len(row) > 1), 0)
    width = max(map(len, head))
    return Header(titles, [str(number) for number in range(1, width + 1)], present=False)


def _shows_header(row: list[str], role: Role) -> bool:
    """It has a known heading or one that the user gave, other than a column's number."""
    given = (column for column in (role.owner, role.sku, role.quantity) if column.by_name(row))
    names = (column.named or "" for column in given)
    if any(name and not (name.isdecimal() and 0 < int(name) <= len(row)) for name in names):
        return True
    return headings.kinds(row, Rank.FALLBACK) > 0 and not any(map(is_number, row))


def _likeness(row: list[str], role: Role) -> tuple[int, int, int]:
    """A short row with a known word, such as the title ``Order 17``, loses to a wide one."""
    filled = sum(map(bool, row))
    if filled < 2 or _is_caption(row):
        return 0, 0, filled - 1
    named = role.owner.is_in(row) + role.sku.is_in(row)
    return named, headings.kinds(row), len(row)


def _is_caption(row: list[str]) -> bool:
    """As in ``Order:, all, Item:, all`` above a report."""
    return any(cell.endswith(":") for cell in row) and not all(c.endswith(":") for c in row if c)


def _is_data(head: list[list[str]], index: int, role: Role) -> bool:
    """Whether a row has words such as Order and Item as values, going by two of three signs.

    It holds numbers; other rows have the same words in the same columns; and a row above it is
    wide enough to be the header.
    """
    row = head[index]
    words = [i for i, c in enumerate(row) if role.owner.is_in([c]) or role.sku.is_in([c])]
    if not words:
        return False
    own = list(map(plain, row))
    recurs = any(
        any(other[i : i + 1] == [row[i]] for i in words) and list(map(plain, other)) != own
        for other in head
        if not (role.header_score(other) and headings.kinds(other) > 1 and len(other) != len(row))
    )
    above = any(
        sum(map(bool, other)) >= sum(map(bool, row)) and not any(map(is_number, other))
        for other in head[:index]
        if not _is_caption(other)
    )
    return any(map(is_number, row)) + recurs + above >= 2
