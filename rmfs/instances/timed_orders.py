"""A file's orders as a shift takes them: in order of release, and cut into days if need be."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from rmfs.instances.arrivals import StatedTimes, TimeRules
from rmfs.io.readers import Reading, options_from, read_files
from rmfs.io.tables import Source
from rmfs.model.errors import InputError
from rmfs.model.order_times import DAY_S, OrderTimes


def read_times(
    orders: Source, racks: "Source | None" = None, *, keep_unstocked: bool = False, **options: Any
) -> OrderTimes:
    """Read the release times, due times and express flags of an export's orders.

    Args:
        orders: A path or a pandas DataFrame, as for ``read_instance``.
        racks: The same for the racks. They matter only where they make orders be left out.
        keep_unstocked: As for ``read_instance``.
        **options: The ``read.*`` keys without their prefix, such as ``due_column="Ship by"``.

    Returns:
        The times of the orders that ``read_instance`` gives for the same arguments. An order
        without a due time is due after two hours, or an express order after half an hour.

    Raises:
        InputError: If the file has no release times, or a time cannot be read.

    Examples:
        >>> import pandas as pd
        >>> import rmfs
        >>> created = ["2026-03-02 08:00", "2026-03-02 08:05"]
        >>> orders = pd.DataFrame({"Order": [1, 2], "SKU": ["tea", "mug"], "Created": created})
        >>> rmfs.read_times(orders).release_s.tolist()
        [0.0, 300.0]
    """
    chosen = options_from(options)
    reading = read_files(orders, racks, chosen, keep_unstocked=keep_unstocked, times=True)
    stated = stated_times(reading)
    if stated.release_s is None:
        raise InputError("No release times were found. Name their column with release_column=.")
    return TimeRules().times(reading.orders.size, stated, seed=0, rep=0)


def in_release_order(reading: Reading) -> Reading:
    """Orders that are released together keep the sequence of the file."""
    release_s = stated_times(reading).release_s
    if release_s is None:
        return reading
    return reading.take(np.argsort(release_s, kind="stable").tolist())


def stated_times(reading: Reading) -> StatedTimes:
    """What the file says of its orders' times, which may be nothing."""
    times = reading.times
    if times is None:
        return StatedTimes()
    time_of_day_s = 0.0 if times.start is None else _since_midnight_s(times.start)
    return StatedTimes(times.release_s, times.due_s, times.express, times.start, time_of_day_s)


def times_of_part(reading: Reading, part: range) -> StatedTimes:
    """The times of some orders as a shift of their own, which begins with its first release."""
    times = stated_times(reading)
    chosen = slice(part.start, part.stop)
    first_s = 0.0 if times.release_s is None else float(times.release_s[part.start])
    return replace(
        times,
        release_s=None if times.release_s is None else times.release_s[chosen] - first_s,
        due_s=None if times.due_s is None else times.due_s[chosen] - first_s,
        express=None if times.express is None else times.express[chosen],
        start=None if times.start is None else times.start + timedelta(seconds=first_s),
        time_of_day_s=(times.time_of_day_s + first_s) % DAY_S,
    )


def calendar_days(reading: Reading) -> list[range]:
    """The orders of each day that has any, for a reading in order of release.

    Raises:
        InputError: If the file has no release times.
    """
    times = stated_times(reading)
    if times.release_s is None:
        raise InputError(
            "shift.per=day cuts the orders by their release times, and the file has none. Name "
            "their column with read.release_column, or leave shift.per out."
        )
    days = (times.time_of_day_s + times.release_s) // DAY_S
    firsts = np.unique(days, return_index=True)[1].tolist()
    return [range(first, stop) for first, stop in pairwise([*firsts, len(days)])]


def _since_midnight_s(moment: datetime) -> float:
    return (moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
