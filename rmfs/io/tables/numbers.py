"""Numbers as people write them. A whole column shows which mark is the decimal one."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction

from rmfs.io.tables.cells import Number, stored

_NUMBER = re.compile(r"[-+(]?(?P<digits>[.,]?\d+([.,'’ ]\d{3})*([.,]\d*)?)(e[-+]?\d+)?[-)]?")
_TRUE = "true wahr vrai verdadero verdadeiro vero waar sant sand tosi prawda pravda igaz истина"
_FALSE = "false falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis ложь"
TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
"""The booleans of spreadsheets, in lower case, in the languages that they are saved in."""
_YES, _NO = "yes ja oui sí 是", "no nein non não 否"
ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_MARKS = TRUTHS | ANSWERS | {"x": True}

OTHER_MARK = {".": ",", ",": "."}
_SPELLING = {
    mark: re.compile(
        rf"(?P<whole>\d*|(?!0)\d{{1,3}}(?P<gap>[{other}' ])\d{{3}}((?P=gap)\d{{3}})*)"
        rf"([{mark}](?P<part>\d*))?(e(?P<power>[-+]?0?\d\d?))?"
    )
    for mark, other in OTHER_MARK.items()
}
_STATION = re.compile(r"0*([1-9]\d{0,8})([.,]0+)?")
_LONGEST = 100
_SHEET_DIGITS = 15


@functools.lru_cache(maxsize=4096)
def is_positive(cell: str) -> bool | None:
    """Whether a quantity is above zero, or ``None`` if the cell is not one.

    Only the sign counts, so it never matters whether 1.234 is a thousand or a little above one.
    Accountants' (3) and 3- are negative; x, yes and true stand for 1.
    """
    text = unicodedata.normalize("NFKC", stored(cell)).strip().lower().replace("−", "-")
    number = _NUMBER.fullmatch(text)
    if number is None:
        return _MARKS.get(text)
    negative = text.startswith(("-", "(")) or text.endswith("-")
    return not negative and any(digit.isdecimal() and int(digit) for digit in number["digits"])


def is_number(cell: str) -> bool:
    """Unlike a quantity, a number is never a mark such as x."""
    return is_positive(cell) is not None and not cell.strip().isalpha()


def station_number(text: str) -> int | None:
    """The whole number from 1 that a text such as ``3``, ``03`` or ``3,0`` spells, if any."""
    match = _STATION.fullmatch(text)
    return None if match is None else int(match[1])


def readings(cell: str) -> dict[str, Fraction]:
    """What a positive quantity is, by each decimal mark under which it is well written.

    ``1.000`` has two readings that differ, ``12`` two that agree, and ``0,5`` only one.
    """
    if type(cell) is Number:
        return dict.fromkeys(OTHER_MARK, Fraction(f"{float(cell):.{_SHEET_DIGITS}g}"))
    if not is_number(cell):
        return dict.fromkeys(OTHER_MARK, Fraction(1))
    text = unicodedata.normalize("NFKC", stored(cell)).strip().lower()
    text = text.replace("’", "'").removeprefix("+")
    found = {}
    for mark, spelling in _SPELLING.items():
        match = spelling.fullmatch(text) if len(text) <= _LONGEST else None
        if match and not (match["gap"] and match["power"]):
            part = match["part"] or ""
            digits = int(re.sub(r"\D", "", match["whole"]) + part)
            found[mark] = digits * Fraction(10) ** (int(match["power"] or 0) - len(part))
    return found


def proven_marks(cells: Iterable[str]) -> dict[str, str]:
    """Each decimal mark that some cell requires, with such a cell: ``0,5`` requires the comma."""
    proof = {}
    for cell in cells:
        if type(cell) is not Number and ("," in cell or "." in cell) and is_number(cell):
            marks = list(readings(cell.strip().strip("-−()")))
            if len(marks) == 1:
                proof[marks[0]] = cell
    return proof


def with_points(cells: Sequence[str], mark: str | None, usual: str = ".") -> list[str]:
    """The cells of a column, with its numbers as Python writes them and ``?`` for unclear ones.

    The decimal mark is the one given, or else the one that some cell requires. Failing both,
    the ``usual`` one for such a file counts as decimal, and a number with the other is unclear.
    """
    if (mark or usual) == "." and not re.search(r"[,'’−\s]", "".join(cells)):
        return list(cells)
    proven = list(proven_marks(cells))
    if mark is None and len(proven) == 1:
        mark = proven[0]
    decimal = mark or usual
    thousands = OTHER_MARK[decimal]

    def rewritten(cell: str) -> str:
        if type(cell) is Number or not is_number(cell):
            return cell
        if thousands in cell and mark not in readings(cell.lstrip("-−")):
            return "?"
        digits = re.sub(r"[\s'’]", "", cell).replace("−", "-")
        return digits.replace(thousands, "").replace(decimal, ".")

    return list(map(rewritten, cells))


def read_numbers(cells: Sequence[str], mark: str | None = None, usual: str = ".") -> list[float]:
    """The value of each cell of a column, by ``with_points``. NaN for what is no clear number."""
    return list(map(_float, with_points(list(map(stored, cells)), mark, usual)))


def _float(text: str) -> float:
    try:
        return math.nan if "_" in text else float(text)
    except ValueError:
        return math.nan
