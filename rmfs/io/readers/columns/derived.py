"""Columns that the file does not have: ids joined from several, and stock less what is reserved."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import islice

from rmfs.io.readers.columns.sample import Sample
from rmfs.io.tables import Row
from rmfs.io.tables.cells import CellError, Copy, EmptyCellError, Number, read_id
from rmfs.io.tables.numbers import read_numbers
from rmfs.io.tables.table import batches_of


def with_joined(sample: Sample, name: str, parts: list[int]) -> Sample:
    """With a last column of ids such as ``CLOG+38``. Empty parts at the end are left out."""

    def joined(cells: list[str]) -> str:
        ids = []
        for cell in (cells[position] for position in parts):
            try:
                ids.append(read_id(cell, "id"))
            except EmptyCellError:
                ids.append("")
            except CellError:
                return cell  # It is refused, with its line, where the column is read.
        text = "+".join(ids).rstrip("+") if ids[0] else ""
        return Copy(text) if all(type(cells[i]) is Copy for i in parts) else text

    return _with_column(sample, name, joined)


def with_difference(sample: Sample, total: int, less: list[int], mark: str | None) -> Sample | None:
    """With a last column of ``total`` minus the others, or ``None`` if a number is unclear."""
    rows = [cells for _, cells in islice(sample.table.rows(), sample.header.start, None)]
    numbered = (cell for row in rows for i in (total, *less) for cell in row[i : i + 1])
    cells = [cell for cell in dict.fromkeys(numbered) if any(map(str.isdigit, cell))]
    numbers = read_numbers(cells, mark, sample.table.usual_decimal)
    if not all(map(math.isfinite, numbers)):
        return None
    values = {cell: Decimal(repr(number)) for cell, number in zip(cells, numbers, strict=True)}

    def difference(cells: list[str]) -> str:
        if cells[total] not in values:
            return cells[total]
        return Number(values[cells[total]] - sum(values.get(cells[i], 0) for i in less))

    name = " - ".join(sample.header.names[i] for i in (total, *less))
    return _with_column(sample, name, difference)


def _with_column(sample: Sample, name: str, cell_of: Callable[[list[str]], str]) -> Sample:
    table, header = sample.table, sample.header
    _, first = next(islice(table.rows(), header.titles, None))
    width = max(len(first), len(header.names))

    def rows() -> Iterator[Row]:
        for index, (line, cells) in enumerate(table.rows()):
            if index >= header.titles:
                cells = table.fitted(line, cells, width)
                cells = [*cells, cell_of(cells)]
            yield line, cells

    names = [*header.names, *[""] * (width - len(header.names)), name]
    return Sample(replace(table, batches=lambda: batches_of(rows())), header._replace(names=names))
