"""Waiting orders, indexed so that a long backlog does not slow down the search for a match.

Orders with the same lines are of one kind, and only the earliest due of a kind can be the best
match. Each SKU has an array of the kinds that want it, so NumPy counts the matching lines.
"""

import heapq
from array import array
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

_Lines = tuple[tuple[int, Any], ...]

_FIRST_CAPACITY = 256
_PER_LINE = 2**20
_COMPLETE = 2**60
"""A kind's merit is ``_COMPLETE`` if it is complete, plus ``_PER_LINE`` per matched line, less
its number of lines."""


class Entry(NamedTuple):
    """A waiting order. Entries sort by due time, and then by ``rank``, their order of arrival."""

    due_s: float
    rank: int
    order: int
    lines: _Lines


class _Kind(NamedTuple):
    """``entries`` is a heap. ``places`` has the kind's place in the array of each of its SKUs."""

    lines: _Lines
    entries: list[Entry]
    places: dict[int, int]


class Backlog:
    """Orders from which ``podmatch`` takes the best match, or the earliest due."""

    def __init__(self) -> None:
        self._waiting: set[int] = set()
        self._by_due: list[Entry] = []  # a heap, which drops taken orders as they reach its top
        self._kinds: dict[int, _Kind] = {}
        self._numbers: dict[_Lines, int] = {}
        self._unused_numbers: list[int] = []
        self._kinds_by_sku: dict[int, array[int]] = {}
        # By kind: its number of lines, and the due time and rank of its first entry.
        self._size = np.zeros(_FIRST_CAPACITY, np.int64)
        self._due_s = np.zeros(_FIRST_CAPACITY)
        self._rank = np.zeros(_FIRST_CAPACITY, np.int64)

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, entry: Entry) -> None:
        self._waiting.add(entry.order)
        heapq.heappush(self._by_due, entry)
        number = self._numbers.get(entry.lines)
        if number is None:
            number = self._add_kind(entry.lines)
        entries = self._kinds[number].entries
        heapq.heappush(entries, entry)
        self._due_s[number], self._rank[number] = entries[0][:2]

    def earliest(self) -> Entry:
        """The order that is due first. There must be one."""
        while self._by_due[0].order not in self._waiting:
            heapq.heappop(self._by_due)
        return self._by_due[0]

    def pop_earliest(self) -> Entry:
        return self._pop(self._numbers[self.earliest().lines])

    def pop_best_match(self, spare: Mapping[int, Any]) -> Entry:
        """One that these units complete, then most lines matched, fewest lines, earliest due."""
        arrays = b"".join(filter(None, map(self._kinds_by_sku.get, spare)))
        if not arrays:
            return self.pop_earliest()
        kinds = np.frombuffer(arrays, np.int64)  # each once for every line that matches
        matched, size = np.bincount(kinds)[kinds], self._size[kinds]
        merit = matched * _PER_LINE - size
        merit[matched == size] += _COMPLETE
        while True:
            most = merit[merit.argmax()]
            number = self._first_due(kinds[merit == most])
            if most < _COMPLETE or all(spare[sku] >= n for sku, n in self._kinds[number].lines):
                return self._pop(number)
            merit[kinds == number] -= _COMPLETE  # it has all its SKUs, but too few units

    def _first_due(self, kinds: np.ndarray) -> int:
        if len(kinds) == 1:
            return int(kinds[0])
        return int(kinds[np.lexsort((self._rank[kinds], self._due_s[kinds]))[0]])

    def _pop(self, number: int) -> Entry:
        entries = self._kinds[number].entries
        entry = heapq.heappop(entries)
        self._waiting.remove(entry.order)
        if entries:
            self._due_s[number], self._rank[number] = entries[0][:2]
        else:
            self._remove_kind(number)
        return entry

    def _add_kind(self, lines: _Lines) -> int:
        number = self._unused_numbers.pop() if self._unused_numbers else len(self._kinds)
        if number == len(self._size):
            self._size, self._due_s, self._rank = (
                np.resize(column, 2 * number) for column in (self._size, self._due_s, self._rank)
            )
        self._size[number] = len(lines)
        self._numbers[lines] = number
        kind = self._kinds[number] = _Kind(lines, [], {})
        for sku, _ in lines:
            kinds = self._kinds_by_sku.get(sku)
            if kinds is None:
                kinds = self._kinds_by_sku[sku] = array("q")
            kind.places[sku] = len(kinds)
            kinds.append(number)
        return number

    def _remove_kind(self, number: int) -> None:
        """In each of its SKUs' arrays, the last kind takes its place."""
        kind = self._kinds.pop(number)
        del self._numbers[kind.lines]
        self._unused_numbers.append(number)
        for sku, place in kind.places.items():
            kinds = self._kinds_by_sku[sku]
            last = kinds.pop()
            if last != number:
                kinds[place] = last
                self._kinds[last].places[sku] = place
