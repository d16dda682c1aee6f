"""What one file holds: owners, their SKUs, and a tally of all that was left out."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.io.readers.omissions import Omissions
from rmfs.io.readers.times.per_order import TimedRows
from rmfs.io.tables import limits
from rmfs.io.tables.advice import Choice, UnclearError, setting
from rmfs.io.tables.cells import CellError, are_plain, is_plain, read_id
from rmfs.io.tables.numbers import OTHER_MARK, is_positive, proven_marks, readings
from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError, counted, listing
from rmfs.model.quantities import Quantities

NOT_POSITIVE = "with a quantity of zero or less"

_MARK_NAMES = {".": "point", ",": "comma"}
_LIST = "a list. If so, give each SKU a row of its own"
_SEPARATED = re.compile(r"\n([^\n,;|]*+[,;|].*)")
# Ids that are seldom meant as they stand, what they look like, and what to do then.
_SUSPECT = {
    r"\d\d?-(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(?:-\d+)?": (
        "a date that a spreadsheet made of an id. If so, export the ids again, as text"
    ),
    r"[\[{].*,.*[\]}]": _LIST,
    r"(?i:(?:sub|grand )?total):?": "the label of a sum. If so, remove its rows",
}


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

    def of_all(self, cells: list[str]) -> list[int]:
        """The numbers of many cells. New ids are nearly always plain, and then enter at once."""
        new = list(dict.fromkeys(filterfalse(self.__contains__, cells)))
        if are_plain(new):
            self.update(zip(new, range(len(self.ids), len(self.ids) + len(new)), strict=True))
            self.ids += new
        return list(map(self.__getitem__, cells))

    def lookalikes(self) -> Iterator[str]:
        """A warning for each id that is another one typed in full-width or similar characters."""
        for name in self._unusual:
            if (twin := unicodedata.normalize("NFKC", name)) != name and twin in self:
                yield f"The {self.noun}s {name!r} and {twin!r} look alike, but are kept apart."


class Amounts(dict[str, int]):
    """Maps a cell to a code, which is 0 unless it is a positive quantity.

    Each spelling is parsed once, when the column is complete.
    """

    def __init__(self) -> None:
        self.spellings: list[str] = []

    def __missing__(self, cell: str) -> int:
        code = 0
        if is_positive(cell):
            self.spellings.append(cell)
            code = len(self.spellings)
        self[cell] = code
        return code

    def are_flags(self) -> bool:
        """Whether every positive cell says just "one" or "yes"."""
        return all(1 in readings(cell).values() and _is_clear(cell) for cell in self.spellings)

    def exact(self, name: str, mark: str | None, key: str) -> Quantities:
        """The amount of each code, from 1 on. The option ``key`` may have set the ``mark``."""
        found = {cell: readings(cell) for cell in self.spellings}
        proof = proven_marks(self)
        chosen = mark or (next(iter(proof)) if len(proof) == 1 else None)
        exact = Quantities.of(
            read.get(chosen or ".") or min(read.values(), default=Fraction(1))
            for read in found.values()
        )
        problem = _problem(found, proof, mark, key)
        return Quantities(exact.numerators, exact.denominator, problem and f"{name} {problem}")


class ColumnUse(NamedTuple):
    """What a column was taken for and why, and the key that chooses another."""

    noun: str
    column: str
    reason: str
    key: str


class Compared(NamedTuple):
    """A column beside the SKU: its cells for each pair, and how messages and keys name it."""

    cells: list[str]
    label: str
    argument: str


class Contents:
    """A reader appends (owner, SKU) pairs to the two columns, and then ``sets`` gathers them.

    Attributes:
        form: How the file was read, in words. ``layout`` is its name among ``options.FORMS``.
        amount_column: The code in ``amounts`` of each pair, if the file has quantities.
        doubt: Why the quantities cannot be trusted, beyond how their numbers are written.
        unnamed_skus: Counts the SKUs of a matrix that knows them by position alone.
        columns: Each column that was chosen, for ``rmfs inspect``.
        other_columns: Some ids of each column that was not read, by the setting that would
            make it the SKU column.
        unread: The labels of the columns that hold something and have no use.
        timed: The rows of the orders with their times, if the form has columns.
        compared: The columns that may tell the lines of a SKU apart, by what they mean.
        sku_name: The SKU column, as a key would name it.
    """

    def __init__(self, name: str, noun: str, form: str, unit: str = "line") -> None:
        self.name, self.noun, self.form = name, noun, form
        self.owners, self.skus = Numbering(noun), Numbering("SKU")
        self.owner_column, self.sku_column = array("q"), array("q")
        self.amounts, self.amount_column = Amounts(), array("q")
        self.unnamed_skus = 0
        self.layout = ""
        self.notes: list[str] = []
        self.omissions = Omissions(unit)
        self.doubt: str | None = None
        self.columns: list[ColumnUse] = []
        self.other_columns: dict[str, set[str]] = {}
        self.unread: list[str] = []
        self.has_coordinates = False
        self.warnings: list[str] = []
        self.timed: TimedRows | None = None
        self.compared: dict[str, Compared] = {}
        self.sku_name = self.quantity_heading = ""

    def add(self, owner: str, skus: Iterable[str], line: int, amounts: Iterable[str] = ()) -> None:
        """Give SKUs to an owner. An order that gets none is left out, but a rack may be empty."""
        numbers = [self.skus[sku] for sku in skus]
        if not numbers and self.noun == "order":
            self.omissions.add(line, "without a SKU", self.noun)
            return
        self.owner_column.extend([self.owners[owner]] * len(numbers))
        self.sku_column.extend(numbers)
        if amounts:
            self.amount_column.extend(map(self.amounts.__getitem__, amounts))
        limits.require_within(limits.LINES, len(self.sku_column), "lines", self.name)

    def add_counted(self, owner: str, pairs: list[tuple[str, str]], line: int) -> None:
        """Give an owner pairs of a SKU and its count, but for those of zero or less."""
        for _, count in pairs:
            if is_positive(count) is None:
                raise CellError(f"the count {count[:40]!r} is not a number. Correct it.")
            if not is_positive(count):
                self.omissions.add(line, NOT_POSITIVE, "line")
        held = [(sku, count) for sku, count in pairs if is_positive(count)]
        self.add(owner, (sku for sku, _ in held), line, (count for _, count in held))

    @cached_property
    def sets(self) -> Sets:
        """The SKUs of each owner, in this file's own numbering."""
        if not self.sku_column:
            problem = f"{self.name} has no {self.noun}s with a SKU, when read as {self.form}."
            raise InputError(" ".join([problem, *self.omissions.sentences(), "Check the export."]))
        return Sets.from_pairs(self.owner_column, self.sku_column, len(self.owners.ids))

    def quantities(self, mark: str | None, key: str) -> Quantities | None:
        """The amount of each entry of ``sets``. The option ``key`` may have set the ``mark``."""
        repeats = self.noun == "order" and len(self.sku_column) > len(self.sets.items)
        if not (self.amount_column or repeats):
            return None
        keys = np.asarray(self.owner_column) * len(self.skus.ids) + np.asarray(self.sku_column)
        if not self.amount_column:  # Each line wants one unit, and repeated ones add up.
            return Quantities(np.unique(keys, return_counts=True)[1], stated=False)
        amounts = self.amounts.exact(self.name, mark, key)
        amounts = replace(amounts, ambiguity=self.doubt or amounts.ambiguity)
        return _added_up(amounts, np.asarray(self.amount_column) - 1, keys)

    def left_out(self) -> tuple[str, ...]:
        """A short phrase for each kind of data that was not read."""
        phrases = self.omissions.phrases(self.noun)
        if self.unread:
            columns = counted(len(self.unread), "column")
            phrases += (f"{columns} of the {self.noun}s ({listing(self.unread, 3)})",)
        return phrases

    def summary(self) -> str:
        """What was understood, in a few lines."""
        lines, skus = len(self.sets.items), int(np.count_nonzero(np.bincount(self.sets.items)))
        sizes = counted(self.sets.size, self.noun), counted(lines, "line"), counted(skus, "SKU")
        facts = [f"Read as {self.form}.", *self.omissions.sentences(), *self.remarks]
        if repeats := len(self.sku_column) - lines:
            facts.append(f"Merged {counted(repeats, 'repeated line')}.")
        if empty := int(np.count_nonzero(self.sets.sizes() == 0)):
            facts.append(f"Kept {counted(empty, 'empty rack')}.")
        if self.unread:
            facts.append(f"Did not read {listing(self.unread, 8)}.")
        facts += [f"Warning: {warning}" for warning in self.warnings]
        return "\n  ".join([f"{self.name}: {', '.join(sizes)}", *facts])

    @cached_property
    def remarks(self) -> list[str]:
        """The ``notes`` of the finished read, and one on each kind of id that looks wrong."""
        found = [
            *self.notes,
            *islice(self.owners.lookalikes(), 3),
            *islice(self.skus.lookalikes(), 3),
        ]
        listed = "\n".join(["", *self.skus.ids, ""])
        for pattern, likeness in _SUSPECT.items():
            if suspect := re.search(f"\n({pattern})\n", listed):
                found.append(f"The SKU {suspect[1][:40]!r} looks like {likeness}.")
        if joined := next(filter(self._joins_skus, _SEPARATED.findall(listed)), None):
            found.append(f"The SKU {joined[:40]!r} looks like {_LIST}.")
        return found

    def _joins_skus(self, sku: str) -> bool:
        """Whether a part of it, as ``tea`` in ``tea, mug``, is a SKU too."""
        return any(part.strip() in self.skus for part in re.split("[,;|]", sku))


def _is_clear(cell: str) -> bool:
    return len(set(readings(cell).values())) == 1


def _problem(
    found: dict[str, dict[str, Fraction]], proof: dict[str, str], mark: str | None, key: str
) -> str | None:
    """Why the amounts are not certain. ``proof`` has a cell for each mark that one requires."""
    if bad := next((cell for cell, read in found.items() if not read), None):
        return f"has the quantity {bad.strip()[:40]!r}, which is no clear number. Correct it."
    if len(proof) > 1:
        cells = " and ".join(repr(cell.strip()) for cell in proof.values())
        return f"has quantities with different decimal marks, {cells}. Write them all alike."
    if mark and (cell := proof.get(OTHER_MARK[mark])):
        advice = setting(key, _MARK_NAMES[OTHER_MARK[mark]])
        return (
            f"has the quantity {cell.strip()!r}, which does not go with a decimal "
            f"{_MARK_NAMES[mark]}. Correct it, or set {advice} instead."
        )
    unclear = next((cell for cell, read in found.items() if len(set(read.values())) > 1), None)
    if unclear and not mark and not proof:
        point, comma = (f"{float(amount):g}" for amount in found[unclear].values())
        problem = f"has the quantity {unclear.strip()!r}, which could be {point} or {comma}."
        choices = Choice({key: "point"}, f"for {point}"), Choice({key: "comma"}, f"for {comma}")
        return str(UnclearError(problem, choices))
    return None


def _added_up(
    amounts: Quantities, entries: NDArray[np.int64], keys: NDArray[np.int64]
) -> Quantities:
    """For each distinct key, in ascending order, the sum of its ``amounts[entries]``."""
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    counts = np.bincount(entries, minlength=len(amounts.numerators)).tolist()
    total = sum(n * count for n, count in zip(amounts.numerators.tolist(), counts, strict=True))
    numerators = amounts.numerators.astype(np.int64 if total < 2**62 else object)
    sums = np.add.reduceat(numerators[entries[order]], starts)
    return Quantities(sums, amounts.denominator, amounts.ambiguity)
