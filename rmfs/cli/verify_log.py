"""``rmfs verify FOLDER``: check the log of a shift from any source."""

from pathlib import Path
from typing import Any

import numpy as np

from rmfs.cli.arguments import single_values
from rmfs.config.keys import typed, under
from rmfs.instances.timed_orders import stated_times
from rmfs.io.readers import Reading, ReadOptions, read_files
from rmfs.model.errors import InputError, InvalidPlanError, counted, listing, require_count
from rmfs.model.floor import FloorSettings
from rmfs.model.order_times import OrderTimes
from rmfs.simulation.check import Rules, check_log
from rmfs.simulation.log import LogTables
from rmfs.sweep.export.log_files import read_keys, read_log

_COUNTS = ("S", "C", "robots")
_KEYS = ("orders", "racks", *_COUNTS, "stock", "shift", "read.*", "floor.*")
_ROUNDING_S = 0.002
"""A log may have its times to the millisecond."""


def verify_log(folder: Path, overrides: list[str]) -> int:
    """The user's keys win over those in the folder's ``shift.json``."""
    log, recorded = read_log(folder), read_keys(folder)
    given = {key: typed(key, value) for key, value in single_values(overrides, _KEYS).items()}
    keys = recorded | given
    for key in _COUNTS:
        if keys.get(key) is not None:
            require_count(key, keys[key])
    if not keys.get("times_as_read", True):
        given |= {"read.release_column": "none", "read.due_column": "none"}
    stock = bool(keys.get("stock"))
    reading = _reading(folder, given, stock=stock)
    print(reading.summary)
    floor = recorded.get("floor", {}) | under("floor", given)
    rules = Rules(
        instance=reading.instance(),
        stock=stock,
        stations=keys.get("S"),
        slots=keys.get("C"),
        robots=keys.get("robots"),
        times=_times(reading, log),
        floor=FloorSettings(**{"queue": None} | floor) if floor else None,
        replenished=keys.get("replenished", bool(log.refills)),
        tolerance_s=_ROUNDING_S,
    )
    try:
        check_log(rules, log)
    except InvalidPlanError as error:
        print(f"The log is not valid. {error}")
        if "orders" in given and (folder / "instance").is_dir():
            print(
                f"This shift had orders or racks of its own, such as one day of a file. They are "
                f"in {folder / 'instance'}; leave out orders= and racks= to check against them."
            )
        return 1
    done = [(row.done_s, row.due_s) for row in log.order_times if row.done_s is not None]
    on_time = sum(done_s <= due_s + _ROUNDING_S for done_s, due_s in done)
    print(
        f"The log is valid: {counted(len(log.trips), 'rack move')}, and {on_time:,} of "
        f"{counted(reading.orders.size, 'order')} on time."
    )
    if unchecked := _unchecked(rules):
        print(f"Not checked: {listing(unchecked)}.")
    return 0


def _reading(folder: Path, given: dict[str, Any], *, stock: bool) -> Reading:
    """The user's files, or else those that rmfs saved beside the log."""
    saved = folder / "instance"
    orders, racks = given.get("orders"), given.get("racks")
    if orders is None and saved.is_dir():
        orders, racks = saved / "orders.csv", saved / "racks.csv"
    options = ReadOptions(**under("read", given))
    if orders is not None:
        reading = read_files(orders, racks, options, keep_unstocked=stock, times=True)
        if reading.racks is not None:
            return reading
    raise InputError(
        f"Name the shift's orders and racks, as in: rmfs verify {folder} orders=FILE racks=FILE"
    )


def _times(reading: Reading, log: LogTables) -> OrderTimes | None:
    """The times in the file of orders. Where it has no due time, the log's own holds."""
    stated = stated_times(reading)
    if stated.release_s is None:
        return None
    logged = {row.order: row.due_s for row in log.order_times}
    due_s = np.array([logged.get(order, np.inf) for order in reading.order_ids])
    if stated.due_s is not None:
        due_s = np.where(np.isnan(stated.due_s), due_s, stated.due_s)
    return OrderTimes.of(stated.release_s, due_s)


def _unchecked(rules: Rules) -> list[str]:
    is_unknown = {
        "the release and due times": rules.times is None,
        "the number of slots (C=)": rules.slots is None,
        "the racks' units (stock=true)": not rules.stock and bool(rules.instance.rack_quantities),
        "the times of changes and picks (floor.pick_s= and others)": rules.floor is None,
        "how long robots drive": True,
    }
    return [what for what in is_unknown if is_unknown[what]]
