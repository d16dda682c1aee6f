"""Result tables as CSV files."""

import csv
import io
import re
from pathlib import Path

import pandas as pd

from rmfs.analysis.data.labels import MEASURES, PARAMETERS, RECORDS
from rmfs.model.errors import InputError, listing
from rmfs.model.text import decode, from_spreadsheet, spreadsheet_safe

_KNOWN = {name.lower(): name for name in (*PARAMETERS, *MEASURES, *RECORDS, "seed")}
_TEXT = ("strategy", "case", "orders", "racks", "status", "error", "run")
_EMPTY = ("", "na", "n/a", "#n/a", "nan", "null", "none")
_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50  # lines


def write_csv(table: pd.DataFrame, path: str | Path) -> None:
    """Write UTF-8 CSV in which no text cell or header would run as a spreadsheet formula."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        cells = [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in table[name]]
        safe[name] = pd.Series(cells, index=table.index, dtype=object)
    header = [spreadsheet_safe(str(name)) for name in table.columns]
    safe.to_csv(path, index=False, header=header, lineterminator="\n")


def read_results(path: str | Path) -> pd.DataFrame:
    """Read a row per run from a CSV file, or from the ``results.csv`` of a folder."""
    path = Path(path) / "results.csv" if Path(path).is_dir() else Path(path)
    lines = io.StringIO(_text(path), newline=None).readlines()
    start, separator = _find_header(lines, path)
    cells = _cells(lines, start, separator, path)
    if cells.empty:
        raise InputError(f"{path} has a header but no runs.")
    columns = {name: _typed(cells[name], separator, path) for name in cells}
    return pd.DataFrame(columns).reset_index(drop=True)


def _text(path: Path) -> str:
    try:
        data = path.read_bytes()
        if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return decode(data)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Name a results folder or a CSV file."
        ) from None
    except UnicodeDecodeError:
        pass
    raise InputError(f"{path} is not a text file. Save the results as CSV in UTF-8.")


def _name(cell: str) -> str:
    """`` Rack Moves`` is ``rack_moves``; a name that we do not know keeps its spelling."""
    name = from_spreadsheet(cell.strip())
    return _KNOWN.get(re.sub(r"[\s_-]+", "_", name.lower()), name)


def _find_header(lines: list[str], path: Path) -> tuple[int, str]:
    """The first line that names ``strategy`` and ``rep``, and the separator under which it does."""
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in _SEPARATORS:
            names = {_name(cell.strip().strip('"')) for cell in line.split(separator)}
            if {"strategy", "rep"} <= names:
                return index, separator
    first = next((line.strip()[:120] for line in lines if line.strip()), None)
    found = f"It starts with {first!r}" if first else "It is empty"
    raise InputError(
        f"{path} needs a header with the columns strategy, rep and rack_moves. {found}."
    )


def _cells(lines: list[str], start: int, separator: str, path: Path) -> pd.DataFrame:
    """The text of each cell, indexed by line number."""
    reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
    rows = {}
    try:
        header = next(reader)
        width = max(index for index, cell in enumerate(header) if cell.strip()) + 1
        for row in reader:
            if row == header or not "".join(row).strip():
                continue
            if "".join(row[width:]).strip():
                raise csv.Error(f"{len(row)} cells under a header of {width}")
            rows[start + reader.line_num] = row[:width] + [""] * (width - len(row))
    except csv.Error as error:
        raise InputError(
            f"{path}, line {start + reader.line_num}: {error}. "
            f"Put quotes around any value that holds {separator!r}."
        ) from None
    names = _names(header[:width], path)
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=names, dtype=object)
    return table[[name for name in names if name]]


def _names(header: list[str], path: Path) -> list[str]:
    # A file may have both `n` and `N`; then only the exact spelling is ours.
    typed = [cell.strip() for cell in header]
    names = [cell if _name(cell) in set(typed) - {cell} else _name(cell) for cell in typed]
    repeated = sorted({name for name in names if name and names.count(name) > 1})
    if repeated:
        raise InputError(f"{path} has more than one column {listing(repeated)}. Rename or drop it.")
    return names


def _typed(cells: pd.Series, separator: str, path: Path) -> pd.Series:
    """Numbers or booleans if every filled cell is one, and else text."""
    # Most columns hold few distinct values, so each is converted once.
    distinct = pd.Series(cells.unique(), dtype=object)
    texts = pd.Series([from_spreadsheet(cell.strip()) for cell in distinct], dtype=object)
    values = texts.where(texts != "", None)
    if cells.name not in _TEXT:
        empty = texts.str.lower().isin(_EMPTY)
        truths = texts.str.lower().map({"true": True, "false": False})
        numbers = _numbers(texts.mask(empty, ""), separator)
        wrong = numbers.isna() & ~empty
        if not wrong.any():
            values = numbers
        elif (truths.notna() | empty).all():
            values = truths
        elif cells.name in MEASURES:
            cell = distinct[wrong].iloc[0]
            raise InputError(
                f"{path}, line {(cells == cell).idxmax()}: {cells.name} is {cell!r}, which is not "
                "clearly a number. Write it like 1234.5, or leave it empty for a failed run."
            )
    return cells.map(pd.Series(values.to_numpy(), index=distinct)).infer_objects()


def _numbers(texts: pd.Series, separator: str) -> pd.Series:
    """NaN for what is no number, and for ``1,234`` or ``1.234`` where it could be a thousand.

    Files with semicolons usually have decimal commas, and other files decimal points. The other
    mark counts as decimal only if some value shows that it cannot separate thousands.
    """
    usual, other = ",." if separator == ";" else ".,"
    marked = texts.str.contains(other, regex=False)
    may_be_thousands = texts[marked].str.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}").all()
    if may_be_thousands or texts.str.contains(usual, regex=False).any():
        texts = texts.mask(marked, "")
    texts = texts.str.replace(",", ".", regex=False)
    numbers = pd.to_numeric(texts, errors="coerce")
    if numbers.dtype.kind == "f":
        # pandas' parser can be off in the last bit; Python's is exact.
        numbers = texts.where(numbers.notna(), "nan").map(float)
    return numbers
