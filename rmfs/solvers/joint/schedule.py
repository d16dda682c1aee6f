"""A plan seen as intervals: each order spans a stretch of one station's rack visits."""

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.sets import Ints
from rmfs.model.plan import Plan
from rmfs.solvers.joint.reduced import Reduced


class Schedule(NamedTuple):
    """The visits of all stations, end to end, and for each order its first and last visit."""

    racks: Ints
    stations: Ints
    first: Ints
    last: Ints

    @property
    def moves(self) -> int:
        return len(self.racks)


def schedule_of(reduced: Reduced, racks: Ints, stations: Ints, first: Ints) -> Schedule:
    """Each order ends as soon as the visits from its first one on have covered it."""
    last, wanted_by = first.copy(), np.full(reduced.racks_by_sku.size, -1)
    _extend(reduced, racks, last, wanted_by)
    return Schedule(racks, stations, first, last)


def tightened(reduced: Reduced, schedule: Schedule) -> Schedule:
    """Each interval shrinks until its order needs both its first and its last visit."""
    offers, orders, moves = reduced.racks.take(schedule.racks), reduced.orders, schedule.moves
    keys = np.sort(offers.items.astype(np.int64) * moves + offers.owners())
    lines, owners = orders.items.astype(np.int64) * moves, orders.owners()
    ended = schedule_of(reduced, schedule.racks, schedule.stations, schedule.first)
    latest = keys[keys.searchsorted(lines + ended.last[owners], side="right") - 1] - lines
    return ended._replace(first=np.minimum.reduceat(latest, orders.start[:-1].astype(np.int64)))


def without_repeats(schedule: Schedule) -> Schedule:
    """A rack that would come twice in a row stays, and serves the same orders in one visit."""
    racks, stations, first, last = schedule
    arrives = np.append(True, (np.diff(racks) != 0) | (np.diff(stations) != 0))
    position = np.cumsum(arrives) - 1
    return Schedule(racks[arrives], stations[arrives], position[first], position[last])


def plan_of(reduced: Reduced, schedule: Schedule, stations: int) -> Plan:
    """Orders sorted by (first, last) each find a free slot no later than their first visit."""
    sequence = np.lexsort((schedule.last, schedule.first))
    numbers = np.arange(1, stations)
    orders = np.split(sequence, schedule.stations[schedule.first[sequence]].searchsorted(numbers))
    racks = np.split(reduced.rack_numbers[schedule.racks], schedule.stations.searchsorted(numbers))
    return Plan.of(zip(orders, racks, strict=True))


def schedule_from_plan(
    reduced: Reduced, stations: Iterable[tuple[Iterable[int], Ints]]
) -> Schedule:
    """From the orders and the reduced racks of each station of a valid plan.

    Stations without orders go, and so do visits after a station's last order has finished.
    """
    racks: list[int] = []
    lengths = []
    first, last = np.empty((2, reduced.orders.size), np.int64)
    for orders, visits in stations:
        length = 0
        for order, start, end in _intervals(reduced, orders, visits):
            first[order], last[order] = len(racks) + start, len(racks) + end
            length = max(length, end + 1)
        if length:
            racks.extend(visits[:length])
            lengths.append(length)
    return Schedule(np.array(racks), np.repeat(np.arange(len(lengths)), lengths), first, last)


def _intervals(
    reduced: Reduced, orders: Iterable[int], visits: Ints
) -> Iterator[tuple[int, int, int]]:
    """Replay one station. An order's interval begins at the first visit that it cannot miss."""
    offers = defaultdict(list)
    for visit, rack in enumerate(visits):
        for sku in reduced.racks.row(rack).tolist():
            offers[sku].append(visit)
    free_from = [0] * reduced.slots
    for order in orders:
        lines = [offers[sku] for sku in reduced.orders.row(order).tolist()]
        last = max(line[bisect_left(line, free_from[0])] for line in lines)
        heapq.heapreplace(free_from, last)
        yield order, min(line[bisect_right(line, last) - 1] for line in lines), last


@kernel
def _extend(reduced: Reduced, racks: Ints, last: Ints, wanted_by: Ints) -> None:
    for order in range(len(last)):
        missing, visit = 0, last[order]
        for sku in members(reduced.orders, order):
            wanted_by[sku] = order
            missing += 1
        while missing:
            for sku in members(reduced.racks, racks[visit]):
                if wanted_by[sku] == order:
                    wanted_by[sku] = -1
                    missing -= 1
            visit += 1
        last[order] = visit - 1
