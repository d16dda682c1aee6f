"""A valid plan from one that leaves orders out or overfills a station."""

from collections import Counter
from itertools import chain

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.board import NONE
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.schedule import Schedule


def repair(catalogue: Catalogue, schedule: Schedule) -> Schedule:
    """Give each order that has no place its own visits, at the end of a station with room."""
    counts, homeless = _occupancy(catalogue, schedule)
    rooms = np.cumsum(catalogue.capacity - counts)
    homes = rooms.searchsorted(np.arange(len(homeless)), side="right")
    covers = [_cover(catalogue, order) for order in homeless]
    lengths = np.array([len(cover) for cover in covers], dtype=np.int64)

    first, last = schedule.first.copy(), schedule.last.copy()
    last[homeless] = schedule.moves + np.cumsum(lengths) - 1
    first[homeless] = last[homeless] - lengths + 1
    racks = np.concatenate([schedule.racks, *covers])
    at = np.concatenate((schedule.stations, np.repeat(homes, lengths)))
    sequence = np.argsort(at, kind="stable")
    position = np.argsort(sequence)
    return Schedule(racks[sequence], at[sequence], position[first], position[last])


def _occupancy(catalogue: Catalogue, schedule: Schedule) -> tuple[Ints, Ints]:
    """How many orders each station keeps, the largest first, and the orders that none keeps."""
    placed = np.flatnonzero(schedule.first != NONE)
    at = schedule.stations[schedule.first[placed]]
    sequence = np.lexsort((-catalogue.orders.sizes()[placed].astype(np.int64), at))
    placed, at = placed[sequence], at[sequence]
    kept = np.arange(len(at)) - at.searchsorted(at) < catalogue.capacity
    homeless = np.setdiff1d(np.arange(catalogue.orders.size), placed[kept])
    return np.bincount(at[kept], minlength=catalogue.stations), homeless


def _cover(catalogue: Catalogue, order: int) -> Ints:
    """Racks for an order, each the one that holds most of what is still missing."""
    missing = [catalogue.stock.row(sku).tolist() for sku in catalogue.orders.row(order)]
    racks: list[int] = []
    while missing:
        [(rack, _)] = Counter(chain.from_iterable(missing)).most_common(1)
        racks.append(rack)
        missing = [holders for holders in missing if rack not in holders]
    return np.array(racks, dtype=np.int64)
