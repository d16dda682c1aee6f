"""What is sought in a file, as far as opening it depends on that."""

from collections.abc import Callable
from typing import NamedTuple

from rmfs.io.readers.options import ReadOptions


class Request(NamedTuple):
    """The encoding, the delimiter and the sheet are those that reveal the header.

    Attributes:
        noun: What the table holds, such as ``orders``.
        header_score: 0 for a row that is not the header, and higher the surer it is.
        is_title: Whether a sheet's title says that it holds the table.
        sheet_key: The option that names the sheet.
        paired: Whether a second file shares ``encoding`` and ``delimiter``. They then give way
            where this file clearly has another.
    """

    noun: str
    options: ReadOptions
    header_score: Callable[[list[str]], int]
    is_title: Callable[[str], bool]
    sheet_key: str = "sheet"
    paired: bool = False

    def score(self, head: list[list[str]]) -> int:
        """That of the best header among some rows."""
        return max(map(self.header_score, head), default=0)
