"""Plan for one station, cut that plan into equal shares of work, and polish the shares.

One station's best plan has no more moves than the best for S, and each cut adds only the few
visits that orders on both of its sides need.
"""

from dataclasses import replace

import numpy as np

from rmfs.model.bounds.lower_bound import lower_bound
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan, StationPlan
from rmfs.model.work import BALANCED_PCT, station_work
from rmfs.solvers.balance.cuts import cut
from rmfs.solvers.balance.partition import partition
from rmfs.solvers.balance.sequence import VisitSequence, plan_of, sequence_of, without_idle_visits
from rmfs.solvers.calling import Strategy
from rmfs.solvers.context import Clock, Context, Outcome

_POLISH_SHARE = 0.2  # of the steps
_TIME_FOR_ONE_STATION, _TIME_FOR_POLISH = 0.75, 0.7  # each of the time that is left
_MOST_TRIES = 3
_BOUND_UP_TO = 100  # orders; a larger share is seldom solved to its bound


def balanced(
    strategy: Strategy,
    problem: Problem,
    rng: np.random.Generator,
    context: Context,
    *,
    polish: bool,
) -> Outcome:
    """The strategy's plan with equal work. With ``polish``, ``joint`` searches each share again.

    A bound that the strategy proves for one station holds for any number of them.
    """
    orders, polish = problem.instance.num_orders, polish and not problem.stock
    single = replace(problem, stations=1, capacity=orders)
    first = replace(
        _with_steps(context, 1 - _POLISH_SHARE, orders) if polish else context,
        clock=_phase(context.clock, _TIME_FOR_ONE_STATION),
        lower_bound=context.lower_bound if problem.capacity >= orders else lower_bound(single),
    )
    outcome = strategy(single, rng, first)
    sequence = sequence_of(problem, outcome.plan, rng)
    sequence = sequence._replace(stations=cut(problem, sequence, context.floor))
    plan = _shared_out(problem, sequence, rng, context)
    if polish and _moves(plan) > context.lower_bound and not context.clock.expired():
        polished = _polished(problem, plan, rng, context)
        if _moves(polished) < _moves(plan):
            again = _shared_out(problem, sequence_of(problem, polished, rng), rng, context)
            plan = min(plan, polished, again, key=lambda plan: rank(problem, plan, context.floor))
    return replace(outcome, plan=plan)


def rank(problem: Problem, plan: Plan, floor: FloorSettings) -> tuple[float, int, float]:
    """Lower is better: balanced plans by their moves, and then the others by their busiest station.

    To rank those by imbalance would reward needless visits, which raise the mean.
    """
    work = station_work(problem, plan, floor)
    unbalanced = work.imbalance_pct > BALANCED_PCT
    return work.work_max_s if unbalanced else 0.0, _moves(plan), work.work_max_s


def _shared_out(
    problem: Problem, sequence: VisitSequence, rng: np.random.Generator, context: Context
) -> Plan:
    """Writing the plan may save a visit or two, and so tip the balance. Then it is tried again."""
    ranked: list[tuple[tuple[float, int, float], Plan]] = []
    while True:
        shared = partition(problem, sequence, context.floor, rng, context.clock, len(ranked))
        plan = plan_of(problem, shared)
        ranked.append((rank(problem, plan, context.floor), plan))
        unbalanced = ranked[-1][0][0] > 0
        if not unbalanced or len(ranked) == _MOST_TRIES or context.clock.expired():
            return min(ranked, key=lambda entry: entry[0])[1]
        sequence = sequence_of(problem, plan, rng)


def _polished(problem: Problem, plan: Plan, rng: np.random.Generator, context: Context) -> Plan:
    """Each station keeps its orders, and so its picks. The effort goes where the visits are."""
    clock, stations = context.clock.share(_TIME_FOR_POLISH), list(plan.stations)
    moves = left = _moves(plan)
    for number, station in enumerate(stations):
        visits = len(station.racks)
        if visits > 1 and not clock.expired():
            own = _with_steps(context, _POLISH_SHARE * visits / moves, problem.instance.num_orders)
            limit = None if clock.limit is None else clock.remaining() * visits / left
            stations[number] = _improved(problem, station, rng, replace(own, clock=Clock(limit)))
        left -= visits
        context.clock.report(1 - _POLISH_SHARE * left / moves)
    return Plan(tuple(stations))


def _improved(
    problem: Problem, station: StationPlan, rng: np.random.Generator, context: Context
) -> StationPlan:
    from rmfs.solvers.joint import improve

    whole, count = problem.instance, len(station.orders)
    ids = tuple(whole.order_ids[order] for order in station.orders)
    own = Instance(
        whole.orders.take(station.orders), whole.racks, ids, whole.rack_ids, whole.sku_ids
    )
    alone = Problem(own, 1, problem.slots, count)
    context = replace(context, lower_bound=lower_bound(alone) if count <= _BOUND_UP_TO else 0)
    orders, racks = improve(alone, Plan.of([(range(count), station.racks)]), rng, context).stations[
        0
    ]
    return without_idle_visits(
        problem, StationPlan(tuple(station.orders[i] for i in orders), racks)
    )


def _with_steps(context: Context, share: float, orders: int) -> Context:
    """A share of ``joint``'s steps, unless only the clock limits it."""
    from rmfs.solvers.joint.effort import default_steps

    settings = context.settings
    if settings.joint.steps is None and context.clock.limit is not None:
        return context
    steps = default_steps(orders) if settings.joint.steps is None else settings.joint.steps
    joint = replace(settings.joint, steps=int(share * steps))
    return replace(context, settings=replace(settings, joint=joint))


def _phase(clock: Clock, share: float) -> Clock:
    """Unlike ``Clock.share``, this passes on how far the phase has come."""
    limit = None if clock.limit is None else share * clock.remaining()
    return Clock(limit, lambda done, moves: clock.report(share * done, moves))


def _moves(plan: Plan) -> int:
    return sum(len(station.racks) for station in plan.stations)
