"""Text as people save it, and as spreadsheets open it."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from rmfs.model.quantities import spelt

# A cell that starts like a formula, after any apostrophes. Counting those in makes the
# escape reversible.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def duration(seconds: float) -> str:
    """``45 s``, ``3 min 20 s`` or ``2 h 5 min``."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s" if minutes else f"{rest} s"
    return "{} h {} min".format(*divmod(round(seconds / 60), 60))


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    runs = _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text)
    return f"'{text}" if runs else text


def from_spreadsheet(text: str) -> str:
    """Undo ``spreadsheet_safe``."""
    return text[1:] if spreadsheet_safe(text[1:]) == text else text


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """No cell runs as a formula, and accents get the byte-order mark that Excel needs.

    Plain ASCII gets no mark, which simpler programs would take for part of the first name.
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(map(_written, row) for row in rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _written(cell: object) -> object:
    if isinstance(cell, str):
        return spreadsheet_safe(cell)
    return spelt(cell) if type(cell) is Fraction else cell


def encoding_of(data: bytes) -> str:
    """By the byte-order mark or the zero bytes of UTF-16; else UTF-8 if valid, or Windows-1252."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    """The text of a file. Raises ``UnicodeDecodeError`` if it is not text."""
    return data.decode(encoding_of(data))
