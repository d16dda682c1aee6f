"""The policy that follows a finished plan, and the rule by which stations share a rack."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

from rmfs.model.plan import Plan, Service
from rmfs.simulation.fleet import TIE
from rmfs.simulation.state import State


class FollowPlan:
    """Each station takes its orders, and calls its racks, in the plan's sequence."""

    def __init__(
        self, plan: Plan, services: list[tuple[int, Service]], work_s: list[list[float]]
    ) -> None:
        """``work_s`` has the expected seconds of each station's visits."""
        self._orders = dict(enumerate(map(deque, slot_sequences(plan, services))))
        self._racks = RackSequences()
        for number, station in enumerate(plan.stations):
            self._racks.extend(number, zip(station.racks, work_s[number], strict=True))

    def assign(self, state: State, station: int) -> int | None:
        orders = self._orders.get(station)
        return orders.popleft() if orders else None

    def call(self, state: State, station: int) -> int | None:
        return self._racks.pop(station) if self._racks.may_call(state, station) else None


def slot_sequences(plan: Plan, services: list[tuple[int, Service]]) -> list[list[int]]:
    """Each station's orders as they take slots. Where a plan has picks, those decide it."""
    if plan.picks is None:
        return [list(station.orders) for station in plan.stations]
    first_served: list[dict[int, None]] = [{} for _ in plan.stations]
    for station, service in services:
        first_served[station][service.order] = None
    return [list(orders) for orders in first_served]


class _Claim(NamedTuple):
    """When a visit would keep its rack from home, and how much it presses.

    ``priority_s`` is the station's work after the visit, less the time at which the visit can
    begin. If two visits compete, the later of their stations ends sooner when the one with the
    higher priority goes first.
    """

    from_s: float
    until_s: float
    priority_s: float

    def precedes(self, other: "_Claim") -> bool:
        if self.until_s < other.from_s - TIE:
            return True
        return self.from_s < other.until_s and self.priority_s > other.priority_s + TIE


class RackSequences:
    """The racks that each station is to call, and whether it may call the next one now.

    A rack in one station's queue is of no use to another. So a station leaves a rack at home if
    another station would bring it back in time, or needs it at the same time and presses more.
    When all is still, the next visit with the highest priority gives way to none, so the stations
    cannot wait for each other.
    """

    def __init__(self) -> None:
        self._racks: dict[int, list[int]] = defaultdict(list)
        self._next: dict[int, int] = defaultdict(int)
        # For each station, the expected work before each place of its sequence, and after the last.
        self._work_before: dict[int, list[float]] = defaultdict(lambda: [0.0])
        # For each rack and station, the places at which it is still to be called.
        self._places: dict[int, dict[int, deque[int]]] = defaultdict(lambda: defaultdict(deque))

    def extend(self, station: int, visits: Iterable[tuple[int, float]]) -> None:
        """Add visits, each as its rack and its expected seconds."""
        racks, work_before = self._racks[station], self._work_before[station]
        for rack, work_s in visits:
            self._places[rack][station].append(len(racks))
            racks.append(rack)
            work_before.append(work_before[-1] + work_s)

    def next_rack(self, station: int) -> int | None:
        racks, place = self._racks[station], self._next[station]
        return racks[place] if place < len(racks) else None

    def pop(self, station: int) -> int:
        rack = self._racks[station][self._next[station]]
        self._next[station] += 1
        self._places[rack][station].popleft()
        return rack

    def may_call(self, state: State, station: int) -> bool:
        """With ``floor.queue=null``, or too few robots to form queues, nobody gives way."""
        rack = self.next_rack(station)
        if rack is None or not state.is_home(rack):
            return False
        if state.floor.queue is None or state.robots <= state.stations:
            return True
        rivals = [other for other, left in self._places[rack].items() if left and other != station]
        if not rivals:
            return True
        own = self._claim(state, station, rack)
        return not any(self._claim(state, rival, rack).precedes(own) for rival in rivals)

    def _claim(self, state: State, station: int, rack: int) -> _Claim:
        """That of the station's next visit of the rack, if no rack before it comes late."""
        work_before, place = self._work_before[station], self._places[rack][station][0]
        ahead_s = work_before[place] - work_before[self._next[station]]
        begin_s = self._queue_end_s(state, station) + ahead_s
        end_s = begin_s + work_before[place + 1] - work_before[place]
        carry_s = state.carry_s(rack, station)
        after_s = work_before[-1] - work_before[place + 1]
        return _Claim(begin_s - carry_s, end_s + carry_s, after_s - begin_s)

    def _queue_end_s(self, state: State, station: int) -> float:
        """When the called racks should be done, each taken for one of the last places popped."""
        work_before, called = self._work_before[station], state.called(station)
        clock = state.time
        for place, visit in enumerate(called, start=self._next[station] - len(called)):
            work_s = work_before[place + 1] - work_before[place] if place >= 0 else 0.0
            begin_s = max(clock, visit.arrive_s) if visit.begin_s is None else visit.begin_s
            clock = max(clock, begin_s + work_s)
        return clock
