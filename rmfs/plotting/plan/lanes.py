"""A timetable as bars in lanes: for each station, a lane of racks and a lane per slot."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from rmfs.model.instance import Instance
from rmfs.model.timetable import Visit


class Bar(NamedTuple):
    """Something that lasts from round ``first`` to round ``last``."""

    first: int
    last: int
    label: str = ""


@dataclass
class StationLanes:
    """``orders`` and ``picks`` are keyed by slot. An order's bar ends with its last pick."""

    racks: list[Bar] = field(default_factory=list)
    orders: dict[int, list[Bar]] = field(default_factory=lambda: defaultdict(list))
    picks: dict[int, list[Bar]] = field(default_factory=lambda: defaultdict(list))


def station_lanes(instance: Instance, visits: list[Visit]) -> dict[int, StationLanes]:
    """The lanes of each station that a rack comes to.

    An order holds its slot from the round after the one in which its predecessor finished. In a
    plan with picks, it holds it from its first pick.
    """
    stations: dict[int, StationLanes] = defaultdict(StationLanes)
    first_pick: dict[int, int] = {}
    for visit in visits:
        lanes = stations[visit.station]
        lanes.racks.append(Bar(visit.first, visit.last, instance.rack_ids[visit.rack]))
        for service in visit.services:
            now = visit.first + service.turn
            lanes.picks[service.slot].append(Bar(now, now))
            if service.units is not None:
                first_pick.setdefault(service.order, now)
            if service.finished:
                done = lanes.orders[service.slot]
                since = first_pick.get(service.order, done[-1].last + 1 if done else 1)
                done.append(Bar(since, now, instance.order_ids[service.order]))
    return dict(stations)
