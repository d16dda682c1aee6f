"""How the beam search's share of the effort is spent: on tuning, then on ever wider beams."""

import numpy as np

from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.levels import EVENT
from rmfs.solvers.joint.beam.states import most_open_lines
from rmfs.solvers.joint.beam.tuning import tune
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced

_MEMORY_BYTES = 150_000_000
_TELLING_WIDTH = 50
# With less work in a level, a lane would mostly wait for the others.
_LEAST_LANE_WORK = 100_000


def widen(
    reduced: Reduced,
    cost: float,
    until: float,
    effort: Effort,
    rng: np.random.Generator,
    *,
    alone: bool = False,
) -> None:
    """Spend the effort up to the share ``until``. A beam of width 1 took the share ``cost``.

    If a wide beam gains nothing, the rest is left to annealing, unless the beam works ``alone``.
    """
    policy, premiums = tune(reduced, cost, until - effort.done(), effort, rng)
    width, lanes, level_work = 1, 1, cost * effort.total / effort.free_lanes / effort.best.moves
    while not effort.over():
        start, work = effort.done(), effort.work
        affordable = (until - start) / cost
        # A narrow beam first tells what a wide one costs, and may already meet the bound.
        wider = affordable / 16 if affordable > 60 * width else affordable
        more = int(np.clip(wider * level_work // _LEAST_LANE_WORK, 1, effort.lanes))
        wider *= (min(more, effort.free_lanes) / min(lanes, effort.free_lanes)) ** 0.8
        wider = int(min(wider, _fitting(reduced), 3 * more * SLICE / level_work))
        if wider < 2 * width:
            return
        width, lanes, moves = wider, min(more, wider), effort.best.moves
        construct(reduced, policy, width, effort, lanes, premiums)
        if not alone and width >= _TELLING_WIDTH and effort.best.moves == moves:
            return
        cost = max(effort.done() - start, 1e-9) / width
        level_work = (effort.work - work + 1) / (width * effort.best.moves)


def _fitting(reduced: Reduced) -> int:
    """The greatest width that the memory allows."""
    lists = 8 * (most_open_lines(reduced) + reduced.capacity)
    state = 200 + reduced.orders.size // 8 + lists
    return _MEMORY_BYTES // (2 * state + 512 + EVENT.itemsize * reduced.capacity // 2)
