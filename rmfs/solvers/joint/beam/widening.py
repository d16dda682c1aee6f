"""How the beam search's share of the effort is spent: on tuning, then on ever wider beams.

Tuning fits the prices to the problem on narrow beams. An evolution strategy fits the policy.
Alongside, each order's price is corrected by where the trial plans put it. A beam takes the
bargains first, so an order that is left for the end, where visits serve little, is priced too low.
This is the sequential value correction of cutting stock.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from rmfs.solvers.joint.beam.construction import BeamSearch, construct
from rmfs.solvers.joint.beam.levels import EVENT
from rmfs.solvers.joint.beam.policy import SPREAD, Floats, Policy, default_policy
from rmfs.solvers.joint.beam.states import most_open_lines
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

_MEMORY_BYTES = 150_000_000

_TELLING_WIDTH = 50
"""If a beam of at least this width gains nothing, a wider one is not tried."""

_PROBE_FROM, _PROBE_DIVISOR = 60, 16
"""If a beam over 60 times as wide as the last is affordable, a sixteenth of that comes first."""

_LEAST_LANE_WORK = 100_000
"""With less work in a level, a lane would mostly wait for the others."""

_SPEED_UP_EXPONENT = 0.8
"""k cores make a beam k ** 0.8 times as fast."""

_MOST_SLICES_PER_LEVEL = 3
"""A level is not interrupted, so it must stay short."""

# A generation of tuning tries so many pairs of opposite changes, and keeps the mean of the best.
_PAIRS = 6
_PARENTS = 3
_NARROWEST, _WIDEST = 2, 12  # trial beams
_FEWEST_GENERATIONS, _AMPLE_GENERATIONS = 2, 10


class _Pace(NamedTuple):
    """The latest beam, from which the cost of the next is foreseen."""

    width: int
    lanes: int
    cost: float  # the share of the effort that it took, per unit of width
    level_work: float  # the work of a level, per unit of width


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
    level_work = cost * effort.total / effort.lanes.free / effort.best.moves
    pace = _Pace(width=1, lanes=1, cost=cost, level_work=level_work)
    while not effort.over():
        start, spent, moves = effort.done(), effort.budget.spent, effort.best.moves
        width, lanes = _next_beam(reduced, pace, until - start, effort)
        if width < 2 * pace.width:
            return
        construct(reduced, policy, width, effort, lanes, premiums)
        if not alone and width >= _TELLING_WIDTH and effort.best.moves == moves:
            return
        cost = max(effort.done() - start, 1e-9) / width
        level_work = (effort.budget.spent - spent + 1) / (width * effort.best.moves)
        pace = _Pace(width, lanes, cost, level_work)


def _next_beam(reduced: Reduced, pace: _Pace, share: float, effort: Effort) -> tuple[int, int]:
    """The width and the lanes of the next beam, with this share of the effort left."""
    width = share / pace.cost
    if width > _PROBE_FROM * pace.width:
        # A narrower beam first tells what a wide one costs, and may already meet the bound.
        width /= _PROBE_DIVISOR
    lanes = int(np.clip(width * pace.level_work // _LEAST_LANE_WORK, 1, effort.lanes.count))
    more_cores = min(lanes, effort.lanes.free) / min(pace.lanes, effort.lanes.free)
    width *= more_cores**_SPEED_UP_EXPONENT
    by_slices = _MOST_SLICES_PER_LEVEL * lanes * SLICE / pace.level_work
    chosen = int(min(width, _widest_in_memory(reduced), by_slices))
    return chosen, min(lanes, chosen)


def _widest_in_memory(reduced: Reduced) -> int:
    """Each unit of width has two states, a part of the hash table, and a part of the log."""
    lines_and_admissions = 8 * (most_open_lines(reduced) + reduced.capacity)
    state = 200 + reduced.orders.size // 8 + lines_and_admissions
    log = EVENT.itemsize * reduced.capacity // 2
    return _MEMORY_BYTES // (2 * state + 512 + log)


def tune(
    reduced: Reduced, cost: float, share: float, effort: Effort, rng: np.random.Generator
) -> tuple[Policy, Floats]:
    """A policy and a premium for each order, for a part of this share of the effort.

    Each generation tries mirrored changes to the policy, and moves to the mean of the best.
    ``cost`` is the share that a beam of width 1 takes.
    """
    constants, share = effort.constants, effort.constants.tuning_share * share
    centres = [np.array(default_policy(reduced))]
    premiums = np.zeros(reduced.orders.size)
    # The widths of all generations together.
    affordable = share * effort.lanes.free / (2 * _PAIRS * max(cost, 1e-9))
    if affordable < _NARROWEST * _FEWEST_GENERATIONS:
        return default_policy(reduced), premiums
    width = int(np.clip(affordable / _AMPLE_GENERATIONS, _NARROWEST, _WIDEST))
    for _ in effort.phase(effort.done() + share):
        changes = rng.standard_normal((_PAIRS, len(SPREAD))) * SPREAD
        offspring = centres[-1] + np.concatenate((changes, -changes))
        trials = [
            partial(BeamSearch, reduced, Policy(*each), width, 1, premiums) for each in offspring
        ]
        plans = _build_all(trials, effort)
        if len(plans) < len(trials):
            break
        best = np.argsort([plan.moves for plan in plans], kind="stable")[:_PARENTS]
        centres.append(offspring[best].mean(axis=0))
        lateness = np.mean([plan.last / plan.moves for plan in plans], axis=0)
        premiums = (1 - constants.premium_decay) * premiums
        premiums += constants.premium_step * _correction(reduced, lateness)
    # Narrow beams are noisy judges, so the centre wanders about its goal.
    return Policy(*np.mean(centres[len(centres) // 2 :], axis=0)), premiums


def _build_all(trials: list[partial[BeamSearch]], effort: Effort) -> list[Schedule]:
    """Run a beam search in each lane, and stop early if the effort runs out."""
    plans: list[Schedule] = []
    for begin in range(0, len(trials), effort.lanes.count):
        searches = [trial() for trial in trials[begin : begin + effort.lanes.count]]
        running = searches
        while running:
            if effort.over():
                return plans
            effort.spend(sum(effort.lanes.map(lambda search: search.advance(effort), running)))
            running = [search for search in running if not search.finished()]
        for search in searches:
            plans.append(search.schedule())
            effort.offer(plans[-1])
    return plans


def _correction(reduced: Reduced, lateness: Floats) -> Floats:
    """Per order, how much later it comes than its like, on the scale of its price."""
    sizes = reduced.orders.sizes()
    several = (sizes > 1).astype(np.int64)
    usual = np.bincount(several, lateness) / np.maximum(np.bincount(several), 1)
    return (lateness - usual[several]) * np.where(several, np.sqrt(sizes - 1.0), 0.3)
