"""RAWSim-O's default rule, pod match (Merschformann et al. 2019), with no search."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.sets import Ints
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan, StationPlan
from rmfs.model.quantities import Quantities
from rmfs.model.stock.units import Units
from rmfs.solvers.abilities import WarmUp, declare
from rmfs.solvers.balance import balanced
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.podmatch.backlog import Backlog
from rmfs.solvers.podmatch.state import Warehouse
from rmfs.solvers.podmatch.turns import Dispatch, take_turns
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
    return Outcome(podmatch_plan(problem, context.clock))


def podmatch_plan(problem: Problem, clock: Clock | None = None) -> Plan:
    """The rule's plan, with picks under stock. No time limit stops it: it is a fallback."""
    instance = problem.instance
    units = Units.of(instance) if problem.stock else _never_short(instance)
    warehouse = Warehouse.of(instance, *_narrowed(units.wanted, units.held))
    backlog, dispatch = Backlog.of(instance), Dispatch.of(problem, warehouse)
    # Quantities beyond 64 bits stay exact, at the speed of Python.
    compiled = warehouse.need.dtype != object
    run = take_turns if compiled else getattr(take_turns, "py_func", take_turns)
    counts = dispatch.counts[0]
    for turns in slice_sizes(first=16):
        run(warehouse, backlog, dispatch, turns)
        if counts.done == instance.num_orders:
            break
        if clock is not None:
            clock.report(counts.done / instance.num_orders)

    count = len(dispatch.stations)
    orders = _by_station(dispatch.taken[:, 0], dispatch.taken[:, 1].tolist(), count)
    visits = dispatch.visits[: counts.visits]
    stations = tuple(map(StationPlan, orders, _by_station(*visits.T.tolist(), count)))  # type: ignore[call-arg]
    if not problem.stock:
        return Plan(stations)
    station, visit, line = dispatch.picks[: counts.picks].T
    order, sku = warehouse.order_of_line[line], instance.orders.items[line]
    amounts = Quantities(dispatch.units[: counts.picks], units.denominator).to_list()
    picks = list(map(Pick, visit.tolist(), order.tolist(), sku.tolist(), amounts))
    return Plan(stations, tuple(_by_station(station, picks, count)))


def _never_short(instance: Instance) -> Units:
    lines = instance.num_lines
    return Units(np.ones(lines, np.int64), np.full(len(instance.racks.items), lines), 1)


def _narrowed(wanted: NDArray[Any], held: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Copies of one type. The rule adds no units up, so each alone must fit."""
    kind = np.int64 if max(wanted.max(), held.max()) < 2**63 else object
    return wanted.astype(kind), held.astype(kind)


def _by_station(stations: Ints, values: list[Any], count: int) -> list[tuple[Any, ...]]:
    ordered = [values[index] for index in np.argsort(stations, kind="stable").tolist()]
    ends = np.cumsum(np.bincount(stations, minlength=count)).tolist()
    return [tuple(ordered[low:high]) for low, high in pairwise([0, *ends])]
