"""Given the rack sequence, give every order a span of visits within the slots: a branch and bound.

A span covers its order, and no part of it does. It takes a slot through each of its changes. A span
of one visit takes none, but needs a slot that no other order holds both before and after.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.records import Record, Records, layout, table
from rmfs.kernels.sets import Ints
from rmfs.solvers.exact.one_station.order_kinds import IMPOSSIBLE, Kinds

_SPAN = layout(first=np.int64, last=np.int64)
_PLACED = layout(
    kind=np.int64,  # of the order at this depth, or -1 if there is none yet
    span=np.int64,
    floor=np.int64,  # the kind's floor before the order was placed
)

PLACED = -2
"""In place of a depth: the orders that are left all fit a single visit."""


class Spans(NamedTuple):
    """The orders' possible spans in one rack sequence, and those that they have been given."""

    spans: Records  # per kind, the shortest first
    number: Ints  # per kind, how many spans it has
    left: Ints  # per kind, its orders without a span
    floor: Ints  # per kind, the first span that is still allowed: equal orders take them in turn
    placed: Records  # the stack
    after: Ints  # per visit, the orders that wait through the change after it
    through: Ints  # per visit, the orders that wait both before and after it


def room_for_spans(kinds: Kinds, visits: int) -> Spans:
    """For sequences of so many visits."""
    size = len(kinds.orders)
    placed = table(_PLACED, int(kinds.orders.sum()) + 1)
    placed["kind"] = -1
    return Spans(
        spans=np.zeros((size, visits), _SPAN),
        number=np.zeros(size, np.int64),
        left=kinds.orders.copy(),
        floor=np.zeros(size, np.int64),
        placed=placed,
        after=np.zeros(visits, np.int64),
        through=np.zeros(visits, np.int64),
    )


def kinds_in_sequence(kinds: Kinds, placing: Spans) -> list[int]:
    """The kind of each order as it takes a slot, once all are ``PLACED``."""
    chosen = [
        (*placing.spans[kind, span].item(), kind)
        for kind, span, _ in placing.placed.tolist()
        if kind >= 0
    ]
    for kind in np.flatnonzero(placing.left).tolist():
        spans = placing.spans[kind, : placing.number[kind]].tolist()
        free = next(span for span in spans if placing.through[span[0]] < kinds.slots)
        chosen += [(*free, kind)] * placing.left[kind]
    return [kind for _, _, kind in sorted(chosen)]


@routine
def list_spans(kinds: Kinds, placing: Spans, racks: Ints) -> None:
    """Start at depth 0. A search that has failed leaves the rest as it found it."""
    for kind in range(len(kinds.orders)):
        placing.number[kind], later = 0, len(racks)
        for first in range(len(racks) - 1, -1, -1):
            left, last = kinds.lines[kind], first - 1
            while left and last + 1 < later:
                last += 1
                left &= ~kinds.served[racks[last], kind]
            if not left:
                _insert(placing, kind, first, last)
                later = last


@routine
def place_next(kinds: Kinds, placing: Spans, depth: int) -> int:
    """Try another span for the order at this depth. Returns the next depth, -1 or ``PLACED``."""
    order = placing.placed[depth]
    if order.kind >= 0:
        _occupy(placing, order, -1)
    else:
        kind = _hardest_kind(kinds, placing)
        if kind < 0:
            return PLACED if kind == PLACED else depth - 1
        order.kind, order.span, order.floor = kind, placing.floor[kind] - 1, placing.floor[kind]
    for span in range(order.span + 1, placing.number[order.kind]):
        if _fits(kinds, placing, placing.spans[order.kind, span]):
            order.span = placing.floor[order.kind] = span
            _occupy(placing, order, 1)
            return depth + 1
    placing.floor[order.kind], order.kind = order.floor, -1
    return depth - 1


@routine
def _length(span: Record) -> int:
    """The rack changes that an order waits through."""
    return span.last - span.first


@routine
def _insert(placing: Spans, kind: int, first: int, last: int) -> None:
    """Add a span to a kind's list, which stays sorted by length."""
    place = placing.number[kind]
    placing.number[kind] += 1
    while place and _length(placing.spans[kind, place - 1]) > last - first:
        placing.spans[kind, place] = placing.spans[kind, place - 1]
        place -= 1
    placing.spans[kind, place].first, placing.spans[kind, place].last = first, last


@routine
def _hardest_kind(kinds: Kinds, placing: Spans) -> int:
    """Of the kinds that must wait, the one with fewest spans that fit; -1 if they cannot all."""
    room = -kinds.slots * kinds.breaks  # the free slots, summed over all changes
    empty = 0  # the changes through which no order waits
    for visit in range(len(placing.after) - 1):
        room += kinds.slots - placing.after[visit]
        empty += placing.after[visit] == 0
    hardest, fewest = PLACED, IMPOSSIBLE
    if empty < kinds.breaks:
        return -1
    for kind in range(len(kinds.orders)):
        if placing.left[kind] == 0:
            continue
        wait, choices = IMPOSSIBLE, 0
        for place in range(placing.floor[kind], placing.number[kind]):
            span = placing.spans[kind, place]
            if wait and _length(span) <= room and _fits(kinds, placing, span):
                wait, choices = min(wait, _length(span)), choices + 1
        room -= placing.left[kind] * wait
        if room < 0:
            return -1
        if wait and choices < fewest:
            hardest, fewest = kind, choices
    return hardest


@routine
def _fits(kinds: Kinds, placing: Spans, span: Record) -> bool:
    for visit in range(span.first, span.last):
        if placing.after[visit] == kinds.slots:
            return False
    return span.first < span.last or placing.through[span.first] < kinds.slots


@routine
def _occupy(placing: Spans, order: Record, change: int) -> None:
    span = placing.spans[order.kind, order.span]
    placing.left[order.kind] -= change
    for visit in range(span.first, span.last):
        placing.after[visit] += change
        placing.through[visit] += change * (visit > span.first)
