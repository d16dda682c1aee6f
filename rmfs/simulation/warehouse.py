"""The running warehouse: backlog, slots, called racks, robots and stock.

The engine changes it, and a policy reads it through ``State``. It knows an order only from its
release on. All numbers count from 0.
"""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from sortedcontainers import SortedKeyList

from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance
from rmfs.model.layout import Point
from rmfs.simulation.fleet import Sites, Storage, Vacancies, points, way

_WORK_DECIMALS = 7  # sums of work that agree to here are equal but for rounding

Units = dict[int, Any]
"""Units by SKU: whole numbers or fractions, and infinity on a rack whose stock is not counted."""


@dataclass(slots=True, eq=False)
class Order:
    """A released order. ``rank`` counts the releases, and ``lines`` is what is still to pick."""

    number: int
    rank: int
    lines: Units
    release_s: float
    due_s: float
    express: bool
    stocked_s: float | None = None
    station: int | None = None
    start_s: float | None = None
    done_s: float | None = None


@dataclass(slots=True, eq=False)
class Visit:
    """A call and its trip. A time that has not come is NaN, but for the foreseen ``arrive_s``.

    ``work_s`` is the station's work as it was expected at the call. ``leave_s`` is when the robot
    leaves the station, which ``floor.put_s`` brings before ``end_s``.
    """

    robot: int
    station: int
    rack: int
    work_s: float
    start_s: float
    arrive_s: float
    begin_s: float = math.nan
    end_s: float = math.nan
    leave_s: float = math.nan
    free_s: float = math.nan


class Outlook(NamedTuple):
    """A station after its called racks: what each open order lacks, and what the racks keep."""

    uncovered: dict[int, Mapping[int, Any]]
    spare: Units


@dataclass(slots=True, eq=False)
class Station:
    """``open`` has the orders in slots, the earliest first, and ``called`` the unfinished visits.

    ``work_s`` is the expected work of those visits. ``outlook`` is kept until they change.
    A free robot is offered to the station with the lowest ``turn`` first.
    """

    number: int
    point: Point
    open: dict[int, Order] = field(default_factory=dict)
    called: deque[Visit] = field(default_factory=deque)
    work_s: float = 0.0
    last_call_s: float = -math.inf
    outlook: Outlook | None = None
    turn: tuple[float, float, int] = field(init=False)

    def __post_init__(self) -> None:
        self.add_work(0.0)

    def add_work(self, seconds: float) -> None:
        """A visit has been called, or has ended."""
        self.work_s += seconds
        self.outlook = None
        self.turn = round(self.work_s, _WORK_DECIMALS), self.last_call_s, self.number


class Warehouse:
    """Everything that changes in a run.

    Attributes:
        orders: The released orders.
        waiting: Those that may take a slot.
        arrivals: Every order that has joined ``waiting``, in the order of joining.
        stations: The picking stations. ``refill_stations`` are numbered on from them.
        contents: The units on each rack, without the SKUs that have run out.
        holders: For each SKU, the racks that held it at the start.
        away: The visit of each rack that is not at home.
    """

    def __init__(
        self,
        instance: Instance,
        slots: int,
        robots: int,
        floor: FloorSettings,
        sites: Sites,
        *,
        stock: bool,
    ) -> None:
        self.time = 0.0
        self.slots = slots
        self.floor = floor
        self.sites = sites
        self.counts_stock = stock

        self.orders: dict[int, Order] = {}
        self.waiting: dict[int, Order] = {}
        self._by_release: SortedKeyList | None = None
        self.arrivals: list[int] = []

        places = points(np.vstack([sites.stations, sites.replenishment]))
        stations = [Station(number, point) for number, point in enumerate(places)]
        self.stations = stations[: len(sites.stations)]
        self.refill_stations = stations[len(sites.stations) :]

        self.fleet_size = robots
        self.robots = Vacancies(sites.stations[np.arange(robots) % len(sites.stations)])
        self.storage = Storage(sites, floor)
        self.loaded_way = cache(partial(way, floor, loaded=True))
        self.away: dict[int, Visit] = {}
        self.holders: list[list[int]] = instance.racks_by_sku.to_lists()
        self.contents: list[Units]
        if stock:
            self.contents = [without_zeros(units) for units in instance.rack_units]
        else:
            self.contents = [dict.fromkeys(skus, math.inf) for skus in instance.racks.to_lists()]

    def add_to_backlog(self, order: Order) -> None:
        order.stocked_s = self.time
        self.waiting[order.number] = order
        if self._by_release is not None:
            self._by_release.add(order.number)
        self.arrivals.append(order.number)

    def waiting_by_release(self) -> Sequence[int]:
        """It is kept sorted only once a policy has asked for it."""
        if self._by_release is None:
            self._by_release = SortedKeyList(self.waiting, lambda order: self.orders[order].rank)
        return self._by_release

    def give_slot(self, order: Order, station: Station, time_s: float) -> None:
        del self.waiting[order.number]
        if self._by_release is not None:
            self._by_release.remove(order.number)
        order.station = station.number
        order.start_s = time_s
        station.open[order.number] = order
        if station.outlook is not None:
            self._cover(order, station.outlook)

    def take(self, order: Order, rack: int, sku: int, units: Any) -> None:
        """Move units from a rack to an order."""
        _reduce(order.lines, sku, units)
        if self.counts_stock:
            _reduce(self.contents[rack], sku, units)

    def close(self, order: Order, station: Station, time_s: float) -> None:
        order.done_s = time_s
        del station.open[order.number]

    def begin_trip(self, station: Station, visit: Visit, *, take_turns: bool) -> None:
        """With ``take_turns``, the station goes behind others that have as much work."""
        self.away[visit.rack] = visit
        station.called.append(visit)
        if take_turns:
            station.last_call_s = self.time
        station.add_work(visit.work_s)

    def end_visit(self, station: Station) -> None:
        station.add_work(-station.called.popleft().work_s)

    def end_trip(self, visit: Visit) -> None:
        del self.away[visit.rack]
        self.robots.release(visit.robot, self.storage.homes[visit.rack])

    def outlook(self, station: Station) -> Outlook:
        """A pick lowers what an order wants and what a rack holds alike, and so changes nothing."""
        if station.outlook is None:
            station.outlook = Outlook({}, self._units_called(station))
            for order in station.open.values():
                self._cover(order, station.outlook)
        return station.outlook

    def _units_called(self, station: Station) -> Units:
        total: Units = {}
        for visit in station.called:
            held = self.contents[visit.rack]
            if self.counts_stock:
                total |= {sku: units + total.get(sku, 0) for sku, units in held.items()}
            else:
                total |= held
        return total

    def _cover(self, order: Order, outlook: Outlook) -> None:
        if self.counts_stock:
            lacking = dict(order.lines)
            hand_over(outlook.spare, lacking)
        elif order.lines.keys() <= outlook.spare.keys():
            return
        else:
            lacking = {sku: n for sku, n in order.lines.items() if sku not in outlook.spare}
        if lacking:
            outlook.uncovered[order.number] = MappingProxyType(lacking)


def hand_over(held: Units, wanted: Units) -> None:
    """Lower both by all that ``held`` has for ``wanted``."""
    for sku in wanted.keys() & held.keys():
        units = min(wanted[sku], held[sku])
        _reduce(wanted, sku, units)
        _reduce(held, sku, units)


def without_zeros(units: Units) -> Units:
    return {sku: amount for sku, amount in units.items() if amount}


def _reduce(units: Units, sku: int, amount: Any) -> None:
    if units[sku] == amount:
        del units[sku]
    else:
        units[sku] -= amount
