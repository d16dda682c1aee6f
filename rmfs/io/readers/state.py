"""Read ``state``: a row for each order in a slot and each called rack, with its station."""

import logging

from rmfs.io.readers.columns import headings
from rmfs.io.readers.records import Records, read_table
from rmfs.io.tables import Source
from rmfs.io.tables.cells import CellError, read_id, shown
from rmfs.io.tables.numbers import station_number
from rmfs.model.errors import InputError, listing, unknown
from rmfs.model.state import KINDS, StateRow

_HEADINGS = {"station": "station(id|no|nr|number)?", "kind": "kind|type", "id": "id"}


def read_state(source: Source) -> tuple[StateRow, ...]:
    """Read the state of a running floor, for ``solve(..., state=)``.

    Args:
        source: A path or a pandas DataFrame with the columns ``station``, ``kind`` and ``id``.
            The kind ``order`` is an order in a slot, and ``rack`` a rack that has been called, in
            the sequence of the rows. Stations count from 1.

    Returns:
        The rows, as ``(station, kind, id)``.

    Raises:
        InputError: If the file cannot be read, lacks a column, or has a line that is unclear.

    Examples:
        >>> import pandas as pd
        >>> import rmfs
        >>> rows = pd.DataFrame({"station": [1, 1], "kind": ["order", "rack"], "id": ["o2", "r2"]})
        >>> instance = rmfs.Instance.from_sets(["A", "AB"], ["A", "B"])
        >>> rmfs.solve(instance, 1, 1, "podmatch", state=rmfs.read_state(rows)).plan.stations
        (StationPlan(orders=(1, 0), racks=(1, 0)),)
    """
    records = read_table(source, _is_header, noun="state")
    stations, kinds, names = (_column(records, name) for name in _HEADINGS)
    rows = []
    for line, station, kind, name in zip(records.lines, stations, kinds, names, strict=True):
        try:
            rows.append(_row(station, kind, name))
        except InputError as error:
            raise records.error(line, error) from None
    for note in records.notes:
        logging.getLogger("rmfs").info("%s: %s", records.name, note)
    return tuple(rows)


def _is_header(row: list[str]) -> bool:
    """Two of the three headings will do, so that the error can name the third."""
    cells = list(map(shown, row))
    found = [any(headings.matches(cell, words) for cell in cells) for words in _HEADINGS.values()]
    return sum(found) >= 2


def _column(records: Records, name: str) -> list[str]:
    found = [i for i, cell in enumerate(records.header) if headings.matches(cell, _HEADINGS[name])]
    if len(found) != 1:
        raise InputError(
            f"The state {records.name} needs one column {name!r}. Its header is "
            f"{listing(repr(cell[:40]) for cell in records.header)}. Write it as station,kind,id."
        )
    return records.columns[found[0]]


def _row(station: str, kind: str, name: str) -> StateRow:
    number = station_number(shown(station))
    if number is None:
        raise CellError(f"the station is {shown(station)[:40]!r}. Give a whole number from 1.")
    kind = shown(kind).lower()
    if kind not in KINDS:
        raise unknown("kind", kind[:40], KINDS)
    return StateRow(number, kind, read_id(name, kind))
