"""The data rows of the ``lines`` form: all of one width, and each with its order or rack."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice, pairwise

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.choice import Columns
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.omissions import REPEATED_HEADER, RULE, TOTALS, Omissions, is_rule
from rmfs.io.tables import Batch, Row, Table
from rmfs.io.tables.advice import setting
from rmfs.io.tables.cells import UNSAVED_FORMULA, Copy
from rmfs.io.tables.table import batches_of, column
from rmfs.model.errors import counted

_FEWEST_CONTINUED = 0.02
"""The share of rows without an id below which they are taken for mistakes."""


class LineRows:
    """Leaves out what is no line, and carries an id down to the rows that continue it."""

    def __init__(self, table: Table, role: Role, columns: Columns) -> None:
        self.table, self.role, self.sample = table, role, columns.sample
        self.header = header = columns.sample.header
        self.owner, self.sku = columns.owner.position, columns.sku.position
        self.quantity = columns.quantity.position if columns.quantity else None
        _, raw = next(islice(table.rows(), header.titles, None))
        self.width = max(len(raw), len(header.names))
        self.headings = (raw[self.owner], raw[self.sku]) if header.present else ("", "")
        self.continued: list[int] = []
        self.merged: list[int] = []

    def batches(self, omissions: Omissions, *, count: bool = True) -> Iterator[Batch]:
        """The rows in file order. A second pass sets ``count`` to false."""
        last = ""
        for (lines, rows), complete in self._tidy(omissions):
            if not complete and self._fills_down:
                rows = list(rows)
                for index, cells in enumerate(rows):
                    if cells[self.owner].strip():
                        last = cells[self.owner]
                    elif last:
                        rows[index] = [*cells[: self.owner], last, *cells[self.owner + 1 :]]
                        self.continued += [lines[index]] * count
                keep = [not self._is_heading(cells) for cells in rows]
                lines, rows = omissions.kept((lines, rows), keep, f"with only the {self.role.noun}")
            elif rows:
                last = rows[-1][self.owner]
            if self.table.merged and count:
                copies = zip(lines, rows, strict=True)
                self.merged += (line for line, row in copies if type(row[self.owner]) is Copy)
            yield lines, rows

    def notes(self) -> Iterator[str]:
        noun, where = self.role.noun, Omissions(self.table.unit).where
        if count := len(self.merged):
            rows = f"{counted(count, 'row')} ({where(self.merged[0], count)})"
            yield f"Gave {rows} the {noun} of the merged cell above."
        if count := len(self.continued):
            rows = f"{counted(count, 'row')} without an id ({where(self.continued[0], count)})"
            yield f"Gave {rows} the {noun} above. {setting('fill_down', False)} refuses such rows."

    def _tidy(self, omissions: Omissions) -> Iterator[tuple[Batch, bool]]:
        """Each batch without rows that are no lines, and whether all its rows have both ids."""
        body = omissions.body(self.table, self.header.titles, self.header.present)
        for number, batch in enumerate(body):
            lines, rows = batch
            if set(map(len, rows)) != {self.width}:
                rows = [self.table.fitted(*row, self.width) for row in zip(*batch, strict=True)]
            if number and not self.table.merged and self._is_regular(rows):
                yield (lines, rows), True
                continue
            for tidy in batches_of(self._lines_among((lines, rows), omissions)):
                yield tidy, self._is_regular(tidy[1])

    def _is_regular(self, rows: list[list[str]]) -> bool:
        for position, heading in zip((self.owner, self.sku), self.headings, strict=True):
            cells = column(rows, position)
            if not all(map(str.strip, cells)) or "--" in "".join(cells) or heading in cells:
                return False
        return True

    def _lines_among(self, batch: Batch, omissions: Omissions) -> Iterator[Row]:
        for line, cells in zip(*batch, strict=True):
            owner, sku = cells[self.owner].strip(), cells[self.sku].strip()
            quantity = "" if self.quantity is None else cells[self.quantity]
            if _alike(sku, self.headings[1]) and _alike(owner, self.headings[0]):
                omissions.add(line, REPEATED_HEADER)
            elif not sku.isalnum() and is_rule(cells):
                omissions.add(line, RULE)
            elif not (owner and sku) and self._is_total(cells):
                omissions.add(line, TOTALS)
            elif type(cells[self.owner]) is type(cells[self.sku]) is Copy and _is_copy(quantity):
                omissions.add(line, "merged with the line above")
            elif type(quantity) is Copy:
                problem = "the quantity is merged over several lines. Give each its own."
                raise self.table.error(line, problem)
            elif (
                owner
                or sku
                or quantity
                or any(c.strip() and c[-1] != UNSAVED_FORMULA for c in cells)
            ):
                yield line, cells

    def _is_total(self, cells: list[str]) -> bool:
        """For a row that lacks an id. A note such as ``Total care kit`` makes no row a sum."""
        owner, sku = cells[self.owner], cells[self.sku]
        if sku.strip():
            return headings.is_total(sku)
        starred = not next(filter(str.strip, cells), "").strip("* ")  # As SAP marks its sums.
        return starred or headings.mentions_total(owner) or any(map(headings.is_total, cells))

    def _is_heading(self, cells: list[str]) -> bool:
        """Whether a row only opens an order, whose lines follow without an id."""
        read = [self.sku] if self.quantity is None else [self.sku, self.quantity]
        return not any(cells[i].strip() for i in read) and cells[self.owner] in self._opened

    @cached_property
    def _all_rows(self) -> list[list[str]]:
        return [cells for (_, rows), _ in self._tidy(Omissions()) for cells in rows]

    @cached_property
    def _opened(self) -> set[str]:
        """The ids that the next row continues with a line."""
        return {
            cells[self.owner]
            for cells, after in pairwise(self._all_rows)
            if not after[self.owner].strip() and after[self.sku].strip()
        }

    @cached_property
    def _fills_down(self) -> bool:
        """Whether the file gives each id on its first line only. Else a blank is a mistake."""
        if self.role.options.fill_down is not None:
            return self.role.options.fill_down
        rows, names = self._all_rows, self.header.names
        ids = [owner for cells in rows if (owner := cells[self.owner].strip())]
        blank = sum(not row[self.owner].strip() and bool(row[self.sku].strip()) for row in rows)
        if len(set(ids)) < len(ids) or blank < _FEWEST_CONTINUED * len(rows):
            return False
        customers = [i for i, name in enumerate(names) if headings.matches(name, headings.CUSTOMER)]
        first = rows[0]
        for cells in rows:
            if cells[self.owner].strip():
                first = cells
            elif any(cells[i].strip() not in ("", first[i].strip()) for i in customers):
                return False
        return True


def _alike(cell: str, heading: str) -> bool:
    return cell.strip('\ufeff"').casefold() == heading.strip().casefold() != ""


def _is_copy(quantity: str) -> bool:
    return type(quantity) is Copy or not quantity.strip()
