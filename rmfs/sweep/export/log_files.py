"""A shift's log as a folder of CSV files, and such a folder from any source read back.

``shift.json`` says under which keys the shift ran, so that ``rmfs verify`` need not be told.
"""

import json
import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path
from typing import Any

from rmfs.io.plan_files import log_file
from rmfs.io.readers import read_table
from rmfs.io.tables.cells import read_id
from rmfs.model.errors import InputError, listing
from rmfs.simulation.log import RECORDS, LogTables, Simulation, Trip

FORMAT = 1
KEYS_FILE = "shift.json"

_REPLENISHMENT = ("refill_trips", "refills")
_IDS = ("order", "rack", "sku")
_NOT_CHECKED = {"order_times": ("express", "stocked_s")}
"""Columns of ours that a log from elsewhere need not have."""

_BLANK_IF_UNFILLED = ("station", "start_s", "done_s")


def log_files(
    simulation: Simulation, keys: Mapping[str, Any], start: datetime | None
) -> dict[str, bytes]:
    """The contents of each file. With a ``start``, orders and picks have clock times too."""
    files = {KEYS_FILE: (json.dumps({"format": FORMAT, **keys}, indent=2) + "\n").encode()}
    for table, record in RECORDS.items():
        if table in _REPLENISHMENT and not keys["replenished"]:
            continue
        columns, rows = record._fields, getattr(simulation, table)
        if start is not None and record is not Trip:
            timed = [name for name in columns if name.endswith("_s")]
            columns = (*columns, *(name.removesuffix("_s") + "_time" for name in timed))
            rows = [(*row, *(_clock(start, getattr(row, name)) for name in timed)) for row in rows]
        files[f"{table}.csv"] = log_file(columns, rows)
    return files


def _clock(start: datetime, seconds: float | None) -> str | None:
    try:
        return None if seconds is None else f"{start + timedelta(seconds=round(seconds)):%F %T}"
    except OverflowError:
        return None


def read_keys(folder: Path) -> dict[str, Any]:
    """The contents of ``shift.json``, or nothing if the folder has none."""
    path = folder / KEYS_FILE
    if not path.exists():
        return {}
    try:
        keys = dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        raise InputError(f"{path} is damaged. Remove it, and give S, C and robots.") from None
    if keys.get("format") != FORMAT:
        raise InputError(f"{path} has format {keys.get('format')}, and not {FORMAT}. Update rmfs.")
    return keys


def read_log(folder: Path) -> LogTables:
    """The log in a folder.

    Raises:
        InputError: If a file or a column is missing, or a cell cannot be read.
    """
    tables = {}
    for table in RECORDS:
        path = folder / f"{table}.csv"
        if path.exists():
            tables[table] = _read_rows(path, table)
        elif table in _REPLENISHMENT:
            tables[table] = []
        else:
            raise InputError(
                f"{folder} has no {path.name}. A shift's log is trips.csv, order_times.csv and "
                "picks.csv; to check a plan, name its plan.json."
            )
    return LogTables(**tables)


def _read_rows(path: Path, table: str) -> list[Any]:
    record, unchecked = RECORDS[table], _NOT_CHECKED.get(table, ())
    needed = [name for name in record._fields if name not in unchecked]
    found = read_table(path, is_header=lambda row: set(needed) <= set(map(_heading, row)))
    headings = list(map(_heading, found.header))
    if missing := [name for name in needed if name not in headings]:
        raise InputError(f"{path} has no column {listing(missing)}. It needs {listing(needed)}.")
    cells_of = {name: found.columns[headings.index(name)] for name in needed}
    rows = []
    for place, line in enumerate(found.lines):
        values: dict[str, Any] = dict.fromkeys(unchecked)
        try:
            for name, cells in cells_of.items():
                may_be_blank = table == "order_times" and name in _BLANK_IF_UNFILLED
                values[name] = _value(name, cells[place], may_be_blank)
        except InputError as error:
            raise found.error(line, error) from None
        rows.append(record(**values))
    return rows


def _heading(cell: str) -> str:
    return cell.strip().lower()


def _value(name: str, cell: str, may_be_blank: bool) -> Any:
    if name in _IDS:
        return read_id(cell, name)
    text = cell.strip().replace(",", ".")  # A log has no marks between thousands.
    if not text and may_be_blank:
        return None
    if not text and name == "due_s":
        return math.inf
    try:
        number = Fraction(text) if name == "quantity" else float(text)
    except (ValueError, ZeroDivisionError):
        number = math.nan
    is_number = math.isfinite(number) or (name == "due_s" and number == math.inf)
    if name in ("station", "robot"):
        if not is_number or number % 1:
            raise InputError(f"{name} is {cell[:40]!r}. Number them 1, 2, 3 and so on.")
        return int(number)
    if not is_number:
        raise InputError(f"{name} is {cell[:40]!r}. Give a plain number.")
    return number
