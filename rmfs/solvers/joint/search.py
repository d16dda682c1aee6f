"""The strategy itself: how the effort is divided between building plans and annealing the best."""

import numpy as np

from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.greedy import greedy_plan, round_robin
from rmfs.solvers.joint.annealing.cooling import anneal, fits_in_memory
from rmfs.solvers.joint.beam.construction import construct, widest
from rmfs.solvers.joint.beam.policy import Policy
from rmfs.solvers.joint.beam.tuning import tune
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.reduced import Reduced, reduce_problem, reduced_racks
from rmfs.solvers.joint.schedule import plan_of, schedule_from_plan
from rmfs.solvers.settings import JointSettings, Settings

_BEAM_SHARE = 0.55
# Below this many orders the beam's share shrinks, since small plans anneal well from any start.
_LARGE = 500
_BEAM_SHARE_ALONE = 0.9
_TUNING_SHARE = 0.25  # of the beam's
_TRIAL_WIDTH = 3
_FEWEST_TRIALS = 48


def joint(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Search the rack sequences directly, with each order an interval of one of them."""
    # Greedy's plan costs next to nothing, and leaves the search free to stop at any time.
    first = greedy_plan(problem, round_robin(problem))
    moves = sum(len(station.racks) for station in first.stations)
    if moves <= context.lower_bound or context.clock.expired():
        return Outcome(first)
    reduced = reduce_problem(problem)
    effort = Effort(context, reduced.orders.size)
    construct(reduced, Policy(), 1, effort)
    if not effort.has_plan:
        return Outcome(first)
    if fits_in_memory(reduced, effort.best):
        _widen(reduced, _BEAM_SHARE * min(1, reduced.orders.size / _LARGE), effort, rng)
        anneal(reduced, effort, rng)
    else:
        _widen(reduced, _BEAM_SHARE_ALONE, effort, rng)
    if effort.best.moves > moves:
        return Outcome(first)
    return Outcome(plan_of(reduced, effort.best, problem.stations))


def improve(problem: Problem, plan: Plan, rng: np.random.Generator, context: Context) -> Plan:
    """Search on from a valid plan, with the effort that ``joint`` would have.

    Returns ``plan`` itself unless one with fewer rack moves is found.
    """
    moves = sum(len(station.racks) for station in plan.stations)
    if moves <= context.lower_bound or context.clock.expired():
        return plan
    reduced = reduce_problem(problem)
    orders, racks = zip(*plan.stations, strict=True)
    given = schedule_from_plan(
        reduced, zip(orders, reduced_racks(problem, reduced, racks), strict=True)
    )
    effort = Effort(context, reduced.orders.size)
    effort.offer(given)
    construct(reduced, Policy(), 1, effort)
    if not fits_in_memory(reduced, effort.best):
        _widen(reduced, _BEAM_SHARE_ALONE, effort, rng)
    else:
        if effort.best is not given:
            _widen(reduced, _BEAM_SHARE * min(1, reduced.orders.size / _LARGE), effort, rng)
        anneal(reduced, effort, rng)
    return plan_of(reduced, effort.best, problem.stations) if effort.best.moves < moves else plan


def warm_up() -> None:
    """Compile every kernel, or load it from disk."""
    problem = Problem.of(Instance.from_sets(["AB", "BC"], ["A", "B", "C"]), 1, 1)
    joint(problem, np.random.default_rng(0), Context(Settings(joint=JointSettings(steps=1000))))


def _widen(reduced: Reduced, until: float, effort: Effort, rng: np.random.Generator) -> None:
    """Follow the first plan with ever wider beams, until that share of the effort is spent."""
    policy, cost_per_width, width = Policy(), effort.done(), 1
    most = widest(reduced, effort.best.moves, effort.work)
    if _FEWEST_TRIALS * _TRIAL_WIDTH * cost_per_width < _TUNING_SHARE * until:
        policy = tune(reduced, _TRIAL_WIDTH, _TUNING_SHARE * until, effort, rng)
    while not effort.over():
        start = effort.done()
        affordable = int((until - start) / cost_per_width)
        # A narrow beam first tells what a wide one costs, and may already meet the bound.
        wider = min(most, affordable // 12 if affordable > 50 * width else affordable)
        if wider < 2 * width:
            return
        width = wider
        construct(reduced, policy, width, effort)
        cost_per_width = (effort.done() - start) / width
