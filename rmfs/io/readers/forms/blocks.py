"""A sheet that holds several tables, below or beside each other, each under its own label."""

from itertools import groupby, islice, pairwise
from typing import NamedTuple

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.headings import Rank
from rmfs.io.readers.columns.roles import Role
from rmfs.io.tables import Range, Table
from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.cells import shown
from rmfs.io.tables.numbers import is_number
from rmfs.model.errors import InputError, listing

_MOST_ROWS = 200_000

Cells = dict[int, str]
"""The filled cells of a row, by column."""
Grid = list[tuple[int, Cells]]


class Block(NamedTuple):
    """The ``area`` is that of the table, without the ``label`` above it."""

    label: str | None
    first: list[str]
    area: Range

    def __str__(self) -> str:
        name = self.label or ", ".join(self.first[:3])
        return f"{shown(name)[:40]!r} in {self.area}"


def find_blocks(table: Table, role: Role, *, ragged: bool = False) -> list[Block]:
    """The labelled or headed blocks. If rows are ``ragged``, a single cell is seldom a label."""
    rows = islice(table.rows(), _MOST_ROWS)
    grid = [(line, {i: c.strip() for i, c in enumerate(row) if c.strip()}) for line, row in rows]
    finder = _Finder(role, ragged)
    blocks = [block for piece in finder.pieces(grid) if (block := finder.block(piece))]
    if len(grid) == _MOST_ROWS:
        cut, last = grid[-1][0], max(line for line, _ in table.rows())
        blocks = [
            b._replace(area=b.area._replace(bottom=last)) if b.area.bottom == cut else b
            for b in blocks
        ]
    return blocks


def several_blocks(
    table: Table, role: Role, blocks: list[Block], otherwise: InputError | None = None
) -> UnclearError:
    """The error that asks for a range."""

    def is_other(block: Block) -> bool:
        words = [*(block.label or "").split(), *block.first]
        return any(map(role.is_opposite, words)) and not any(map(role.is_label, words))

    own = [block for block in blocks if not is_other(block)] or blocks
    return UnclearError(
        f"{table.name} holds {len(blocks)} blocks, not one table: {listing(blocks)}. "
        f"Select the range of the {role.noun}s.",
        (Choice({role.range_key: str(block.area)}, f"for {block}") for block in own[:12]),
        otherwise,
    )


def has_headers_side_by_side(header: list[str]) -> bool:
    """Whether blank cells part a header into several that each name an owner and a SKU."""
    parts = [list(part) for filled, part in groupby(header, bool) if filled]
    return sum(map(_names_ids, parts)) > 1


class _Finder:
    def __init__(self, role: Role, ragged: bool) -> None:
        self.role, self.ragged = role, ragged

    def pieces(self, grid: Grid) -> list[Grid]:
        """Cut along blank columns, or else above labels and headers, until nothing is left to."""
        for cut in (self._beside, self._below):
            if len(parts := cut(grid)) > 1:
                return [piece for part in parts for piece in self.pieces(part)]
        return [grid]

    def block(self, grid: Grid) -> Block | None:
        """``None`` for a piece that has neither a label nor a header, or no data."""
        labels = 0
        while labels + 1 < len(grid) and self._is_label(grid[labels][1]):
            labels += 1
        body = grid[labels:]
        if not body or (len(body) < 2 and len(body[0][1]) < 2):
            return None
        first = list(body[0][1].values())
        if not (labels or (len(body) > 1 and (_names_ids(first) or _heads_numbers(body, 0)))):
            return None
        columns = {column for _, cells in body for column in cells}
        label = next(iter(grid[labels - 1][1].values())) if labels else None
        return Block(label, first, Range(body[0][0], body[-1][0], min(columns), max(columns)))

    def _beside(self, grid: Grid) -> list[Grid]:
        used = sorted({column for _, cells in grid for column in cells})
        edges = [*used[:1], *(b for a, b in pairwise(used) if b > a + 1), max(used, default=0) + 1]
        if len(edges) < 3:
            return [grid]
        parts = []
        for left, right in pairwise(edges):
            rows = ((n, {i: c for i, c in cells.items() if left <= i < right}) for n, cells in grid)
            parts.append([(line, cells) for line, cells in rows if cells])
        tables = [part for part in parts if any(len(cells) > 1 for _, cells in part)]
        blocks = [part for part in tables if self.block(part)]
        labelled = [part for part in blocks if self._is_label(part[0][1])]
        headed = [part for part in blocks if _names_ids(list(part[0][1].values()))]
        return tables if len(labelled) + len(headed) > 1 else [grid]

    def _below(self, grid: Grid) -> list[Grid]:
        starts, header, filled = [0], None, 0
        for index, (line, cells) in enumerate(grid):
            gap = index > 0 and line > grid[index - 1][0] + 1
            row = list(cells.values())
            if self._is_label(cells):
                after = grid[index + 1 : index + 3]
                known = self.role.is_label(row[0]) or self.role.is_opposite(row[0])
                headed = any(_names_ids(list(c.values())) for _, c in after[:1])
                starts_block = bool(after) and (gap or known or headed)
            else:
                is_header = _names_ids(row) or (gap and _heads_numbers(grid, index))
                names = list(map(headings.plain, row)) if is_header else None
                starts_block = is_header and names != header
                header = names or header
            if starts_block and filled:
                starts.append(index)
                filled = 0
            filled += not self._is_label(cells)
        return [grid[start:stop] for start, stop in pairwise([*starts, len(grid)])]

    def _is_label(self, cells: Cells) -> bool:
        if len(cells) != 1 or is_number(text := next(iter(cells.values()))):
            return False
        return not self.ragged or self.role.is_label(text) or self.role.is_opposite(text)


def _names_ids(row: list[str]) -> bool:
    if any(map(is_number, row)):
        return False
    owners = headings.ORDER, headings.RACK
    has_owner = any(headings.is_in(cell, *owners, worst=Rank.VAGUE) for cell in row)
    return has_owner and any(headings.is_in(cell, headings.SKU) for cell in row)


def _heads_numbers(grid: Grid, index: int) -> bool:
    """Whether a row of text has numbers under two of its cells, as a matrix has."""
    cells, below = grid[index][1], grid[index + 1][1] if index + 1 < len(grid) else {}
    numbers = sum(is_number(below.get(column, "")) for column in cells)
    return numbers > 1 and not any(map(is_number, cells.values()))
