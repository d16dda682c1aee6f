"""A first share for each station: a stretch of the sequence with an equal part of the work."""

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.layout import Floats
from rmfs.solvers.balance.sequence import VisitSequence, picks_per_order, spans


def cut(problem: Problem, sequence: VisitSequence, floor: FloorSettings) -> Ints:
    """A station for each order, with no more than Q at any."""
    needs = sequence.needs
    shares = np.bincount(needs.owners(), 1 / np.bincount(needs.items)[needs.items])
    work = floor.change_s * shares + floor.pick_s * picks_per_order(problem, sequence)
    first, last = spans(needs)
    left = np.argsort(first + last, kind="stable")
    stations = np.zeros(needs.size, np.int64)
    for number in range(min(problem.stations, needs.size) - 1, 0, -1):
        fewest = max(1, len(left) - number * problem.capacity)
        most = min(problem.capacity, len(left) - number)
        taken = _stretch(work[left], number + 1, fewest, most)
        stations[left[taken]] = number
        left = np.delete(left, taken)
    return stations


def _stretch(work: Floats, shares: int, fewest: int, most: int) -> Ints:
    """From ``fewest`` to ``most`` neighbours, round the end if need be, with one share of work.

    The stretch at the front takes only one cut, so it is taken unless Q forbids that. Otherwise
    some stretch is nearly right, since the work of one that slides round passes its own mean.
    """
    count, share = len(work), work.sum() / shares
    before = np.concatenate(([0], np.cumsum(np.tile(work, 2))))
    middles = (before[1:] + before[:-1]) / 2
    if fewest <= (size := max(1, int(np.searchsorted(middles, share)))) <= most:
        return np.arange(size)
    starts = np.arange(count)
    ends = np.clip(np.searchsorted(middles, before[:count] + share), starts + fewest, starts + most)
    best = np.argmin(abs(before[ends] - before[starts] - share))
    return np.arange(starts[best], ends[best]) % count
