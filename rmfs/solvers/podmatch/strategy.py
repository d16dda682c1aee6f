"""A dispatch rule with no search, adapted from RAWSim-O's pod match (Merschformann et al. 2019)."""

from itertools import pairwise
from typing import Any

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan, StationPlan
from rmfs.model.stock.units import ScaledUnits
from rmfs.solvers.abilities import WarmUp, declare
from rmfs.solvers.balance import balanced
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.podmatch.backlog import Backlog
from rmfs.solvers.podmatch.turns import Dispatch, new_dispatch, take_turns
from rmfs.solvers.podmatch.warehouse import Warehouse
from rmfs.solvers.slices import slice_sizes


def warm_ups(problem: Problem) -> list[WarmUp]:
    """One kernel serves with and without stock."""
    return [_warm_up]


def _warm_up() -> None:
    podmatch_plan(Problem.of(Instance.from_sets(["A"], ["A"]), 1, 1))


@declare(
    name="podmatch",
    stock=True,
    balance=True,
    from_state=True,
    policy="rmfs.simulation.policies.rules.PodMatch",
    reads=(),
    warm_ups=warm_ups,
)
def podmatch(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """A free slot takes the waiting order that best matches the rack at the station.

    The next rack is the one that serves most open lines. Stations take turns. Under stock, a rack
    serves a line while it has any units of its SKU, and gives as many as it can.
    """
    if context.wants_equal_work(problem):
        return balanced(_follow_rule, problem, rng, context)
    return _follow_rule(problem, rng, context)


def _follow_rule(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    outcome = Outcome(podmatch_plan(problem, context.clock))
    if problem.stock and not _fit_one_by_one(units := ScaledUnits.of(problem.instance)):
        return outcome.with_note(
            units.fallback_note(problem.instance, "podmatch ran uncompiled, about 30 times slower")
        )
    return outcome


def podmatch_plan(problem: Problem, clock: Clock | None = None) -> Plan:
    """The rule's plan, from the problem's state if it has one, and with picks under stock.

    The clock only hears of the progress. No time limit stops the rule, as there would be no plan.
    """
    instance = problem.instance
    units = ScaledUnits.of(instance) if problem.stock else ScaledUnits.endless(instance)
    number_type: type = np.int64
    run = take_turns
    if not _fit_one_by_one(units):
        # Quantities beyond 64 bits stay exact, at the speed of Python.
        number_type, run = object, getattr(take_turns, "py_func", take_turns)
    warehouse = Warehouse.of(
        instance, units.wanted.astype(number_type), units.held.astype(number_type)
    )
    backlog = Backlog.of(instance)
    dispatch = new_dispatch(problem, warehouse, backlog)

    status = dispatch.status[0]
    for turns in slice_sizes(first=16):
        run(warehouse, backlog, dispatch, turns)
        if status.done == instance.num_orders:
            break
        if clock is not None:
            clock.report(status.done / instance.num_orders)
    if problem.stock:
        return Plan(_stations(dispatch), _picks(warehouse, dispatch, units))
    return Plan(_stations(dispatch))


def _fit_one_by_one(units: ScaledUnits) -> bool:
    """Whether each quantity fits in 64 bits. The rule adds none up, so their sums need not."""
    return bool(max(units.wanted.max(), units.held.max()) < 2**63)


def _stations(dispatch: Dispatch) -> tuple[StationPlan, ...]:
    """From the log. A rack that was called comes even if no order is left for it."""
    status, count = dispatch.status[0], len(dispatch.stations)
    taken, visits = dispatch.taken[: status.taken], dispatch.visits[: status.visits]
    orders = _by_station(taken["station"], taken["order"].tolist(), count)
    racks = _by_station(visits["station"], visits["rack"].tolist(), count)
    calls = dispatch.stations[["next_call", "end_of_calls"]].tolist()
    for number, (next_call, end) in enumerate(calls):
        racks[number] += tuple(dispatch.called[next_call:end].tolist())
    return tuple(map(StationPlan, orders, racks))


def _picks(
    warehouse: Warehouse, dispatch: Dispatch, units: ScaledUnits
) -> tuple[tuple[Pick, ...], ...]:
    log = dispatch.picks[: dispatch.status[0].picks]
    orders = warehouse.order_of_line[log["line"]].tolist()
    skus = warehouse.orders.items[log["line"]].tolist()
    quantities = map(units.quantity, skus, dispatch.units[: len(log)].tolist())
    picks = list(map(Pick, log["visit"].tolist(), orders, skus, quantities))
    return tuple(_by_station(log["station"], picks, len(dispatch.stations)))


def _by_station(stations: Ints, values: list[Any], count: int) -> list[tuple[Any, ...]]:
    """The values of each of ``count`` stations, in their sequence."""
    ordered = [values[index] for index in np.argsort(stations, kind="stable").tolist()]
    ends = np.cumsum(np.bincount(stations, minlength=count)).tolist()
    return [tuple(ordered[low:high]) for low, high in pairwise([0, *ends])]
