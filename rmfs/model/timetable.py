"""Rounds for a plan, such that no rack is at two stations at once."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.replay import Service, replay, services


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
    """Every visit of a valid plan, by station and then by round.

    The station that has been idle longest books its next rack first, and waits if that rack is
    elsewhere. A station holds no rack while it waits, so there is no deadlock and no extra move.
    """
    replay(problem, plan)
    work: dict[tuple[int, int], list[Service]] = defaultdict(list)
    for number, station in enumerate(plan.stations):
        for service in services(problem, station):
            work[number, service.visit].append(service)

    rack_free: dict[int, int] = {}
    ready = [(1, number, 0) for number, station in enumerate(plan.stations) if station.racks]
    visits = []
    while ready:
        earliest, number, position = heapq.heappop(ready)
        racks, served = plan.stations[number].racks, work[number, position]
        first = max(earliest, rack_free.get(racks[position], 1))
        last = first + max((service.turn for service in served), default=0)
        visits.append(Visit(number, racks[position], first, last, tuple(served)))
        rack_free[racks[position]] = last + 1
        if position + 1 < len(racks):
            heapq.heappush(ready, (last + 1, number, position + 1))
    return sorted(visits, key=lambda visit: (visit.station, visit.first))
