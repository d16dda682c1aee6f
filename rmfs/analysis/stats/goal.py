"""What a search aims at: a goal and requirements, as arithmetic over keys and result columns."""

import keyword
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from rmfs.io.conditions import Condition, parse_conditions
from rmfs.model.arithmetic import evaluate
from rmfs.model.errors import InputError

# A name may have dots, as floor.speed has. One that a bracket follows is a function's.
_NAME = re.compile(r"(?<![\w.])[^\W\d][\w.]*+(?!\s*\()")
_HAIR = 1e-9
"""The share of its limit by which a mean must pass it under ``<`` or ``>``."""


@dataclass(frozen=True)
class Formula:
    """Arithmetic with names, such as ``30*robots+50*S``."""

    text: str

    @classmethod
    def checked(cls, text: str, key: str) -> "Formula":
        """Raises an ``InputError`` that names ``key``, if the text is no arithmetic."""
        formula = cls(text.strip())
        # Unlike numbers, so that a sound formula such as 1/(S-C) does not divide by zero.
        trial = {name: 1.5 + place / 7 for place, name in enumerate(formula.names)}
        if math.isnan(formula.value(trial)):
            hint = " A semicolon separates conditions." if key == "require" else ""
            raise InputError(
                f"{key} needs arithmetic over keys and result columns, such as 30*robots+50*S, "
                f"and '{formula.text}' is none.{hint}"
            )
        return formula

    @property
    def names(self) -> list[str]:
        found = dict.fromkeys(_NAME.findall(self.text))
        return [name for name in found if not keyword.iskeyword(name)]

    def value(self, numbers: Mapping[str, Any]) -> float:
        """NaN if a name has no number, or the arithmetic has no finite result."""

        def spelt(name: re.Match[str]) -> str:
            if keyword.iskeyword(name[0]):
                return name[0]
            number = numbers.get(name[0])
            return f"({float(number)!r})" if isinstance(number, Real) else "nan"

        try:
            value = float(evaluate(_NAME.sub(spelt, self.text)))
        except (InputError, OverflowError):
            return math.nan
        return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class Requirement:
    """That the mean of a ``quantity`` stands in a ``relation`` to a ``limit``."""

    quantity: Formula
    relation: str
    limit: float

    def __str__(self) -> str:
        return f"{self.quantity.text}{self.relation}{self.limit:.12g}"

    @property
    def sign(self) -> int:
        """1 for a least value, and -1 for a most."""
        return 1 if self.relation.startswith(">") else -1

    @property
    def threshold(self) -> float:
        """The worst value that meets it."""
        if self.relation.endswith("="):
            return self.limit
        return self.limit + self.sign * _HAIR * max(1, abs(self.limit))

    def margin(self, numbers: Mapping[str, Any]) -> float:
        """By how much one run meets it, which is below 0 if it does not."""
        return self.sign * (self.quantity.value(numbers) - self.threshold)

    def quantity_at(self, margin: Any) -> Any:
        """The quantity that has this margin."""
        return self.threshold + self.sign * margin


@dataclass(frozen=True)
class Goal:
    """A formula to make small (``sign`` 1) or large (``sign`` -1), under requirements."""

    formula: Formula
    sign: int
    requirements: tuple[Requirement, ...]

    @classmethod
    def of(cls, minimize: str | None, maximize: str | None, require: str | Sequence[str]) -> "Goal":
        """From the keys of these names.

        Raises:
            InputError: Unless there is one goal, and it and each requirement can be read.
        """
        texts = [require] if isinstance(require, str) else require
        conditions = [one for text in texts for one in parse_conditions(text, "require")]
        requirements = tuple(each for one in conditions for each in _requirements(one))
        if minimize is not None and maximize is None:
            return cls(Formula.checked(minimize, "minimize"), 1, requirements)
        if maximize is not None and minimize is None:
            return cls(Formula.checked(maximize, "maximize"), -1, requirements)
        raise InputError(
            "A search needs one goal. Give either minimize= or maximize=, as in "
            "minimize=rack_moves or 'minimize=30*robots+50*S'."
        )

    @property
    def names(self) -> list[str]:
        formulas = [self.formula, *(requirement.quantity for requirement in self.requirements)]
        return list(dict.fromkeys(name for formula in formulas for name in formula.names))

    def row(self, numbers: Mapping[str, Any]) -> list[float]:
        """For one run: the goal, turned so that lower is better, and each requirement's margin."""
        margins = [requirement.margin(numbers) for requirement in self.requirements]
        return [self.sign * self.formula.value(numbers), *margins]


def _requirements(condition: Condition) -> list[Requirement]:
    """An equality is two requirements: at least and at most."""
    if condition.relation == "!=":
        raise InputError(
            f"require={condition} cannot be shown by an interval. Use <, <=, >, >= or =."
        )
    quantity = Formula.checked(condition.column, "require")
    other = Formula.checked(condition.typed.removesuffix("%"), "require")
    if other.names:
        quantity, other = Formula(f"{quantity.text}-({other.text})"), Formula("0")
    relations = (">=", "<=") if condition.relation == "=" else (condition.relation,)
    return [Requirement(quantity, relation, other.value({})) for relation in relations]
