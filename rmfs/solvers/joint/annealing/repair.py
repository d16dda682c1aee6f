"""A valid plan from one that leaves orders out or overfills a station."""

from collections import Counter
from itertools import chain

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.annealing.solution import NONE
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule


def repair(reduced: Reduced, schedule: Schedule) -> Schedule:
    """Give each order that has no place its own visits, at the end of a station with room."""
    counts, unplaced = _occupancy(reduced, schedule)
    rooms = np.cumsum(reduced.capacity - counts)
    targets = rooms.searchsorted(np.arange(len(unplaced)), side="right")
    covers = [_cover(reduced, order) for order in unplaced]
    lengths = np.array([len(cover) for cover in covers], dtype=np.int64)

    first, last = schedule.first.copy(), schedule.last.copy()
    last[unplaced] = schedule.moves + np.cumsum(lengths) - 1
    first[unplaced] = last[unplaced] - lengths + 1
    racks = np.concatenate([schedule.racks, *covers])
    at = np.concatenate((schedule.stations, np.repeat(targets, lengths)))
    sequence = np.argsort(at, kind="stable")
    position = np.argsort(sequence)
    return Schedule(racks[sequence], at[sequence], position[first], position[last])


def _occupancy(reduced: Reduced, schedule: Schedule) -> tuple[Ints, Ints]:
    """How many orders each station keeps, the largest first, and the orders that none keeps."""
    placed = np.flatnonzero(schedule.first != NONE)
    at = schedule.stations[schedule.first[placed]]
    sequence = np.lexsort((-reduced.orders.sizes()[placed].astype(np.int64), at))
    placed, at = placed[sequence], at[sequence]
    kept = np.arange(len(at)) - at.searchsorted(at) < reduced.capacity
    unplaced = np.setdiff1d(np.arange(reduced.orders.size), placed[kept])
    return np.bincount(at[kept], minlength=reduced.stations), unplaced


def _cover(reduced: Reduced, order: int) -> Ints:
    """Racks for an order, each the one that holds most of what is still missing."""
    missing = [reduced.racks_by_sku.row(sku).tolist() for sku in reduced.orders.row(order)]
    racks: list[int] = []
    while missing:
        [(rack, _)] = Counter(chain.from_iterable(missing)).most_common(1)
        racks.append(rack)
        missing = [holders for holders in missing if rack not in holders]
    return np.array(racks, dtype=np.int64)
