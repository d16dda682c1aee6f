"""Tell what kind of file something is by what it holds, never by its extension."""

import sys
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from rmfs.io.tables import archives, frames
from rmfs.io.tables.delimited import decoded
from rmfs.io.tables.request import Request
from rmfs.io.tables.source import Text, read_bytes
from rmfs.io.tables.text_rows import Table
from rmfs.io.tables.workbook import Workbook
from rmfs.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | PathLike[str] | pd.DataFrame"


class File:
    """A source, loaded and unpacked once, that can then be opened under various options.

    ``size`` is about as many bytes as it would have as text.
    """

    def __init__(self, source: Source, noun: str) -> None:
        self._content: bytes | Workbook | Table
        if isinstance(source, str | PathLike):
            self.name = str(Path(source))
            self._load(read_bytes(Path(source)))
        elif (pandas := sys.modules.get("pandas")) and isinstance(source, pandas.DataFrame):
            self.name, self.size = f"The {noun} data frame", 10 * source.size
            self._content = frames.frame_table(self.name, source)
        else:
            kind = type(source).__name__
            raise InputError(f"The {noun} must be a path or a pandas DataFrame, not a {kind}.")

    def open(self, request: Request) -> Text | Table:
        """The text of a text file, and the table of any other."""
        if isinstance(self._content, Workbook):
            return self._content.table(request)
        if isinstance(self._content, Table):
            return self._content
        return decoded(self.name, self._content, request)

    @property
    def is_workbook(self) -> bool:
        return isinstance(self._content, Workbook)

    def _load(self, data: bytes) -> None:
        book = Workbook.open(self.name, data)
        if book is None and data.startswith(archives.SIGNATURES):
            self.name, data = archives.unpacked(self.name, data)
            book = Workbook.open(self.name, data)
            if book is None and data.startswith(archives.SIGNATURES):
                raise InputError(f"{self.name} is an archive within an archive. Unpack it first.")
        self._content = book or data
        if data.startswith(frames.PARQUET) and b"\0" in data:
            self._content = frames.parquet_table(self.name, data)
        self.size = len(data) * (1 if self._content is data else 3)
