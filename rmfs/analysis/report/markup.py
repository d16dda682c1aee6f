"""Tables as plain text and Markdown. Users' text stays text in each."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from rmfs.analysis.data.labels import one_line
from rmfs.analysis.report.tables.tabular import Column, Table

MOST_ROWS = 1000


def is_wide(character: str) -> bool:
    """Whether it takes two cells of a terminal, as Chinese and Japanese characters do."""
    return unicodedata.east_asian_width(character) in "WF"


def as_text(table: Table, most: int) -> str:
    """Aligned columns for a terminal."""
    rows = [[column.title for column in table.columns], *table.texts(most)]
    padded = aligned(table.columns, [map(one_line, row) for row in rows])
    return "\n".join(filter(None, [*("  ".join(row).rstrip() for row in padded), table.cut(most)]))


def as_markdown(table: Table) -> str:
    """A pipe table under its caption."""
    rule = [":--" if column.is_text else "--:" for column in table.columns]
    rows = [[column.title for column in table.columns], rule, *table.texts(MOST_ROWS)]
    padded = aligned(table.columns, [map(_markdown, row) for row in rows])
    caption = _markdown(f"{table.caption} {table.cut(MOST_ROWS)}".strip())
    return "\n".join([caption, "", *(f"| {' | '.join(row)} |" for row in padded), ""])


def aligned(columns: Sequence[Column], rows: Iterable[Iterable[str]]) -> list[tuple[str, ...]]:
    """The cells padded to their column's width: text to the left, numbers to the right."""
    padded = []
    for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
        sizes = [len(cell) + (0 if cell.isascii() else sum(map(is_wide, cell))) for cell in cells]
        width = max(sizes)
        gaps = zip(cells, (" " * (width - size) for size in sizes), strict=True)
        padded.append([cell + gap if column.is_text else gap + cell for cell, gap in gaps])
    return list(zip(*padded, strict=True))


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", one_line(text))
