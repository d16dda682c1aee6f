"""Plan for one station, cut that plan into equal shares of work, and polish the shares.

One station's best plan has no more moves than the best for S, and each cut adds only the few
visits that orders on both of its sides need.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rmfs.model.bounds.lower_bound import lower_bound
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.work import BALANCED_PCT, station_work
from rmfs.solvers.balance.cuts import cut
from rmfs.solvers.balance.partition import partition
from rmfs.solvers.balance.sequence import VisitSequence, plan_of, sequence_of, without_idle_visits
from rmfs.solvers.context import Context, Outcome

Strategy = Callable[[Problem, np.random.Generator, Context], Outcome]
Polish = Callable[[Plan, Context], Plan]
"""Looks for fewer moves, and leaves each order at its station."""

_TIME_FOR_ONE_STATION = 0.75
_TIME_FOR_POLISH = 0.7
"""Each is a share of the time that is left when the phase begins."""

_MOST_TRIES = 3


def balanced(
    strategy: Strategy,
    problem: Problem,
    rng: np.random.Generator,
    context: Context,
    polish: Polish | None = None,
) -> Outcome:
    """The strategy's plan for one station, shared out so that all stations have equal work.

    A bound that the strategy proves for one station holds for any number of them. If the work
    stays uneven, a note says so.
    """
    outcome = _at_one_station(strategy, problem, rng, context)
    sequence = sequence_of(problem, outcome.plan, rng)
    sequence = sequence._replace(stations=cut(problem, sequence, context.floor))
    plan = _shared_out(problem, sequence, rng, context)
    if polish is not None and plan.num_visits > context.lower_bound and not context.clock.expired():
        plan = _polished(polish, problem, plan, rng, context)
    outcome = replace(outcome, plan=plan)
    if station_work(problem, plan, context.floor).imbalance_pct > BALANCED_PCT:
        return outcome.with_note(_why_uneven(problem, context))
    return outcome


def _at_one_station(
    strategy: Strategy, problem: Problem, rng: np.random.Generator, context: Context
) -> Outcome:
    orders = problem.instance.num_orders
    single = replace(problem, stations=1, capacity=orders)
    # Q can force visits that a single station does not need.
    bound = context.lower_bound if problem.capacity >= orders else lower_bound(single)
    clock = context.clock.share(_TIME_FOR_ONE_STATION, bar=(0.0, _TIME_FOR_ONE_STATION))
    return strategy(single, rng, replace(context, clock=clock, lower_bound=bound))


def rank(problem: Problem, plan: Plan, floor: FloorSettings) -> tuple[float, int, float]:
    """Lower is better: balanced plans by their moves, and then the others by their busiest station.

    To rank those by imbalance would reward needless visits, which raise the mean.
    """
    work = station_work(problem, plan, floor)
    unbalanced = work.imbalance_pct > BALANCED_PCT
    return work.work_max_s if unbalanced else 0.0, plan.num_visits, work.work_max_s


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


def _polished(
    polish: Polish, problem: Problem, plan: Plan, rng: np.random.Generator, context: Context
) -> Plan:
    """Polishing saves more at one station than at another, so the work is shared out again."""
    clock = context.clock.share(_TIME_FOR_POLISH, bar=(_TIME_FOR_ONE_STATION, 1.0))
    stations = list(polish(plan, replace(context, clock=clock)).stations)
    for number, station in enumerate(stations):
        if station != plan.stations[number]:
            stations[number] = without_idle_visits(problem, station)
    polished = Plan(tuple(stations))
    if polished.num_visits >= plan.num_visits:
        return plan
    again = _shared_out(problem, sequence_of(problem, polished, rng), rng, context)
    return min(plan, polished, again, key=lambda plan: rank(problem, plan, context.floor))


def _why_uneven(problem: Problem, context: Context) -> str:
    limits = ["with whole orders"]
    if problem.capacity < problem.instance.num_orders:
        limits.append("within Q")
    if context.clock.expired():
        limits.append("in the time given")
    return (
        f"balance=work left imbalance_pct above {BALANCED_PCT:g}. The plan is the most even that "
        f"was found {' and '.join(limits)}."
    )
