"""The strategy itself."""

import numpy as np

from rmfs.model.instance import Instance, Problem
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.joint.beam import run
from rmfs.solvers.joint.catalogue import catalogue_of
from rmfs.solvers.joint.prices import prices_of
from rmfs.solvers.joint.schedule import plan_of


def joint(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Search rack sequences directly, with each order an interval of one of them."""
    catalogue = catalogue_of(problem)
    width = 1 if context.settings.joint.steps == 0 else 20
    schedule, _ = run(catalogue, prices_of(catalogue), width)
    return Outcome(plan_of(catalogue, schedule, problem.stations))


def warm_up() -> None:
    """Compile every kernel, or load it from disk."""
    problem = Problem.of(Instance.from_sets(["AB", "BC"], ["A", "B", "C"]), 1, 1)
    joint(problem, np.random.default_rng(0), Context())
