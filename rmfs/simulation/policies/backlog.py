"""Waiting orders, indexed so that a long backlog does not slow down the search for a match.

Orders with the same lines are of one kind, and only the earliest due of a kind can be the best
match. Each SKU has an array of the kinds that want it. Joined, the arrays of some SKUs name each
kind once for every line that these SKUs match.
"""

import heapq
from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np

Lines = tuple[tuple[int, Any], ...]
"""Pairs of a SKU and its units."""

Entry = tuple[float, int, int, Lines]
"""An order's due time, its rank among the arrivals, its number and its lines."""

_NUMPY_FROM = 100  # matching lines; below that its overhead outweighs its speed


class Backlog:
    """Orders from which ``podmatch`` takes the best match, or the earliest due."""

    def __init__(self) -> None:
        self.orders: set[int] = set()
        self._by_due: list[Entry] = []  # a heap, which drops taken orders as they reach its top
        self._kind_of: dict[Lines, int] = {}
        self._kinds_by_sku: dict[int, array[int]] = {}
        self._unused_kinds: list[int] = []
        # By kind: its number of lines, a heap of its orders, and its place in each SKU's array.
        self._sizes = array("q")
        self._entries: list[list[Entry]] = []
        self._places: list[dict[int, int]] = []

    def add(self, entry: Entry) -> None:
        _, _, order, lines = entry
        self.orders.add(order)
        heapq.heappush(self._by_due, entry)
        kind = self._kind_of.get(lines)
        if kind is None:
            kind = self._add_kind(lines)
        heapq.heappush(self._entries[kind], entry)

    def earliest_due_s(self) -> float:
        due_s, _, _, _ = self._earliest()
        return due_s

    def _earliest(self) -> Entry:
        while self._by_due[0][2] not in self.orders:
            heapq.heappop(self._by_due)
        return self._by_due[0]

    def pop_earliest(self) -> Entry:
        *_, lines = self._earliest()
        return self._pop(self._kind_of[lines])

    def pop_best_match(self, spare: Mapping[int, Any]) -> Entry:
        """One that these units complete, then most lines matched, fewest lines, earliest due."""
        joined = array("q", b"".join(filter(None, map(self._kinds_by_sku.get, spare))))
        if not joined:
            return self.pop_earliest()
        find = _candidates if len(joined) < _NUMPY_FROM else _candidates_by_numpy
        whole, closest = find(joined, self._sizes)
        while whole:
            largest = max(map(self._sizes.__getitem__, whole))
            kind = self._first_due([kind for kind in whole if self._sizes[kind] == largest])
            *_, lines = self._entries[kind][0]
            if all(spare[sku] >= units for sku, units in lines):
                return self._pop(kind)
            whole.remove(kind)  # all of its SKUs are there, but too few units
        return self._pop(self._first_due(closest))

    def _first_due(self, kinds: list[int]) -> int:
        """Heaps compare by their first entries."""
        return min(kinds, key=self._entries.__getitem__)

    def _pop(self, kind: int) -> Entry:
        entry = heapq.heappop(self._entries[kind])
        _, _, order, lines = entry
        self.orders.remove(order)
        if not self._entries[kind]:
            self._remove_kind(kind, lines)
        return entry

    def _add_kind(self, lines: Lines) -> int:
        if not self._unused_kinds:
            self._unused_kinds.append(len(self._sizes))
            self._sizes.append(0)
            self._entries.append([])
            self._places.append({})
        kind = self._kind_of[lines] = self._unused_kinds.pop()
        self._sizes[kind] = len(lines)
        for sku, _ in lines:
            kinds = self._kinds_by_sku.get(sku)
            if kinds is None:
                kinds = self._kinds_by_sku[sku] = array("q")
            self._places[kind][sku] = len(kinds)
            kinds.append(kind)
        return kind

    def _remove_kind(self, kind: int, lines: Lines) -> None:
        """In each of its SKUs' arrays, the last kind takes its place."""
        del self._kind_of[lines]
        self._unused_kinds.append(kind)
        for sku, _ in lines:
            kinds, place = self._kinds_by_sku[sku], self._places[kind].pop(sku)
            last = kinds.pop()
            if last != kind:
                kinds[place] = last
                self._places[last][sku] = place


def _candidates(joined: "array[int]", sizes: "array[int]") -> tuple[set[int], list[int]]:
    """The kinds of which every line matches, and those with most lines matched and fewest lines."""
    matched = dict.fromkeys(joined, 0)
    for kind in joined:
        matched[kind] += 1
    whole = {kind for kind, lines in matched.items() if lines == sizes[kind]}
    most = max(matched.values())
    best = [kind for kind, lines in matched.items() if lines == most]
    fewest = min(map(sizes.__getitem__, best))
    return whole, [kind for kind in best if sizes[kind] == fewest]


def _candidates_by_numpy(joined: "array[int]", sizes: "array[int]") -> tuple[set[int], list[int]]:
    kinds = np.frombuffer(joined, np.int64)
    matched, lines = np.bincount(kinds)[kinds], np.frombuffer(sizes, np.int64)[kinds]
    best = np.flatnonzero(matched == matched.max())
    closest = best[lines[best] == lines[best].min()]
    return set(kinds[matched == lines].tolist()), kinds[closest].tolist()
