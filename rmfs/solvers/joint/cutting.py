"""Cut one row of visits into stations of at most Q orders, where few orders cross.

A *group* is a set of orders that can take each other's *places*, the intervals that serve them.
Groups with many places go wherever they fill a station up to a good cut.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.schedule import Schedule

_NEVER = 2**62


class Places(NamedTuple):
    """Sorted by their middles. Each has room for its whole group."""

    group: Ints
    first: Ints
    last: Ints
    since: Ints  # how many places ago the group last had one
    until: Ints  # how many places ahead its final one is
    resumed: Ints  # the earliest visit of any later place

    def take(self, chosen: Ints | slice) -> "Places":
        return Places(*(column[chosen] for column in self))


def places_in_row(group: Ints, first: Ints, last: Ints) -> Places:
    sequence = np.argsort(first + last, kind="stable")
    group, first, last = group[sequence], first[sequence], last[sequence]
    by_group, numbers = np.argsort(group, kind="stable"), np.arange(len(group))
    follows = np.diff(group[by_group]) == 0
    since = np.full(len(group), _NEVER)
    since[by_group[1:][follows]] = np.diff(by_group)[follows]
    final = np.zeros(group.max() + 1, np.int64)
    np.maximum.at(final, group, numbers)
    resumed = np.append(np.minimum.accumulate(first[:0:-1])[::-1], _NEVER)
    return Places(group, first, last, since, final[group] - numbers, resumed)


def cut_into_stations(
    racks: Ints, places: Places, orders: Ints, sizes: Ints, capacity: int
) -> Schedule:
    """Use as few stations as hold the ``orders``, which are listed group by group."""
    left, ends = sizes.copy(), np.cumsum(sizes)
    first, last = np.empty((2, len(orders)), np.int64)
    visits: list[Ints] = []
    moves, waiting = 0, len(orders)
    while waiting:
        fewest = (waiting - 1) % capacity + 1
        taken, counts, passed = _station(_in_reach(places, left, capacity), left, fewest, capacity)
        starts = ends[taken.group] - left[taken.group] - (np.cumsum(counts) - counts)
        own = orders[np.repeat(starts, counts) + np.arange(counts.sum())]
        low = taken.first.min()
        first[own] = np.repeat(taken.first - low + moves, counts)
        last[own] = np.repeat(taken.last - low + moves, counts)
        visits.append(racks[low : taken.last.max() + 1])
        left[taken.group] -= counts
        places = places.take(slice(passed, None))
        moves, waiting = moves + len(visits[-1]), waiting - len(own)
    stations = np.repeat(np.arange(len(visits)), [len(own) for own in visits])
    return Schedule(np.concatenate(visits), stations, first, last)


def _in_reach(places: Places, left: Ints, capacity: int) -> Places:
    """Enough of the first places to overfill a station, so that it need not read the whole row."""
    count = 2 * capacity
    while True:
        near = places.take(slice(count))
        if count >= len(places.group) or left[near.group[near.until == 0]].sum() > capacity:
            return near
        count *= 2


def _station(places: Places, left: Ints, fewest: int, most: int) -> tuple[Places, Ints, int]:
    """The places of the next station, its orders at each, and how many places are then past."""
    waiting, numbers = left[places.group], np.arange(len(places.group))
    earliest, final = (places.since > numbers) & (waiting > 0), (places.until == 0) & (waiting > 0)
    # With the cut after each place: the orders that must lie before it, and those that can.
    must, can = np.cumsum(waiting * final), np.cumsum(waiting * earliest)
    overlap = np.maximum.accumulate(places.last * (earliest | final)) - places.resumed
    cuts = np.flatnonzero((must <= most) & (can >= fewest))[::-1]
    if len(cuts):
        end = passed = int(cuts[np.argmin(overlap[cuts])]) + 1
    else:
        # One group overfills the station, so the next station shares its place.
        passed = int(must.searchsorted(most, side="right"))
        end = passed + 1
    chosen = np.flatnonzero(earliest[:end])
    chosen = chosen[np.argsort(chosen + places.until[chosen], kind="stable")]
    counts = np.diff(np.minimum(np.cumsum(waiting[chosen]), most), prepend=0)
    return places.take(chosen[counts > 0]), counts[counts > 0], passed
