"""Sheets of an .xlsx workbook, with each cell as the text that a CSV export would hold."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from rmfs.instances.readers import limits
from rmfs.instances.readers.cells import Number
from rmfs.instances.readers.roles import Role, plain
from rmfs.instances.readers.table import Row, Table
from rmfs.model.errors import InputError, listing, unknown

SIGNATURE = b"PK\x03\x04"


@contextmanager
def sheet_table(name: str, data: bytes, role: Role) -> Iterator[Table]:
    """The sheet that holds the orders or the racks. Formulas give their saved results."""
    import openpyxl

    with warnings.catch_warnings():
        # openpyxl reports the styles and extensions that it skips; no value depends on them.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _damage_explained(name):
            _check_archive(name, data)
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        with closing(book):
            sheets = [s for s in book.worksheets if role.sheet or s.sheet_state == "visible"]
            yield _choose(name, {sheet.title: _table(name, sheet) for sheet in sheets}, role)


@contextmanager
def _damage_explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged archive can make openpyxl raise nearly anything.
        cause = error.__cause__ or error
        raise InputError(
            f"{name} is damaged or unsafe to open ({type(cause).__name__}: {str(cause)[:100]}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _check_archive(name: str, data: bytes) -> None:
    """The sizes that an archive declares can be trusted: zipfile never unpacks beyond them."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise InputError(
            f"{name} is a zip archive but not an .xlsx workbook. "
            "Unpack it, or save it as .xlsx or CSV."
        )
    limit = min(limits.WORKBOOK_BYTES, limits.WORKBOOK_RATIO * len(data))
    limits.require_within(limit, sum(part.file_size for part in parts), "bytes unpacked", name)


def _choose(name: str, tables: dict[str, Table], role: Role) -> Table:
    """The sheet asked for, or the only one with a fitting header, a fitting title, or any data."""
    key = f"read.{role.noun}s_sheet"
    if role.sheet is not None:
        for title, table in tables.items():
            if title.strip().casefold() == role.sheet.strip().casefold():
                return table
        raise InputError(f"{name}: {unknown(key, role.sheet, tables)}")
    filled = [title for title, table in tables.items() if table.head]
    headed = [t for t in filled if any(role.columns_in(row) == 2 for row in tables[t].head)]
    titled = [title for title in filled if plain(title).removesuffix("s") in role.owner.usual]
    candidates = headed or titled or filled
    if not candidates:
        raise InputError(f"{name} is empty. Export it again.")
    if len(candidates) > 1:
        raise InputError(
            f"{name} has several sheets that could hold the {role.noun}s: "
            f"{listing(map(repr, candidates))}. Choose one with {key}=..."
        )
    return tables[candidates[0]]


def _table(name: str, sheet: Any) -> Table:
    name = f"{name}, sheet {sheet.title!r}"
    # Some programs declare too small a range, at which openpyxl would stop without a word.
    sheet.reset_dimensions()
    return Table(name, "workbook", partial(_rows, name, sheet), is_sheet=True)


def _rows(name: str, sheet: Any) -> Iterator[Row]:
    seen = 0
    with _damage_explained(name):
        for line, row in enumerate(sheet.iter_rows(), start=1):
            seen += len(row)
            limits.require_within(limits.SHEET_ROWS, line, "rows", name)
            limits.require_within(limits.SHEET_CELLS, seen, "cells", name)
            cells = list(map(_text, row))
            if "".join(cells).strip():
                yield line, cells


def _text(cell: Any) -> str:
    """Whole numbers lose their point, and keep the zeros that a format such as 00000 shows."""
    value = cell.value
    if type(value) is float and value.is_integer():
        value = int(value)
    if type(value) is int and not (zeros := cell.number_format).strip("0"):
        return str(value).zfill(len(zeros))
    if type(value) is float:
        return Number(value)
    return "" if value is None else str(value)
