"""Rounds for a plan, such that no rack is at two stations at once."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from rmfs.model.instance import Problem
from rmfs.model.plan import Plan, Service
from rmfs.model.replay import play


class Visit(NamedTuple):
    """A rack stands at a station from round ``first`` to round ``last``, counted from 1.

    A slot holds one order per round, so a service happens in round ``first + service.turn``.
    """

    station: int
    rack: int
    first: int
    last: int
    services: tuple[Service, ...]


def timetable(problem: Problem, plan: Plan) -> list[Visit]:
    """Check a plan, and give each of its visits its rounds.

    The station that has been idle longest books its next rack first, and waits if that rack is
    elsewhere. A station holds no rack while it waits, so there is no deadlock and no extra move.

    Args:
        problem: The orders, racks and stations.
        plan: A plan for them, with or without picks.

    Returns:
        Every visit, by station and then by round: its ``station``, its ``rack``, its ``first``
        and ``last`` round, and its ``services``, one for each order that it serves.

    Raises:
        InvalidPlanError: At the first rule that the plan breaks.

    Examples:
        >>> import rmfs
        >>> problem = rmfs.Problem.of(rmfs.Instance.from_sets(["A", "A"], ["A"]), 2, 1)
        >>> plan = rmfs.Plan.of([([0], [0]), ([1], [0])])
        >>> [(visit.station, visit.first) for visit in rmfs.timetable(problem, plan)]
        [(0, 1), (1, 2)]
    """
    served: list[list[list[Service]]] = [[[] for _ in station.racks] for station in plan.stations]
    for number, service in play(problem, plan):
        served[number][service.visit].append(service)
    lengths = [[visit[-1].turn + 1 if visit else 1 for visit in station] for station in served]
    visits = [
        Visit(number, plan.stations[number].racks[at], first, last, tuple(served[number][at]))
        for number, at, first, last in _book(plan, lengths)
    ]
    return sorted(visits, key=lambda visit: (visit.station, visit.first))


def visit_lengths(problem: Problem, plan: Plan) -> list[list[int]]:
    """Check a plan as ``replay`` does, and return the rounds that each visit of a station lasts."""
    lengths = [[1] * len(station.racks) for station in plan.stations]
    for number, service in play(problem, plan):
        lengths[number][service.visit] = service.turn + 1
    return lengths


def last_round(plan: Plan, lengths: list[list[int]]) -> int:
    """The length of the timetable, from ``visit_lengths``."""
    return max((last for *_, last in _book(plan, lengths)), default=0)


def _book(plan: Plan, lengths: list[list[int]]) -> Iterator[tuple[int, int, int, int]]:
    """Each visit's station, its position there, and its first and last round."""
    rack_free: dict[int, int] = {}
    ready = [(1, number, 0) for number, station in enumerate(plan.stations) if station.racks]
    while ready:
        earliest, number, position = heapq.heappop(ready)
        racks = plan.stations[number].racks
        first = max(earliest, rack_free.get(racks[position], 1))
        free = rack_free[racks[position]] = first + lengths[number][position]
        yield number, position, first, free - 1
        if position + 1 < len(racks):
            heapq.heappush(ready, (free, number, position + 1))
