"""The rows of a table that are not data, and a tally of all that a read leaves out."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import compress, islice

from rmfs.io.readers.columns.headings import is_total
from rmfs.io.tables import Batch, Table
from rmfs.io.tables.advice import setting
from rmfs.model.errors import counted

TITLE, HEADINGS, REPEATED_HEADER, RULE, TOTALS = _NOT_DATA = (
    "above the table",
    "of headings",
    "repeating the header",
    "of dashes",
    "of totals",
)
_HIDDEN = "hidden in the sheet"
_RULE = re.compile(r"[-=+:| ]*(--|==)[-=+:| ]*|`{3,}")


class Omissions:
    """How many things were left out for each reason, and where the first one was."""

    def __init__(self, unit: str = "line") -> None:
        self.unit = unit
        self._counts: Counter[tuple[str, str]] = Counter()
        self._first_line: dict[tuple[str, str], int] = {}
        self._hidden: list[int] = []

    def add(self, line: int, reason: str, noun: str = "row", count: int = 1) -> None:
        self._counts[noun, reason] += count
        self._first_line.setdefault((noun, reason), line)

    def sentences(self) -> list[str]:
        said = [
            f"Left out {counted(count, noun)} {reason} "
            f"({self.where(self._first_line[noun, reason], count)})."
            for (noun, reason), count in self._counts.items()
        ]
        if ("row", _HIDDEN) in self._counts:
            said.append(f"{setting('drop_hidden', False)} keeps hidden rows.")
        if count := len(self._hidden):
            said.append(
                f"Kept {counted(count, 'hidden row')} ({self.where(self._hidden[0], count)}). "
                f"{setting('drop_hidden', True)} leaves out what the sheet does not show."
            )
        return said

    def phrases(self, kind: str) -> tuple[str, ...]:
        """The same in short, for a file of this ``kind``, without rows that held no data."""
        return tuple(
            f"{counted(count, noun if noun == kind else f'{kind} {noun}')} {reason}"
            for (noun, reason), count in self._counts.items()
            if reason not in _NOT_DATA
        )

    def where(self, line: int, count: int) -> str:
        return f"{'first on ' if count > 1 else ''}{self.unit} {line}"

    def below(self, table: Table, titles: int, headers: int) -> Iterator[Batch]:
        """The rows below some titles and a header."""
        for line, _ in islice(table.rows(), titles):
            self.add(line, TITLE)
        start = titles + headers
        for lines, rows in table.batches():
            if start < len(rows):
                yield lines[start:], rows[start:]
            start = max(0, start - len(rows))

    def body(self, table: Table, titles: int, headers: int) -> Iterator[Batch]:
        """The same, without a last row that gives totals."""
        batches = self.below(table, titles, headers)
        lines, rows = next(batches, ([], []))
        for batch in batches:
            yield lines, rows
            lines, rows = batch
        if rows and is_total(next(filter(str.strip, rows[-1]))):
            yield lines[:-1], rows[:-1]
            self.add(lines[-1], TOTALS)
        else:
            yield lines, rows

    def kept(self, batch: Batch, keep: list[bool], reason: str) -> Batch:
        """The rows to ``keep``. The others are counted."""
        lines, rows = batch
        if all(keep):
            return batch
        self.add(lines[keep.index(False)], reason, count=keep.count(False))
        return list(compress(lines, keep)), list(compress(rows, keep))

    def visible(self, table: Table, batches: Iterable[Batch], *, drop: bool) -> Iterator[Batch]:
        """Hidden rows are kept and reported, unless they are to be dropped."""
        for lines, rows in batches:
            if table.hidden and drop:
                yield self.kept(
                    (lines, rows), [line not in table.hidden for line in lines], _HIDDEN
                )
            else:
                self._hidden += sorted(table.hidden.intersection(lines))
                yield lines, rows


def is_rule(cells: list[str]) -> bool:
    """Whether a row is the dashes that consoles draw under a header, or Markdown's fence."""
    return _RULE.fullmatch("".join(cells)) is not None
