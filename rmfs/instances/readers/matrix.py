"""A row per order or rack and a column per SKU, or the transpose, filled with quantities."""

from collections.abc import Iterator
from typing import NamedTuple

from rmfs.instances.readers.cells import CellError, is_number, is_positive, read_id
from rmfs.instances.readers.contents import NOT_POSITIVE, TOTAL_NAMES, Contents
from rmfs.instances.readers.roles import USUAL_NAMES, Role, plain
from rmfs.instances.readers.table import Row, Table, trimmed
from rmfs.model.errors import InputError
from rmfs.model.instance import numbered_ids

_ZEROS = frozenset({"", "0"})
_FLAGS = _ZEROS | {"1", "0.0", "1.0", "true", "false", "x", "yes", "no"}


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
        named = plain(corner) in USUAL_NAMES | {"id"} or role.columns_in([corner]) > 0
        blank = not corner and all(rest) and len(set(rest)) == len(rest) > 1
        headed = named or blank or not all(map(_is_value, rest))
        body = head[titles + headed :]
        if body and plain(body[-1][0]) in TOTAL_NAMES:
            body.pop()
        labelled = named or blank or not all(_is_value(row[0]) for row in body)
        return cls(titles, first if headed else None, labelled, body)


def looks_like_matrix(head: list[list[str]], role: Role) -> bool:
    """Flags such as 0 and 1, or quantities under a header with a zero in most columns.

    Columns of numeric SKUs under an unknown name have neither.
    """
    _, header, labelled, body = Layout.of(head, role)
    rows = [row[labelled:] for row in body]
    width = len(header[labelled:]) if header else max(map(len, rows), default=0)
    cells = {cell.lower() for row in rows for cell in row}
    if width < 2 or not cells or not all(map(_is_value, cells)):
        return False
    if header is None:
        return cells <= _FLAGS and all(len(row) == width for row in rows)
    if any(plain(name) in USUAL_NAMES for name in header[1:]):
        return False
    if labelled and len({row[0] for row in body}) < len(body):
        return False
    sparse = sum(
        not all(i < len(row) and is_positive(row[i]) for row in rows) for i in range(width)
    )
    return cells <= _FLAGS or (sparse > width / 2 and any(map(is_number, cells - _FLAGS)))


def read_matrix(table: Table, role: Role, *, transposed: bool = False) -> Contents:
    """A corner cell such as ``sku`` also says that rows are SKUs. Unnamed SKUs are s1, s2…."""
    layout = Layout.of(table.head, role)
    _check_corner(table, layout, role)
    if layout.header and role.sku.find(layout.header[:1]):
        transposed = True
    down, across = ("SKU", role.noun) if transposed else (role.noun, "SKU")
    form = f"a matrix ({table.storage}): a row per {down}, a column per {across}"
    contents = Contents(table.name, role.noun, form)
    rows = contents.body(table.rows(), layout.titles)
    if layout.header:
        names = _column_ids(table, next(rows), layout.labelled, across)
    else:
        width = max(map(len, layout.body), default=0) - layout.labelled
        names = list(numbered_ids(across[0].lower(), width))
    by_column: list[list[str]] = [[] for _ in names]
    if layout.header and len(names) > 1 and plain(names[-1]) in TOTAL_NAMES:
        contents.notes.append(f"Left out the column {names[-1]!r}.")
        by_column.pop()

    line = height = 0
    for line, label, columns in _marked(table, rows, layout.labelled, len(names), down, contents):
        height += 1
        kept = [column for column in columns if column < len(by_column)]
        if transposed:
            for column in kept:
                by_column[column].append(label)
        else:
            contents.add(label, (names[column] for column in kept), line)
    if transposed:
        for name, skus in zip(names, by_column, strict=False):
            contents.add(name, skus, line)
        contents.unnamed_skus = 0 if layout.labelled else height
    elif not layout.header:
        contents.unnamed_skus = len(names)
    return contents


def _marked(
    table: Table, rows: Iterator[Row], labelled: bool, width: int, noun: str, contents: Contents
) -> Iterator[tuple[int, str, list[int]]]:
    """Each row's line, its label, and the columns in which it has a positive quantity."""
    seen: set[str] = set()
    for number, (line, cells) in enumerate(rows, start=1):
        label = cells.pop(0) if labelled else f"{noun[0].lower()}{number}"
        try:
            _require_new(label, noun, seen)
            filled = [(i, cell) for i, cell in enumerate(cells) if cell.strip() not in _ZEROS]
            for column, cell in filled:
                if column >= width:
                    raise CellError(f"there are more than {width} values. Add the missing name.")
                if is_positive(cell) is None:
                    raise CellError(f"{cell[:40]!r} is not a quantity. Correct it.")
                if "-" in cell and not is_positive(cell):
                    contents.leave_out(line, NOT_POSITIVE, "cell")
        except CellError as error:
            raise table.error(line, error) from None
        yield line, label, [column for column, cell in filled if is_positive(cell)]


def _column_ids(table: Table, header: Row, labelled: bool, noun: str) -> list[str]:
    line, cells = header
    names = trimmed(cells)[labelled:]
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
    if role.is_opposite(corner) and not role.owner.find([corner]):
        raise InputError(f"{table.name} starts with the column {corner!r}. {role.swap_hint()}")
    firsts = {row[0].lower() for row in layout.body}
    if not layout.labelled and len(firsts - _ZEROS) == len(layout.body) and firsts - _FLAGS:
        raise InputError(
            f"{table.name}: the column {corner!r} could hold ids or quantities. If ids, name it "
            f"with {role.owner.key}=...; if quantities, add a first column of ids."
        )


def _is_value(cell: str) -> bool:
    return not cell or is_positive(cell) is not None
