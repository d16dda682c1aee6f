"""A plan as one sequence of visits, from which any subset of the orders can be taken.

Laid end to end, the stations of a valid plan are a valid plan for one station. Leave out any
orders, and the visits that only they need, and it stays valid: fewer slots are taken, and no rack
gives more. So every way of sharing the orders out among stations is a plan.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Problem
from rmfs.model.plan import Pick, Plan, StationPlan
from rmfs.model.quantities import Quantity
from rmfs.model.replay import services

_MOST_ALTERNATIVES = 24


class VisitSequence(NamedTuple):
    """All the visits of a plan, numbered on through its stations.

    Attributes:
        racks: The rack of each visit.
        needs: For each order, the visits at which it is picked.
        alternatives: For an order that needs just one visit, some that would do as well.
        stations: The station of each order.
        picks: Those of each order, if the plan has any.
    """

    racks: Ints
    needs: Sets
    alternatives: Sets
    stations: Ints
    picks: list[list[Pick]] | None


def sequence_of(problem: Problem, plan: Plan, rng: np.random.Generator) -> VisitSequence:
    """The stations of a valid plan, laid end to end."""
    count = problem.instance.num_orders
    racks: list[int] = []
    needs: list[list[int]] = [[] for _ in range(count)]
    picks: list[list[Pick]] | None = None if plan.picks is None else [[] for _ in range(count)]
    stations = np.zeros(count, np.int64)
    for number, station in enumerate(plan.stations):
        stations[list(station.orders)] = number
        if plan.picks is None or picks is None:
            for order, visits in _latest_visits(problem, station):
                needs[order] = [len(racks) + visit for visit in visits]
        else:
            for visit, order, sku, quantity in plan.picks[number]:
                needs[order].append(len(racks) + visit)
                picks[order].append(Pick(len(racks) + visit, order, sku, quantity))
        racks += station.racks
    needed = Sets.of(needs)
    alternatives = _alternatives(problem, racks, needed, picks is not None, rng)
    return VisitSequence(np.array(racks, np.int64), needed, alternatives, stations, picks)


def _latest_visits(problem: Problem, station: StationPlan) -> Iterator[tuple[int, list[int]]]:
    """A replay picks each line at the first chance. The last chance ties an order to less."""
    instance = problem.instance
    for service in services(problem, station):
        if service.finished:
            wanted, visit, visits = instance.order_skus[service.order], service.visit, []
            while wanted:
                offered = instance.rack_skus[station.racks[visit]]
                if not wanted.isdisjoint(offered):
                    wanted -= offered
                    visits.append(visit)
                visit -= 1
            yield service.order, visits


def _alternatives(
    problem: Problem, racks: list[int], needs: Sets, same_rack: bool, rng: np.random.Generator
) -> Sets:
    """Visits that have a slot to spare, and hold the whole order. Stock ties it to its rack."""
    first, last = spans(needs)
    through, size = last > first, len(racks) + 1
    passing = np.bincount(first[through] + 1, minlength=size)
    passing = np.cumsum(passing - np.bincount(last[through], minlength=size))[:-1]
    offers: dict[int, set[int]] = defaultdict(set)
    wanted = problem.instance.order_skus
    for visit in np.flatnonzero(passing < problem.slots).tolist():
        for key in [racks[visit]] if same_rack else problem.instance.rack_skus[racks[visit]]:
            offers[key].add(visit)

    alike: dict[frozenset[int], list[int]] = defaultdict(list)
    for order in np.flatnonzero(~through).tolist():
        alike[frozenset([racks[first[order]]]) if same_rack else wanted[order]].append(order)
    owners, visits = np.flatnonzero(~through).tolist(), first[~through].tolist()
    for keys, orders in alike.items():
        fitting = sorted(set.intersection(*(offers[key] for key in keys)))
        if len(fitting) > _MOST_ALTERNATIVES:
            visits += rng.choice(fitting, _MOST_ALTERNATIVES * len(orders)).tolist()
        else:
            visits += fitting * len(orders)
        owners += [order for order in orders for _ in fitting[:_MOST_ALTERNATIVES]]
    return Sets.from_pairs(owners, visits, needs.size)


def spans(needs: Sets) -> tuple[Ints, Ints]:
    """The first and the last visit of each order."""
    return needs.items[needs.start[:-1]], needs.items[needs.start[1:] - 1]


def plan_of(problem: Problem, sequence: VisitSequence) -> Plan:
    """Each station gets its orders, and the visits that they need."""
    first, last = spans(sequence.needs)
    ranked = np.lexsort((last, first, sequence.stations))
    bounds = np.searchsorted(sequence.stations[ranked], np.arange(1, problem.stations))
    stations, picks = [], []
    for orders in np.split(ranked, bounds):
        visits = np.unique(sequence.needs.take(orders).items)
        racks = sequence.racks[visits]
        # Two visits of one rack, between which nothing is left, become one.
        arrives = np.diff(racks, prepend=-1) != 0
        station = StationPlan(tuple(orders.tolist()), tuple(racks[arrives].tolist()))
        if sequence.picks is None:
            stations.append(without_idle_visits(problem, station))
        else:
            renumbered = dict(zip(visits.tolist(), (np.cumsum(arrives) - 1).tolist(), strict=True))
            picks.append(_picks(sequence, sequence.picks, station.orders, renumbered))
            stations.append(station)
    return Plan(tuple(stations), None if sequence.picks is None else tuple(picks))


def without_idle_visits(problem: Problem, station: StationPlan) -> StationPlan:
    """A replay may pick lines sooner than was planned, and leave nothing for a later visit."""
    serving = (visit for visit, _ in groupby(s.visit for s in services(problem, station)))
    return StationPlan(station.orders, tuple(station.racks[visit] for visit in serving))


def _picks(
    sequence: VisitSequence,
    planned: list[list[Pick]],
    orders: Iterable[int],
    renumbered: dict[int, int],
) -> tuple[Pick, ...]:
    units: dict[tuple[int, int, int], Quantity] = defaultdict(int)
    for order in orders:
        needed = sequence.needs.row(order).tolist()
        for pick in planned[order]:
            visit = needed[0] if len(needed) == 1 else pick.visit
            units[renumbered[visit], order, pick.sku] += pick.quantity
    return tuple(sorted(Pick(*line, quantity) for line, quantity in units.items()))


def picks_per_order(problem: Problem, sequence: VisitSequence) -> Ints:
    """One for each line, and more where stock splits a line over racks."""
    if sequence.picks is None:
        return problem.instance.orders.sizes()
    return np.array([len(picks) for picks in sequence.picks], np.int64)
