"""The usual export: a header, then a row for each SKU of each order or rack."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from rmfs.io.conditions import parse_conditions
from rmfs.io.readers.columns.choice import Columns
from rmfs.io.readers.columns.header import find_header
from rmfs.io.readers.columns.headings import has_coordinates
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.contents import NOT_POSITIVE, ColumnUse, Compared, Contents
from rmfs.io.readers.forms.rows import LineRows
from rmfs.io.readers.options import NO_COLUMN, ReadOptions
from rmfs.io.readers.records import Records
from rmfs.io.readers.selection import selected, status_columns, status_notes
from rmfs.io.readers.times.finding import TimeColumns, find_time_columns
from rmfs.io.readers.times.per_order import TimedRows
from rmfs.io.readers.variants import UNIT, columns_to_compare
from rmfs.io.tables import Batch, Table
from rmfs.io.tables.advice import setting
from rmfs.io.tables.cells import UNSAVED_FORMULA, CellError, EmptyCellError, refuse_flaw, shown
from rmfs.io.tables.numbers import is_positive
from rmfs.io.tables.table import column
from rmfs.model.errors import counted


def read_lines(table: Table, role: Role) -> Contents:
    """Rows may come in any order. One with a quantity of zero or less is left out."""
    columns = Columns(table, find_header(table, role), role)
    sample, table = columns.sample, columns.sample.table
    contents = _described(table, role, columns)
    free = [i for i in range(len(sample.header.names)) if i not in columns.taken]
    times = _time_columns(sample, free, role)
    compared = columns_to_compare(columns, [i for i in free if i not in times.positions])
    statuses = status_columns(role, sample, free)
    records = Records.keeping(sample, [*times.positions, *compared.values(), *statuses])

    rows, lines = LineRows(table, role, columns), _Lines(role, columns, contents, records)
    batches = selected(rows, contents.omissions, contents.warnings)
    for batch in contents.omissions.visible(table, batches, drop=role.options.drop_hidden):
        if not lines.add_all(batch):
            lines.add_each(batch)

    contents.notes += [*columns.notes, *rows.notes(), *lines.notes()]
    contents.notes += status_notes(role, records, statuses)
    contents.warnings += columns.warnings
    contents.timed = TimedRows(records, times, np.array(contents.owner_column), contents.owners.ids)
    for meaning, i in compared.items():
        contents.compared[meaning] = Compared(
            records.columns[i], sample.label(i), sample.argument(i)
        )
    _note_unread(contents, role, columns, [*times.positions, compared.get(UNIT)])
    if not any(map(str.isdigit, "".join(contents.amounts))):  # Marks, such as x, are no amounts.
        del contents.amount_column[:]
    return contents


def _time_columns(sample: Sample, free: list[int], role: Role) -> TimeColumns:
    """With ``read.times``, the keys for times are meant for that table."""
    if role.noun == "rack":
        return TimeColumns()
    if role.options.times is None:
        return find_time_columns(sample, free, role.options)
    found = find_time_columns(sample, free, ReadOptions(sort=role.options.sort))
    return TimeColumns(sort=found.sort)


def _note_unread(contents: Contents, role: Role, columns: Columns, used: list[int | None]) -> None:
    sample, where = columns.sample, getattr(role.options, role.where_key)
    tested = [sample.find(c.column)[0] for c in parse_conditions(where, "")] if where else []
    filled = [
        i for i in range(len(sample.header.names)) if i not in [*columns.taken, *used, *tested]
    ]
    unread = [i for i in filled if sample.distinct(i) or sample.wider.distinct(i)]
    contents.unread = list(map(sample.label, unread))
    contents.has_coordinates = has_coordinates(sample.header.names)


def _described(table: Table, role: Role, columns: Columns) -> Contents:
    """Empty contents that say how the table is read."""
    sample = columns.sample
    uses = (role.owner, columns.owner), (role.sku, columns.sku), (role.quantity, columns.quantity)
    labels = [f"{c.noun} {sample.label(at.position)}" if at else "no quantities" for c, at in uses]
    form = f"lines ({table.storage}): {', '.join(labels)}"
    contents = Contents(table.name, role.noun, form, table.unit)
    contents.doubt = columns.doubt
    heading = sample.header.names[columns.sku.position]
    is_joined = heading in (role.sku.named, role.sku.inherited) and "+" in heading
    contents.sku_name = heading if is_joined else sample.argument(columns.sku.position)
    if columns.quantity:
        contents.quantity_heading = sample.header.names[columns.quantity.position]
    contents.columns = [
        ColumnUse(sought.noun, sample.describe(at.position), at.reason, sought.key)
        if at
        else ColumnUse(sought.noun, "none", "none was found or wanted", sought.key)
        for sought, at in uses
    ]
    contents.other_columns = {sample.argument(i): sample.ids(i) for i in columns.unused()[:100]}
    return contents


class _Lines:
    """Adds rows to the contents: a batch at once if all its cells are good, or else one by one."""

    def __init__(self, role: Role, columns: Columns, contents: Contents, records: Records) -> None:
        self.table, self.role = columns.sample.table, role
        self.contents, self.records = contents, records
        self.owner, self.sku = columns.owner.position, columns.sku.position
        self.quantity = columns.quantity.position if columns.quantity else None
        self.optional_quantity = columns.optional_quantity
        self.without_quantity: list[int] = []

    def add_all(self, batch: Batch) -> bool:
        """False, with no line added, if some row needs a closer look."""
        contents, (lines, rows) = self.contents, batch
        owner, sku, quantity = self.owner, self.sku, self.quantity
        cells = [] if quantity is None else column(rows, quantity)
        amounts = list(map(contents.amounts.__getitem__, cells))
        keep = list(map(bool, amounts)) if 0 in amounts else None
        if keep:
            if self.role.noun == "rack" or None in map(is_positive, set(cells)):
                return False
            rows, amounts = list(compress(rows, keep)), list(filter(None, amounts))
        try:
            skus = contents.skus.of_all(column(rows, sku))
            owners = contents.owners.of_all(column(rows, owner))
        except CellError:
            return False
        contents.owner_column.fromlist(owners)
        contents.sku_column.fromlist(skus)
        contents.amount_column.fromlist(amounts)
        self.records.extend((list(compress(lines, keep)) if keep else lines, rows))
        if keep:
            contents.omissions.add(lines[keep.index(False)], NOT_POSITIVE, count=keep.count(False))
        return True

    def add_each(self, batch: Batch) -> None:
        for line, cells in zip(*batch, strict=True):
            try:
                self._add(line, cells)
            except EmptyCellError as error:
                if not self.role.options.drop_incomplete:
                    raise self.table.error(line, f"{error} {self._fix(cells)}") from None
                self.contents.omissions.add(line, "with an empty id or quantity")
            except CellError as error:
                raise self.table.error(line, error) from None

    def notes(self) -> Iterator[str]:
        if count := len(self.without_quantity):
            where = self.contents.omissions.where(self.without_quantity[0], count)
            yield f"Kept {counted(count, 'row')} without a quantity ({where}), as 1 each."

    def _add(self, line: int, cells: list[str]) -> None:
        contents = self.contents
        amount = None if self.quantity is None else self._amount(line, cells[self.quantity])
        if amount == 0:
            contents.omissions.add(line, NOT_POSITIVE)
            if self.role.noun == "rack" and cells[self.owner].strip():
                contents.add(cells[self.owner], [], line)
            return
        refuse_flaw(cells[self.owner], self.role.noun)
        sku = contents.skus[cells[self.sku]]
        contents.owner_column.append(contents.owners[cells[self.owner]])
        contents.sku_column.append(sku)
        self.records.extend(([line], [cells]))
        if amount:
            contents.amount_column.append(amount)

    def _amount(self, line: int, cell: str) -> int:
        """The code of a quantity, which is 0 if it is zero or less."""
        if is_positive(cell) is not None:
            return self.contents.amounts[cell]
        if cell.endswith(UNSAVED_FORMULA):
            refuse_flaw(cell, "quantity")
        problem = f"the quantity {shown(cell)[:40]!r} is not a number."
        if not cell.strip():
            problem = "the quantity is empty."
            if self.role.options.drop_incomplete or not self.optional_quantity:
                raise EmptyCellError(problem)
        if not self.optional_quantity:
            ignore = setting(self.role.quantity.key, NO_COLUMN)
            raise CellError(f"{problem} Correct it, or set {ignore} to ignore quantities.")
        self.without_quantity.append(line)
        doubt = self.contents.doubt or str(self.table.error(line, f"{problem} Correct it."))
        self.contents.doubt = doubt
        return self.contents.amounts["1"]

    def _fix(self, cells: list[str]) -> str:
        fix = f"Fill it in, or set {setting('drop_incomplete', True)} to leave such rows out."
        has_line = cells[self.sku].strip() and not cells[self.owner].strip()
        if has_line and self.contents.owners.ids and self.role.options.fill_down is None:
            noun, fill = self.role.noun, setting("fill_down", True)
            return (
                f"If such rows belong to the {noun} above them, set {fill} for that. Or else: {fix}"
            )
        return fix
