"""Exact amounts: what each order line wants, or what a rack holds of each SKU."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Quantity = int | Fraction


@dataclass(frozen=True, eq=False)
class Quantities:
    """Entry ``i`` belongs to ``items[i]`` of a ``Sets``, and is ``numerators[i] / denominator``.

    Attributes:
        numerators: Above 0. They are int64 if their sum fits, and else Python's integers.
        denominator: The same for all entries.
        ambiguity: Set if the file's numbers could not be read for certain. It is the error to
            raise when stock counts.
    """

    numerators: NDArray[Any]
    denominator: int = 1
    ambiguity: str | None = None

    @classmethod
    def of(cls, amounts: Iterable[Quantity]) -> "Quantities":
        """From whole numbers and fractions."""
        listed = list(amounts)
        denominator = math.lcm(*{amount.denominator for amount in listed})
        numerators = [int(a.numerator) * (denominator // int(a.denominator)) for a in listed]
        kind = np.int64 if sum(numerators) < 2**62 else object
        return cls(np.array(numerators, dtype=kind), denominator)

    def take(self, positions: ArrayLike) -> "Quantities":
        """The chosen entries, as ``Sets.positions`` lists them."""
        return replace(self, numerators=self.numerators[np.asarray(positions, dtype=np.int64)])

    def to_list(self) -> list[Quantity]:
        """Every amount, as a whole number where it is one."""
        if self.denominator == 1:
            return list(self.numerators.tolist())
        amounts = (Fraction(numerator, self.denominator) for numerator in self.numerators.tolist())
        return [int(amount) if amount.denominator == 1 else amount for amount in amounts]
