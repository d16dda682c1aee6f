"""The discrete-event model, on SimPy: a process for each trip, and a dispatcher that starts them.

A station is served in the order of its calls, and a called visit already has its robot and its
rack. So no trip waits for anything but an earlier trip, and nothing can deadlock.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from rmfs.model.floor import FloorSettings
from rmfs.model.layout import Floats, Positions
from rmfs.simulation.service_times import ServiceTimes

_TIE = 1e-9
"""Seconds or metres that differ by less are equal but for rounding."""


class Call(NamedTuple):
    """A robot is sent for a rack. ``visit`` counts on through the stations; all count from 0."""

    visit: int
    robot: int
    station: int
    rack: int


class Log(NamedTuple):
    """The calls in the order in which they were made, and what came of each.

    ``times`` has five columns: setting out, reaching the queue, the start of the change, the
    last pick, and the rack set down.
    """

    calls: list[Call]
    times: Floats
    distance_m: float


def run(
    sequences: Sequence[Sequence[int]],
    service: ServiceTimes,
    positions: Positions,
    robots: int,
    floor: FloorSettings,
) -> Log:
    """Bring each station its sequence of racks, until the last of them is home again."""
    model = _Model(sequences, service, positions, robots, floor)
    model.env.process(model.dispatch())
    model.env.run()
    times = np.array([model.times[call.visit] for call in model.calls]).reshape(-1, 5)
    return Log(model.calls, times, model.distance_m)


class _Stations:
    """Which station calls next: of those whose rack is home, the one with the least backlog.

    The backlog is the work called and not yet done, as planned: nobody knows the draws ahead.
    """

    def __init__(self, sequences: Sequence[Sequence[int]], planned: Floats) -> None:
        self._racks = [rack for sequence in sequences for rack in sequence]
        self._planned: list[float] = planned.tolist()
        self._ends = list(accumulate(map(len, sequences)))
        self._next = [0, *self._ends[:-1]]
        self._backlog = np.zeros(len(sequences))
        # Infinite for a station that has called all its visits, or waits for a rack.
        self._barred = np.array([0.0 if sequence else math.inf for sequence in sequences])
        self._away: set[int] = set()
        self._waiting_for: dict[int, list[int]] = defaultdict(list)

    def call(self) -> tuple[int, int, int] | None:
        """The next visit with its station and rack, if any station can call."""
        while self._barred[station := _first_least(self._backlog + self._barred)] == 0:
            visit = self._next[station]
            rack = self._racks[visit]
            if rack in self._away:
                self._waiting_for[rack].append(station)
                self._barred[station] = math.inf
                continue
            self._away.add(rack)
            self._backlog[station] += self._planned[visit]
            self._next[station] += 1
            if self._next[station] == self._ends[station]:
                self._barred[station] = math.inf
            return visit, station, rack
        return None

    def picked(self, call: Call) -> None:
        self._backlog[call.station] -= self._planned[call.visit]

    def returned(self, rack: int) -> None:
        self._away.remove(rack)
        for station in self._waiting_for.pop(rack, ()):
            self._barred[station] = 0


class _Robots:
    """Where the free robots stand. A busy one is infinitely far from everything."""

    def __init__(self, count: int, stations: Floats) -> None:
        self.free = count
        self._x, self._y = stations[np.arange(count) % len(stations)].T.copy()

    def take_nearest(self, x: float, y: float) -> tuple[int, float]:
        """The free robot nearest to a place, and its distance."""
        distances = abs(self._x - x) + abs(self._y - y)
        robot = _first_least(distances)
        self._x[robot] = math.inf
        self.free -= 1
        return robot, float(distances[robot])

    def release(self, robot: int, x: float, y: float) -> None:
        self._x[robot], self._y[robot] = x, y
        self.free += 1


class _Model:
    def __init__(
        self,
        sequences: Sequence[Sequence[int]],
        service: ServiceTimes,
        positions: Positions,
        robots: int,
        floor: FloorSettings,
    ) -> None:
        self.env = simpy.Environment()
        self.calls: list[Call] = []
        self.times: dict[int, tuple[float, ...]] = {}
        self.distance_m = 0.0
        self._floor = floor
        self._service_s = service.drawn.tolist()
        self._homes, self._places = positions.racks.tolist(), positions.stations.tolist()
        self._stations = _Stations(sequences, service.planned)
        self._robots = _Robots(robots, positions.stations)
        self._rack_home = self.env.event()
        self._last_served = [self.env.event().succeed()] * len(sequences)

    def dispatch(self) -> ProcessGenerator:
        """Make every call that can be made, at the start and whenever a rack comes home."""
        while len(self.calls) < len(self._service_s):
            # All that happens at this instant comes first, or ties would go to whichever event
            # SimPy happens to handle first.
            while (delay := self.env.peek() - self.env.now) < _TIE:
                yield self.env.timeout(delay)
            while self._robots.free and (wanted := self._stations.call()):
                visit, station, rack = wanted
                robot, approach_m = self._robots.take_nearest(*self._homes[rack])
                turn, served = self._last_served[station], self.env.event()
                self._last_served[station] = served
                self.calls.append(Call(visit, robot, station, rack))
                self.env.process(self._trip(self.calls[-1], approach_m, turn, served))
            self._rack_home = self.env.event()
            yield self._rack_home

    def _trip(
        self, call: Call, approach_m: float, turn: simpy.Event, served: simpy.Event
    ) -> ProcessGenerator:
        env, speed, lift_s = self.env, self._floor.speed, self._floor.lift_s
        home = self._homes[call.rack]
        carry_m = sum(abs(a - b) for a, b in zip(home, self._places[call.station], strict=True))
        start = env.now
        yield env.timeout((approach_m + carry_m) / speed + lift_s)
        arrive = env.now
        yield turn
        begin = env.now
        yield env.timeout(self._service_s[call.visit])
        end = env.now
        served.succeed()
        self._stations.picked(call)
        yield env.timeout(carry_m / speed + lift_s)
        self.times[call.visit] = start, arrive, begin, end, env.now
        self.distance_m += approach_m + 2 * carry_m
        self._stations.returned(call.rack)
        self._robots.release(call.robot, *home)
        if not self._rack_home.triggered:
            self._rack_home.succeed()


def _first_least(values: Floats) -> int:
    return int((values <= values.min() + _TIE).argmax())
