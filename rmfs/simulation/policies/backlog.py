"""Waiting orders, indexed by due time and by SKU."""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from rmfs.simulation.state import State


class Backlog:
    """Orders from which ``podmatch`` takes the best match, or the earliest due."""

    def __init__(self) -> None:
        self._lines: dict[int, dict[int, Any]] = {}
        self._priority: dict[int, tuple[float, float, int]] = {}
        self._by_due: list[tuple[float, float, int]] = []
        self._by_sku: dict[int, dict[int, Any]] = defaultdict(dict)

    def __len__(self) -> int:
        return len(self._lines)

    def add(self, state: State, order: int) -> None:
        self._lines[order] = dict(state.lines(order))
        self._priority[order] = state.due_s(order), state.release_s(order), order
        heapq.heappush(self._by_due, self._priority[order])
        for sku, units in self._lines[order].items():
            self._by_sku[sku][order] = units

    def earliest_due_s(self) -> float:
        while self._by_due[0][-1] not in self._lines:
            heapq.heappop(self._by_due)
        return self._by_due[0][0]

    def pop_earliest(self) -> int:
        self.earliest_due_s()
        return self._remove(self._by_due[0][-1])

    def pop_best_match(self, spare: Mapping[int, Any]) -> int | None:
        """One that these units complete, then most lines matched, fewest lines, earliest due."""
        matched: dict[int, int] = defaultdict(int)
        whole: dict[int, int] = defaultdict(int)
        for sku in spare.keys() & self._by_sku.keys():
            held = spare[sku]
            for order, units in self._by_sku[sku].items():
                matched[order] += 1
                whole[order] += units <= held
        if not matched:
            return None

        def rank(order: int) -> tuple:
            size = len(self._lines[order])
            return whole[order] < size, -matched[order], size, self._priority[order]

        return self._remove(min(matched, key=rank))

    def _remove(self, order: int) -> int:
        for sku in self._lines.pop(order):
            del self._by_sku[sku][order]
            if not self._by_sku[sku]:
                del self._by_sku[sku]
        del self._priority[order]
        return order
