"""The usual export: a header, then a row for each SKU of each order or rack."""

from collections.abc import Iterator
from itertools import compress

from rmfs.io.readers.advice import setting
from rmfs.io.readers.cells import (
    UNSAVED_FORMULA,
    CellError,
    EmptyCellError,
    is_positive,
    refuse_flaw,
    shown,
)
from rmfs.io.readers.columns.choice import Columns
from rmfs.io.readers.columns.header import find_header
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.file_contents import NOT_POSITIVE, ColumnUse, Contents
from rmfs.io.readers.forms.conditions import StatusWatch, filtered
from rmfs.io.readers.forms.rows import LineRows
from rmfs.io.readers.options import NO_COLUMN
from rmfs.io.tables.text_rows import Batch, Table, column
from rmfs.model.errors import counted


def read_lines(table: Table, role: Role) -> Contents:
    """Rows may come in any order. One with a quantity of zero or less is left out."""
    columns = Columns(table, find_header(table, role), role)
    contents = _described(table, role, columns)
    rows, watch = LineRows(table, role, columns), StatusWatch(role, columns)
    batches: Iterator[Batch] = rows.batches(contents.omissions)
    batches = contents.omissions.visible(table, batches, drop=role.options.drop_hidden)
    lines = _Lines(table, role, columns, contents)
    for batch in filtered(batches, rows, contents.omissions):
        if not lines.add_all(batch):
            lines.add_each(batch)
        watch.see(batch)
    contents.notes += [*columns.notes, *rows.notes(), *lines.notes(), *watch.notes()]
    if not any(map(str.isdigit, "".join(contents.amounts))):  # Marks, such as x, are no amounts.
        del contents.amount_column[:]
    return contents


def _described(table: Table, role: Role, columns: Columns) -> Contents:
    """Empty contents that say how the table is read."""
    sample = columns.sample
    uses = (role.owner, columns.owner), (role.sku, columns.sku), (role.quantity, columns.quantity)
    labels = [f"{c.noun} {sample.label(at.position)}" if at else "no quantities" for c, at in uses]
    form = f"lines ({table.storage}): {', '.join(labels)}"
    contents = Contents(table.name, role.noun, form, table.unit)
    contents.doubt = columns.doubt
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

    def __init__(self, table: Table, role: Role, columns: Columns, contents: Contents) -> None:
        self.table, self.role, self.contents = table, role, contents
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
