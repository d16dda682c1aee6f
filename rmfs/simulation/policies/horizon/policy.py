"""When to plan again, and when to call the plan's next rack."""

import math

from rmfs.kernels.compile_time import stopwatch
from rmfs.simulation.policies.horizon.constants import FITTED, Constants
from rmfs.simulation.policies.horizon.planner import Planner, StationPlan
from rmfs.simulation.state import State
from rmfs.solvers.compilation import run_warm_ups
from rmfs.solvers.joint.stock.search import warm_up

_TOO_SHORT_TO_WAIT = 0.01
"""In trips."""


class RollingHorizon:
    """Plan the whole backlog again and again, and carry out only what cannot wait.

    A rack is called when its visit's latest time and the station's readiness ask for it. An order
    takes its slot when its first visit has begun. Until then, the next plan may change either.
    """

    def __init__(self, constants: Constants = FITTED) -> None:
        self._constants = constants
        self._run: _Run | None = None

    def assign(self, state: State, station: int) -> int | None:
        """The next order that the plan begins at the visit under way."""
        return self._up_to_date(state).assign(state, station)

    def call(self, state: State, station: int) -> int | None:
        """The plan's next rack, if its time has come."""
        return self._up_to_date(state).call(state, station)

    @property
    def metrics(self) -> dict[str, float]:
        """The number of plans, and the mean and the longest wall time of one."""
        seconds = self._run.decision_s if self._run else []
        return {
            "decisions": len(seconds),
            "decision_mean_s": sum(seconds) / max(1, len(seconds)),
            "decision_max_s": max(seconds, default=0.0),
        }

    def _up_to_date(self, state: State) -> "_Run":
        if self._run is None:
            run_warm_ups([warm_up])
            self._run = _Run(state, self._constants)
        self._run.plan_if_due(state)
        return self._run


class _Run:
    """The latest plan, and how far the floor has come with it."""

    def __init__(self, state: State, constants: Constants) -> None:
        # Where orders are released only as others take slots, waiting would gather none.
        patience = state.shift.patience if getattr(state, "backlog", None) is None else 0.0
        self.decision_s: list[float] = []
        self._constants = constants
        self._planner = Planner(state, constants, patience)
        self._trip_s = self._planner.distances.trip_s
        self._plans = [StationPlan([], (True, 0.0)) for _ in range(state.stations)]
        self._calls = [0] * state.stations  # how many of each plan's visits are called
        self._home_s: dict[int, float] = {}  # when each rack that is out is expected home
        self._arrivals_seen = 0
        self._planned_s = -math.inf
        self._next_plan_s = math.inf
        self._has_called = False  # since the latest plan

    def assign(self, state: State, station: int) -> int | None:
        called = state.called(station)
        if not called or called[0].begin_s is None:
            return None
        visit = self._plans[station].visits[self._calls[station] - len(called)]
        if not visit.orders:
            return None
        self._planner.backlog.note_slot(visit.orders[-1])
        return visit.orders.pop()

    def call(self, state: State, station: int) -> int | None:
        rack = self._wanted_rack(state, station)
        if rack is not None and not state.is_home(rack):
            is_news = self._has_called or rack not in self._home_s
            self._home_s.setdefault(rack, state.time + self._trip_s)
            if is_news:
                self._plan(state)
                rack = self._wanted_rack(state, station)
            self._plan_again_after(state, self._interval_s())
        if rack is None or not state.is_home(rack) or self._others_go_first(state, station):
            return None
        self._calls[station] += 1
        self._has_called = True
        self._home_s[rack] = state.time
        self._plan_again_after(state, self._interval_s())
        return rack

    def plan_if_due(self, state: State) -> None:
        """Take note of new orders, and plan again if it is time."""
        constants = self._constants
        for number in state.arrivals[self._arrivals_seen :]:
            self._arrivals_seen += 1
            order = self._planner.add(state, number)
            interval_s = self._interval_s()
            if order.aim_s < state.time + constants.pressing * self._trip_s:
                # A long plan takes long to make, and one more order changes it little.
                interval_s *= min(1.0, len(self._planner.backlog) / (100 * state.stations))
            self._plan_again_after(state, interval_s)
        if state.time >= self._next_plan_s:
            self._plan(state)

    def _interval_s(self) -> float:
        return self._constants.interval * self._trip_s

    def _plan_again_after(self, state: State, interval_s: float) -> None:
        """Have the next plan made at most so long after the latest."""
        time_s = self._planned_s + interval_s
        if time_s < self._next_plan_s:
            self._next_plan_s = time_s
            if time_s > state.time:
                state.ask_again(time_s)

    def _plan(self, state: State) -> None:
        elapsed = stopwatch()
        self._update_home_times(state)
        called = [len(state.called(station)) for station in range(state.stations)]
        finished = [calls - left for calls, left in zip(self._calls, called, strict=True)]
        self._plans = self._planner.plan(state, finished, self._home_s)
        self._calls = called
        self._planned_s, self._next_plan_s, self._has_called = state.time, math.inf, False
        is_moving = any(called) or self._planner.would_gain_by_thinking()
        if self._planner.backlog and is_moving:
            self._plan_again_after(state, self._interval_s())
        self.decision_s.append(elapsed())

    def _update_home_times(self, state: State) -> None:
        distances = self._planner.distances
        for rack, home_s in list(self._home_s.items()):
            if state.is_home(rack):
                del self._home_s[rack]
                distances.measure(state, rack)
            else:
                self._home_s[rack] = max(home_s, state.time + self._interval_s() / 4)
        for station in range(state.stations):
            for rack, end_s in self._ends_of_called(state, station):
                self._home_s[rack] = end_s + distances.carry_s[rack, station]

    def _ends_of_called(self, state: State, station: int) -> list[tuple[int, float]]:
        """Each called rack, and when its visit is expected to end."""
        called, calls = state.called(station), self._calls[station]
        visits = self._plans[station].visits[calls - len(called) : calls]
        ends, free_s = [], state.time
        for rack, visit in zip(called, visits, strict=True):
            if rack.begin_s is None:
                free_s = max(free_s, rack.arrive_s) + visit.seconds
            else:
                # The plan has only those picks of the visit that were left when it was made.
                free_s = max(free_s, max(rack.begin_s, self._planned_s) + visit.seconds)
            ends.append((rack.rack, free_s))
        return ends

    def _wanted_rack(self, state: State, station: int) -> int | None:
        """The station's next rack if it should set out now. Otherwise, ask again when it should."""
        visits, calls = self._plans[station].visits, self._calls[station]
        if calls == len(visits):
            return None
        visit, distances = visits[calls], self._planner.distances
        ends = self._ends_of_called(state, station)
        arrive_s = state.time
        if ends:
            arrive_s = ends[-1][1] - self._ahead_s(state, station)
        if len(self._planner.backlog.planned) < self._constants.most_orders:
            arrive_s = max(arrive_s, visit.latest_s)
        call_s = arrive_s - distances.approach_s - float(distances.carry_s[visit.rack, station])
        if call_s <= state.time + _TOO_SHORT_TO_WAIT * self._trip_s:
            return visit.rack
        state.ask_again(call_s)
        return None

    def _ahead_s(self, state: State, station: int) -> float:
        """How long before a busy station is free its next rack should arrive.

        A call fixes a visit, which orders that come later could have improved. So a station with
        few visits to go, and time for them, calls only when its last rack is nearly done.
        """
        constants, plan = self._constants, self._plans[station]
        trips = constants.call_ahead
        if plan.rank[1] > state.time + constants.at_ease * self._trip_s:
            to_go = len(plan.visits) - self._calls[station]
            trips -= constants.hold * max(0.0, 1 - (to_go - 1) / constants.short_queue)
        return trips * self._trip_s

    def _others_go_first(self, state: State, station: int) -> bool:
        """Whether stations with more pressing orders have a use for all the free robots."""
        rank, queue = self._plans[station].rank, state.floor.queue or math.inf
        rivals = [other for other, plan in enumerate(self._plans) if plan.rank < rank]
        if len(rivals) < state.free_robots:
            return False
        racks = [self._wanted_rack(state, s) for s in rivals if len(state.called(s)) < queue]
        ready = {rack for rack in racks if rack is not None and state.is_home(rack)}
        return len(ready) >= state.free_robots
