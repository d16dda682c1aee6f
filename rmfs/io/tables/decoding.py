"""The text that a file's bytes stand for, in whatever encoding it was saved."""

import io
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TextIO

from rmfs.io.tables import limits
from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.text import encoding_of
from rmfs.model.errors import InputError

_OTHER_KINDS = {
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"BZh91AY": "compressed with bzip2. Unpack it first",
    b"\xfd7zXZ": "compressed with xz. Unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"%PDF-": "a PDF document. Export the table as CSV or .xlsx",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
# What Windows-1252 makes of other scripts and of UTF-8, and Western words do not contain.
_GARBLED = re.compile(r"[^\0-\x7f]{3}|[ÂÃ][^\0-\x7f]|[\ufffdƒ]")
_FOREIGN_CELL = re.compile(rb'[^\0-\x1f,;"\x80-\xff]{0,40}[\x80-\xff][^\0-\x1f,;"]{0,40}')
_CODE_PAGES = {
    "cp1251": "Cyrillic",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp1250": "Central European",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1252": "Western",
}


@dataclass(frozen=True)
class Text:
    """A text file, held as UTF-8. If nothing proved its encoding, ``assumed`` has its bytes."""

    name: str
    utf8: bytes
    encoding: str
    assumed: bytes | None

    @classmethod
    def of(cls, name: str, data: bytes, encoding: str | None = None) -> "Text":
        """A byte-order mark decides, then ``encoding``, then an XML declaration, then the bytes."""
        for signature, advice in _OTHER_KINDS.items():
            if data.startswith(signature):
                raise InputError(f"{name} is {advice}.")
        found = encoding_of(data)
        if found == "cp1252" and (declared := _DECLARED.match(data)):
            encoding = encoding or declared[1].decode()
        if found in ("utf-8-sig", "utf-16", "utf-32"):
            encoding = found
        assumed = encoding is None and found == "cp1252"
        encoding = encoding or found
        utf8 = _transcode(name, data, encoding, "replace" if assumed else "strict")
        return cls(name, utf8, encoding.removesuffix("-sig"), data if assumed else None)

    def open(self) -> TextIO:
        """A stream from the start, in which every kind of line end is a newline."""
        return io.TextIOWrapper(io.BytesIO(self.utf8), encoding="utf-8")

    def start(self) -> str:
        """The first few thousand characters that are not white space."""
        return self.utf8[:4096].decode(errors="ignore").lstrip()

    def check_lines(self) -> None:
        """Refuse too many lines, or too long a one, before any is parsed."""
        count = max(self.utf8.count(b"\n"), self.utf8.count(b"\r"))
        limits.require_within(limits.LINES, count, "lines", self.name)
        start = 0
        while start + limits.LINE_BYTES < len(self.utf8):
            stop = start + limits.LINE_BYTES + 1
            end = max(self.utf8.rfind(mark, start, stop) for mark in (b"\n", b"\r"))
            length = stop - start if end < 0 else 0
            limits.require_within(limits.LINE_BYTES, length, "bytes in one line", self.name)
            start = end + 1

    def encoding_notes(self, texts: Iterable[str]) -> list[str]:
        """Own up to an assumed encoding where it shaped a text, and refuse it if one is garbled."""
        if self.assumed is None:
            return []
        shaped = [text for text in texts if not text.isascii()]
        if garbled := next(filter(_GARBLED.search, shaped), None):
            raise UnclearError(
                f"{self.name} is not UTF-8, and as Windows-1252 it has the text {garbled[:40]!r}. "
                "Save it as UTF-8, or name its encoding.",
                _encodings(self.assumed, garbled),
            )
        if shaped:
            return [
                f"Taken for Windows-1252. If {shaped[0][:40]!r} looks wrong, name the encoding, "
                "as read.encoding=cp1250 does."
            ]
        return []


def _encodings(data: bytes, garbled: str = "") -> list[Choice]:
    """The code pages that can decode a file, each with what it makes of the garbled cell."""
    cells = (match[0] for match in _FOREIGN_CELL.finditer(data))
    sample = next((c for c in cells if garbled[:20] in c.decode("cp1252", "replace")), b"")
    choices = []
    for encoding, script in _CODE_PAGES.items():
        with suppress(UnicodeError):
            data.decode(encoding)
            meaning = f"{script}: {sample.decode(encoding, 'ignore')!r}" if sample else script
            choices.append(Choice({"encoding": encoding}, meaning))
    return choices


def _transcode(name: str, data: bytes, encoding: str, errors: str) -> bytes:
    try:
        text = data.decode(encoding, errors).removeprefix("\ufeff").rstrip("\x1a")
        utf8 = text.encode()
    except (UnicodeError, LookupError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        problem = f"{name}, line {line} is not {encoding} text. Save it as UTF-8."
        raise UnclearError(problem, _encodings(data)) from None
    start = text[:4096]
    if len(_BINARY.findall(start)) > 1 + len(start) / 50:
        raise InputError(f"{name} is not a text file or a workbook. Export it as CSV.")
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Export it again.")
    return utf8
