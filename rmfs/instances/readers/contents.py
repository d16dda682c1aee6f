"""What one file holds: owners, their SKUs, and a tally of all that was left out."""

import unicodedata
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from rmfs.instances.readers import limits
from rmfs.instances.readers.amounts import Amounts, added_up
from rmfs.instances.readers.cells import is_plain, read_id
from rmfs.instances.readers.roles import plain
from rmfs.instances.readers.table import Row
from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError, counted
from rmfs.model.quantities import Quantities

NOT_POSITIVE = "with a quantity of zero or less"
TITLE = "above the table"
TOTAL_NAMES = frozenset({"total", "totals", "grandtotal", "sum"})


class Numbering(dict[str, int]):
    """Maps a cell to the number of its id, by first appearance. Each spelling is parsed once."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.ids: list[str] = []
        self._unusual: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        name, fresh = cell, len(self.ids)
        if is_plain(cell):
            number = self[cell] = fresh
        else:
            name = read_id(cell, self.noun)
            # Read as a cell, an id that is not plain might mean yet another id.
            known = self if is_plain(name) else self._unusual
            number = self[cell] = known.setdefault(name, fresh)
        if number == fresh:
            self.ids.append(name)
        return number

    def lookalikes(self) -> Iterator[str]:
        """A warning for each id that is another one typed in full-width or similar characters."""
        for name in self._unusual:
            if (twin := unicodedata.normalize("NFKC", name)) != name and twin in self:
                yield f"The {self.noun}s {name!r} and {twin!r} look alike, but are kept apart."


class Contents:
    """A reader appends (owner, SKU) pairs to the two columns, and then ``sets`` gathers them.

    ``unnamed_skus`` counts the SKUs of a matrix that knows them by position alone.
    """

    def __init__(self, name: str, noun: str, form: str) -> None:
        self.name, self.noun, self.form = name, noun, form
        self.owners, self.skus = Numbering(noun), Numbering("SKU")
        self.owner_column, self.sku_column = array("q"), array("q")
        self.amounts, self.amount_column = Amounts(), array("q")
        self.unnamed_skus = 0
        self.notes: list[str] = []
        self._left_out: Counter[tuple[str, str]] = Counter()
        self._first_line: dict[tuple[str, str], int] = {}

    def add(self, owner: str, skus: Iterable[str], line: int, amounts: Iterable[str] = ()) -> None:
        """Give SKUs to an owner. An order that gets none is left out, but a rack may be empty."""
        numbers = [self.skus[sku] for sku in skus]
        if not numbers and self.noun == "order":
            self.leave_out(line, "without a SKU", self.noun)
            return
        self.owner_column.extend([self.owners[owner]] * len(numbers))
        self.sku_column.extend(numbers)
        self.amount_column.extend(map(self.amounts.__getitem__, amounts))
        limits.require_within(limits.LINES, len(self.sku_column), "lines", self.name)

    def leave_out(self, line: int, reason: str, noun: str = "row") -> None:
        self._left_out[noun, reason] += 1
        self._first_line.setdefault((noun, reason), line)

    def body(self, rows: Iterator[Row], titles: int) -> Iterator[Row]:
        """The rows after the first few ``titles``, and without a last one that gives totals."""
        for _ in range(titles):
            self.leave_out(next(rows)[0], TITLE)
        held = next(rows)
        for row in rows:
            yield held
            held = row
        if next(filter(None, map(plain, held[1])), "") in TOTAL_NAMES:
            self.leave_out(held[0], "of totals")
        else:
            yield held

    @cached_property
    def sets(self) -> Sets:
        """The SKUs of each owner, in this file's own numbering."""
        if not self.sku_column:
            problem = f"{self.name} has no {self.noun}s with a SKU, when read as {self.form}."
            raise InputError(" ".join([problem, *self._omissions(), "Check the export."]))
        return Sets.from_pairs(self.owner_column, self.sku_column, len(self.owners.ids))

    def quantities(self, mark: str | None, key: str) -> Quantities | None:
        """The amount of each entry of ``sets``. The option ``key`` may have set the ``mark``."""
        if not self.amount_column:
            return None
        keys = np.asarray(self.owner_column) * len(self.skus.ids) + np.asarray(self.sku_column)
        amounts = self.amounts.exact(self.name, mark, key)
        return added_up(amounts, np.asarray(self.amount_column) - 1, keys)

    def summary(self) -> str:
        """What was understood, in a few lines."""
        lines, skus = len(self.sets.items), int(np.count_nonzero(np.bincount(self.sets.items)))
        sizes = counted(self.sets.size, self.noun), counted(lines, "line"), counted(skus, "SKU")
        facts = [f"Read as {self.form}.", *self._omissions(), *self.notes]
        facts += [*islice(self.owners.lookalikes(), 3), *islice(self.skus.lookalikes(), 3)]
        if repeats := len(self.sku_column) - lines:
            facts.append(f"Merged {counted(repeats, 'repeated line')}.")
        if empty := int(np.count_nonzero(self.sets.sizes() == 0)):
            facts.append(f"Kept {counted(empty, 'empty rack')}.")
        return "\n  ".join([f"{self.name}: {', '.join(sizes)}", *facts])

    def _omissions(self) -> list[str]:
        return [
            f"Left out {counted(count, noun)} {reason} "
            f"({'first on ' if count > 1 else ''}line {self._first_line[noun, reason]})."
            for (noun, reason), count in self._left_out.items()
        ]
