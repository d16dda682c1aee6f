"""A column of quantities, read exactly. The whole column shows which mark is the decimal one."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rmfs.io.tables.advice import Choice, UnclearError, setting
from rmfs.io.tables.numbers import OTHER_MARK, is_positive, proven_marks, readings
from rmfs.model.quantities import Quantities

_NAMES = {".": "point", ",": "comma"}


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
        return (
            f"has the quantity {cell.strip()!r}, which does not go with a decimal {_NAMES[mark]}. "
            f"Correct it, or set {setting(key, _NAMES[OTHER_MARK[mark]])} instead."
        )
    unclear = next((cell for cell, read in found.items() if len(set(read.values())) > 1), None)
    if unclear and not mark and not proof:
        point, comma = (f"{float(amount):g}" for amount in found[unclear].values())
        problem = f"has the quantity {unclear.strip()!r}, which could be {point} or {comma}."
        choices = Choice({key: "point"}, f"for {point}"), Choice({key: "comma"}, f"for {comma}")
        return str(UnclearError(problem, choices))
    return None


def added_up(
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
