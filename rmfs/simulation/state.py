"""What a policy sees of the running warehouse, and what a policy is."""

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import filterfalse
from numbers import Real
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

import numpy as np

from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance
from rmfs.model.shift import ShiftSettings
from rmfs.model.streams import Stream, stream
from rmfs.simulation.fleet import leg_s, manhattan
from rmfs.simulation.warehouse import Order, Units, Warehouse
from rmfs.solvers.settings import Settings


class Policy(Protocol):
    """It steers a shift. Either method may answer None, which is to wait."""

    def assign(self, state: "State", station: int) -> int | None:
        """A slot of the station is free: which waiting order takes it?"""

    def call(self, state: "State", station: int) -> int | None:
        """A robot is free, and the station's queue has room: which rack at home comes?"""


class CalledRack(NamedTuple):
    """When a called rack reaches the station's queue, and when its visit began, if it has."""

    rack: int
    arrive_s: float
    begin_s: float | None


@dataclass(frozen=True)
class RunSettings:
    """What a run was asked for, beside its floor."""

    shift: ShiftSettings = field(default_factory=ShiftSettings)
    settings: Settings = field(default_factory=Settings)
    time_limit: float | None = None
    seed: int = 0
    rep: int = 0
    backlog: int | None = None


class State:
    """The warehouse as a policy sees it. It is read-only, and has no order before its release.

    Orders, racks, SKUs and stations are numbers from 0. Units are whole numbers or fractions.
    What a method returns holds for the present question only; copy what you want to keep.
    The engine makes it, and hands it to the policy with each question.

    Args:
        warehouse: The engine's backlog, stations, racks and robots.
        instance: The source of the ids.
        run: What the run was asked for.
        set_timer: Has the policy asked again at a time.

    Examples:
        >>> import rmfs
        >>> class Oldest:
        ...     def assign(self, state, station):
        ...         return next(iter(state.waiting), None)
        ...     def call(self, state, station):
        ...         racks = (r for sku in state.missing(station) for r in state.racks_with(sku))
        ...         return next(racks, None)
        >>> instance = rmfs.Instance.from_sets(["A", "AB"], ["A", "B"])
        >>> shift = rmfs.run_shift(instance, 1, 2, 1, Oldest, times=rmfs.OrderTimes.of([0, 5]))
        >>> [trip.rack for trip in shift.trips]
        ['r1', 'r2']
    """

    def __init__(
        self,
        warehouse: Warehouse,
        instance: Instance,
        run: RunSettings,
        set_timer: Callable[[float], None],
    ) -> None:
        self._warehouse = warehouse
        self._run = run
        self._set_timer = set_timer
        self._order_ids = instance.order_ids
        self._rack_ids = instance.rack_ids
        self._sku_ids = instance.sku_ids
        self._arrivals = _Orders(warehouse.arrivals, warehouse.arrivals)

    # The run

    @property
    def time(self) -> float:
        """Seconds since the start of the shift."""
        return self._warehouse.time

    @property
    def stations(self) -> int:
        """S, the number of picking stations."""
        return len(self._warehouse.stations)

    @property
    def slots(self) -> int:
        """C, the slots of each station."""
        return self._warehouse.slots

    @property
    def robots(self) -> int:
        """The size of the fleet."""
        return self._warehouse.fleet_size

    @property
    def free_robots(self) -> int:
        """How many robots are on no trip."""
        return self._warehouse.robots.free

    @property
    def stock(self) -> bool:
        """Whether a rack gives only the units that it holds."""
        return self._warehouse.counts_stock

    @property
    def floor(self) -> FloorSettings:
        """The ``floor.*`` keys."""
        return self._warehouse.floor

    @property
    def shift(self) -> ShiftSettings:
        """The ``shift.*`` keys."""
        return self._run.shift

    @property
    def settings(self) -> Settings:
        """The parameters of the built-in solvers."""
        return self._run.settings

    @property
    def time_limit(self) -> float | None:
        """The seconds that one plan may take."""
        return self._run.time_limit

    @property
    def seed(self) -> int:
        """The run's seed."""
        return self._run.seed

    @property
    def rep(self) -> int:
        """The run's replication."""
        return self._run.rep

    @property
    def backlog(self) -> int | None:
        """``arrivals.backlog``. If it is set, no order comes until a waiting one takes a slot."""
        return self._run.backlog

    @cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers for the policy alone, fixed by the seed and the replication."""
        return stream(Stream.SOLVER, self.seed, self.rep)

    def ask_again(self, time_s: float) -> None:
        """Have the policy asked at that time, even if nothing happens until then."""
        if not isinstance(time_s, Real) or not math.isfinite(time_s):
            raise InputError(f"ask_again needs a time in seconds, not {time_s!r}.")
        self._set_timer(max(float(time_s), self.time))

    # Orders

    @property
    def waiting(self) -> Sequence[int]:
        """The orders that may take a slot, in order of release. Stock can fill all of them."""
        return _Orders(self._warehouse.waiting_by_release(), self._warehouse.waiting)

    @property
    def arrivals(self) -> Sequence[int]:
        """Every order that has ever joined ``waiting``. ``arrivals[seen:]`` gives the new ones."""
        return self._arrivals

    def lines(self, order: int) -> Mapping[int, Any]:
        """The units of each SKU that the order still wants, without those being picked."""
        return MappingProxyType(self._order(order).lines)

    def release_s(self, order: int) -> float:
        """When the order was released."""
        return self._order(order).release_s

    def stocked_s(self, order: int) -> float | None:
        """When the order joined ``waiting``: at its release, unless it waited for stock."""
        return self._order(order).stocked_s

    def due_s(self, order: int) -> float:
        """When the order should be done."""
        return self._order(order).due_s

    def is_express(self, order: int) -> bool:
        """Whether it is an express order."""
        return self._order(order).express

    def order_id(self, order: int) -> str:
        """The order's name in the user's data."""
        return self._order_ids[self._order(order).number]

    # Stations

    def open_orders(self, station: int) -> tuple[int, ...]:
        """The orders in the station's slots, in the sequence in which they took them."""
        return tuple(self._warehouse.stations[station].open)

    def free_slots(self, station: int) -> int:
        """How many of the station's slots are empty."""
        return self.slots - len(self._warehouse.stations[station].open)

    def called(self, station: int) -> tuple[CalledRack, ...]:
        """The racks that the station has called and not finished, in the order of its calls."""
        return tuple(
            CalledRack(v.rack, v.arrive_s, None if math.isnan(v.begin_s) else v.begin_s)
            for v in self._warehouse.stations[station].called
        )

    def busy_until(self, station: int) -> float:
        """When the called racks will have served the open orders, if all takes its mean time."""
        floor, place = self.floor, self._warehouse.stations[station]
        wanted = [dict(order.lines) for order in place.open.values()]
        clock = self.time
        for visit in place.called:
            if math.isnan(visit.begin_s):
                clock = max(clock, visit.arrive_s) + floor.change_s
            for lines in filter(None, wanted):
                for sku in lines.keys() & self._warehouse.contents[visit.rack].keys():
                    clock += floor.pick_s + floor.unit_s * max(0, lines.pop(sku) - 1)
                if not lines:
                    clock += floor.order_s
        return float(clock)

    def uncovered(self, station: int) -> Mapping[int, Mapping[int, Any]]:
        """For each open order that the called racks do not complete, the units that it lacks."""
        outlook = self._warehouse.outlook(self._warehouse.stations[station])
        return MappingProxyType(outlook.uncovered)

    def missing(self, station: int) -> Mapping[int, Any]:
        """The SKUs that the open orders lack and no called rack brings, with their units."""
        outlook = self._warehouse.outlook(self._warehouse.stations[station])
        missing: Units = {}
        for lines in outlook.uncovered.values():
            for sku, units in lines.items():
                missing[sku] = missing.get(sku, 0) + units
        return MappingProxyType(missing)

    def spare(self, station: int) -> Mapping[int, Any]:
        """The units on the called racks that no open order wants."""
        return MappingProxyType(self._warehouse.outlook(self._warehouse.stations[station]).spare)

    # Racks

    @property
    def rack_ids(self) -> tuple[str, ...]:
        """The name of each rack in the user's data."""
        return self._rack_ids

    @property
    def sku_ids(self) -> tuple[str, ...]:
        """The name of each SKU."""
        return self._sku_ids

    @property
    def num_racks(self) -> int:
        """R, the number of racks."""
        return len(self._rack_ids)

    @property
    def num_skus(self) -> int:
        """M, the number of SKUs."""
        return len(self._sku_ids)

    def contents(self, rack: int) -> Mapping[int, Any]:
        """The units of each SKU that the rack has left. Without stock they are infinite."""
        return MappingProxyType(self._warehouse.contents[rack])

    def racks_with(self, sku: int, *, away: bool = False) -> list[int]:
        """The racks at home that have some of the SKU, and with ``away`` the others too."""
        warehouse = self._warehouse
        racks = warehouse.holders[sku]
        if warehouse.counts_stock:
            racks = [rack for rack in racks if sku in warehouse.contents[rack]]
        return list(racks if away else filterfalse(warehouse.away.__contains__, racks))

    def is_home(self, rack: int) -> bool:
        """Whether the rack can be called."""
        return rack not in self._warehouse.away

    def station_of(self, rack: int) -> int | None:
        """The picking station that the rack is out for, on its way back too."""
        visit = self._warehouse.away.get(rack)
        return visit.station if visit and visit.station < self.stations else None

    def distance_m(self, rack: int, station: int) -> float:
        """The Manhattan distance from the rack's home to the station."""
        warehouse = self._warehouse
        return manhattan(warehouse.storage.homes[rack], warehouse.stations[station].point)

    def carry_s(self, rack: int, station: int) -> float:
        """The seconds to lift the rack and drive it to the station. The way back takes as long."""
        home, point = self._warehouse.storage.homes[rack], self._warehouse.stations[station].point
        return leg_s(self.floor, self._warehouse.loaded_way(home, point))

    def _order(self, order: int) -> Order:
        try:
            return self._warehouse.orders[order]
        except KeyError:
            raise InputError(
                f"At {self.time:,.1f} s the policy asked about order {order!r}, which has not been "
                "released. Take orders from state.waiting."
            ) from None


class _Orders(Sequence[int]):
    """A read-only view of a list of orders. ``members`` has the same, for a quick look-up."""

    def __init__(self, orders: Sequence[int], members: Container[int]) -> None:
        self._orders = orders
        self._members = members

    def __len__(self) -> int:
        return len(self._orders)

    def __getitem__(self, index: Any) -> Any:
        return self._orders[index]

    def __iter__(self) -> Iterator[int]:
        return iter(self._orders)

    def __contains__(self, order: object) -> bool:
        return order in self._members

    def __repr__(self) -> str:
        return repr(list(self._orders))
