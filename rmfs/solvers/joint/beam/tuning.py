"""Fitting the beam search's policy to one problem, by an evolution strategy on narrow beams."""

import numpy as np

from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.policy import SPREAD, Policy
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.reduced import Reduced

_PAIRS, _PARENTS = 6, 3


def tune(
    reduced: Reduced, width: int, until: float, effort: Effort, rng: np.random.Generator
) -> Policy:
    """Each generation tries mirrored changes to the policy, and moves to the mean of the best."""
    centres = [np.array(Policy())]
    while effort.done() < until and not effort.over():
        changes = rng.standard_normal((_PAIRS, len(SPREAD))) * SPREAD
        offspring = centres[-1] + np.concatenate((changes, -changes))
        moves = [construct(reduced, Policy(*values), width, effort) for values in offspring]
        centres.append(offspring[np.argsort(moves, kind="stable")[:_PARENTS]].mean(axis=0))
    # Narrow beams are noisy judges, so the centre wanders about its goal.
    return Policy(*np.mean(centres[len(centres) // 2 :], axis=0))
