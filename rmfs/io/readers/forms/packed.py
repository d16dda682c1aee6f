"""Cells that hold a SKU with its quantity, as ``MAT;4``, or several, as ``MAT:4, PAD:2``."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.headings import Rank
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.options import NO_COLUMN
from rmfs.io.tables import Row, Table
from rmfs.io.tables.dates import any_moment
from rmfs.io.tables.numbers import is_number
from rmfs.io.tables.table import batches_of

_QUANTITY = r"\s*(?P<quantity>-?\d+(?:[.,]\d+)?)[)\]]?\s*(?:$|[;,|+\s]\s*)"
_PAIR = re.compile(rf"(?P<sku>[^;:|*=×,(\[]+?)\s*(?:[;:|*=×,(\[]|\s[xX]){_QUANTITY}")
# Ids often end in a number after these marks, so only the other file can show that it is none.
_DOUBTFUL_PAIR = re.compile(rf"(?P<sku>[^;,|]+?)[/#@xX ]{_QUANTITY}")
_LONGEST = 5000


def as_lines(table: Table, role: Role) -> Table | None:
    """The table with a header and a row for each pair, or ``None`` if its cells are not packed."""
    packings = (_Packing(table, role, pattern) for pattern in (_PAIR, _DOUBTFUL_PAIR))
    packing = next(filter(_Packing.is_packed, packings), None)
    if packing is None:
        return None
    notes = (*table.notes, "Read the number after each SKU as its quantity.")
    return replace(table, batches=lambda: batches_of(packing.rows()), notes=notes)


class _Packing:
    """After ``start`` rows of titles and header, the columns from ``left`` on are packed."""

    def __init__(self, table: Table, role: Role, pattern: re.Pattern[str]) -> None:
        self.table, self.role, self.pattern = table, role, pattern
        head = table.head
        self.start = next((i for i, row in enumerate(head) if self._pairs(row[-1])), len(head))
        above = [i for i in range(self.start) if len(head[i]) > 1]
        self.header = head[above[-1]] if above else None
        self.start = above[-1] + 1 if above else self.start
        self.body = head[self.start :]
        plain = (i for row in self.body for i, c in enumerate(row) if c and not self._pairs(c))
        self.left = max(plain, default=-1) + 1

    def is_packed(self) -> bool:
        """The other file decides, if there is one. Alone, only unmistakable cells count."""
        cells = [cell for row in self.body for cell in row[self.left :] if cell]
        if not cells or not self._header_allows():
            return False
        if self.role.form and (self.role.form == "baskets") != (self.left == 0):
            return False  # Only baskets have no ids.
        known, is_sure = self.role.known_skus(), self.pattern is _PAIR
        if known:
            skus = {sku for cell in cells for sku, _ in self._pairs(cell)}
            also_packed = (sku for text in known if is_sure for sku, _ in self._pairs(text))
            if skus.isdisjoint(known) and skus.isdisjoint(also_packed):
                return False
            whole = (cell.strip() for _, row in self.table.rows() for cell in row[self.left :])
            return not any(cell in known and self._pairs(cell) for cell in whole)
        one_each = all(len(self._pairs(cell)) == 1 for cell in cells)
        names_skus = one_each and self.role.sku.is_in((self.header or [])[self.left :], Rank.WORDS)
        ignored = (self.role.quantity.named or self.role.quantity.inherited) == NO_COLUMN
        return is_sure and not (names_skus or ignored or any(map(any_moment, cells)))

    def rows(self) -> Iterator[Row]:
        """The titles, a new header, and a row for each pair. A rack without any stays, empty."""
        rows, left = self.table.rows(), self.left
        above = list(islice(rows, self.start))
        yield from above[:-1] if self.header else above
        yield above[-1][0] if above else 1, [*self._first_headings(), "SKU", "quantity"]
        for number, (line, cells) in enumerate(rows, start=1):
            ids = (cells + [""] * left)[:left] or [f"{self.role.noun[0]}{number}"]
            for pair in self._row_pairs(line, cells[left:]) or [("", "0")]:
                yield line, [*ids, *pair]

    def _first_headings(self) -> list[str]:
        """A single column before the packed ones has the ids, whatever it is called."""
        names = (self.header or [])[: self.left]
        if (
            len(names) > 1
            or self.role.owner.by_name(names)
            or any(map(self.role.is_opposite, names))
        ):
            return names
        return [self.role.noun]

    def _header_allows(self) -> bool:
        """Only ids and remarks may stand before the packed columns, under a header of any."""
        if self.header is None:
            return self.left == 1 or self.left == self.start == 0
        before, over = self.header[: self.left], self.header[self.left :]
        role = self.role
        if role.sku.is_in(before, Rank.FALLBACK) or role.quantity.is_in(self.header):
            return False
        if role.sku.named and not role.sku.by_name(over):
            return False
        numbered = all(name[-1:].isdigit() for name in over)
        of_skus = any(headings.is_in(name, headings.SKU, worst=Rank.VAGUE) for name in over)
        if any(map(is_number, self.header)):
            return False
        if over and (numbered or of_skus):
            return True
        stands_first = self.start == 1 and len(self.body) > 1
        return self.left <= 1 and (stands_first or role.owner.is_in(before, Rank.WORDS))

    def _row_pairs(self, line: int, cells: list[str]) -> list[tuple[str, str]]:
        pairs = []
        for cell in filter(None, map(str.strip, cells)):
            if not self._pairs(cell):
                problem = f"{cell[:40]!r} has no quantity, as the cells above it have. Add one."
                raise self.table.error(line, problem)
            pairs += self._pairs(cell)
        return pairs

    def _pairs(self, cell: str) -> list[tuple[str, str]]:
        """The SKUs and quantities that make up a whole cell, or none."""
        if len(cell) > _LONGEST or is_number(cell):
            return []
        pairs, end = [], 0
        while match := self.pattern.match(cell, end):
            pairs.append((match["sku"].strip(), match["quantity"]))
            end = match.end()
        return pairs if end == len(cell) else []
