"""The kernel that anneals a row of racks by moving and reversing segments (Or-opt and 2-opt).

An order's *support* sums, over the intervals of up to ``reach`` gaps that cover it, a weight that
falls with their length. It begins at a small floor. The row is annealed toward a high product of
all supports: every order should have some short interval, and a second one adds little.

A move cuts the row at ``left`` <= ``middle`` <= ``right``, exchanges the two segments between the
cuts, and may reverse each. Only the intervals that cross a cut change.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.random import below, uniform
from rmfs.kernels.records import Record, Records, layout, signed, table
from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.cover.pairs import (
    NONE,
    ONE,
    Pairs,
    any_holds,
    entries_of,
    has_entries,
    pair_key,
)

Floats = NDArray[np.float64]

_REVERSAL, _SEGMENT, _SINGLE, _NEARBY = range(4)
_MIX = np.repeat([_REVERSAL, _SEGMENT, _SINGLE, _NEARBY], [3, 9, 7, 1])
_LONGEST_SEGMENT = 40
# Of this many reversals or segment moves, the one that cuts the weakest ties is tried.
_TOURNAMENT = 8

_STATUS = layout(changes=np.int64, work=np.int64, seed=np.uint64)
_MOVE = layout(
    left=np.int64,
    middle=np.int64,
    right=np.int64,
    flip_left=np.bool_,  # the segment from left to middle is reversed
    flip_right=np.bool_,
)
_HIT = layout(key=np.uint64, sketch=np.uint64, first=np.int32, last=np.int32)
_CHANGE = layout(order=np.uint32, support=np.float64)


class Row(NamedTuple):
    """``racks`` has ``reach`` empty ones at either end, and all places count those."""

    status: Record
    reach: int
    weights: Floats  # by the gaps that an interval spans
    racks: Ints
    ties: Floats  # by place, about what a cut before it loses
    places: Ints  # by rack
    supports: Floats
    moves: Records  # the one to try, and a rival
    window: Ints  # the racks around a cut, as they would be after the move
    hits: Records  # the intervals across a cut whose end racks have entries
    changes: Records  # the supports before the move


def new_row(pairs: Pairs, racks: Ints, weights: Floats, supports: Floats, seed: int) -> Row:
    """A row of some of the racks, with its own copy of the supports and no ties measured."""
    reach = len(weights) - 1
    places = np.full(pairs.racks, NONE)
    places[racks] = reach + np.arange(len(racks))
    ends = np.full(reach, pairs.racks)
    return Row(
        status=table(_STATUS, 1, seed=seed)[0],
        reach=reach,
        weights=weights,
        racks=np.concatenate((ends, racks, ends)),
        ties=np.zeros(len(racks) + 2 * reach),
        places=places,
        supports=supports.copy(),
        moves=np.zeros(2, _MOVE),
        window=np.zeros(2 * reach, np.int64),
        hits=np.zeros(reach**2 + 1, _HIT),
        changes=np.empty(6 * reach**2 * int(np.diff(pairs.start).max()) + 1, _CHANGE),
    )


@kernel
def measure(pairs: Pairs, row: Row) -> None:
    """Add the row's intervals to the supports, and measure its ties."""
    reach = row.reach
    for cut in range(reach + 1, len(row.racks) - reach):
        _cross(pairs, row, row.racks[cut - reach : cut + reach], 1, 1.0)
        row.status.changes = 0
    for cut in range(reach + 1, len(row.racks) - reach):
        _measure_tie(pairs, row, cut)


@kernel
def rearrange(pairs: Pairs, row: Row, wishes: Ints, temperature: float, until: int) -> None:
    """Until the work reaches ``until``, try to bring the racks of random ``wishes`` together."""
    status, move = row.status, row.moves[0]
    while status.work < until:
        status.work += 10
        if not _choose(row, wishes):
            continue
        turn = move.left + move.right - move.middle
        if _gain(pairs, row, turn) < (1 - uniform(status)) ** temperature:
            _undo(row)
            continue
        status.changes = 0
        _reverse(row, move.left, move.right)
        if not move.flip_right:
            _reverse(row, move.left, turn)
        if not move.flip_left:
            _reverse(row, turn, move.right)
        for cut in (move.left, turn, move.right):
            _measure_tie(pairs, row, cut)


@routine
def _choose(row: Row, wishes: Ints) -> bool:
    """Write a move to ``moves[0]``, if one is found."""
    status, rival, least = row.status, row.moves[1], np.inf
    kind = _MIX[below(status, len(_MIX))]
    for _ in range(_TOURNAMENT if kind <= _SEGMENT else 1):
        wish, side = wishes[below(status, len(wishes))], below(status, 2)
        mover, goal = row.places[wish[side]], row.places[wish[1 - side]]
        if kind == _REVERSAL:
            _propose_reversal(status, rival, min(mover, goal), max(mover, goal))
        else:
            length = 2 + _short(status, 1 + _short(status, _LONGEST_SEGMENT))
            goal = mover if kind == _NEARBY else goal
            _propose_shift(status, rival, mover, goal, length if kind == _SEGMENT else 1, row.reach)
        status.work += 3
        inside = rival.left >= row.reach and rival.right <= len(row.racks) - row.reach
        if inside and rival.left < rival.middle <= rival.right:
            loss = row.ties[rival.left] + row.ties[rival.right]
            if kind != _REVERSAL or rival.right - rival.left < row.reach:
                loss += row.ties[rival.middle]
            if loss < least:
                row.moves[0], least = rival, loss
    return least < np.inf


@routine
def _short(status: Record, count: int) -> int:
    """Below ``count``, and the smaller the likelier."""
    return below(status, 1 + below(status, count))


@routine
def _propose_reversal(status: Record, move: Record, low: int, high: int) -> None:
    """Reverse a segment so that the racks at these two places end up close together."""
    after = below(status, 2)
    move.left = low + after + (2 * after - 1) * _short(status, 3)
    move.middle = move.right = high + after + (2 * after - 1) * _short(status, 3)
    move.flip_left, move.flip_right = True, False


@routine
def _propose_shift(
    status: Record, move: Record, mover: int, goal: int, length: int, reach: int
) -> None:
    """Move a segment that has the mover near one end, so that this end faces the goal."""
    leads, after, depth = below(status, 2), below(status, 2), _short(status, min(length, 3))
    low = mover - depth if leads else mover + depth + 1 - length
    target = goal + after + (2 * after - 1) * _short(status, reach - 1)
    if target < low:
        move.left, move.middle, move.right = target, low, low + length
    else:
        move.left, move.middle, move.right = low, low + length, target
    move.flip_left = leads != after and target >= low
    move.flip_right = leads != after and target < low


@routine
def _gain(pairs: Pairs, row: Row, turn: int) -> float:
    """Change the supports as the move would, and return the factor on their product."""
    move, reach, gain = row.moves[0], row.reach, 1.0
    for sign, inner in ((-1.0, move.middle), (1.0, turn)):
        previous = -reach
        for cut in (move.left, inner, move.right):
            if cut > previous:
                for index in range(2 * reach):
                    place = cut - reach + index
                    source = _origin(move, turn, place) if sign > 0 else place
                    row.window[index] = row.racks[np.uint64(source)]
                gain *= _cross(pairs, row, row.window, min(reach, cut - previous), sign)
            previous = cut
    return gain


@routine
def _origin(move: Record, turn: int, place: int) -> int:
    """Where the rack is now that the move brings to this place."""
    if place < move.left or place >= move.right:
        return place
    if place < turn:
        offset = place - move.left
        return move.right - 1 - offset if move.flip_right else move.middle + offset
    return move.middle - 1 - (place - turn) if move.flip_left else move.left + place - turn


@routine
def _cross(pairs: Pairs, row: Row, window: Ints, depth: int, sign: float) -> float:
    """Add or subtract the intervals that begin up to ``depth`` before the middle of the window."""
    status, reach = row.status, row.reach
    count, gain = 0, 1.0
    # A sketch has bit r mod 64 for each rack r of an interval, which rules most entries out.
    left = np.uint64(0)
    for first in range(reach - 1, reach - 1 - depth, -1):
        rack = window[np.uint64(first)]
        left |= ONE << np.uint64(rack & 63)
        sketch = left
        for last in range(reach, first + reach + 1):
            hit, other = row.hits[np.uint64(count)], window[np.uint64(last)]
            hit.key, hit.sketch = pair_key(pairs, rack, other), sketch
            hit.first, hit.last = first, last
            count += has_entries(pairs, hit.key)
            sketch |= ONE << np.uint64(other & 63)
    for hit in row.hits[:count]:
        weight = sign * row.weights[np.uint64(hit.last - hit.first)]
        for place in entries_of(pairs, hit.key):
            entry = pairs.entries[np.uint64(place)]
            if not entry.sketch & hit.sketch:
                continue
            if _covered(pairs, entry, window[hit.first + 1 : hit.last]):
                change, order = row.changes[np.uint64(status.changes)], np.uint32(entry.order)
                change.order, change.support = order, row.supports[order]
                status.changes += 1
                row.supports[order] += weight
                gain *= row.supports[order] / change.support
    status.work += 4 + depth * reach // 3 + 3 * count
    return gain


@routine
def _covered(pairs: Pairs, entry: Record, racks: Ints) -> bool:
    """Whether these racks, which lie between an entry's pair, hold the rest of its order."""
    for sku in entry.inner:
        if sku == NONE:
            break
        if not any_holds(pairs, signed(sku), racks):
            return False
    return True


@routine
def _undo(row: Row) -> None:
    for index in range(row.status.changes - 1, -1, -1):
        change = row.changes[np.uint64(index)]
        row.supports[change.order] = change.support
    row.status.changes = 0


@routine
def _measure_tie(pairs: Pairs, row: Row, cut: int) -> None:
    window = row.racks[cut - row.reach : cut + row.reach]
    row.ties[cut] = -np.log(_cross(pairs, row, window, row.reach, -1.0))
    _undo(row)


@routine
def _reverse(row: Row, begin: int, end: int) -> None:
    racks, ties = row.racks, row.ties
    for step in range((end - begin) // 2):
        low, high = np.uint64(begin + step), np.uint64(end - 1 - step)
        racks[low], racks[high] = racks[high], racks[low]
        ties[low + ONE], ties[high] = ties[high], ties[low + ONE]
        row.places[np.uint64(racks[low])], row.places[np.uint64(racks[high])] = low, high
    row.status.work += (end - begin) // 8
