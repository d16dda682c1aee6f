"""What one cell means, as an id or as a quantity."""

import functools
import re
import unicodedata

from rmfs.instances.readers import limits
from rmfs.model.errors import InputError
from rmfs.model.text import from_spreadsheet

is_plain = re.compile(r"[A-Za-z0-9][A-Za-z0-9_./-]{0,99}").fullmatch
"""Whether a cell is an id just as it stands. Nearly all are, and skip the slower checks."""

_PADDING = re.compile(r"^[\s\0\u200b\ufeff]+|[\s\0\u200b\ufeff]+$")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_DAMAGED = re.compile(r"\d[.,]\d+E\+\d\d|#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")

_NUMBER = re.compile(r"[-+(]?(?P<digits>[.,]?\d+([.,'’ ]\d{3})*([.,]\d*)?)(e[-+]?\d+)?[-)]?")
_MARKS = {"true": True, "yes": True, "x": True, "false": False, "no": False}


class Number(str):
    """The text of a fraction that was stored as a number, so that its point is surely decimal."""


class CellError(InputError):
    """A cell that cannot be read. Whoever catches it adds the file and the line."""


class EmptyCellError(CellError):
    """A cell that needs a value has none."""


def read_id(cell: str, noun: str) -> str:
    """Ids are text: only padding, Unicode composition and spreadsheet escapes are undone."""
    if is_plain(cell):
        return cell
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
