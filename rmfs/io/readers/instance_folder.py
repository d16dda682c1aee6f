"""``instances=DIR``: a subfolder per instance, and an ``index.csv`` of their S, C and best cost."""

from collections.abc import Callable
from pathlib import Path

from rmfs.io.readers.columns import headings
from rmfs.io.readers.records import Records, read_table
from rmfs.io.tables.cells import CellError, is_missing, read_id, shown
from rmfs.io.tables.numbers import read_numbers
from rmfs.model.errors import InputError, listing

Keys = dict[str, str | int]

_FILES = {"orders": "orders.csv", "racks": "racks.csv"}
_NAMES = ("name", "instance", "instance name")
_NUMBERS = {"S": ("S", "stations"), "C": ("C", "slots"), "best": ("best", "best_known")}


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


def _read_index(path: Path) -> dict[str, Keys]:
    """By each instance's name, those of ``S``, ``C`` and ``best`` that its row gives.

    Raises:
        InputError: If the file is bad, or a row lacks a name of its own or has a bad number.
    """
    if not path.is_file():
        return {}
    # A title may say Name too, so a row that also names a number is preferred.
    records = read_table(path, _names_a_number, matters=_is_name, noun="index")
    if not _names_a_number(records.header):
        records = read_table(path, lambda row: any(map(_is_name, row)), matters=_is_name)
    if not any(map(_is_name, records.header)):
        raise InputError(f"{records.name} needs a column 'name', beside S, C and perhaps best.")
    names = _first_filled(records, _NAMES)
    numbers = {key: _counts(records, key, columns) for key, columns in _NUMBERS.items()}
    index: dict[str, Keys] = {}
    for row, (line, cell) in enumerate(zip(records.lines, names, strict=True)):
        try:
            if (name := read_id(cell, "name")) in index:
                raise CellError(f"{name!r} is further up too. Give each row a name of its own.")
        except CellError as error:
            raise records.error(line, error) from None
        index[name] = {key: count for key, counts in numbers.items() if (count := counts[row])}
    return index


def _is_name(heading: str) -> bool:
    return any(headings.positions([heading], name) for name in _NAMES)


def _names_a_number(row: list[str]) -> bool:
    numbers = (name for names in _NUMBERS.values() for name in names)
    return any(map(_is_name, row)) and any(headings.positions(row, name) for name in numbers)


def _first_filled(records: Records, names: tuple[str, ...]) -> list[str]:
    """For each row, the first cell under one of these headings that holds anything."""
    columns = [
        records.columns[i] for name in names for i in headings.positions(records.header, name)
    ]
    filled = (
        [cells[row] for cells in columns if shown(cells[row])] for row in range(len(records.lines))
    )
    return [cells[0] if cells else "" for cells in filled]


def _counts(records: Records, key: str, names: tuple[str, ...]) -> list[int | None]:
    cells = _first_filled(records, names)
    values = read_numbers(cells, usual=records.sample.table.usual_decimal)
    for mark in ".,":  # A count has no decimals, so either mark may part its thousands.
        others = read_numbers(cells, mark)
        values = [v if v.is_integer() else other for v, other in zip(values, others, strict=True)]
    counts: list[int | None] = []
    for line, cell, value in zip(records.lines, cells, values, strict=True):
        if is_missing(cell) or shown(cell) == "-":
            counts.append(None)
        elif 1 <= value < 1e9 and value.is_integer():
            counts.append(int(value))
        else:
            problem = f"{key} must be a whole number of at least 1, not {shown(cell)!r}."
            raise records.error(line, problem)
    return counts
