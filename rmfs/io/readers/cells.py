"""What one cell means, as an id or as a quantity."""

import functools
import re
import unicodedata

from rmfs.io.tables import limits
from rmfs.io.text import from_spreadsheet
from rmfs.model.errors import InputError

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
_PROBLEMS = {
    DATE: "is the date {}. A spreadsheet turns ids such as 3-1 into dates. Export them as text.",
    LONG_NUMBER: "is the long number {}. A spreadsheet keeps 15 digits, so distinct ids may have "
    "merged. Export the ids again, as text.",
    UNSAVED_FORMULA: "in cell {} is a formula whose result was never saved. Open the workbook in "
    "a spreadsheet program and save it.",
    LIST: "is the list {}. Give each of its values a row of its own, as DataFrame.explode does.",
}

_NUMBER = re.compile(r"[-+(]?(?P<digits>[.,]?\d+([.,'’ ]\d{3})*([.,]\d*)?)(e[-+]?\d+)?[-)]?")
_TRUE = "true wahr vrai verdadero verdadeiro vero waar sant sand tosi prawda pravda igaz истина"
_FALSE = "false falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis ложь"
TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
"""The booleans of spreadsheets, in lower case, in the languages that they are saved in."""
_YES, _NO = "yes ja oui sí 是", "no nein non não 否"
ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_MARKS = TRUTHS | ANSWERS | {"x": True}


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


def refuse_flaw(cell: str, noun: str) -> None:
    """Raise ``CellError`` for a cell that ends in one of the marks above."""
    if problem := _PROBLEMS.get(cell[-1:]):
        raise CellError(f"the {noun} {problem.format(cell[:-1][:40])}")


def shown(cell: str) -> str:
    """A cell's text, without padding or marks."""
    return cell.strip().rstrip(_FLAWS)


@functools.lru_cache(maxsize=4096)
def is_positive(cell: str) -> bool | None:
    """Whether a quantity is above zero, or ``None`` if the cell is not one.

    Only the sign counts, so it never matters whether 1.234 is a thousand or a little above one.
    Accountants' (3) and 3- are negative; x, yes and true stand for 1.
    """
    text = unicodedata.normalize("NFKC", cell).strip().lower().replace("−", "-")
    number = _NUMBER.fullmatch(text)
    if number is None:
        return _MARKS.get(text)
    negative = text.startswith(("-", "(")) or text.endswith("-")
    return not negative and any(digit.isdecimal() and int(digit) for digit in number["digits"])


def is_number(cell: str) -> bool:
    """Unlike a quantity, a number is never a mark such as x."""
    return is_positive(cell) is not None and not cell.strip().isalpha()
