"""A plan as one sequence of visits, from which any subset of the orders can be taken.

Laid end to end, the stations of a valid plan are a valid plan for one station. Leave out any
orders, and the visits that only they need, and it stays valid: fewer slots are taken, and no rack
gives more. So every way of sharing the orders out among stations is a plan.
"""

import functools
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.layout import Floats
from rmfs.model.plan import Pick, Plan, StationPlan
from rmfs.solvers.context import Clock
from rmfs.solvers.picking import Chances, chances, passing_through

_MOST_ALTERNATIVES = 24


class Picks(NamedTuple):
    """The fields of many ``Pick`` records, as arrays."""

    visit: Ints
    order: Ints
    sku: Ints
    quantity: NDArray[Any]  # of Python's numbers, which stay exact

    def take(self, chosen: Ints) -> "Picks":
        return Picks(*(column[chosen] for column in self))


class VisitSequence(NamedTuple):
    """All the visits of a plan, numbered on through its stations.

    Attributes:
        racks: The rack of each visit.
        needs: For each order, the visits at which it is picked.
        alternatives: For an order that needs just one visit, some that would do as well.
        stations: The station of each order.
        picks: Those of the plan, if it has any.
    """

    racks: Ints
    needs: Sets
    alternatives: Sets
    stations: Ints
    picks: Picks | None


def sequence_of(
    problem: Problem, plan: Plan, rng: np.random.Generator, clock: Clock | None = None
) -> VisitSequence:
    """The stations of a valid plan, laid end to end. The clock ends the search for alternatives."""
    orders = problem.instance.num_orders
    racks = np.array([rack for station in plan.stations for rack in station.racks], np.int64)
    first_visits = np.cumsum([0, *(len(station.racks) for station in plan.stations)])
    stations = np.zeros(orders, np.int64)
    for number, station in enumerate(plan.stations):
        stations[list(station.orders)] = number

    picks = None
    if plan.picks is None:
        needs = _latest_visits(problem, plan, first_visits)
    else:
        rows = [pick for own in plan.picks for pick in own]
        visit, order, sku = (np.array([row[field] for row in rows], np.int64) for field in range(3))
        quantity = np.array([row.quantity for row in rows], object)
        picks = Picks(visit + first_visits[stations[order]], order, sku, quantity)
        needs = Sets.from_pairs(picks.order, picks.visit, orders)
    alternatives = _alternatives(problem, racks, needs, picks is not None, rng, clock or Clock())
    return VisitSequence(racks, needs, alternatives, stations, picks)


def _chances_at(problem: Problem, station: StationPlan) -> Chances:
    instance = problem.instance
    orders, visits = instance.orders.take(station.orders), instance.racks.take(station.racks)
    return chances(orders, visits, problem.slots)


def _latest_visits(problem: Problem, plan: Plan, first_visits: Ints) -> Sets:
    """A replay picks each line at the first chance. The last chance ties an order to less."""
    orders = problem.instance.orders
    visit_of_line = np.empty_like(orders.items)
    for station, first_visit in zip(plan.stations, first_visits, strict=False):
        lines = orders.positions(station.orders)
        visit_of_line[lines] = first_visit + _chances_at(problem, station).last
    return Sets.from_pairs(orders.owners(), visit_of_line, orders.size)


def _alternatives(
    problem: Problem,
    racks: Ints,
    needs: Sets,
    same_rack: bool,
    rng: np.random.Generator,
    clock: Clock,
) -> Sets:
    """For each order of one visit, visits that have a slot to spare and bring what it needs.

    What it needs is all its SKUs, or with ``same_rack`` the very rack whose stock it takes.
    """
    instance, (first, last) = problem.instance, spans(needs)
    singles = np.flatnonzero(first == last).tolist()
    free = np.flatnonzero(passing_through(first, last, len(racks)) < problem.slots)
    if same_rack:
        visits_with = Sets.from_pairs(racks[free], free, instance.num_racks)
        wanted = [frozenset([rack]) for rack in racks[first[singles]].tolist()]
    else:
        offers = instance.racks.take(racks[free])
        visits_with = Sets.from_pairs(offers.items, free[offers.owners()], instance.num_skus)
        wanted = [instance.order_skus[order] for order in singles]
    alike: dict[frozenset[int], list[int]] = defaultdict(list)
    for order, things in zip(singles, wanted, strict=True):
        alike[things].append(order)

    @functools.cache
    def bringing(thing: int) -> set[int]:
        return set(visits_with.row(thing).tolist())

    owners, visits = [np.array(singles, np.int64)], [first[singles]]
    for things, orders in alike.items():
        if clock.expired():
            break
        fitting = np.array(sorted(set.intersection(*map(bringing, things))), np.int64)
        if len(fitting) > _MOST_ALTERNATIVES:
            visits.append(rng.choice(fitting, _MOST_ALTERNATIVES * len(orders)))
        else:
            visits.extend([fitting] * len(orders))
        owners.append(np.repeat(orders, min(len(fitting), _MOST_ALTERNATIVES)))
    return Sets.from_pairs(np.concatenate(owners), np.concatenate(visits), needs.size)


def spans(needs: Sets) -> tuple[Ints, Ints]:
    """The first and the last visit of each order."""
    return needs.items[needs.start[:-1]], needs.items[needs.start[1:] - 1]


def plan_of(problem: Problem, sequence: VisitSequence) -> Plan:
    """Each station gets its orders, and the visits that they need."""
    first, last = spans(sequence.needs)
    picks_by_order = None
    if sequence.picks is not None:
        # An order of one visit may have gone to an alternative, and its picks go along.
        order = sequence.picks.order
        visit = np.where(first[order] == last[order], first[order], sequence.picks.visit)
        picks = sequence.picks._replace(visit=visit)
        picks_by_order = Sets.from_pairs(order, np.arange(len(order)), sequence.needs.size)

    ranked = np.lexsort((last, first, sequence.stations))
    bounds = np.searchsorted(sequence.stations[ranked], np.arange(1, problem.stations))
    stations, station_picks = [], []
    for orders in np.split(ranked, bounds):
        visits = np.unique(sequence.needs.take(orders).items)
        racks = sequence.racks[visits]
        # Two visits of one rack, between which nothing is left, become one.
        arrives = np.diff(racks, prepend=-1) != 0
        station = StationPlan(tuple(orders.tolist()), tuple(racks[arrives].tolist()))
        if picks_by_order is None:
            stations.append(without_idle_visits(problem, station))
        else:
            own = picks.take(picks_by_order.take(orders).items)
            renumbered = (np.cumsum(arrives) - 1)[visits.searchsorted(own.visit)]
            station_picks.append(_as_records(own._replace(visit=renumbered)))
            stations.append(station)
    return Plan(tuple(stations), None if picks_by_order is None else tuple(station_picks))


def without_idle_visits(problem: Problem, station: StationPlan) -> StationPlan:
    """A replay may pick lines sooner than was planned, and leave nothing for a later visit."""
    serving = np.unique(_chances_at(problem, station).first).tolist()
    return StationPlan(station.orders, tuple(station.racks[visit] for visit in serving))


def _as_records(picks: Picks) -> tuple[Pick, ...]:
    """Sorted. The picks of one line at one visit become one."""
    if len(picks.visit) == 0:
        return ()
    picks = picks.take(np.lexsort((picks.sku, picks.order, picks.visit)))
    differs = np.diff([picks.visit, picks.order, picks.sku], prepend=-1).any(axis=0)
    starts = np.flatnonzero(differs)
    merged = picks.take(starts)._replace(quantity=np.add.reduceat(picks.quantity, starts))
    return tuple(map(Pick, *(column.tolist() for column in merged)))


def picks_per_order(problem: Problem, sequence: VisitSequence) -> Ints:
    """One for each line, and more where stock splits a line over racks."""
    if sequence.picks is None:
        return problem.instance.orders.sizes()
    return np.bincount(sequence.picks.order, minlength=sequence.needs.size)


def further_seconds(problem: Problem, sequence: VisitSequence, floor: FloorSettings) -> Floats:
    """Per order, the picker's time for the units after each pick's first, and for closing it."""
    instance = problem.instance
    seconds = np.full(instance.num_orders, float(floor.order_s))
    if not floor.unit_s:
        return seconds
    if sequence.picks is not None:
        orders, quantities = sequence.picks.order, sequence.picks.quantity.astype(float)
    elif instance.order_quantities is not None:
        orders = instance.orders.owners()
        quantities = np.array(instance.order_quantities.to_list(), float)
    else:
        return seconds
    return seconds + floor.unit_s * np.bincount(orders, np.maximum(quantities - 1, 0))
