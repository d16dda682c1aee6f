"""A plan seen as intervals: each order spans a stretch of one station's rack visits."""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.sets import Ints
from rmfs.model.plan import Plan
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.picking import chances


class Schedule(NamedTuple):
    """The visits of all stations are numbered on, end to end."""

    racks: Ints  # per visit
    stations: Ints  # per visit, ascending
    first: Ints  # per order, the visit at which its interval begins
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
    ended = schedule_of(reduced, schedule.racks, schedule.stations, schedule.first)
    # A pair of a SKU and a visit is the number SKU × moves + visit. Among the sorted offers, a
    # binary search then finds each line's latest offer within its order's interval.
    offers, orders, moves = reduced.racks.take(schedule.racks), reduced.orders, schedule.moves
    offered = np.sort(offers.items.astype(np.int64) * moves + offers.owners())
    of_sku = orders.items.astype(np.int64) * moves
    place = offered.searchsorted(of_sku + ended.last[orders.owners()], side="right") - 1
    latest = offered[place] - of_sku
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


def schedule_from_plan(reduced: Reduced, plan: Plan, reduced_racks: Ints) -> Schedule:
    """From a valid plan, and the reduced rack (or -1) that stands for each of the instance's.

    An order's interval begins at the first visit that it cannot miss. Stations without orders go,
    and so do visits after a station's last order has finished.
    """
    visits: list[Ints] = []
    first, last = np.empty((2, reduced.orders.size), np.int64)
    moves = 0
    for station in plan.stations:
        if not station.orders:
            continue
        own, racks = list(station.orders), reduced_racks[list(station.racks)]
        orders, racks = reduced.orders.take(own), racks[racks >= 0]
        latest = chances(orders, reduced.racks.take(racks), reduced.slots).last
        first[own] = moves + np.minimum.reduceat(latest, orders.start[:-1])
        last[own] = moves + np.maximum.reduceat(latest, orders.start[:-1])
        visits.append(racks[: latest.max() + 1])
        moves += len(visits[-1])
    stations = np.repeat(np.arange(len(visits)), [len(racks) for racks in visits])
    return Schedule(np.concatenate(visits), stations, first, last)


@kernel
def _extend(reduced: Reduced, racks: Ints, last: Ints, wanted_by: Ints) -> None:
    """Move each order's ``last`` on until it is covered. ``wanted_by`` is -1 for each SKU."""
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
