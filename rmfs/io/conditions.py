"""The one grammar of conditions, for ``read.where``, ``read.express``, ``where`` and ``require``.

A condition is a column, a relation and values: ``Status=Open,Released``, ``K=1..4``,
``created<2025-03-14``. Semicolons separate conditions that must all hold. ``=`` and ``!=`` take
text, numbers, dates and ranges. ``<``, ``<=``, ``>`` and ``>=`` take one number, date or time.
"""

import math
import operator
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from rmfs.io.tables.cells import is_missing, shown
from rmfs.io.tables.dates import Moment, any_moment, read_moments
from rmfs.io.tables.numbers import is_number, read_numbers
from rmfs.model.errors import InputError

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SPELLINGS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_CONDITION = re.compile(r"\s*([^\s<>=].*?)\s*(!=|<>|<=|>=|==|[=<>≠≤≥])\s*(.*?)\s*", re.DOTALL)
_NEXT_CONDITION = re.compile(r";(?=[^;]+[=<>≠≤≥])")
_PADDED = re.compile(r"0\d+")


class Notation(NamedTuple):
    """How a column writes numbers and dates. What is ``None`` is found from its cells."""

    decimal: str | None = None
    usual_decimal: str = "."
    day_first: bool | None = None


class IncomparableError(InputError):
    """An ordering met a ``cell`` of another kind than its limit."""

    def __init__(self, message: str, cell: str = "") -> None:
        super().__init__(message)
        self.cell = cell


class Matches(NamedTuple):
    """The cells that meet a condition, and the values that it lists but no cell has."""

    cells: set[str]
    absent: list[str]


class Condition(NamedTuple):
    """A column, one of ``= != < <= > >=``, and values as they are typed."""

    column: str
    relation: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.column}{self.relation}{self.typed}"

    @property
    def typed(self) -> str:
        """All that follows the relation."""
        return ",".join(self.values)

    def limit(self, key: str) -> float:
        """The condition's one number. ``key`` names the option, for the ``InputError``."""
        number = _number(self.typed)
        if math.isnan(number):
            raise InputError(f"{key}={self} needs one number after {self.relation}.")
        return number

    def holds(self, number: float) -> bool:
        """Whether a number meets the condition. NaN meets none."""
        cell = repr(float(number))
        return not math.isnan(number) and bool(self.matches([cell]).cells)

    def matches(
        self, cells: Collection[str], notation: Notation | None = None, *, match_case: bool = False
    ) -> Matches:
        """Test the distinct cells of a column. An empty cell meets no ordering.

        With ``match_case``, a cell that differs in case counts only if none is spelt as typed.

        Raises:
            InputError: If an ordering has no number or date to compare with, or day and month
                cannot be told apart. An ``IncomparableError`` if a cell is of another kind.
        """
        column = _Column(cells, notation or Notation(), str(self), match_case)
        if self.relation in _ORDERINGS:
            return Matches(column.ordered(self.relation, self.typed), [])
        found = {value: column.equal_to(value) for value in self._alternatives(column)}
        equal = set().union(*found.values())
        absent = [value for value, matching in found.items() if not matching]
        return Matches(equal if self.relation == "=" else set(cells) - equal, absent)

    def _alternatives(self, column: "_Column") -> list[str]:
        """A comma or a bar separates values, unless a cell has it too."""
        if column.spelt(self.typed):
            return [self.typed]
        alternatives = []
        for value in self.values:
            alternatives += [value] if column.spelt(value) else value.split("|")
        return [value.strip() for value in alternatives]


def parse_conditions(text: str, key: str) -> list[Condition]:
    """The conditions in the value of the option ``key``.

    Raises:
        InputError: If a part of the text is no condition.
    """
    found = []
    for part in _NEXT_CONDITION.split(text):
        match = _CONDITION.fullmatch(part)
        if match is None:
            raise InputError(
                f"{key}={part} is no condition. Write a column, one of = != < <= > >=, and "
                f"values, all in quotes: '{key}=N>=50' or '{key}=Status=Open,Released'."
            )
        column, relation, values = match.groups()
        relation = _SPELLINGS.get(relation, relation)
        found.append(Condition(column, relation, tuple(values.split(","))))
    return found


class _Column(NamedTuple):
    cells: Collection[str]
    notation: Notation
    condition: str
    match_case: bool

    def spelt(self, value: str) -> set[str]:
        """The cells with this text, which may stand in quotes."""
        texts = {value.strip(), value.strip().strip("'\"")}
        if self.match_case and (exact := {cell for cell in self.cells if shown(cell) in texts}):
            return exact
        texts = {text.casefold() for text in texts}
        return {cell for cell in self.cells if shown(cell).casefold() in texts}

    def equal_to(self, value: str) -> set[str]:
        """Text comes before numbers, so that 1.10 is not 1.1 where a column has both."""
        same = self.spelt(value)
        is_date = any_moment(value) is not None and not is_number(value)
        if (same and not is_date) or _PADDED.fullmatch(value):
            return same
        low, dots, high = value.partition("..")
        with suppress(InputError if same else IncomparableError):
            above = self.ordered(">=", low, strict=False)
            same |= above & self.ordered("<=", high if dots else low, strict=False)
        return same if dots else {cell for cell in same if not _PADDED.fullmatch(shown(cell))}

    def ordered(self, relation: str, limit: str, *, strict: bool = True) -> set[str]:
        """The cells that stand in a relation to a limit. If ``strict``, all must be comparable."""
        cells = [cell for cell in self.cells if not is_missing(cell)]
        limit, number = limit.strip("'\" "), _number(limit)
        if any_moment(limit) and (math.isnan(number) or not any(map(is_number, cells))):
            kind, pairs = "date or time", self._moment_pairs(cells, limit)
        elif not math.isnan(number):
            values = read_numbers(cells, self.notation.decimal, self.notation.usual_decimal)
            numbered = zip(cells, values, strict=True)
            kind, pairs = "number", {c: (n, number) for c, n in numbered if not math.isnan(n)}
        else:
            raise IncomparableError(
                f"{self.condition} needs one number, date or time after {relation}, such as 3600, "
                "2025-03-14 or 14:00. A semicolon separates conditions."
            )
        if strict and (other := next((cell for cell in cells if cell not in pairs), None)):
            raise IncomparableError(
                f"{self.condition} compares with a {kind}, but {shown(other)[:40]!r} is not "
                "clearly one.",
                other,
            )
        return {cell for cell, pair in pairs.items() if _ORDERINGS[relation](*pair)}

    def _moment_pairs(self, cells: list[str], limit: str) -> dict[str, tuple[float, float]]:
        moments = read_moments([*cells, limit], self.notation.day_first, self.condition).of
        if limit not in moments:
            raise IncomparableError(f"{self.condition} has no valid date. Write it as 2025-03-14.")
        pairs = {c: _comparable(moments[c], moments[limit]) for c in cells if c in moments}
        return {cell: pair for cell, pair in pairs.items() if pair}


def _comparable(moment: Moment, limit: Moment) -> tuple[float, float] | None:
    """Both, as far as the limit goes: a date stands for its whole day, a time for any day."""
    if limit.day is None:
        return None if moment.clock_s is None else (moment.clock_s, limit.local_s)
    if moment.day is None:
        return None
    if limit.clock_s is None:
        return moment.day, limit.day
    if moment.offset_s is None or limit.offset_s is None:
        return moment.local_s, limit.local_s
    return moment.local_s - moment.offset_s, limit.local_s - limit.offset_s


def _number(text: str) -> float:
    """A typed number has a decimal point, or a comma that cannot mark thousands."""
    [number] = read_numbers([text.strip("'\" ")])
    return number
