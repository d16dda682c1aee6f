"""The dispatch rules ``greedy`` and ``podmatch``. Neither ever waits."""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from rmfs.simulation.policies.backlog import Backlog
from rmfs.simulation.state import State


class Greedy:
    """Express orders first, then the oldest. The rack that serves most open lines."""

    def __init__(self) -> None:
        self._seen = 0
        self._queue: list[tuple[bool, float, int]] = []

    def assign(self, state: State, station: int) -> int | None:
        for order in state.arrivals[self._seen :]:
            ordinary = not state.is_express(order)
            heapq.heappush(self._queue, (ordinary, state.release_s(order), order))
            self._seen += 1
        return heapq.heappop(self._queue)[-1]

    def call(self, state: State, station: int) -> int | None:
        racks = racks_with_most_lines(state, state.uncovered(station).values())
        return min(racks, default=None)


class PodMatch:
    """Orders that match the called racks, and racks that serve the open orders.

    While some order is due within ``shift.urgent_s``, only such orders count.
    """

    def __init__(self) -> None:
        self._seen = 0
        self._urgent = Backlog()
        self._others = Backlog()

    def assign(self, state: State, station: int) -> int | None:
        for order in state.arrivals[self._seen :]:
            lines = tuple(state.lines(order).items())
            self._others.add((state.due_s(order), self._seen, order, lines))
            self._seen += 1
        urgent_until_s = state.time + state.shift.urgent_s
        while self._others.orders and self._others.earliest_due_s() <= urgent_until_s:
            self._urgent.add(self._others.pop_earliest())
        backlog = self._urgent if self._urgent.orders else self._others
        _, _, order, _ = backlog.pop_best_match(state.spare(station))
        return order

    def call(self, state: State, station: int) -> int | None:
        uncovered = state.uncovered(station).values()
        if not uncovered:
            return None
        racks = sorted(racks_with_most_lines(state, uncovered))
        if len(racks) > 1:
            return max(racks, key=lambda rack: _completed(state, rack, uncovered))
        return racks[0] if racks else None


def racks_with_most_lines(state: State, orders: Iterable[Mapping[int, Any]]) -> list[int]:
    """The racks at home that have something for the most of these orders' lines."""
    racks: list[int] = []
    for lines in orders:
        for sku in lines:
            racks += state.racks_with(sku)
    if not racks:
        return []
    served = Counter(racks)
    most = max(served.values())
    return [rack for rack, lines in served.items() if lines == most]


def _completed(state: State, rack: int, orders: Iterable[Mapping[int, Any]]) -> int:
    held = state.contents(rack)
    skus = held.keys()
    served = [lines for lines in orders if lines.keys() <= skus]
    if state.stock:
        return sum(all(held[sku] >= units for sku, units in lines.items()) for lines in served)
    return len(served)
