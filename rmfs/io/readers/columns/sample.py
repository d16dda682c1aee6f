"""What the values of a table's columns say about them."""

import re
from collections import defaultdict
from collections.abc import Set
from functools import cached_property
from itertools import groupby, islice, pairwise

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.header import Header
from rmfs.io.readers.columns.headings import is_total, plain
from rmfs.io.tables import Table
from rmfs.io.tables.cells import CellError, are_plain, read_id, shown
from rmfs.io.tables.numbers import is_number, is_positive
from rmfs.model.errors import InputError, listing

_ROWS = 20_000
_COUNT = re.compile(r"-?(0|[1-9]\d{0,3})([.,]0+)?")
_STEPS = (1, 10, 100, 1000, 10_000)


class Sample:
    """The rows under a header, as columns: those of the table's head, or many more if ``wide``."""

    def __init__(self, table: Table, header: Header, *, wide: bool = False) -> None:
        self.table, self.header = table, header
        rows = (cells for _, cells in table.rows()) if wide else iter(table.head)
        self.rows = list(islice(rows, header.start, _ROWS))
        if self.rows and any(map(is_total, self.rows[-1][:2])):
            self.rows.pop()
        self._columns: dict[int, list[str]] = {}

    @cached_property
    def wider(self) -> "Sample":
        return Sample(self.table, self.header, wide=True)

    def find(self, name: str) -> list[int]:
        """The columns that a user's name may mean: by their heading, or else by their number."""
        found = headings.positions(self.header.names, name)
        if not found and name.isdecimal() and 0 < int(name) <= len(self.header.names):
            return [int(name) - 1]
        return found

    def parts(self, name: str) -> list[int]:
        """The columns that a name such as ``sku+size`` joins. None if it is a heading itself."""
        found = [self.find(part.strip()) for part in name.split("+")]
        if len(found) < 2 or name in self.header.names or any(len(part) != 1 for part in found):
            return []
        return [position for [position] in found]

    def named(self, name: str, key: str) -> int:
        """The one column that the option ``key`` names."""
        found = self.find(name)
        if len(found) != 1:
            everyone = list(range(len(self.header.names)))
            raise InputError(
                f"{self.table.name} has {'more than one' if found else 'no'} column {name!r} for "
                f"read.{key}. It has {self.describe_all(everyone)}."
            )
        return found[0]

    def column(self, position: int) -> list[str]:
        """Its cells. Those of a repeated header or a rule of dashes are blank."""
        if position not in self._columns:
            name = self.header.names[position] if self.header.present else None
            cells = (row[position].strip() if position < len(row) else "" for row in self.rows)
            self._columns[position] = ["" if c == name or c[:2] == "--" else c for c in cells]
        return self._columns[position]

    def distinct(self, position: int) -> list[str]:
        return list(dict.fromkeys(filter(None, self.column(position))))

    def ids(self, position: int) -> set[str]:
        return as_ids(set(self.column(position)))

    def is_constant(self, position: int) -> bool:
        return len(self.distinct(position)) < 2

    def is_grouped(self, position: int) -> bool:
        """Whether equal values stand together, as the lines of an order usually do."""
        runs = sum(1 for _ in groupby(filter(None, self.column(position))))
        return runs == len(self.distinct(position))

    def same(self, one: int, other: int) -> bool:
        """Whether two columns are alike all the way down the table."""
        rows = islice(self.table.rows(), self.header.start, None)
        return self.column(one) == self.column(other) and all(
            cells[one : one + 1] == cells[other : other + 1] for _, cells in rows
        )

    def holds_quantities(self, position: int) -> bool:
        cells = list(filter(None, self.column(position)))
        return 2 * sum(is_positive(cell) is not None for cell in cells) > len(cells)

    def numbers_under(self, pattern: str) -> list[int]:
        """The columns that have numbers, and a heading that is one of some expressions."""
        named = (i for i, name in enumerate(self.header.names) if headings.matches(name, pattern))
        return [i for i in named if any(map(is_number, self.wider.distinct(i)))]

    def holds_counts(self, position: int) -> bool:
        """Whether it has small whole numbers only, most of them positive."""
        cells = list(filter(None, self.column(position)))
        whole = all(_COUNT.fullmatch(cell) for cell in cells)
        return whole and 2 * sum(bool(is_positive(cell)) for cell in cells) > len(cells)

    def groups(self, position: int, owner: int) -> list[list[str]]:
        """The filled cells of a column, for each owner. A blank owner is the one above."""
        groups, last = defaultdict(list), ""
        for name, cell in zip(self.column(owner), self.column(position), strict=True):
            last = name or last
            if cell:
                groups[last].append(cell)
        return list(groups.values())

    def line_step(self, position: int, owner: int) -> int | None:
        """10 if a column counts 10, 20, 30 within each owner, and so on.

        Deleted lines leave gaps. Many are allowed, except in steps of 1, which SKUs have too.
        """
        cells = self.distinct(position)
        if not cells or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
            return None
        first = min(map(int, cells))
        step = first or 1
        if step not in _STEPS:
            return None
        groups = [sorted(set(map(int, group))) for group in self.groups(position, owner)]
        if step == 1:
            whole = sum(group == list(range(first, first + len(group))) for group in groups)
            return step if whole >= 0.8 * len(groups) else None
        numbers = [number for group in groups for number in group]
        round_ = sum(number % step == 0 for number in numbers) >= 0.75 * len(numbers)
        return step if round_ and 2 * sum(g[0] == step for g in groups) >= len(groups) else None

    def is_line_position(self, position: int, owner: int) -> bool:
        """Whether an ``Item`` is a line's number, however uneven its steps.

        It rises within each owner, beside a column that could be the SKU. It is in tens, or else
        one value goes with several of that column's, as a SKU would not.
        """
        names, cells = self.header.names, self.distinct(position)
        if not headings.matches(names[position], headings.LINE_NUMBER):
            return False
        if not all(c.isdecimal() and len(c) < 10 and (int(c) < 100 or c[-1] == "0") for c in cells):
            return False
        groups = self.groups(position, owner)
        tens = all(int(cell) in range(10, 100, 10) for cell in cells)
        return all(int(a) <= int(b) for group in groups for a, b in pairwise(group)) and any(
            (tens or not self.determines(position, i)) and not self.determines(owner, i)
            for i, name in enumerate(names)
            if i != position and headings.rank(name, headings.SKU) is not None
        )

    def is_row_id(self, position: int) -> bool:
        """Whether a number never recurs though a column called SKU does, as a shop's line id."""
        cells, names = self.column(position), self.header.names
        if not all(map(str.isdecimal, cells)) or len(set(cells)) < len(cells):
            return False
        skus = (i for i, name in enumerate(names) if plain(name).endswith("sku"))
        return any(not self.determines(i, position) for i in skus)

    def determines(self, one: int, other: int) -> bool:
        """Whether each value of one column goes with a single value of the other."""
        pairs = set(filter(all, zip(self.column(one), self.column(other), strict=True)))
        return len(pairs) == len(dict(pairs))

    def counts_rows(self, position: int) -> bool:
        """Whether a column is 1, 2, 3… down the table."""
        cells = list(filter(None, self.column(position)))
        return len(cells) > 1 and cells == [str(n) for n in range(1, len(cells) + 1)]

    def share_in(self, position: int, skus: Set[str]) -> float:
        """How much of the column's ids and the other file's SKUs agree, from 0 to 1."""
        ids = self.ids(position)
        return len(ids & skus) / (min(len(ids), len(skus)) or 1)

    def describe(self, position: int) -> str:
        """``'Item' (10, 20, 30, …)``."""
        values = [shown(cell)[:20].replace("\n", " ") for cell in self.distinct(position)]
        some = ", ".join(values[:3]) + (", …" if len(values) > 3 else "")
        return f"{self.label(position)} ({some or 'empty'})"

    def describe_all(self, positions: list[int]) -> str:
        return listing(map(self.describe, positions), limit=40)

    def label(self, position: int) -> str:
        name = shown(self.header.names[position])
        return repr(name[:40]) if name and self.header.present else f"column {position + 1}"

    def argument(self, position: int) -> str:
        """A name for the column that is its alone, and needs no quotes on a command line."""
        names = self.header.names
        name, simple = names[position], plain(names[position])
        if simple in ("", "none", "null") or simple.isdecimal():
            return str(position + 1)
        if name.isidentifier() and names.count(name) == 1:
            return name
        return simple if list(map(plain, names)).count(simple) == 1 else str(position + 1)


def as_ids(cells: Set[str]) -> set[str]:
    """The ids that some cells stand for. Those that are none are passed over."""
    if are_plain(list(cells)):
        return set(cells)
    ids = set()
    for cell in cells:
        try:
            ids.add(read_id(cell, "SKU"))
        except CellError:
            continue
    return ids
