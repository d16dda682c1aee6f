"""Given the rack sequence, give every order a span of visits within the slots: a branch and bound.

A span covers its order, and no part of it does. It takes a slot through each of its changes. A span
of one visit takes none, but needs a slot that no other order holds both before and after.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.records import Record, Records, layout
from rmfs.kernels.sets import Ints
from rmfs.solvers.exact.one_station.order_kinds import IMPOSSIBLE, Kinds

_SPAN = layout(first=np.int64, last=np.int64)
_PLACED = layout(kind=np.int64, span=np.int64, floor=np.int64)

PLACED = -2
"""In place of a depth: the orders that are left all fit a single visit."""


class Spans(NamedTuple):
    """Per kind: ``number`` ``spans``, shortest first, and how many of its orders are ``left``.

    Equal orders take their spans in that order, so from ``floor`` on. ``placed`` is the stack. Per
    visit: the orders that wait through the change ``after`` it, and those that pass ``through`` it.
    """

    spans: Records
    number: Ints
    left: Ints
    floor: Ints
    placed: Records
    after: Ints
    through: Ints


def room_for_spans(kinds: Kinds, visits: int) -> Spans:
    """For sequences of so many visits."""
    size = len(kinds.orders)
    return Spans(
        np.zeros((size, visits), _SPAN),
        np.zeros(size, np.int64),
        kinds.orders.copy(),
        np.zeros(size, np.int64),
        np.full(kinds.orders.sum() + 1, np.array((-1, 0, 0), _PLACED)),
        *np.zeros((2, visits), np.int64),
    )


def kinds_in_sequence(kinds: Kinds, p: Spans) -> list[int]:
    """The kind of each order as it takes a slot, once all are ``PLACED``."""
    chosen = [
        (*p.spans[kind, span].item(), kind) for kind, span, _ in p.placed.tolist() if kind >= 0
    ]
    for kind in np.flatnonzero(p.left).tolist():
        spans = p.spans[kind, : p.number[kind]].tolist()
        free = next(span for span in spans if p.through[span[0]] < kinds.slots)
        chosen += [(*free, kind)] * p.left[kind]
    return [kind for _, _, kind in sorted(chosen)]


@routine
def list_spans(kinds: Kinds, p: Spans, racks: Ints) -> None:
    """Start at depth 0. A search that has failed leaves the rest as it found it."""
    for kind in range(len(kinds.orders)):
        p.number[kind], later = 0, len(racks)
        for first in range(len(racks) - 1, -1, -1):
            left, last = kinds.lines[kind], first - 1
            while left and last + 1 < later:
                last += 1
                left &= ~kinds.served[racks[last], kind]
            if not left:
                _insert(p, kind, first, last)
                later = last


@routine
def place_next(kinds: Kinds, p: Spans, depth: int) -> int:
    """Try another span for the order at this depth. Returns the next depth, -1 or ``PLACED``."""
    order = p.placed[depth]
    if order.kind >= 0:
        _occupy(p, order, -1)
    else:
        kind = _hardest_kind(kinds, p)
        if kind < 0:
            return PLACED if kind == PLACED else depth - 1
        order.kind, order.span, order.floor = kind, p.floor[kind] - 1, p.floor[kind]
    for span in range(order.span + 1, p.number[order.kind]):
        if _fits(kinds, p, p.spans[order.kind, span]):
            order.span = p.floor[order.kind] = span
            _occupy(p, order, 1)
            return depth + 1
    p.floor[order.kind], order.kind = order.floor, -1
    return depth - 1


@routine
def _insert(p: Spans, kind: int, first: int, last: int) -> None:
    place = p.number[kind]
    p.number[kind] += 1
    while place and p.spans[kind, place - 1].last - p.spans[kind, place - 1].first > last - first:
        p.spans[kind, place] = p.spans[kind, place - 1]
        place -= 1
    p.spans[kind, place].first, p.spans[kind, place].last = first, last


@routine
def _hardest_kind(kinds: Kinds, p: Spans) -> int:
    """Of the kinds that must wait, the one with fewest spans that fit; -1 if they cannot all."""
    room, empty, hardest, fewest = -kinds.slots * kinds.breaks, 0, PLACED, IMPOSSIBLE
    for visit in range(len(p.after) - 1):
        room, empty = room + kinds.slots - p.after[visit], empty + (p.after[visit] == 0)
    if empty < kinds.breaks:
        return -1
    for kind in range(len(kinds.orders)):
        if p.left[kind] == 0:
            continue
        wait, choices = IMPOSSIBLE, 0
        for place in range(p.floor[kind], p.number[kind]):
            span = p.spans[kind, place]
            if wait and span.last - span.first <= room and _fits(kinds, p, span):
                wait, choices = min(wait, span.last - span.first), choices + 1
        room -= p.left[kind] * wait
        if room < 0:
            return -1
        if wait and choices < fewest:
            hardest, fewest = kind, choices
    return hardest


@routine
def _fits(kinds: Kinds, p: Spans, span: Record) -> bool:
    for visit in range(span.first, span.last):
        if p.after[visit] == kinds.slots:
            return False
    return span.first < span.last or p.through[span.first] < kinds.slots


@routine
def _occupy(p: Spans, order: Record, change: int) -> None:
    span = p.spans[order.kind, order.span]
    p.left[order.kind] -= change
    for visit in range(span.first, span.last):
        p.after[visit] += change
        p.through[visit] += change * (visit > span.first)
