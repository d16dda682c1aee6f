"""What came of a run: its trips, picks, order times and refills, and its measures.

The records are in the user's ids, and are the rows of the files. Robots and stations count from 1.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rmfs.model.layout import Floats, Positions
from rmfs.model.quantities import Quantity
from rmfs.simulation.fleet import Sites
from rmfs.simulation.warehouse import Visit

COLUMNS = ("makespan_s", "orders_per_hour", "picker_busy_pct", "robot_busy_pct", "distance_m")


class Trip(NamedTuple):
    """One rack visit, as a row of ``trips.csv``.

    The times are those of setting out, reaching the station's queue, the start of the change,
    the end of the last pick or closing, and the rack set down at home.
    """

    robot: int
    station: int
    rack: str
    start_s: float
    arrive_s: float
    begin_s: float
    end_s: float
    free_s: float


class PickTime(NamedTuple):
    """One order line from one rack, as a row of ``picks.csv``."""

    station: int
    rack: str
    order: str
    sku: str
    quantity: Quantity
    start_s: float
    end_s: float


class OrderTime(NamedTuple):
    """One order, as a row of ``order_times.csv``.

    It took its slot at ``start_s``, and the stock could fill it from ``stocked_s`` on. An unfilled
    order has None for these, for ``station`` and for ``done_s``.
    """

    order: str
    station: int | None
    release_s: float
    due_s: float
    start_s: float | None
    done_s: float | None
    express: bool = False
    stocked_s: float | None = None


class Refill(NamedTuple):
    """Units put on a rack at a replenishment station, as a row of ``refills.csv``."""

    rack: str
    sku: str
    quantity: Quantity
    end_s: float
    station: int
    start_s: float


class LogTables(NamedTuple):
    """The rows of each file of a log. A ``Simulation`` has them under the same names."""

    trips: Sequence[Trip]
    order_times: Sequence[OrderTime]
    picks: Sequence[PickTime]
    refill_trips: Sequence[Trip]
    refills: Sequence[Refill]


RECORDS: dict[str, Any] = {
    "trips": Trip,
    "order_times": OrderTime,
    "picks": PickTime,
    "refill_trips": Trip,
    "refills": Refill,
}
"""The class of the rows of each table."""


def order_column(orders: Sequence[OrderTime], name: str) -> Floats:
    """One field of each order. What an unfilled order lacks is NaN."""
    return np.array([getattr(order, name) for order in orders], dtype=float)


@dataclass
class Log:
    """What the engine writes down as it runs. ``visits`` are in the order of their calls."""

    visits: list[Visit] = field(default_factory=list)
    picks: list[PickTime] = field(default_factory=list)
    refills: list[Refill] = field(default_factory=list)
    distance_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Simulation:
    """What came of playing a finished plan, or a shift, with robots.

    Attributes:
        makespan_s: When the last visit of a picking station ends.
        orders_per_hour: The filled orders over the makespan.
        picker_busy_pct: The changes, picks and closings as drawn, over S × makespan.
        robot_busy_pct: The time on trips up to the makespan, queueing included, over
            robots × makespan.
        distance_m: All that the robots drive, until every rack is home.
        robots: How many there were.
        trips: One for each visit of a picking station, in the order of setting out.
        rack_ids: The instance's racks.
        positions: The x and y of each of these ``racks`` at the start, and of the ``stations``.
        order_times: For each order its ``station``, ``release_s``, ``due_s``, ``start_s`` and
            ``done_s``. A finished plan's orders are released at 0, and are never due.
        picks: Each pick's ``station, rack, order, sku, quantity, start_s, end_s``.
        refills: Each ``rack, sku, quantity, end_s`` that was put on a rack.
        refill_trips: The trips to replenishment stations, which are numbered on their own.
        measures: The further result columns, such as a shift's ``on_time_pct``.
        metrics: The policy's own numbers.
        notes: Sentences for the user, such as a warning that the floor is overloaded.
        sites: ``positions``, with the ``replenishment`` stations and the empty ``places``.
        homes: The x and y of each rack at the end.

    Examples:
        >>> import rmfs
        >>> result = rmfs.solve(rmfs.Instance.from_sets(["AB"], ["AB"]), 1, 1, "greedy")
        >>> trip = rmfs.simulate(result.problem, result.plan, robots=1).trips[0]
        >>> trip.rack, round(trip.end_s - trip.begin_s)
        ('r1', 25)
    """

    makespan_s: float
    orders_per_hour: float
    picker_busy_pct: float
    robot_busy_pct: float
    distance_m: float
    robots: int
    trips: tuple[Trip, ...] = field(repr=False)
    rack_ids: tuple[str, ...] = field(repr=False)
    positions: Positions = field(repr=False)
    order_times: tuple[OrderTime, ...] = field(default=(), repr=False)
    picks: tuple[PickTime, ...] = field(default=(), repr=False)
    refills: tuple[Refill, ...] = field(default=(), repr=False)
    refill_trips: tuple[Trip, ...] = field(default=(), repr=False)
    measures: Mapping[str, float] = field(default_factory=dict, repr=False)
    metrics: Mapping[str, float] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    sites: Sites | None = field(default=None, repr=False)
    homes: Floats | None = field(default=None, repr=False)

    def columns(self) -> dict[str, float]:
        """The built-in result columns: the five above, and ``measures``."""
        return {name: getattr(self, name) for name in COLUMNS} | dict(self.measures)
