"""A row per order or rack and a column per SKU, or the transpose, filled with quantities."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

from rmfs.io.readers.columns.headings import Rank, is_total, kinds, plain
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.contents import NOT_POSITIVE, Contents
from rmfs.io.readers.forms.baskets import numbers_its_columns
from rmfs.io.tables import Row, Table
from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.cells import CellError, read_id, refuse_flaw
from rmfs.io.tables.numbers import is_number, is_positive
from rmfs.io.tables.table import rows_of
from rmfs.model.contents import numbered_ids
from rmfs.model.errors import InputError

_ZEROS = frozenset({"", "0"})
_ZERO_OR_ONE = re.compile(r"[01]([.,]0*)?([eE][-+]?0+)?")

Marked = tuple[int, str, dict[int, str]]
"""A row's line, its label, and its positive quantities by their columns."""


class Layout(NamedTuple):
    """After ``titles`` rows there may be a ``header`` of ids, and rows may start with labels."""

    titles: int
    header: list[str] | None
    labelled: bool
    body: list[list[str]]

    @classmethod
    def of(cls, head: list[list[str]], role: Role) -> "Layout":
        width = max(map(len, head))
        titles = 0
        while len(head[titles]) < min(3, width) and not _is_value(head[titles][-1]):
            titles += 1
        corner, *rest = first = head[titles]
        known = plain(corner) == "id" or kinds([corner]) > 0
        named = known or role.owner.is_in([corner]) or role.sku.is_in([corner])
        blank = not corner and all(rest) and len(set(rest)) == len(rest) > 1
        headed = named or blank or not all(map(_is_value, rest))
        if role.options.header is not None and not role.other_skus:
            headed = role.options.header
        body = head[titles + headed :]
        if body and is_total(body[-1][0]):
            body.pop()
        labelled = named or blank or sum(_is_value(row[0]) for row in body) <= len(body) / 2
        return cls(titles, first if headed else None, labelled, body)


def looks_like_matrix(head: list[list[str]], role: Role) -> bool:
    """Flags such as 0 and 1, or quantities under a header, mixed with zeros.

    A column of numbers without a zero could be SKUs under an unusual name, so such columns must
    be outnumbered.
    """
    _, header, labelled, body = Layout.of(head, role)
    rows = [row[labelled:] for row in body]
    width = len(header[labelled:]) if header else max(map(len, rows), default=0)
    cells = {cell for row in rows for cell in row}
    if width < 2 or not cells or not all(map(_is_value, cells)):
        return False
    if header is None:
        return all(map(_is_flag, cells)) and all(len(row) == width for row in rows)
    if kinds(header[1:], Rank.USUAL) or (labelled and kinds(header[1:]) and width < 4):
        return False
    if labelled and len({row[0] for row in body}) < len(body):
        return False
    if all(map(_is_flag, cells)):
        return True
    if numbers_its_columns(header) and all(map(is_positive, cells)):
        return False  # Under Item 1, Item 2…, rows without a gap or a zero may list SKUs.
    signs = [
        {bool(is_positive(cell)) for cell in cells} for cells in zip_longest(*rows, fillvalue="")
    ]
    return signs.count({True, False}) > signs.count({True})


def read_matrix(table: Table, role: Role, *, transposed: bool = False) -> Contents:
    """A corner cell such as ``sku`` also says that rows are SKUs. Unnamed SKUs are s1, s2…."""
    layout = Layout.of(table.head, role)
    _check_corner(table, layout, role)
    transposed = transposed or bool(layout.header and role.sku.is_in(layout.header[:1]))
    down, across = ("SKU", role.noun) if transposed else (role.noun, "SKU")
    form = f"a matrix ({table.storage}): a row per {down}, a column per {across}"
    contents = Contents(table.name, role.noun, form, table.unit)
    body = contents.omissions.body(table, layout.titles, layout.header is not None)
    rows = rows_of(contents.omissions.visible(table, body, drop=role.options.drop_hidden))
    names = _column_ids(table, layout, across)
    marked = _marked(table, rows, layout.labelled, len(names), down, contents)
    if len(names) > 1 and is_total(names[-1]):
        contents.notes.append(f"Left out the column {names.pop()!r}.")

    if transposed:
        _add_columns(contents, names, list(marked), layout)
    else:
        for line, owner, columns in marked:
            columns.pop(len(names), None)
            contents.add(owner, (names[i] for i in columns), line, columns.values())
        contents.unnamed_skus = 0 if layout.header else len(names)
    if contents.amounts.are_flags():
        del contents.amount_column[:]
    return contents


def _add_columns(contents: Contents, owners: list[str], rows: list[Marked], layout: Layout) -> None:
    skus: dict[int, dict[str, str]] = defaultdict(dict)
    for _, sku, columns in rows:
        for column, amount in columns.items():
            skus[column][sku] = amount
    for column, owner in enumerate(owners):
        contents.add(owner, skus[column], layout.titles + 1, skus[column].values())
    contents.unnamed_skus = 0 if layout.labelled else len(rows)


def _marked(
    table: Table, rows: Iterator[Row], labelled: bool, width: int, noun: str, contents: Contents
) -> Iterator[Marked]:
    seen: set[str] = set()
    for number, (line, cells) in enumerate(rows, start=1):
        label = cells[0] if labelled else f"{noun[0].lower()}{number}"
        cells = cells[labelled:]
        try:
            _require_new(label, noun, seen)
            filled = [(i, cell) for i, cell in enumerate(cells) if cell.strip() not in _ZEROS]
            for column, cell in filled:
                if column >= width:
                    raise CellError(f"there are more than {width} values. Add the missing name.")
                if is_positive(cell) is None:
                    refuse_flaw(cell, "quantity")
                    raise CellError(
                        f"{cell[:40]!r} is not a quantity. Correct it, or remove its column."
                    )
                if "-" in cell and not is_positive(cell):
                    contents.omissions.add(line, NOT_POSITIVE, "cell")
        except CellError as error:
            raise table.error(line, error) from None
        yield line, label, {column: cell for column, cell in filled if is_positive(cell)}


def _column_ids(table: Table, layout: Layout, noun: str) -> list[str]:
    """The ids in the header, or numbered ones if there is none."""
    if layout.header is None:
        width = max(map(len, layout.body), default=0) - layout.labelled
        return list(numbered_ids(noun[0].lower(), width))
    line, _ = next(islice(table.rows(), layout.titles, None))
    names = layout.header[layout.labelled :]
    seen: set[str] = set()
    try:
        for name in names:
            _require_new(name, noun, seen)
    except CellError as error:
        raise table.error(line, f"in the header, {error}") from None
    return names


def _require_new(cell: str, noun: str, seen: set[str]) -> None:
    name = read_id(cell, noun)
    if name in seen:
        raise CellError(f"the {noun} {name!r} comes twice. A matrix must have it once.")
    seen.add(name)


def _check_corner(table: Table, layout: Layout, role: Role) -> None:
    """Refuse the other role's matrix, and a first column that could be ids or quantities."""
    if layout.header is None:
        return
    corner = layout.header[0]
    if role.is_opposite(corner) and not role.owner.is_in([corner]):
        raise InputError(f"{table.name} starts with the column {corner!r}. {role.swap_hint()}")
    firsts = {row[0].lower() for row in layout.body}
    distinct = len(firsts - _ZEROS) == len(layout.body)
    if not layout.labelled and distinct and not all(map(_is_flag, firsts)):
        raise UnclearError(
            f"{table.name}: the column {corner!r} could hold ids or quantities. "
            "If quantities, put a column of ids before it.",
            [Choice({role.owner.key: corner}, "if it holds ids")],
        )


def _is_flag(cell: str) -> bool:
    """Blank, a mark such as x, or 0 or 1 in any spelling."""
    return not is_number(cell) or bool(_ZERO_OR_ONE.fullmatch(cell))


def _is_value(cell: str) -> bool:
    return not cell or is_positive(cell) is not None
