"""Plan as if stock were endless and the floor empty, repair what does not fit, and anneal."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.contents import numbered_ids
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan, StationPlan
from rmfs.model.replay import play
from rmfs.model.stock.reservation import is_ample, reserve, without_reserving
from rmfs.model.stock.units import ScaledUnits
from rmfs.solvers import podmatch
from rmfs.solvers.abilities import WarmUp
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.joint import search as relaxed
from rmfs.solvers.joint.effort import allowed_steps
from rmfs.solvers.joint.stock.annealing import anneal, repair
from rmfs.solvers.joint.stock.conversion import Draft, Task, sequences_of, state_of
from rmfs.solvers.joint.stock.parameters import WORK_PER_STEP

_RELAXED_SHARE = 0.25
"""The share of a time limit that goes to the plan without stock."""

_SERVICES_PER_SLICE = 2000

_RESERVED = "joint planned on a reserved instance, which takes more moves"
_NO_SEARCH = "joint made no search, and this plan is podmatch's"

_OUT_OF_TIME = (
    "The time limit ended joint's search before it had a valid plan of its own, so this plan is "
    "podmatch's. Raise time_limit for a better one."
)


def joint(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """The joint search for a problem with stock or a state. It is never worse than ``podmatch``."""
    clock, instance = context.clock, problem.instance
    began = clock.elapsed()
    fallback = podmatch.podmatch_plan(problem)
    fallback_s = clock.elapsed() - began
    clock.report(0.0, fallback.num_visits)
    if fallback.num_visits <= context.lower_bound or clock.expired():
        return Outcome(fallback)

    units = ScaledUnits.of(instance) if problem.stock else ScaledUnits.endless(instance)
    found: Plan | None = None
    note = None
    if units.fits and _needs_annealer(problem):
        found = _repaired_and_annealed(problem, units, rng, context)
        if found is None and clock.limit is not None:
            note = _OUT_OF_TIME
    elif problem.state is None:
        # To give the plan its picks takes up to twice as long as podmatch took in all.
        rest = replace(context, clock=clock.sparing(2 * fallback_s))
        found = _on_reserved_instance(problem, rng, rest)
        if not is_ample(instance):
            note = units.fallback_note(instance, _NO_SEARCH if found is None else _RESERVED)
        elif found is None:
            note = _OUT_OF_TIME
    else:
        note = units.fallback_note(instance, _NO_SEARCH)

    best = fallback
    if found is not None and found.num_visits < fallback.num_visits:
        best = found
    return Outcome(best, notes=() if note is None else (note,))


def extended(
    task: Task, draft: Draft, orders: Ints, rng: np.random.Generator, context: Context
) -> Draft:
    """The draft, followed by a plan for further orders that is made as if stock were endless.

    For many orders at once, that search is much quicker than inserting and annealing them.
    """
    racks = task.holders.transpose(task.num_racks)
    sizes = len(orders), racks.size, task.holders.size
    order_ids, rack_ids, sku_ids = (numbered_ids("", size) for size in sizes)
    instance = Instance(task.orders.take(orders), racks, order_ids, rack_ids, sku_ids)
    problem = Problem.of(instance, draft.racks.size, task.slots)
    start = [StationPlan((), tuple(sequence)) for sequence in draft.racks.to_lists()]
    added = _draft(problem, relaxed.joint_plan(problem, rng, context), start, Clock())
    assert added is not None, "a clock without a limit does not expire"

    shift = (added.racks.start - draft.racks.start)[draft.racks.owners()]
    visits = np.append(draft.visits + shift[draft.visits], added.visits)
    in_turn = np.argsort(visits, kind="stable")
    return Draft(
        added.racks,
        np.append(draft.orders, orders[added.orders])[in_turn],
        visits[in_turn],
        np.append(draft.skus, added.skus)[in_turn],
        np.append(draft.units, added.units)[in_turn],
    )


def warm_ups(problem: Problem) -> list[WarmUp]:
    """The kernels that the search needs for this problem."""
    own = [warm_up] if _needs_annealer(problem) else []
    return [*own, *relaxed.warm_ups(problem), *podmatch.warm_ups(problem)]


def warm_up() -> None:
    """Call each of the annealer's kernels on a tiny input."""
    problem = Problem(Instance.from_sets(["A"], ["A"]), 1, 1, 1)
    task = _task(problem, ScaledUnits.endless(problem.instance), _start(problem))
    state = state_of(task, Draft.empty(1), 0)
    repair(state, Clock())
    anneal(state, 1, 0, Clock())


def _needs_annealer(problem: Problem) -> bool:
    """Where stock cannot run out and the floor is empty, the search without stock is enough."""
    return problem.state is not None or not is_ample(problem.instance)


def _on_reserved_instance(
    problem: Problem, rng: np.random.Generator, context: Context
) -> Plan | None:
    """The search without stock, where it cannot overdraw. None if the time is too short."""
    if context.clock.expired():
        return None
    if is_ample(problem.instance):
        reservation = without_reserving(problem)
    else:
        try:
            reservation = reserve(problem, expired=context.clock.expired)
        except TimeoutError:
            return None
    return reservation.with_picks(relaxed.joint_plan(reservation.problem, rng, context))


def _start(problem: Problem) -> Sequence[StationPlan]:
    """The orders in slots and the called racks, for each station that the plan may use."""
    if problem.state is not None:
        return problem.state
    return [StationPlan((), ())] * min(problem.stations, problem.instance.num_orders)


def _repaired_and_annealed(
    problem: Problem, units: ScaledUnits, rng: np.random.Generator, context: Context
) -> Plan | None:
    """The annealer's best plan, or None if it has no valid one."""
    clock, endless = context.clock, replace(problem, stock=False, state=None)
    first_phase = clock.share(_RELAXED_SHARE, bar=(0.0, _RELAXED_SHARE), costs=False)
    plan = relaxed.joint_plan(endless, rng, replace(context, clock=first_phase))

    began = clock.elapsed()
    start = list(_start(problem))
    start += [StationPlan((), ())] * (len(plan.stations) - len(start))
    draft = _draft(endless, plan, start, clock)
    if draft is None:
        return None
    state = state_of(_task(problem, units, start), draft, int(rng.integers(2**63)))

    # To turn the state into a plan again takes about as long as it took to make it.
    rest = clock.sparing(clock.elapsed() - began)
    if not repair(state, rest):
        return None
    cooling = rest.share(1.0, bar=(_RELAXED_SHARE, 1.0))
    best = anneal(state, _work(problem, context), context.lower_bound, cooling)
    if best is None:
        return None
    if problem.stock:
        return _plan_with_picks(best, start, units)
    return _plan_without_picks(best, start)


def _task(problem: Problem, units: ScaledUnits, start: Sequence[StationPlan]) -> Task:
    instance = problem.instance
    by_sku = np.argsort(instance.racks.items, kind="stable")
    return Task(
        orders=instance.orders,
        wanted=units.wanted,
        holders=instance.racks_by_sku,
        held=units.held[by_sku],
        num_racks=instance.num_racks,
        slots=problem.slots,
        capacity=problem.capacity,
        pinned=Sets.of(station.orders for station in start),
        called=np.array([len(station.racks) for station in start]),
    )


def _draft(
    endless: Problem, plan: Plan, start: Sequence[StationPlan], clock: Clock
) -> Draft | None:
    """A plan without stock behind the called racks, with picks that take each line whole.

    The orders in slots get no picks, and so are left to the repair. None if time runs out.
    """
    sequences = [list(station.racks) for station in start]
    for sequence, station in zip(sequences, plan.stations, strict=False):
        sequence += station.racks
    racks = sequences_of(sequences)
    firsts = (racks.start[:-1] + [len(station.racks) for station in start]).tolist()
    pinned = {order for station in start for order in station.orders}
    picks: list[tuple[int, int, int]] = []
    for count, (number, service) in enumerate(play(endless, plan)):
        if count % _SERVICES_PER_SLICE == 0 and clock.expired():
            return None
        if service.order not in pinned:
            picks += ((service.order, firsts[number] + service.visit, sku) for sku in service.skus)
    orders, visits, skus = np.fromiter(chain.from_iterable(picks), np.int64).reshape(-1, 3).T
    # A pick is cut down to what its line lacks when it is loaded.
    whole_lines = np.full(len(picks), np.iinfo(np.int64).max)
    return Draft(racks, orders, visits, skus, whole_lines)


def _plan_with_picks(draft: Draft, start: Sequence[StationPlan], units: ScaledUnits) -> Plan:
    in_turn = np.lexsort((draft.skus, draft.orders, draft.visits))
    visits = draft.visits[in_turn]
    orders, skus = draft.orders[in_turn].tolist(), draft.skus[in_turn].tolist()
    amounts = map(units.quantity, skus, draft.units[in_turn].tolist())
    own_visits = visits - draft.racks.start[draft.racks.owners()[visits]]
    picks = list(map(Pick, own_visits.tolist(), orders, skus, amounts))
    edges = np.searchsorted(visits, draft.racks.start).tolist()
    by_station = tuple(tuple(picks[low:high]) for low, high in pairwise(edges))
    return Plan(_stations(draft, start, np.array(orders), visits), by_station)


def _plan_without_picks(draft: Draft, start: Sequence[StationPlan]) -> Plan:
    """An order's turn is that of its first visit, and there after those that it serves alone."""
    last_visit = np.zeros(draft.orders.max() + 1, np.int64)
    np.maximum.at(last_visit, draft.orders, draft.visits)
    in_turn = np.lexsort((last_visit[draft.orders], draft.visits))
    return Plan(_stations(draft, start, draft.orders[in_turn], draft.visits[in_turn]))


def _stations(
    draft: Draft, start: Sequence[StationPlan], orders: Ints, visits: Ints
) -> tuple[StationPlan, ...]:
    """Each station's racks, and its orders: those in slots, and then by their first pick."""
    edges = pairwise(np.searchsorted(visits, draft.racks.start).tolist())
    stations = []
    for begin, racks, (low, high) in zip(start, draft.racks.to_lists(), edges, strict=True):
        sequence = dict.fromkeys([*begin.orders, *orders[low:high].tolist()])
        stations.append(StationPlan(tuple(sequence), tuple(racks)))
    return tuple(stations)


def _work(problem: Problem, context: Context) -> float:
    """The annealer's budget, which is infinite if only the clock limits it."""
    steps = allowed_steps(context, problem.instance.num_orders)
    return math.inf if steps is None else WORK_PER_STEP * steps
