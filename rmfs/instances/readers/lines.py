"""The usual export: a header, then a row for each SKU of each order or rack."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rmfs.instances.readers.cells import CellError, EmptyCellError, is_positive
from rmfs.instances.readers.contents import NOT_POSITIVE, Contents
from rmfs.instances.readers.options import NO_COLUMN
from rmfs.instances.readers.roles import USUAL_NAMES, Column, Role, plain
from rmfs.instances.readers.table import Row, Table, trimmed
from rmfs.model.errors import InputError, listing

_RULE = re.compile(r"--+")
"""What database consoles draw under a header."""


class Positions(NamedTuple):
    owner: int
    sku: int
    quantity: int | None


def read_lines(table: Table, role: Role) -> Contents:
    """Rows may come in any order. One with a quantity of zero or less is left out."""
    titles = header_index(table, role)
    names = table.head[titles]
    at = _locate(table, names, role)
    quantity = "no quantities" if at.quantity is None else f"quantity {names[at.quantity]!r}"
    columns = f"{role.noun} {names[at.owner]!r}, SKU {names[at.sku]!r}, {quantity}"
    contents = Contents(table.name, role.noun, f"lines ({table.storage}): {columns}")

    rows = contents.body(table.rows(), titles)
    _, header = next(rows, (0, names))
    if titles + 1 < len(table.head) and _RULE.fullmatch("".join(table.head[titles + 1])):
        contents.leave_out(next(rows)[0], "of dashes")
    _add_rows(contents, rows, header, at, table, role)
    return contents


def _add_rows(
    contents: Contents,
    rows: Iterator[Row],
    header: list[str],
    at: Positions,
    table: Table,
    role: Role,
) -> None:
    # This loop runs a million times, so it keeps what it needs in local names.
    owner_at, sku_at, quantity_at = at
    owners, skus, width = contents.owners, contents.skus, len(header)
    add_owner, add_sku = contents.owner_column.append, contents.sku_column.append
    amounts, add_amount = contents.amounts, contents.amount_column.append
    for line, cells in rows:
        try:
            if len(cells) != width:
                cells = _fitted(cells, width, table)
            if cells == header:
                contents.leave_out(line, "repeating the header")
            elif quantity_at is None or (amount := amounts[cells[quantity_at]]):
                sku = skus[cells[sku_at]]
                add_owner(owners[cells[owner_at]])
                add_sku(sku)
                if quantity_at is not None:
                    add_amount(amount)
            else:
                _require_quantity(cells[quantity_at], role)
                contents.leave_out(line, NOT_POSITIVE)
                if role.noun == "rack" and cells[owner_at].strip():
                    contents.add(cells[owner_at], [], line)
        except EmptyCellError as error:
            if not role.options.drop_incomplete:
                fix = "Fill it in, or leave such rows out with read.drop_incomplete=true."
                raise table.error(line, f"{error} {fix}") from None
            contents.leave_out(line, "with an empty id or quantity")
        except CellError as error:
            raise table.error(line, error) from None


def header_index(table: Table, role: Role) -> int:
    """The first row that names both id columns, or else the row that looks most like a header."""

    def likeness(index: int) -> tuple[int, int, int]:
        row = table.head[index]
        if role.columns_in(row) == 2:
            return 2, 0, 0
        return role.columns_in(row), sum(plain(cell) in USUAL_NAMES for cell in row), len(row)

    return max(range(len(table.head)), key=likeness)


def _locate(table: Table, names: list[str], role: Role) -> Positions:
    owner, sku = (_position(table, names, column, role) for column in (role.owner, role.sku))
    asked = role.quantity.named or role.quantity.inherited or ""
    counts = asked.lower() != NO_COLUMN and (role.quantity.named or role.quantity.find(names))
    at = Positions(owner, sku, _position(table, names, role.quantity, role) if counts else None)
    if len(set(at)) < len(at):
        raise InputError(
            f"{table.name}: one column cannot serve twice. Give {role.owner.key}, "
            f"{role.sku.key} and {role.quantity.key} different columns."
        )
    return at


def _position(table: Table, names: list[str], column: Column, role: Role) -> int:
    found = column.find(names)
    if len(found) == 1:
        return found[0]
    if found:
        choices = dict.fromkeys(f"{column.key}={_argument(names[i])}" for i in found)
        fix = f"Set {' or '.join(choices)}." if len(choices) > 1 else "Rename all but one."
        raise InputError(
            f"{table.name} has {len(found)} columns that could be the {column.noun}: "
            f"{listing(repr(names[i]) for i in found)}. {fix}"
        )
    missing = (
        f"column {column.named!r}" if column.named else f"{column.noun} column of a usual name"
    )
    message = (
        f"{table.name} has no {missing}. Set {column.key}=... to one of its columns: "
        f"{listing((repr(name[:40]) for name in names if name), limit=40)}."
    )
    raise InputError(message if column.named else message + _other_cause(names, role))


def _other_cause(names: list[str], role: Role) -> str:
    if role.shares_file:
        return ""
    if not role.owner.find(names) and any(map(role.is_opposite, names)):
        return f" {role.swap_hint()}"
    return f" If the file has another form, set {role.form_key}=matrix, baskets or lists."


def _argument(name: str) -> str:
    """A spelling of a column's name that needs no quotes on a command line."""
    return name if name.isidentifier() else plain(name)


def _fitted(cells: list[str], width: int, table: Table) -> list[str]:
    """Pad a short row. In a text file, a long one means that its cells have shifted."""
    if not table.is_sheet and (count := len(trimmed(cells))) > width:
        raise CellError(
            f"there are {count} cells under a header of {width}. "
            "Put quotes around any value that holds the delimiter."
        )
    return cells[:width] + [""] * (width - len(cells))


def _require_quantity(quantity: str, role: Role) -> None:
    if is_positive(quantity) is not None:
        return
    if not quantity.strip():
        raise EmptyCellError("the quantity is empty.")
    raise CellError(
        f"the quantity {quantity[:40]!r} is not a number. "
        f"Correct it, or ignore quantities with {role.quantity.key}={NO_COLUMN}."
    )
