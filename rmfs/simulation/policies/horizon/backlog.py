"""The orders that the rolling horizon plans, and by when each should be done."""

import heapq
from collections import deque
from typing import Any, NamedTuple

from rmfs.simulation.policies.horizon.constants import Constants
from rmfs.simulation.state import State
from rmfs.solvers.joint.stock.state import DUE, EXPRESS_DUE

_LONGEST_WAIT_S = 86_400.0
"""An order that has more time than this, or no due time, is taken to have so much for waiting."""

_MOST_UNITS = 1e300


class Order(NamedTuple):
    """What an order still wants, and its deadlines as the annealer takes them."""

    skus: tuple[int, ...]
    units: tuple[float, ...]
    seconds: float  # of picking and closing
    lead_s: float  # from its release to its limit
    aim_s: float
    limit_s: float
    kind: int


class Backlog:
    """The released orders that still lack a pick.

    Attributes:
        planned: The orders that the plans cover. In a long backlog they are the most pressing.
    """

    def __init__(self, constants: Constants, trip_s: float, patience: float) -> None:
        self.planned: dict[int, Order] = {}
        self._constants = constants
        self._trip_s = trip_s
        self._patience = patience
        self._unplanned: list[tuple[bool, float, int, Order]] = []
        self._in_slots: set[int] = set()
        self._recent: deque[tuple[float, float]] = deque()
        self._recent_work_s = 0.0

    def __len__(self) -> int:
        return len(self.planned) + len(self._unplanned)

    def add(self, state: State, number: int) -> Order:
        """Note a new order. The next ``update`` takes it into ``planned``, if there is room."""
        release_s, express = state.release_s(number), state.is_express(number)
        time_s = max(0.0, state.due_s(number) - release_s)
        margin_s = self._constants.margin * self._trip_s * (1 + state.floor.variation)
        limit_s = state.due_s(number) - min(margin_s, self._constants.most_margin * time_s)
        lead_s = min(limit_s - release_s, _LONGEST_WAIT_S)
        aim_s = release_s + self._patience * max(0.0, lead_s)
        kind = EXPRESS_DUE if express else DUE
        order = Order(*_wants(state, number), lead_s, aim_s, limit_s, kind)
        heapq.heappush(self._unplanned, (not express, limit_s, number, order))
        self._recent.append((state.time, order.seconds))
        self._recent_work_s += order.seconds
        return order

    def note_slot(self, number: int) -> None:
        """From now on the order's lines may be picked, so each ``update`` reads them again."""
        self._in_slots.add(number)

    def update(self, state: State) -> None:
        """Forget what has been picked, and fill ``planned`` up."""
        for number in list(self._in_slots):
            skus, units, seconds = _wants(state, number)
            if skus:
                order = self.planned[number]
                self.planned[number] = order._replace(skus=skus, units=units, seconds=seconds)
            else:
                del self.planned[number]
                self._in_slots.remove(number)
        while self._unplanned and len(self.planned) < self._constants.most_orders:
            *_, number, order = heapq.heappop(self._unplanned)
            self.planned[number] = order

    def load(self, state: State) -> float:
        """The share of the pickers' time that the picks of the latest arrivals would fill."""
        window_s = self._constants.load_window * self._trip_s
        while self._recent and self._recent[0][0] < state.time - window_s:
            self._recent_work_s -= self._recent.popleft()[1]
        return max(0.0, self._recent_work_s) / (window_s * state.stations)


def as_float(units: Any) -> float:
    """A quantity of any size. The plans need no exact units, as the engine makes the picks."""
    return float(min(units, _MOST_UNITS))


def _wants(state: State, number: int) -> tuple[tuple[int, ...], tuple[float, ...], float]:
    """The SKUs that an order lacks, their units, and the picker's seconds for them."""
    lines, floor = state.lines(number), state.floor
    skus = tuple(sorted(lines))
    units = tuple(as_float(lines[sku]) for sku in skus)
    further_units = sum(max(0.0, amount - 1) for amount in units)
    return skus, units, floor.pick_s * len(skus) + floor.unit_s * further_units + floor.order_s
