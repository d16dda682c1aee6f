"""A cell is text. This module makes that text from typed values, and reads it as an id."""

import datetime
import math
import re
import unicodedata
from decimal import Decimal

from rmfs.io.tables import limits
from rmfs.io.text import from_spreadsheet
from rmfs.model.errors import InputError

_FIRST_LONG_NUMBER = 1e15
_PLAIN = r"[A-Za-z0-9][A-Za-z0-9_./-]{0,99}"
_ALL_PLAIN = re.compile(rf"(?:{_PLAIN}\n)*+")
is_plain = re.compile(_PLAIN).fullmatch
"""Whether a cell is an id just as it stands. Nearly all are, and skip the slower checks."""

_PADDING = re.compile(r"^[\s\0\u200b\ufeff]+|[\s\0\u200b\ufeff]+$")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_DAMAGED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d|#(N/[AD]|NV|[¡¿]?[A-ZÀ-Ü/0]{3,8}[!?])|#{4,}")

# A stored value that cannot be an id becomes its text and one of these marks, which Unicode
# keeps free for such use. It is an error only if its column is read.
DATE, LONG_NUMBER, UNSAVED_FORMULA, LIST = _FLAWS = "\ufdd0\ufdd1\ufdd2\ufdd3"
FORMATTED = "\ufdd4"
"""Stands between what a number format shows and the number itself, as in ``P007`` and ``7``."""
_MISSING = frozenset({"", "na", "n/a", "#n/a", "#nv", "#n/d", "nan", "nat", "null", "none"})
_PROBLEMS = {
    DATE: "is the date {}. A spreadsheet turns ids such as 3-1 into dates. Export them as text.",
    LONG_NUMBER: "is the long number {}. A spreadsheet keeps 15 digits, so distinct ids may have "
    "merged. Export the ids again, as text.",
    UNSAVED_FORMULA: "in cell {} is a formula whose result was never saved. Open the workbook in "
    "a spreadsheet program and save it.",
    LIST: "is the list {}. Give each of its values a row of its own, as DataFrame.explode does.",
}


class Number(str):
    """The text of a fraction that was stored as a number, so that its point is surely decimal."""


class Copy(str):
    """The text of a merged cell, in the rows below its first."""


class CellError(InputError):
    """A cell that cannot be read. Whoever catches it adds the file and the line."""


class EmptyCellError(CellError):
    """A cell that needs a value has none."""


def read_id(cell: str, noun: str) -> str:
    """Ids are text: only padding, Unicode composition and spreadsheet escapes are undone."""
    if is_plain(cell):
        return cell
    refuse_flaw(cell, noun)
    cell = cell.partition(FORMATTED)[0]
    if len(cell) > limits.ID_CHARACTERS:
        raise CellError(
            f"the {noun} {cell[:20]!r}… is longer than the limit of {limits.ID_CHARACTERS} "
            "characters. Check the delimiter and the quotes."
        )
    text = unicodedata.normalize("NFC", _PADDING.sub("", cell))
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1].strip()
    if not text:
        raise EmptyCellError(f"the {noun} is empty.")
    if _CONTROL.search(text):
        raise CellError(
            f"the {noun} {text[:40]!r} holds a line break, tab or other control character. "
            "Remove it, and check the delimiter and the quotes."
        )
    if _DAMAGED.fullmatch(text):
        raise CellError(
            f"the {noun} {text!r} is what a spreadsheet leaves of a long number or a failed "
            "formula. Export the ids again, as text."
        )
    return from_spreadsheet(text)


def are_plain(cells: list[str]) -> bool:
    """Whether ``is_plain`` holds for every cell."""
    joined = "\n".join([*cells, ""])
    return joined.count("\n") == len(cells) and _ALL_PLAIN.fullmatch(joined) is not None


def flaw(cell: str, noun: str) -> str | None:
    """What is wrong with a cell that ends in one of the marks above."""
    problem = _PROBLEMS.get(cell[-1:])
    return problem and f"the {noun} {problem.format(cell[:-1][:40])}"


def refuse_flaw(cell: str, noun: str) -> None:
    """Raise ``CellError`` for a cell that has a ``flaw``."""
    if problem := flaw(cell, noun):
        raise CellError(problem)


def shown(cell: str) -> str:
    """A cell's text as a person sees it, without padding or marks."""
    return cell.partition(FORMATTED)[0].strip().rstrip(_FLAWS)


def stored(cell: str) -> str:
    """The number behind a formatted cell, such as 7 behind ``7 pcs``. Any other cell as it is."""
    return cell.rpartition(FORMATTED)[2] if FORMATTED in cell else cell


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or says so. Where an id is expected, ``NA`` is one all the same."""
    return shown(cell).lower() in _MISSING


def text_of(value: object) -> str:
    """Whole numbers lose their point. What cannot be trusted as an id gets its mark."""
    if isinstance(value, float):
        if abs(value) >= _FIRST_LONG_NUMBER:
            return f"{value}{LONG_NUMBER}"
        if value.is_integer():
            return str(int(value))
        return "" if math.isnan(value) else Number(float(value))
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.15g} s{DATE}"
    if isinstance(value, datetime.date | datetime.time):
        return f"{value}".removesuffix(" 00:00:00") + DATE
    if isinstance(value, Decimal):
        return str(int(value)) if value == value.to_integral_value() else Number(f"{value:f}")
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if hasattr(value, "__len__"):
        return f"{value}{LIST}"
    return "" if value is None else str(value)


def natural(text: str) -> str:
    """A key that sorts ids without regard to case, and with ``A9`` before ``A10``."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), text.casefold())
