"""Columns that the file does not have: ids joined from several, and stock less what is reserved."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.tables import Row
from rmfs.io.tables.cells import CellError, Copy, EmptyCellError, Number, read_id
from rmfs.io.tables.numbers import is_positive, read_numbers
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


class FreeStock(NamedTuple):
    """Where a table says what is free to pick.

    Attributes:
        sample: The table, which has gained a column if ``reserved`` was subtracted.
        rivals: If that is unclear, the columns among which the user must choose.
    """

    sample: Sample
    position: int
    reserved: Sequence[int] = ()
    rivals: Sequence[int] = ()


def free_stock(sample: Sample, total: int, mark: str | None) -> FreeStock | None:
    """A column such as ``Available``, or else ``total`` less those such as ``Reserved``."""
    available = sample.numbers_under(headings.AVAILABLE)
    held_back = sample.numbers_under(headings.RESERVED)
    reserved = [i for i in held_back if any(map(is_positive, sample.wider.distinct(i)))]
    if available:
        free = available[0]
        agree = all(sample.same(free, other) for other in available[1:])
        if agree and (total in available or sample.same(free, total)):
            return FreeStock(sample, total)
        if agree and (reserved or not _may_be_flags(sample, free)):
            return FreeStock(sample, free)
        return FreeStock(sample, total, rivals=[*(i for i in available if i != total), total])
    # A column Blocked of 0 and 1 marks rows. Those are pointed out as a status.
    reserved = [i for i in reserved if not (_may_be_flags(sample, i) and _is_state(sample, i))]
    if not reserved:
        return None
    net = _with_difference(sample, total, reserved, mark)
    return FreeStock(net, len(net.header.names) - 1, reserved)


def _may_be_flags(sample: Sample, position: int) -> bool:
    """Under one word, a column of only 0 and 1 may mean no and yes."""
    is_one_word = len(headings.words(sample.header.names[position])) == 1
    return is_one_word and set(sample.wider.distinct(position)) <= {"0", "1"}


def _is_state(sample: Sample, position: int) -> bool:
    return headings.matches(sample.header.names[position], "blocked|damaged|quarantined?|gesperrt")


def _with_difference(sample: Sample, total: int, less: list[int], mark: str | None) -> Sample:
    """With a last column of ``total`` minus the others. An unclear number leaves it as text."""
    rows = islice(sample.table.rows(), sample.header.start, None)
    found = list(
        dict.fromkeys(cell for _, row in rows for i in (total, *less) for cell in row[i : i + 1])
    )
    numbers = zip(found, read_numbers(found, mark, sample.table.usual_decimal), strict=True)
    values = {cell: Decimal(repr(number)) for cell, number in numbers if math.isfinite(number)}

    def difference(cells: list[str]) -> str:
        terms = [cells[total], *(cells[i] for i in less if cells[i].strip(" -"))]
        if not all(term in values for term in terms):
            return " less ".join(terms)
        return Number(values[terms[0]] - sum(values[term] for term in terms[1:]))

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
