"""A plan seen as intervals: each order spans a stretch of one station's rack visits."""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.sets import Ints
from rmfs.model.plan import Plan
from rmfs.solvers.joint.catalogue import Catalogue


class Schedule(NamedTuple):
    """The visits of all stations, end to end, and for each order its first and last visit."""

    racks: Ints
    stations: Ints
    first: Ints
    last: Ints

    @property
    def moves(self) -> int:
        return len(self.racks)


def schedule_of(catalogue: Catalogue, racks: Ints, stations: Ints, first: Ints) -> Schedule:
    """Each order ends as soon as the visits from its first one on have covered it."""
    last, wanted_by = first.copy(), np.full(catalogue.stock.size, -1)
    _extend(catalogue, racks, last, wanted_by)
    return Schedule(racks, stations, first, last)


def plan_of(catalogue: Catalogue, schedule: Schedule, stations: int) -> Plan:
    """Orders sorted by (first, last) each find a free slot no later than their first visit."""
    sequence = np.lexsort((schedule.last, schedule.first))
    numbers = np.arange(1, stations)
    orders = np.split(sequence, schedule.stations[schedule.first[sequence]].searchsorted(numbers))
    racks = np.split(catalogue.source[schedule.racks], schedule.stations.searchsorted(numbers))
    return Plan.of(zip(orders, racks, strict=True))


@kernel
def _extend(catalogue: Catalogue, racks: Ints, last: Ints, wanted_by: Ints) -> None:
    for order in range(len(last)):
        missing, visit = 0, last[order]
        for sku in members(catalogue.orders, order):
            wanted_by[sku] = order
            missing += 1
        while missing:
            for sku in members(catalogue.racks, racks[visit]):
                if wanted_by[sku] == order:
                    wanted_by[sku] = -1
                    missing -= 1
            visit += 1
        last[order] = visit - 1
