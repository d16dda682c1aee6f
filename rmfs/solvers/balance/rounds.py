"""Plan for one station, cut that plan into equal shares of work, and polish the shares.

One station's best plan has no more moves than the best for S, and each cut adds only the few
visits that orders on both of its sides need.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmfs.model.bounds.lower_bound import lower_bound
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.work import BALANCED_PCT, station_work
from rmfs.solvers.balance.partition import cut, partition
from rmfs.solvers.balance.sequence import VisitSequence, plan_of, sequence_of, without_idle_visits
from rmfs.solvers.context import Context, Outcome

Strategy = Callable[[Problem, np.random.Generator, Context], Outcome]
Polish = Callable[[Plan, Context], Plan]
"""Looks for fewer moves, and leaves each order at its station."""

# Each is a share of the time that is left when the phase begins.
_TIME_FOR_ONE_STATION = 0.75
_TIME_FOR_ALTERNATIVES = 0.2
_TIME_FOR_POLISH = 0.7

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
    balancer = _Balancer(problem, rng, context)
    best = balancer.cut_up(outcome.plan)
    if polish is not None and best.plan.num_visits > context.lower_bound:
        best = balancer.polished(best, polish)
    outcome = replace(outcome, plan=best.plan)
    if best.is_balanced:
        return outcome
    return outcome.with_note(balancer.why_uneven())


def _at_one_station(
    strategy: Strategy, problem: Problem, rng: np.random.Generator, context: Context
) -> Outcome:
    orders = problem.instance.num_orders
    single = replace(problem, stations=1, capacity=orders)
    # Q can force visits that a single station does not need.
    bound = context.lower_bound if problem.capacity >= orders else lower_bound(single)
    clock = context.clock.share(_TIME_FOR_ONE_STATION, bar=(0.0, _TIME_FOR_ONE_STATION))
    return strategy(single, rng, replace(context, clock=clock, lower_bound=bound))


class _Candidate(NamedTuple):
    plan: Plan
    work_max_s: float
    is_balanced: bool

    def rank(self) -> tuple[float, int, float]:
        """Lower is better: balanced plans by their moves, then the others by their busiest station.

        To rank those by imbalance would reward needless visits, which raise the mean.
        """
        return 0.0 if self.is_balanced else self.work_max_s, self.plan.num_visits, self.work_max_s


class _Balancer:
    """The steps from a plan for one station to a balanced one, within the time that is left."""

    def __init__(self, problem: Problem, rng: np.random.Generator, context: Context) -> None:
        self._problem = problem
        self._rng = rng
        self._context = context
        self._clock = context.clock

    def cut_up(self, plan: Plan) -> _Candidate:
        """Cut the plan into stretches, and improve on those."""
        sequence = self._sequence_of(plan)
        sequence = sequence._replace(stations=cut(self._problem, sequence, self._context.floor))
        if self._clock.limit is None:
            return self._shared_out(sequence)
        # The stretches are a plan to fall back on. To write it down shows how much time to keep
        # back: as much for the next plan, and as much for setting the annealer up.
        began = self._clock.elapsed()
        stretches = self._judged(plan_of(self._problem, sequence))
        self._clock = self._clock.sparing(2 * (self._clock.elapsed() - began))
        if self._clock.expired():
            return stretches
        return min(self._shared_out(sequence), stretches, key=_Candidate.rank)

    def polished(self, start: _Candidate, polish: Polish) -> _Candidate:
        """Polishing saves more at one station than at another, so the work is shared out again."""
        if self._clock.expired():
            return start
        clock = self._clock.share(_TIME_FOR_POLISH, bar=(_TIME_FOR_ONE_STATION, 1.0))
        stations = polish(start.plan, replace(self._context, clock=clock)).stations
        plan = Plan(tuple(without_idle_visits(self._problem, station) for station in stations))
        if plan.num_visits >= start.plan.num_visits:
            return start
        again = self._shared_out(self._sequence_of(plan))
        return min(start, self._judged(plan), again, key=_Candidate.rank)

    def why_uneven(self) -> str:
        limits = ["with whole orders"]
        if self._problem.capacity < self._problem.instance.num_orders:
            limits.append("within Q")
        if self._clock.expired():
            limits.append("in the time given")
        return (
            f"balance=work left imbalance_pct above {BALANCED_PCT:g}. The plan is the most even "
            f"that was found {' and '.join(limits)}."
        )

    def _shared_out(self, sequence: VisitSequence) -> _Candidate:
        """Writing the plan may save a visit, and so tip the balance. Then it is tried again."""
        problem, floor = self._problem, self._context.floor
        tries: list[_Candidate] = []
        while True:
            shared = partition(problem, sequence, floor, self._rng, self._clock, len(tries))
            tries.append(self._judged(plan_of(problem, shared)))
            if tries[-1].is_balanced or len(tries) == _MOST_TRIES or self._clock.expired():
                return min(tries, key=_Candidate.rank)
            sequence = self._sequence_of(tries[-1].plan)

    def _sequence_of(self, plan: Plan) -> VisitSequence:
        clock = self._clock.share(_TIME_FOR_ALTERNATIVES)
        return sequence_of(self._problem, plan, self._rng, clock)

    def _judged(self, plan: Plan) -> _Candidate:
        work = station_work(self._problem, plan, self._context.floor)
        return _Candidate(plan, work.work_max_s, work.imbalance_pct <= BALANCED_PCT)
