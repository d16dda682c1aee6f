"""How fast this floor works, and how much work has been arriving."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.simulation.policies.horizon import constants
from rmfs.simulation.state import State


class _Arrival(NamedTuple):
    time_s: float
    lines: int
    seconds: float  # of picking and closing
    overtakes: bool  # whether it is due no later than some order that came earlier


class Pace:
    """The times with which the plans reckon.

    Attributes:
        carry_s: Each rack's way to each station.
        approach_s: A robot's mean way to a rack.
        trip_s: A trip with an average rack and one pick, and at least a second.
        picking_until_s: For each station, when the picks end that had begun at the latest plan.
    """

    def __init__(self, state: State) -> None:
        self.carry_s = np.zeros((state.num_racks, state.stations))
        for rack in range(state.num_racks):
            self.measure(state, rack)
        self.mean_carry_s = float(self.carry_s.mean())
        self.approach_s = constants.APPROACH * self.mean_carry_s
        self._driving_s = self.approach_s + 2 * self.mean_carry_s
        self.trip_s = max(1.0, self._driving_s + state.floor.change_s + state.floor.pick_s)
        self.picking_until_s = np.zeros(state.stations)
        self._noted_s = state.time
        self._arrivals: deque[_Arrival] = deque()
        self._last_due_s = -np.inf  # of all orders
        self._earlier_due_s = -np.inf  # the same, without those that came at the latest instant

    def measure(self, state: State, rack: int) -> None:
        """Read a rack's ways again, as a trip may have given it another home."""
        self.carry_s[rack] = [state.carry_s(rack, station) for station in range(state.stations)]

    def fetch_s(self, rack: int, station: int) -> float:
        """From a call until the rack reaches the station."""
        return self.approach_s + float(self.carry_s[rack, station])

    def note_picks(self, state: State, begun_s: NDArray[np.float64]) -> None:
        """Count the picks that have begun since the last note. A long order may still be at it."""
        self.picking_until_s = np.maximum(self.picking_until_s, self._noted_s) + begun_s
        self._noted_s = state.time

    def note_arrival(self, state: State, order: int, seconds: float) -> None:
        """Count a new order, which will keep a picker busy for so many seconds."""
        due_s = state.due_s(order)
        if not self._arrivals or self._arrivals[-1].time_s < state.time:
            self._earlier_due_s = self._last_due_s
        overtakes = due_s <= self._earlier_due_s
        self._arrivals.append(_Arrival(state.time, len(state.lines(order)), seconds, overtakes))
        self._last_due_s = max(self._last_due_s, due_s)

    def stretch(self, state: State, visits_per_line: float) -> float:
        """By what factor the waiting work should be begun earlier, to leave room for new orders.

        The *load* is the share of the pickers' or the robots' time, whichever is more, that the
        latest arrivals need. Near a load of 1, time spent on waiting can never be made up. And at
        any load, orders that overtake others or join them for the same departure take their time.
        """
        window_s = constants.LOAD_WINDOW * self.trip_s
        while self._arrivals and self._arrivals[0].time_s < state.time - window_s:
            self._arrivals.popleft()
        if not self._arrivals:
            return constants.STRETCH
        _, lines, seconds, overtaking = zip(*self._arrivals, strict=True)
        visits = visits_per_line * sum(lines)
        pickers_s = sum(seconds) + visits * state.floor.change_s
        robots_s = pickers_s + visits * self._driving_s
        load = min(1.0, max(pickers_s / state.stations, robots_s / state.robots) / window_s)
        return float(
            constants.STRETCH
            + constants.FULL_LOAD_STRETCH * load**constants.FULL_LOAD_POWER
            + constants.OVERTAKING_STRETCH * load * sum(overtaking) / len(overtaking)
        )
