"""When to plan again, and when to call the plan's next rack."""

import math

from rmfs.kernels.compile_time import stopwatch
from rmfs.simulation.policies.horizon import constants
from rmfs.simulation.policies.horizon.planner import Planner
from rmfs.simulation.policies.horizon.schedule import Schedule
from rmfs.simulation.state import State
from rmfs.solvers.compilation import run_warm_ups
from rmfs.solvers.joint.stock.search import warm_up

_TOO_SHORT_TO_WAIT = 0.01
"""In trips."""


class RollingHorizon:
    """Plan the whole backlog again and again, and carry out only what cannot wait.

    A rack is called when its visit can wait no longer and the station is nearly ready for it. An
    order takes its slot when its first visit has begun. Until then, the next plan may change both.
    """

    def __init__(self) -> None:
        self._dispatcher: _Dispatcher | None = None

    def assign(self, state: State, station: int) -> int | None:
        """The next order that the plan begins at the visit under way."""
        return self._up_to_date(state).assign(state, station)

    def call(self, state: State, station: int) -> int | None:
        """The plan's next rack, if its time has come."""
        return self._up_to_date(state).call(state, station)

    @property
    def metrics(self) -> dict[str, float]:
        """The number of plans, and the mean and the longest wall time of one."""
        seconds = self._dispatcher.decision_s if self._dispatcher else []
        return {
            "decisions": len(seconds),
            "decision_mean_s": sum(seconds) / max(1, len(seconds)),
            "decision_max_s": max(seconds, default=0.0),
        }

    def _up_to_date(self, state: State) -> "_Dispatcher":
        if self._dispatcher is None:
            run_warm_ups([warm_up])
            self._dispatcher = _Dispatcher(state)
        self._dispatcher.plan_if_due(state)
        return self._dispatcher


class _Dispatcher:
    """The latest plan, and how far the floor has come with it."""

    def __init__(self, state: State) -> None:
        # Where an order is released only when another takes a slot, waiting would gather none.
        patience = state.shift.patience if state.backlog is None else 0.0
        self.decision_s: list[float] = []
        self._planner = Planner(state, patience)
        self._pace = self._planner.pace
        self._shortest_interval_s = constants.INTERVAL * self._pace.trip_s
        self._interval_s = self._shortest_interval_s
        self._schedules = [Schedule([], 0, 0) for _ in range(state.stations)]
        self._home_s: dict[int, float] = {}  # when each rack that is out is expected home
        self._arrivals_seen = 0
        self._planned_s = -math.inf
        self._next_plan_s = math.inf
        self._has_called = False  # since the latest plan

    # Carrying the plan out

    def assign(self, state: State, station: int) -> int | None:
        called, schedule = state.called(station), self._schedules[station]
        if not called or called[0].begin_s is None:
            return None
        visit = schedule.visits[schedule.calls - len(called)]
        if not visit.orders:
            return None
        order = visit.orders.pop()
        self._planner.backlog.note_slot(order, station)
        return order

    def call(self, state: State, station: int) -> int | None:
        rack = self._wanted_rack(state, station)
        if rack is not None and not state.is_home(rack):
            self._plan_around(state, rack)
            rack = self._wanted_rack(state, station)
        if rack is None or not state.is_home(rack) or self._others_go_first(state, station):
            return None
        self._schedules[station].calls += 1
        self._has_called = True
        self._home_s[rack] = state.time
        self._plan_again_within(state, self._interval_s)
        return rack

    def _wanted_rack(self, state: State, station: int) -> int | None:
        """The station's next rack, if it should set out now. Otherwise a timer is set for it."""
        schedule = self._schedules[station]
        if schedule.calls == len(schedule.visits):
            return None
        visit, arrive_s = schedule.visits[schedule.calls], state.time
        if ends_s := self._ends_of_called(state, station):
            arrive_s = ends_s[-1] - self._ahead_s(state, schedule)
        # A plan that leaves orders out for lack of room cannot tell how long it may wait.
        if len(self._planner.backlog.planned) < constants.MOST_ORDERS:
            arrive_s = max(arrive_s, visit.latest_s)
        call_s = arrive_s - self._pace.fetch_s(visit.rack, station)
        if call_s <= state.time + _TOO_SHORT_TO_WAIT * self._pace.trip_s:
            return visit.rack
        state.ask_again(call_s)
        return None

    def _ends_of_called(self, state: State, station: int) -> list[float]:
        """When the visit of each called rack is expected to end."""
        called, schedule = state.called(station), self._schedules[station]
        visits = schedule.visits[schedule.calls - len(called) : schedule.calls]
        ends_s, free_s = [], state.time
        for call, visit in zip(called, visits, strict=True):
            if call.begin_s is None:
                free_s = max(free_s, call.arrive_s) + visit.seconds
            else:
                # The plan has only those picks of the visit that were left when it was made.
                resumed_s = max(call.begin_s, self._planned_s, self._pace.picking_until_s[station])
                free_s = max(free_s, resumed_s + visit.seconds)
            ends_s.append(free_s)
        return ends_s

    def _ahead_s(self, state: State, schedule: Schedule) -> float:
        """How long before a busy station is free its next rack should arrive.

        A call fixes a visit, which the next orders could have improved. So a station that has few
        visits to go, and time for them, calls only when its last rack is nearly done.
        """
        trips = constants.CALL_AHEAD
        if schedule.limit_s > state.time + constants.AT_EASE * self._pace.trip_s:
            further_visits = schedule.length - schedule.calls - 1
            short_plan = constants.SHORT_PLAN * state.robots / state.stations
            trips -= constants.HOLD_BACK * max(0.0, 1 - further_visits / short_plan)
        return trips * self._pace.trip_s

    def _others_go_first(self, state: State, station: int) -> bool:
        """Whether stations with more pressing orders have a use for all the free robots."""
        rank, queue = self._schedules[station].rank, state.floor.queue or math.inf
        rivals = [rival for rival, other in enumerate(self._schedules) if other.rank < rank]
        if len(rivals) < state.free_robots:
            return False
        racks = {self._wanted_rack(state, s) for s in rivals if len(state.called(s)) < queue}
        ready = [rack for rack in racks if rack is not None and state.is_home(rack)]
        return len(ready) >= state.free_robots

    # Planning again

    def plan_if_due(self, state: State) -> None:
        """Take note of the new orders, and plan again if it is time."""
        for number in state.arrivals[self._arrivals_seen :]:
            self._arrivals_seen += 1
            order = self._planner.add(state, number)
            interval_s = self._interval_s
            if state.is_express(number):
                interval_s = self._shortest_interval_s
            if order.aim_s < state.time + constants.PRESSING * self._pace.trip_s:
                # A long plan takes long to make, and one more order changes it little.
                short_backlog = constants.SHORT_BACKLOG * state.stations
                interval_s *= min(1.0, (len(self._planner.backlog) - 1) / short_backlog)
            self._plan_again_within(state, interval_s)
        if state.time >= self._next_plan_s:
            self._plan(state)

    def _plan_around(self, state: State, rack: int) -> None:
        """A rack is out when it is wanted. Plan again at once, unless the latest plan knew that."""
        is_news = self._has_called or rack not in self._home_s
        self._home_s.setdefault(rack, state.time + self._pace.trip_s)
        if is_news:
            self._plan(state)
        self._plan_again_within(state, self._interval_s)

    def _plan_again_within(self, state: State, interval_s: float) -> None:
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
        finished = [own.calls - left for own, left in zip(self._schedules, called, strict=True)]
        self._schedules = self._planner.plan(state, finished, self._home_s)
        self._planned_s, self._next_plan_s = state.time, math.inf
        self._has_called = False
        # A plan that reaches far ahead is dear to make, and holds for longer.
        trips = len(self._planner.backlog.planned) / (constants.ORDERS_PER_TRIP * state.robots)
        self._interval_s = max(self._shortest_interval_s, trips * self._pace.trip_s)
        if self._planner.backlog and (any(called) or self._planner.is_unsettled()):
            self._plan_again_within(state, self._interval_s)
        self.decision_s.append(elapsed())

    def _update_home_times(self, state: State) -> None:
        for rack, home_s in list(self._home_s.items()):
            if state.is_home(rack):
                del self._home_s[rack]
                self._pace.measure(state, rack)
            else:
                # One that is overdue is expected soon.
                self._home_s[rack] = max(home_s, state.time + self._shortest_interval_s / 4)
        for station in range(state.stations):
            ends_s = self._ends_of_called(state, station)
            for call, end_s in zip(state.called(station), ends_s, strict=True):
                self._home_s[call.rack] = end_s + self._pace.carry_s[call.rack, station]
