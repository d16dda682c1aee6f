"""The part of a plan that the policy may carry out before the next plan comes."""

import math
from dataclasses import dataclass, field

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.stock import state as records

_VISITS_HANDED_OVER = 32
"""Of each station's plan, beyond the called racks."""


@dataclass(slots=True)
class PlannedVisit:
    """A visit of the plan."""

    rack: int
    latest_s: float = -math.inf  # until when it may wait
    seconds: float = 0.0  # at the station
    orders: list[int] = field(default_factory=list)  # that take a slot at it, the first one last


@dataclass(slots=True)
class Schedule:
    """A station's next visits, from those of its called racks on."""

    visits: list[PlannedVisit]
    calls: int  # how many of them have been called
    length: int  # how many visits its whole plan has
    limit_s: float = math.inf  # the earliest limit of its orders
    has_express: bool = False

    @property
    def rank(self) -> tuple[bool, float]:
        """The station with the lowest gets a scarce robot first."""
        return not self.has_express, self.limit_s


def schedules_of(
    search: records.State, visits: Sets, called: Ints, numbers: Ints
) -> list[Schedule]:
    """Read each station's schedule from the annealer's state.

    Args:
        search: The state.
        visits: The records of each station's visits, in sequence.
        called: How many racks each station has called.
        numbers: The shift's number for each of the annealer's orders.
    """
    stations = search.visits["station"][search.orders["last"]]
    schedules = []
    by_record: dict[int, PlannedVisit] = {}
    for station, calls in enumerate(called.tolist()):
        first = visits.row(station)[: calls + _VISITS_HANDED_OVER]
        racks = search.visits["rack"][first].tolist()
        times = search.times.visits[["latest_s", "seconds"]][first].tolist()
        planned = [PlannedVisit(rack, *time) for rack, time in zip(racks, times, strict=True)]
        by_record.update(zip(first.tolist(), planned, strict=True))
        deadlines = search.times.orders[stations == station]
        limit_s = float(deadlines["limit_s"].min(initial=math.inf))
        has_express = bool((deadlines["kind"] == records.EXPRESS_DUE).any())
        schedules.append(Schedule(planned, calls, len(visits.row(station)), limit_s, has_express))
    _queue_orders(search, by_record, numbers)
    return schedules


def _queue_orders(search: records.State, visits: dict[int, PlannedVisit], numbers: Ints) -> None:
    """Give each visit the orders that begin at it.

    Those that it serves alone go first, since the others keep their slots. Then come express
    orders, and then the earliest due.
    """
    chosen = np.flatnonzero(np.isin(search.orders["first"], list(visits)))
    orders, deadlines = search.orders[chosen], search.times.orders[chosen]
    stays = orders["first"] != orders["last"]
    is_ordinary = deadlines["kind"] != records.EXPRESS_DUE
    for place in np.lexsort((deadlines["limit_s"], is_ordinary, stays))[::-1].tolist():
        visits[orders["first"][place]].orders.append(int(numbers[chosen[place]]))
