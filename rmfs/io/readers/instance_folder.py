"""``instances=DIR``: a subfolder per instance, and an ``index.csv`` of their S, C and best cost."""

import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path

from rmfs.io.text import decode
from rmfs.model.errors import InputError, listing

Keys = dict[str, str | int]

_FILES = {"orders": "orders.csv", "racks": "racks.csv"}
_BLANK = ("", "-", "na", "nan")
_NAME_COLUMNS = ("name", "instance")
_NUMBER_COLUMNS = {"S": ("s",), "C": ("c",), "best": ("best", "best_known")}


def read_folder(folder: Path, warn: Callable[[str], None]) -> dict[str, Keys]:
    """The keys of each instance, by its name: those in the index in its order, then the others."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Check the path given for instances.")
    held = {
        home.name: sum((home / name).is_file() for name in _FILES.values())
        for home in sorted(folder.iterdir())
    }
    whole = [name for name, count in held.items() if count == len(_FILES)]
    if not whole:
        raise InputError(
            f"{folder} has no subfolder with orders.csv and racks.csv. For one instance, give "
            "orders= and racks=."
        )
    index = _read_index(folder / "index.csv")
    begun = dict.fromkeys([*index, *(name for name, count in held.items() if count)])
    if lacking := [name for name in begun if name not in whole]:
        warn(f"Left out for want of orders.csv or racks.csv in {folder}: {listing(lacking)}.")
    if index and (unlisted := [name for name in whole if name not in index]):
        warn(f"{folder / 'index.csv'} gives no S and C for {listing(unlisted)}.")
    return {
        name: {key: str(folder / name / file) for key, file in _FILES.items()} | index.get(name, {})
        for name in dict.fromkeys([*index, *whole])
        if name in whole
    }


def _read_index(file: Path) -> dict[str, Keys]:
    if not file.is_file():
        return {}
    text = decode(file.read_bytes())
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        header, *rows = [*csv.reader(io.StringIO(text, None), delimiter=delimiter)] or [[]]
    except csv.Error as error:
        raise InputError(f"Cannot read {file}: {error}.") from None
    header = [name.strip().lower() for name in header]
    if not set(header) & set(_NAME_COLUMNS):
        raise InputError(f"{file} needs a column 'name', beside S, C and perhaps best.")
    index: dict[str, Keys] = {}
    for line, cells in enumerate(rows, start=2):
        row = {column: cell.strip() for column, cell in zip(header, cells, strict=False)}
        if not any(row.values()):
            continue
        name = _first(row, _NAME_COLUMNS)
        if not name or name in index:
            raise InputError(f"Line {line} of {file} needs a name that no other line has.")
        texts = {key: _first(row, columns) for key, columns in _NUMBER_COLUMNS.items()}
        index[name] = {k: _count(t, f"{k} in line {line} of {file}") for k, t in texts.items() if t}
    return index


def _first(row: dict[str, str], columns: Sequence[str]) -> str:
    return next((row[name] for name in columns if row.get(name, "").lower() not in _BLANK), "")


def _count(text: str, place: str) -> int:
    digits = text.removesuffix(".0")
    if not (digits.isdecimal() and len(digits) < 10 and int(digits) > 0):
        raise InputError(f"{place} must be a whole number of at least 1, not {text!r}.")
    return int(digits)
