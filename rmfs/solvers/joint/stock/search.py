"""Plan as if stock were endless, repair what comes short, and anneal within the stock."""

import math
from dataclasses import replace

import numpy as np

from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan
from rmfs.model.replay import play
from rmfs.model.stock.reservation import is_ample, reserve
from rmfs.model.stock.units import Units
from rmfs.solvers import podmatch
from rmfs.solvers.abilities import WarmUp
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.joint import search as relaxed
from rmfs.solvers.joint.effort import default_steps
from rmfs.solvers.joint.stock.annealing import anneal
from rmfs.solvers.joint.stock.parameters import WORK_PER_STEP

_RELAXED_SHARE = 0.25
"""Of a time limit."""


def joint(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """The joint search for a problem with stock. It is never worse than ``podmatch``."""
    clock = context.clock
    fallback = podmatch.podmatch_plan(problem)
    clock.report(0.0, fallback.num_visits)
    if fallback.num_visits <= context.lower_bound or clock.expired():
        return Outcome(fallback)
    found: Plan | None
    if is_ample(problem.instance) or not _fits_in_words(problem.instance):
        reservation = reserve(problem)
        found = reservation.with_picks(relaxed.joint_plan(reservation.problem, rng, context))
    else:
        found = anneal(
            problem, _relaxed_plan(problem, rng, context), _work(problem, context), rng, context
        )
    return Outcome(_better(fallback, found))


def warm_ups(problem: Problem) -> list[WarmUp]:
    """The annealer compiles only where stock can run out."""
    own = [] if is_ample(problem.instance) else [_warm_up]
    inner = relaxed.warm_ups(problem)
    return [*own, *inner, *podmatch.warm_ups(problem)]


def _warm_up() -> None:
    problem = Problem(Instance.from_sets([{"A": 1}], [{"A": 1}]), 1, 1, 1, stock=True)
    plan = replace(Plan.of([([0], [0])]), picks=((Pick(0, 0, 0, 1),),))
    anneal(problem, plan, 1, np.random.default_rng(0), Context())


def _relaxed_plan(problem: Problem, rng: np.random.Generator, context: Context) -> Plan:
    """A plan whose picks take each line whole. Its cost is not a real one, and is not reported."""
    endless = replace(problem, stock=False)
    clock = context.clock.share(_RELAXED_SHARE, bar=(0.0, _RELAXED_SHARE), costs=False)
    plan = relaxed.joint_plan(endless, rng, replace(context, clock=clock))
    picks: list[list[Pick]] = [[] for _ in plan.stations]
    for station, service in play(endless, plan):
        units = problem.instance.order_units[service.order]
        picks[station] += (Pick(service.visit, service.order, s, units[s]) for s in service.skus)
    return replace(plan, picks=tuple(map(tuple, picks)))


def _work(problem: Problem, context: Context) -> float:
    steps = context.settings.joint.steps
    if steps is None and context.clock.limit is not None:
        return math.inf
    return WORK_PER_STEP * (default_steps(problem.instance.num_orders) if steps is None else steps)


def _fits_in_words(instance: Instance) -> bool:
    """Whether the annealer can add the quantities up in 64 bits."""
    wanted, held, _ = Units.of(instance)
    return wanted.dtype != object and held.dtype != object


def _better(plan: Plan, other: Plan | None) -> Plan:
    return other if other is not None and other.num_visits < plan.num_visits else plan
