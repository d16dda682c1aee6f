"""The search without stock: how the effort is divided between building plans and annealing."""

from dataclasses import replace

import numpy as np

from rmfs.kernels.sets import Sets
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.solvers import greedy
from rmfs.solvers.abilities import WarmUp
from rmfs.solvers.context import Context
from rmfs.solvers.joint import partition
from rmfs.solvers.joint.annealing.cooling import DIVIDED_FROM, anneal, fits_in_memory
from rmfs.solvers.joint.annealing.encoding import encode, with_orders_placed
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.policy import Policy, default_policy
from rmfs.solvers.joint.beam.widening import widen
from rmfs.solvers.joint.cover.starts import start_from_cover
from rmfs.solvers.joint.cover.weighting import new_cover, shrink
from rmfs.solvers.joint.effort import STEP, WORK_PER_SECOND, Effort, RelaxedEffort, default_steps
from rmfs.solvers.joint.reduced import Reduced, reduce_problem, stand_ins
from rmfs.solvers.joint.relaxation import Relaxation
from rmfs.solvers.joint.schedule import Schedule, plan_of, schedule_from_plan
from rmfs.solvers.presolve import presolve

_ORDERS_FOR_FULL_BEAM = 500
"""With fewer orders the beam's share shrinks, since small plans anneal well from any start."""

_BEAM_SHARE_ALONE = 0.9
"""The beam's share of the effort where the plan is too large to anneal."""

_QUICK_SECONDS = 1.0
_QUICK_SHARE = 0.3
"""The default steps are quick if they take at most these seconds, and this share of the time."""


def joint_plan(
    problem: Problem, rng: np.random.Generator, context: Context, unhurried: float = 0.0
) -> Plan:
    """The search's plan for a problem without stock. ``unhurried`` is as for ``Effort.of``."""
    # Greedy's plan costs next to nothing, and leaves the search free to stop at any time.
    plan = greedy.greedy_plan(problem, greedy.round_robin(problem))
    if not unhurried and _affords_default_steps_too(problem, context):
        # A small problem's result is partly luck, and more time should never give a worse one.
        # So the search first takes the course that it takes without a time limit.
        first = replace(context, clock=context.clock.share(1.0))
        plan = _beat(problem, plan, rng, first, unhurried=1.0)
    return _beat(problem, plan, rng, context, unhurried=unhurried)


def improve(problem: Problem, plan: Plan, rng: np.random.Generator, context: Context) -> Plan:
    """Search on from a valid plan, with the effort that ``joint`` would have.

    Returns ``plan`` itself unless one with fewer rack moves is found.
    """
    return _beat(problem, plan, rng, context, start_from_it=True)


def _affords_default_steps_too(problem: Problem, context: Context) -> bool:
    """Whether only the clock limits the run, and the default steps would take little of it."""
    if context.settings.joint.steps is not None or context.clock.limit is None:
        return False
    seconds = default_steps(problem.instance.num_orders) * STEP / WORK_PER_SECOND
    return seconds <= min(_QUICK_SHARE * context.clock.remaining(), _QUICK_SECONDS)


def _beat(
    problem: Problem,
    plan: Plan,
    rng: np.random.Generator,
    context: Context,
    *,
    start_from_it: bool = False,
    unhurried: float = 0.0,
) -> Plan:
    """Search for a plan with fewer moves than this one, which is returned if none is found."""
    clock, instance, moves = context.clock, problem.instance, plan.num_visits
    clock.report(0.0, moves)
    if moves <= context.lower_bound or clock.expired():
        return plan
    began = clock.elapsed()
    presolved = presolve(instance.orders, instance.racks_by_sku, clock=clock)
    if clock.expired():
        return plan
    reduced = reduce_problem(problem, presolved)
    # To write the best plan down takes about as long as it took to set the problem up.
    context = replace(context, clock=clock.sparing(clock.elapsed() - began))
    with Effort.of(context, instance.num_orders, moves, unhurried) as effort:
        if start_from_it:
            reduced_racks = stand_ins(presolved, reduced, instance.num_racks)
            effort.offer(schedule_from_plan(reduced, plan, reduced_racks))
        search(reduced, effort, rng)
    if effort.has_plan and effort.best.moves < moves:
        return plan_of(reduced, effort.best, problem.stations)
    return plan


def search(reduced: Reduced, effort: Effort, rng: np.random.Generator) -> None:
    """Spend the effort: build a plan by a narrow beam, look for a better start, and anneal.

    A plan that the effort comes with is only annealed, unless the narrow beam beats it.
    """
    given = effort.best if effort.has_plan else None
    before = effort.done()
    construct(reduced, default_policy(reduced), 1, effort)
    if not effort.has_plan or effort.over():
        return
    beam_cost = effort.done() - before
    if not fits_in_memory(reduced, effort.best):
        _build(reduced, beam_cost, _BEAM_SHARE_ALONE, effort, rng, alone=True)
        return
    start = None
    if effort.best is not given:
        start = _look_for_start(reduced, beam_cost, effort, rng)
    anneal(reduced, effort, rng, start)


def _look_for_start(
    reduced: Reduced, beam_cost: float, effort: Effort, rng: np.random.Generator
) -> Schedule | None:
    """Try a partition of the orders, a small cover, or else wider beams.

    With None, annealing starts from the best plan.
    """
    by_stations = partition.start_from_partition(reduced, effort, rng)
    if by_stations is not None:
        return by_stations
    visits = start_from_cover(reduced, effort, rng)
    if visits is not None:
        return with_orders_placed(reduced, visits, rng)
    share = effort.constants.beam_share * min(1, reduced.orders.size / _ORDERS_FOR_FULL_BEAM)
    until = effort.done() + share * (1 - effort.done())
    _build(reduced, beam_cost, until, effort, rng, alone=False)
    return None


def _build(
    reduced: Reduced,
    beam_cost: float,
    until: float,
    effort: Effort,
    rng: np.random.Generator,
    *,
    alone: bool,
) -> None:
    """Widen the beam up to the share ``until``, on the relaxed problem if that works well.

    ``beam_cost`` is the share that a beam of width 1 took. With ``alone``, no annealing follows.
    """
    relaxation = Relaxation(reduced)
    pays = not effort.over() and relaxation.pays(effort.best.moves)
    if pays and _search_relaxed(relaxation, until, effort, rng, alone=alone):
        return
    widen(reduced, beam_cost, until, effort, rng, alone=alone)


def _search_relaxed(
    relaxation: Relaxation, until: float, effort: Effort, rng: np.random.Generator, *, alone: bool
) -> bool:
    """Widen the beam on one row of visits, and anneal the row before it is cut into stations.

    Returns False if the first beam's row loses too much by the cuts.
    """
    begin, end, moves = effort.done(), until, effort.best.moves
    if not alone and moves < DIVIDED_FROM:
        kept_for_mending = effort.constants.mending * relaxation.cuts / moves
        end = max(until, 1 - kept_for_mending)
    row = relaxation.reduced
    with RelaxedEffort(effort, end, relaxation.cut) as part:
        first = construct(row, default_policy(row), 1, part)
        if first is None or not relaxation.cuts_well(part.best):
            return False
        widen(row, part.done(), (until - begin) / part.share, part, rng, alone=alone)
        if end > until:
            anneal(row, part, rng)
    return True


def warm_ups(problem: Problem) -> list[WarmUp]:
    """The kernels that the run is likely to call. The others compile when first needed."""
    likely: list[WarmUp] = [_warm_up_annealing, _warm_up_beam]
    # A cover guides the search only if a plan could bring most racks just once.
    if 2 * problem.instance.num_racks * problem.slots >= problem.instance.num_lines:
        likely.append(_warm_up_cover)
    if problem.slots >= partition.MANY_SLOTS and problem.stations > 1:
        likely.append(partition.warm_up)
    return [*likely, *greedy.warm_ups(problem)]


def _one_set() -> Sets:
    """One set with one member, in the types of a reduced problem."""
    return Sets(np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32))


def _warm_up_annealing() -> None:
    one_visit, sets = Schedule(*np.zeros((4, 1), np.int64)), _one_set()
    reduced = Reduced(sets, sets, sets, sets, np.zeros(1, np.int64), 1, 1, 1)
    solution = encode(reduced, one_visit, np.ones(1), np.ones(1), np.random.default_rng(0))
    walk(reduced, solution, 0)


def _warm_up_cover() -> None:
    sets = _one_set()
    cover = new_cover(sets, 1, np.zeros(1, np.int64), np.random.default_rng(0))
    shrink(sets, sets, cover, 1, 0)


def _warm_up_beam() -> None:
    problem = Problem.of(Instance.from_sets(["A"], ["A"]), 1, 1)
    construct(reduce_problem(problem), Policy(), 1, Effort.of(Context(), 1))
