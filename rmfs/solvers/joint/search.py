"""The strategy itself."""

import numpy as np

from rmfs.model.instance import Instance, Problem
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.joint.anneal import anneal
from rmfs.solvers.joint.beam import construct, widest
from rmfs.solvers.joint.catalogue import catalogue_of
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.policy import Policy
from rmfs.solvers.joint.schedule import plan_of


def joint(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Search rack sequences directly, with each order an interval of one of them."""
    catalogue = catalogue_of(problem)
    effort = Effort(context, catalogue.orders.size)
    effort.offer(construct(catalogue, Policy(), 1, effort))
    if not effort.over():
        width = min(int(0.3 / effort.done()), widest(catalogue, effort.best.moves), 100)
        if width > 1:
            effort.offer(construct(catalogue, Policy(), width, effort))
        if catalogue.stock.size * effort.best.moves < 3e8:
            anneal(
                catalogue, effort.best, min(problem.stations, catalogue.orders.size), effort, rng
            )
    return Outcome(plan_of(catalogue, effort.best, problem.stations))


def warm_up() -> None:
    """Compile every kernel, or load it from disk."""
    problem = Problem.of(Instance.from_sets(["AB", "BC"], ["A", "B", "C"]), 1, 1)
    joint(problem, np.random.default_rng(0), Context(lower_bound=0))
