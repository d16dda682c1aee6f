"""Exact amounts: what each order line wants, or what a rack holds of each SKU."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Quantity = int | Fraction

_MOST_DIGITS = 400


@dataclass(frozen=True, eq=False)
class Quantities:
    """Entry ``i`` belongs to ``items[i]`` of a ``Sets``, and is ``numerators[i] / denominator``.

    Attributes:
        numerators: Never negative. They are int64 if their sum fits, and else Python's integers.
        denominator: The same for all entries.
        ambiguity: Set if the file's numbers could not be read for certain. It is the error to
            raise when stock counts.
        stated: False if the file has no quantities, and these only count its repeated lines.
    """

    numerators: NDArray[Any]
    denominator: int = 1
    ambiguity: str | None = None
    stated: bool = True

    @classmethod
    def of(cls, amounts: Iterable[Quantity]) -> "Quantities":
        """From whole numbers and fractions."""
        listed = list(amounts)
        denominator = math.lcm(*{amount.denominator for amount in listed})
        numerators = [int(a.numerator) * (denominator // int(a.denominator)) for a in listed]
        return cls(integers(numerators), denominator)

    def take(self, positions: ArrayLike) -> "Quantities":
        """The chosen entries, as ``Sets.positions`` lists them."""
        return replace(self, numerators=self.numerators[np.asarray(positions, dtype=np.int64)])

    def to_list(self) -> list[Quantity]:
        """Every amount, as a whole number where it is one."""
        if self.denominator == 1:
            return list(self.numerators.tolist())
        return [ratio(numerator, self.denominator) for numerator in self.numerators.tolist()]


def stated(quantities: Quantities | None) -> Quantities | None:
    """The quantities, if the user gave any."""
    return quantities if quantities is not None and quantities.stated else None


def integers(numbers: list[int]) -> NDArray[Any]:
    """An array whose sums cannot overflow: int64 if that is enough, and else Python's integers."""
    return np.array(numbers, dtype=np.int64 if sum(numbers) < 2**62 else object)


def ratio(numerator: int, denominator: int) -> Quantity:
    """A whole number where it is one."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def exact(value: object) -> Quantity | None:
    """The finite number that a value spells, or None. The float 0.1 is one tenth; "1/3" counts."""
    if isinstance(value, bool):
        return None
    if isinstance(value, Rational):
        return ratio(int(value.numerator), int(value.denominator))
    if not isinstance(value, Real | Decimal | str) or len(text := str(value)) > _MOST_DIGITS:
        return None
    try:
        if "/" not in text and abs(Decimal(text).adjusted()) > _MOST_DIGITS:
            return None
        return ratio(*Fraction(text).as_integer_ratio())
    except (ArithmeticError, ValueError):
        return None


def spelt(amount: Quantity) -> str:
    """``2`` or ``0.25``, and ``1/3`` where no decimal is exact."""
    denominator = amount.denominator
    places = next((n for n in range(denominator.bit_length()) if 10**n % denominator == 0), 0)
    if places == 0:
        return str(amount)
    whole, rest = divmod(abs(amount.numerator) * 10**places // denominator, 10**places)
    return f"{'-' if amount < 0 else ''}{whole}.{rest:0{places}}"
