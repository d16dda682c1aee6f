"""A file's bytes, and the text that they stand for."""

import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from rmfs.instances.readers import limits
from rmfs.model.errors import InputError
from rmfs.model.text import encoding_of

_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF-": "a PDF document. Export the table as CSV or .xlsx",
    b"PAR1\x15": "a Parquet file. Export the table as CSV",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
# What Windows-1252 makes of other scripts and of UTF-8, and Western words do not contain.
_GARBLED = re.compile(r"[^\0-\x7f]{3}|[ÂÃ][^\0-\x7f]|[\ufffdƒ]")
_ENCODING_FIX = "Save it as UTF-8, or set read.encoding= to cp1252, cp1250, cp1251, gbk or another."


def read_bytes(path: Path) -> bytes:
    """The contents of a file that exists, is within the size limit and is not empty."""
    try:
        size = path.stat().st_size
        if not path.is_file():
            kind = "a folder" if path.is_dir() else "a pipe or a device"
            raise InputError(f"{path} is {kind}. Name a file.")
        limits.require_within(limits.FILE_BYTES, size, "bytes", path)
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not data:
        raise InputError(f"{path} is empty. Export it again.")
    return data


@dataclass(frozen=True)
class Text:
    """A text file, held as UTF-8. ``assumed`` marks an encoding that nothing stated or proved."""

    name: str
    utf8: bytes
    encoding: str
    assumed: bool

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
        return cls(name, utf8, encoding.removesuffix("-sig"), assumed)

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

    def encoding_note(self, ids: list[str]) -> str | None:
        """Own up to an assumed encoding where it shaped an id, and refuse it if one is garbled."""
        shaped = [name for name in ids if not name.isascii()] if self.assumed else []
        if garbled := next(filter(_GARBLED.search, shaped), None):
            raise InputError(
                f"{self.name} is not UTF-8, and as Windows-1252 it has the id {garbled!r}. "
                + _ENCODING_FIX
            )
        if shaped:
            return f"Taken for Windows-1252. If {shaped[0]!r} looks wrong, set read.encoding=..."
        return None


def _transcode(name: str, data: bytes, encoding: str, errors: str) -> bytes:
    try:
        text = data.decode(encoding, errors).removeprefix("\ufeff").rstrip("\x1a")
        utf8 = text.encode()
    except (UnicodeError, LookupError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, line {line} is not {encoding} text. {_ENCODING_FIX}") from None
    start = text[:4096]
    if len(_BINARY.findall(start)) > 1 + len(start) / 50:
        raise InputError(f"{name} is not a text file or an .xlsx workbook. Export it as CSV.")
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Export it again.")
    return utf8
