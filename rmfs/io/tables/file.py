"""Tell what kind of file something is by what it holds, never by its extension."""

import gzip
import io
import re
import sys
import zipfile
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from rmfs.io.tables import frames, limits
from rmfs.io.tables.decoding import Text
from rmfs.io.tables.delimited import decoded, delimited_table
from rmfs.io.tables.table import Request, Table
from rmfs.io.tables.workbook import ZIP, Workbook, damage_explained
from rmfs.model.errors import InputError, listing

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | PathLike[str] | pd.DataFrame"

_GZIP = b"\x1f\x8b"
_ARCHIVES = (ZIP, _GZIP, b"PK\x05\x06")
_SYSTEM_FILE = re.compile(r"(^|/)(\.[^./]|__macosx/|thumbs\.db$|desktop\.ini$|~\$)", re.IGNORECASE)
_ABOUT = re.compile(
    r"(^|/)(readme|licen[cs]e)(?![^/]*\.(csv|tsv|xlsx?|ods|parquet)$)[^/]*$", re.IGNORECASE
)


class File:
    """A source, loaded and unpacked once, that can then be opened under various options.

    ``size`` is about as many bytes as it would have as text. A data frame has no ``path``.
    """

    def __init__(self, source: Source, noun: str) -> None:
        self._content: bytes | Workbook | Table
        self._last_text: tuple[object, Text] | None = None
        self.path: Path | None = None
        if isinstance(source, str | PathLike):
            self.name, self.path = str(Path(source)), Path(source)
            self._load(read_bytes(Path(source)))
        elif (pandas := sys.modules.get("pandas")) and isinstance(source, pandas.DataFrame):
            self.name, self.size = f"The {noun} data frame", 10 * source.size
            self._content = frames.frame_table(self.name, source)
        else:
            kind = type(source).__name__
            raise InputError(f"The {noun} must be a path or a pandas DataFrame, not a {kind}.")

    def table(self, request: Request, delimiter: str | None = None) -> Table:
        """The table that the request seeks. A ``delimiter`` overrules all that the request says.

        Raises:
            InputError: If the file is damaged, or its sheet, encoding or delimiter is unclear.
        """
        if isinstance(self._content, Workbook):
            return self._content.table(request)
        if isinstance(self._content, Table):
            return self._content
        return delimited_table(self._decoded(self._content, request), request, delimiter)

    def text(self, request: Request) -> Text | None:
        """The whole text of a text file, for the forms that are no tables."""
        return self._decoded(self._content, request) if isinstance(self._content, bytes) else None

    @property
    def is_workbook(self) -> bool:
        return isinstance(self._content, Workbook)

    def _decoded(self, data: bytes, request: Request) -> Text:
        key = request.noun, request.encoding, request.paired
        if self._last_text is None or self._last_text[0] != key:
            self._last_text = key, decoded(self.name, data, request)
        return self._last_text[1]

    def _load(self, data: bytes) -> None:
        book = Workbook.open(self.name, data)
        if book is None and data.startswith(_ARCHIVES):
            self.name, data = _unpacked(self.name, data)
            book = Workbook.open(self.name, data)
            if book is None and data.startswith(_ARCHIVES):
                raise InputError(f"{self.name} is an archive within an archive. Unpack it first.")
        self._content = book or data
        if data.startswith(frames.PARQUET) and b"\0" in data:
            self._content = frames.parquet_table(self.name, data)
        self.size = len(data) * (1 if self._content is data else 3)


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


def _unpacked(name: str, data: bytes) -> tuple[str, bytes]:
    """The name for messages, and the bytes inside. No more than the limit is ever unpacked."""
    ratio_limit = max(limits.UNPACKED_RATIO * len(data), limits.SMALL_ARCHIVE_BYTES)
    limit = min(limits.FILE_BYTES, ratio_limit)
    with damage_explained(name):
        if data.startswith(_GZIP):
            inner = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
        else:
            archive = zipfile.ZipFile(io.BytesIO(data))
            member = _only_file(name, archive)
            limits.require_within(limit, member.file_size, "bytes unpacked", name)
            name, inner = f"{name}, file {member.filename!r}", archive.open(member).read(limit + 1)
    limits.require_within(limit, len(inner), "bytes unpacked", name)
    if inner[257:262] == b"ustar":
        raise InputError(f"{name} is a tar archive. Unpack it first.")
    return name, inner


def _only_file(name: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    """A README or a licence gives way to any other file."""
    files = [m for m in archive.infolist() if not (m.is_dir() or _SYSTEM_FILE.search(m.filename))]
    members = [member for member in files if not _ABOUT.search(member.filename)] or files
    if len(members) != 1:
        names = listing(repr(member.filename) for member in members) or "no table"
        raise InputError(f"{name} is a zip archive of {names}. Unpack it, and name one file.")
    if members[0].flag_bits & 1:
        raise InputError(f"{name} has a password. Unpack it first.")
    return members[0]
