"""The strategy itself: how the effort is divided between building plans and annealing the best."""

from dataclasses import replace

import numpy as np

from rmfs.kernels.sets import Sets
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.solvers import greedy
from rmfs.solvers.abilities import WarmUp
from rmfs.solvers.context import Context
from rmfs.solvers.joint.annealing.cooling import DIVIDED_FROM, anneal, fits_in_memory
from rmfs.solvers.joint.annealing.encoding import encode, with_orders_placed
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.policy import Policy, default_policy
from rmfs.solvers.joint.beam.widening import widen
from rmfs.solvers.joint.cover.starts import start_from_cover
from rmfs.solvers.joint.cover.weighting import new_cover, shrink
from rmfs.solvers.joint.effort import Effort, RelaxedEffort, affords_default_too
from rmfs.solvers.joint.reduced import Reduced, reduce_problem, reduced_racks
from rmfs.solvers.joint.relaxation import Relaxation
from rmfs.solvers.joint.schedule import Schedule, plan_of, schedule_from_plan

# Below this many orders the beam's share shrinks, since small plans anneal well from any start.
_LARGE = 500
_BEAM_SHARE_ALONE = 0.9


def joint_plan(
    problem: Problem, rng: np.random.Generator, context: Context, unhurried: float = 0.0
) -> Plan:
    """The search's plan for a problem without stock. ``unhurried`` is as for ``Effort``."""
    # Greedy's plan costs next to nothing, and leaves the search free to stop at any time.
    plan = greedy.greedy_plan(problem, greedy.round_robin(problem))
    if not unhurried and affords_default_too(context, problem.instance.num_orders):
        # A small problem's result is partly luck, and more time should never give a worse one.
        # So the search first takes the course that it takes without a time limit.
        first = replace(context, clock=context.clock.share(1.0))
        plan = _improve(problem, plan, rng, first, adopt=False, unhurried=1.0)
    return _improve(problem, plan, rng, context, adopt=False, unhurried=unhurried)


def improve(problem: Problem, plan: Plan, rng: np.random.Generator, context: Context) -> Plan:
    """Search on from a valid plan, with the effort that ``joint`` would have.

    Returns ``plan`` itself unless one with fewer rack moves is found.
    """
    return _improve(problem, plan, rng, context, adopt=True)


def search(reduced: Reduced, effort: Effort, rng: np.random.Generator) -> None:
    """Spend the effort. A plan that it has is only annealed, unless a first beam beats it."""
    given, before = effort.best if effort.has_plan else None, effort.done()
    construct(reduced, default_policy(reduced), 1, effort)
    if not effort.has_plan or effort.over():
        return
    cost, start = effort.done() - before, None
    if not fits_in_memory(reduced, effort.best):
        _build(reduced, cost, _BEAM_SHARE_ALONE, effort, rng, alone=True)
        return
    if effort.best is not given:
        if visits := start_from_cover(reduced, effort, rng):
            start = with_orders_placed(reduced, visits, rng)
        else:
            share = effort.constants.beam_share * min(1, reduced.orders.size / _LARGE)
            _build(reduced, cost, effort.done() + share * (1 - effort.done()), effort, rng)
    anneal(reduced, effort, rng, start)


def _build(
    reduced: Reduced,
    cost: float,
    until: float,
    effort: Effort,
    rng: np.random.Generator,
    *,
    alone: bool = False,
) -> None:
    """As ``widen``, but on the relaxation if that pays. Its plan is annealed before it is cut."""
    relaxation, moves = Relaxation(reduced), effort.best.moves
    if not effort.over() and relaxation.pays(moves):
        end = until
        if not alone and moves < DIVIDED_FROM:
            end = max(until, 1 - effort.constants.mending * relaxation.cuts / moves)
        row, begin = relaxation.reduced, effort.done()
        with RelaxedEffort(effort, end, relaxation.cut) as part:
            if construct(row, default_policy(row), 1, part) and relaxation.cuts_well(part.best):
                widen(row, part.done(), (until - begin) / part.share, part, rng, alone=alone)
                if end > until:
                    anneal(row, part, rng)
                return
    widen(reduced, cost, until, effort, rng, alone=alone)


def warm_ups(problem: Problem) -> list[WarmUp]:
    """The kernels that the run is likely to call. The others compile when first needed."""
    many_racks = 2 * problem.instance.num_racks * problem.slots >= problem.instance.num_lines
    covers = [_warm_up_cover] * many_racks
    return [_warm_up_annealing, _warm_up_beam, *covers, *greedy.warm_ups(problem)]


def _improve(
    problem: Problem,
    plan: Plan,
    rng: np.random.Generator,
    context: Context,
    *,
    adopt: bool,
    unhurried: float = 0.0,
) -> Plan:
    moves = plan.num_visits
    context.clock.report(0.0, moves)
    if moves <= context.lower_bound or context.clock.expired():
        return plan
    reduced = reduce_problem(problem)
    with Effort(context, reduced.orders.size, moves, unhurried) as effort:
        if adopt:
            orders, racks = zip(*plan.stations, strict=True)
            stations = zip(orders, reduced_racks(problem, reduced, racks), strict=True)
            effort.offer(schedule_from_plan(reduced, stations))
        search(reduced, effort, rng)
    if effort.has_plan and effort.best.moves < moves:
        return plan_of(reduced, effort.best, problem.stations)
    return plan


def _warm_up_annealing() -> None:
    one_visit = Schedule(*np.zeros((4, 1), np.int64))
    sets = Sets(np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32))
    reduced = Reduced(sets, sets, sets, sets, np.zeros(1, np.int64), 1, 1, 1)
    walk(reduced, encode(reduced, one_visit, np.ones(1), np.ones(1), np.random.default_rng(0)), 0)


def _warm_up_cover() -> None:
    sets = Sets(np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32))
    shrink(sets, sets, new_cover(sets, 1, np.zeros(1, np.int64), np.random.default_rng(0)), 1, 0)


def _warm_up_beam() -> None:
    problem = Problem.of(Instance.from_sets(["A"], ["A"]), 1, 1)
    construct(reduce_problem(problem), Policy(), 1, Effort(Context(), 1))
