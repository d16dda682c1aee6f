"""Text with a delimiter between cells: CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from rmfs.instances.readers.cells import is_number
from rmfs.instances.readers.options import DELIMITERS
from rmfs.instances.readers.roles import Role
from rmfs.instances.readers.source import Text
from rmfs.instances.readers.table import HEAD_ROWS, Row, Table
from rmfs.model.errors import InputError

_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_NAMES = {character: name for name, character in DELIMITERS.items()}


def delimited_table(text: Text, role: Role, delimiter: str | None = None) -> Table:
    """The table in a text file. Excel's first line ``sep=;`` names the delimiter too."""
    text.check_lines()
    hint = _EXCEL_HINT.match(text.start())
    delimiter = delimiter or role.options.separator or (hint[1] if hint else _sniff(text, role))
    storage = f"{_NAMES.get(delimiter, repr(delimiter))}-separated {text.encoding}"
    rows = partial(_rows, text, delimiter, strict=True)
    return Table(text.name, storage, lambda: islice(rows(), 1 if hint else 0, None))


def _rows(text: Text, delimiter: str, *, strict: bool) -> Iterator[Row]:
    reader = csv.reader(text.open(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(
                f"{text.name}, line {line} is not valid CSV ({error}). Close its quotes, "
                "write a quote inside a quoted cell twice, or set read.delimiter=..."
            ) from None


def _sniff(text: Text, role: Role) -> str:
    """The delimiter that reveals a header, or else the one that splits the most rows.

    Spaces count only between numbers, since names have spaces in them.
    """
    scores = {}
    for delimiter in ",;\t|":
        head = _head(text, delimiter)
        if split := sum(len(row) > 1 for row in head):
            scores[delimiter] = any(role.columns_in(row) == 2 for row in head), split
    if not scores:
        words = (word for row in _head(text, " ") for word in row if word)
        return " " if all(map(is_number, words)) else ","
    best = [delimiter for delimiter, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        choices = " or ".join(f"read.delimiter={_NAMES[delimiter]}" for delimiter in best)
        raise InputError(f"{text.name} could be split in more than one way. Set {choices}.")
    return best[0]


def _head(text: Text, delimiter: str) -> list[list[str]]:
    return [cells for _, cells in islice(_rows(text, delimiter, strict=False), HEAD_ROWS)]
