"""A column of quantities, read exactly. The whole column shows which mark is the decimal one."""

import re
import unicodedata
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rmfs.io.readers.advice import Choice, UnclearError, setting
from rmfs.io.readers.cells import Number, is_number, is_positive
from rmfs.model.quantities import Quantities

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_SPELLING = {
    mark: re.compile(
        rf"(?P<whole>\d*|(?!0)\d{{1,3}}(?P<gap>[{other}' ])\d{{3}}((?P=gap)\d{{3}})*)"
        rf"([{mark}](?P<part>\d*))?(e(?P<power>[-+]?0?\d\d?))?"
    )
    for mark, other in _OTHER.items()
}
_LONGEST = 100
_SHEET_DIGITS = 15


def readings(cell: str) -> dict[str, Fraction]:
    """What a positive quantity is, by each decimal mark under which it is well written.

    ``1.000`` has two readings that differ, ``12`` two that agree, and ``0,5`` only one.
    """
    if type(cell) is Number:
        return dict.fromkeys(_NAMES, Fraction(f"{float(cell):.{_SHEET_DIGITS}g}"))
    if not is_number(cell):
        return dict.fromkeys(_NAMES, Fraction(1))
    text = unicodedata.normalize("NFKC", cell).strip().lower().replace("’", "'").removeprefix("+")
    found = {}
    for mark, spelling in _SPELLING.items():
        match = spelling.fullmatch(text) if len(text) <= _LONGEST else None
        if match and not (match["gap"] and match["power"]):
            part = match["part"] or ""
            digits = int(re.sub(r"\D", "", match["whole"]) + part)
            found[mark] = digits * Fraction(10) ** (int(match["power"] or 0) - len(part))
    return found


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
        unsigned = {cell: readings(cell.strip().strip("-−()")) for cell in self if is_number(cell)}
        proof = {
            next(iter(read)): cell
            for cell, read in unsigned.items()
            if len(read) == 1 and type(cell) is not Number
        }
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
    if mark and (cell := proof.get(_OTHER[mark])):
        return (
            f"has the quantity {cell.strip()!r}, which does not go with a decimal {_NAMES[mark]}. "
            f"Correct it, or set {setting(key, _NAMES[_OTHER[mark]])} instead."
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
