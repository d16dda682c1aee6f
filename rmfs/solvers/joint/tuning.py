"""Fitting the beam search's policy to one problem, by an evolution strategy on narrow beams."""

import numpy as np

from rmfs.solvers.joint.beam import construct
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.policy import SPREAD, Policy

_PAIRS, _PARENTS = 6, 3


def tune(
    catalogue: Catalogue, width: int, until: float, effort: Effort, rng: np.random.Generator
) -> Policy:
    """Each generation tries mirrored changes to the policy, and moves to the mean of the best."""
    centres = [np.array(Policy())]
    while effort.done() < until and not effort.over():
        changes = rng.standard_normal((_PAIRS, len(SPREAD))) * SPREAD
        brood = centres[-1] + np.concatenate((changes, -changes))
        moves = [construct(catalogue, Policy(*values), width, effort) for values in brood]
        centres.append(brood[np.argsort(moves, kind="stable")[:_PARENTS]].mean(axis=0))
    # Narrow beams are noisy judges, so the centre wanders about its goal.
    return Policy(*np.mean(centres[len(centres) // 2 :], axis=0))
