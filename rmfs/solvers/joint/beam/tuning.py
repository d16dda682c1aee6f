"""Fitting the beam search's prices to one problem, on narrow beams.

An evolution strategy fits the policy. Alongside, each order's price is corrected by where the
trial plans put it. A beam takes the bargains first, so an order that is left for the end, where
visits serve little, is priced too low. This is the sequential value correction of cutting stock.
"""

from functools import partial

import numpy as np

from rmfs.solvers.joint.beam.construction import BeamSearch
from rmfs.solvers.joint.beam.policy import SPREAD, Floats, Policy, default_policy
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

_PAIRS, _PARENTS = 6, 3
_NARROWEST, _WIDEST = 2, 12
_FEWEST_GENERATIONS, _AMPLE_GENERATIONS = 2, 10


def tune(
    reduced: Reduced, cost: float, share: float, effort: Effort, rng: np.random.Generator
) -> tuple[Policy, Floats]:
    """A policy and a premium for each order, for a part of this share of the effort.

    Each generation tries mirrored changes to the policy, and moves to the mean of the best.
    ``cost`` is the share that a beam of width 1 takes.
    """
    constants, share = effort.constants, effort.constants.tuning_share * share
    centres, premiums = [np.array(default_policy(reduced))], np.zeros(reduced.orders.size)
    affordable = share * effort.free_lanes / (2 * _PAIRS * max(cost, 1e-9))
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
    for begin in range(0, len(trials), effort.lanes):
        searches = [trial() for trial in trials[begin : begin + effort.lanes]]
        while running := [search for search in searches if not search.finished()]:
            if effort.over():
                return plans
            effort.spend(sum(effort.map(lambda search: search.advance(effort), running)))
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
