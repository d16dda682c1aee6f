"""A shift as the run store and ``plans.jsonl`` keep it, where they keep a plan for other runs.

The document has ``kind: "shift"``, its ``format``, the ``rack_moves``, the clock time ``start``
of second 0 or null, and the ``log``. That is JSON again, compressed by zlib and written in base 64,
as a day's picks are many times the size of its plan. It holds the ``measures`` and ``sites``, and
each table as a list per column. A column of seconds has the step from each value to the next in
microseconds, which compresses well; None and infinity stand as they are.
"""

import base64
import json
import math
import zlib
from collections.abc import Iterable, Mapping
from datetime import datetime
from fractions import Fraction
from typing import Any

import numpy as np

from rmfs.model.errors import InputError
from rmfs.model.layout import Positions
from rmfs.simulation.fleet import Sites
from rmfs.simulation.log import COLUMNS, RECORDS, Simulation

FORMAT = 1

_MICROSECONDS = 1_000_000


def is_shift(document: Mapping[str, Any]) -> bool:
    """Whether a run's document is the log of a shift, and not a plan."""
    return document.get("kind") == "shift"


def log_to_dict(simulation: Simulation, start: datetime | None) -> dict[str, Any]:
    """The document of a shift, whose second 0 is at ``start`` on the clock."""
    assert simulation.sites is not None
    assert simulation.homes is not None
    log: dict[str, Any] = {
        "measures": {name: float(value) for name, value in simulation.columns().items()},
        "robots": simulation.robots,
        "rack_ids": simulation.rack_ids,
        "sites": {name: places.tolist() for name, places in simulation.sites._asdict().items()},
        "homes": simulation.homes.tolist(),
    }
    for table, record in RECORDS.items():
        columns = zip(*getattr(simulation, table), strict=True)
        named = zip(record._fields, columns, strict=False)  # An empty table has no columns.
        log[table] = {name: _encoded(name, column) for name, column in named}
    packed = zlib.compress(json.dumps(log, separators=(",", ":")).encode(), level=3)
    return {
        "kind": "shift",
        "format": FORMAT,
        "rack_moves": len(simulation.trips),
        "start": None if start is None else start.isoformat(),
        "log": base64.b64encode(packed).decode("ascii"),
    }


def log_from_dict(document: Mapping[str, Any]) -> Simulation:
    """The shift of a document, with its times to the microsecond.

    Raises:
        InputError: If the document is damaged, or of a later format.
    """
    if document.get("format") != FORMAT:
        raise InputError(f"This shift is stored in format {document.get('format')}. Update rmfs.")
    try:
        log = json.loads(zlib.decompress(base64.b64decode(document["log"])))
    except (KeyError, ValueError, zlib.error):
        raise InputError("This shift's log is damaged. `rmfs repeat` makes it again.") from None
    tables: dict[str, Any] = {}
    for table, record in RECORDS.items():
        columns = [_decoded(name, column) for name, column in log[table].items()]
        tables[table] = tuple(record(*row) for row in zip(*columns, strict=True))
    sites = Sites(**{name: np.reshape(xy, (-1, 2)) for name, xy in log["sites"].items()})
    measures = log["measures"]
    return Simulation(
        **{name: measures[name] for name in COLUMNS},
        **tables,
        measures={name: value for name, value in measures.items() if name not in COLUMNS},
        robots=log["robots"],
        rack_ids=tuple(log["rack_ids"]),
        positions=Positions(sites.racks, sites.stations),
        sites=sites,
        homes=np.array(log["homes"]),
    )


def clock_start(document: Mapping[str, Any]) -> datetime | None:
    """The clock time of the shift's second 0, if its orders came with dates."""
    return datetime.fromisoformat(document["start"]) if document.get("start") else None


def _encoded(name: str, column: Iterable[Any]) -> list[Any]:
    if name == "quantity":
        return [units if isinstance(units, int) else str(units) for units in column]
    if not name.endswith("_s"):
        return list(column)
    steps, previous = [], 0
    for seconds in column:
        if seconds is None or math.isinf(seconds):
            steps.append(seconds)
        else:
            microseconds = round(seconds * _MICROSECONDS)
            steps.append(microseconds - previous)
            previous = microseconds
    return steps


def _decoded(name: str, column: list[Any]) -> list[Any]:
    if name == "quantity":
        return [units if isinstance(units, int) else Fraction(units) for units in column]
    if not name.endswith("_s"):
        return column
    times, microseconds = [], 0
    for step in column:
        if step is None or math.isinf(step):
            times.append(step)
        else:
            microseconds += step
            times.append(microseconds / _MICROSECONDS)
    return times
