"""Every sequence of a choice's visits that might make a plan: a branch and bound.

No order gets its place yet. Each counts with its shortest *wait*, the rack changes between its
first and last visit, whether that lies among the visits so far or reaches into those to come. The
slots carry C orders through each change, so the waits must add up to C · (visits − 1) at most.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.intrinsics import lowest_bit
from rmfs.kernels.records import Record, Records, layout
from rmfs.kernels.sets import Ints
from rmfs.solvers.exact.one_station.order_kinds import (
    IMPOSSIBLE,
    CoverTables,
    Kinds,
    fill_covers,
    racks_needed,
)
from rmfs.solvers.exact.one_station.visit_sets import Chosen, has_chain, next_visits

_WAITS = layout(
    past=np.int64,  # the least wait of an order that is finished by now
    begun=np.int64,  # of one that has begun by now
    future=np.int64,  # of one that has not
    ahead=np.int64,  # the fewest changes to come that it must wait through
    table=np.int64,  # the row of ``covers`` that is up to date for the kind
)


class Sequence(NamedTuple):
    """A search's stack. Row d is for the first d visits."""

    racks: Ints  # the rack of each visit
    before: Ints  # the set of the first d visits
    untried: Ints  # the set of visits that may still follow those
    waits: Records  # per entry of Chosen.kinds
    covers: CoverTables  # for the visits to come
    left: Ints  # per rack, its visits to come


def room_for_sequence(kinds: Kinds, visits: int) -> Sequence:
    """For sequences of so many visits."""
    rows = visits + 1
    return Sequence(
        racks=np.zeros(visits, np.int64),
        before=np.zeros(rows, np.int64),
        untried=np.zeros(rows, np.int64),
        waits=np.zeros((rows, len(kinds.orders)), _WAITS),
        covers=np.zeros((rows, kinds.first_entry[-1]), np.uint8),
        left=np.zeros(len(kinds.served), np.int64),
    )


@routine
def begin_sequence(kinds: Kinds, chosen: Chosen, sequence: Sequence, visits_of_rack: Ints) -> None:
    """Start at depth 0."""
    sequence.untried[0] = next_visits(chosen, 0)
    for rack in range(len(sequence.left)):
        sequence.left[rack] = visits_of_rack[rack]
    for place in range(chosen.head[0].size):
        kind, waits = chosen.kinds[place], sequence.waits[0, place]
        fill_covers(kinds, sequence.covers, 0, kind, sequence.left)
        waits.past, waits.begun = IMPOSSIBLE, IMPOSSIBLE
        waits.future = waits.ahead = (
            racks_needed(kinds, sequence.covers, 0, kind, kinds.lines[kind]) - 1
        )


@routine
def extend(kinds: Kinds, chosen: Chosen, sequence: Sequence, depth: int) -> int:
    """Try another visit after the first ``depth``. Returns the depth at which to go on, or -1."""
    if not sequence.untried[depth]:
        if depth:
            sequence.left[sequence.racks[depth - 1]] += 1
        return depth - 1
    visit = lowest_bit(sequence.untried[depth])
    sequence.untried[depth] &= sequence.untried[depth] - 1
    before, rack = sequence.before[depth] | (1 << visit), chosen.rack[visit]
    if _is_mirrored(chosen, before) or not has_chain(kinds, chosen, before):
        return depth
    sequence.racks[depth] = rack
    sequence.left[rack] -= 1
    if not _slots_suffice(kinds, chosen, sequence, depth + 1):
        sequence.left[rack] += 1
        return depth
    sequence.before[depth + 1], sequence.untried[depth + 1] = before, next_visits(chosen, before)
    return depth + 1


@routine
def _is_mirrored(chosen: Chosen, before: int) -> bool:
    """A plan works backwards too. So of the first two racks that come once, one goes first."""
    repeats = chosen.head[0].repeats
    every_visit = (1 << len(chosen.rack)) - 1
    once = every_visit & ~(repeats | (repeats >> 1))
    first = once & -once  # the lowest bit
    others = once ^ first
    second = others & -others
    return (before & second) != 0 and (before & first) == 0


@routine
def _slots_suffice(kinds: Kinds, chosen: Chosen, sequence: Sequence, depth: int) -> bool:
    """The waits fit all changes, and those of orders not yet covered fit the changes to come."""
    rack, room = sequence.racks[depth - 1], kinds.slots * (len(sequence.racks) - 1 - kinds.breaks)
    room_ahead = kinds.slots * (len(sequence.racks) - depth)
    chosen.head[0].work += chosen.head[0].size
    for place in range(chosen.head[0].size):
        sequence.waits[depth, place] = sequence.waits[depth - 1, place]
        kind, waits = chosen.kinds[place], sequence.waits[depth, place]
        waits.begun += 1
        if kinds.served[rack, kind] and waits.past > 1:
            chosen.head[0].work += kinds.first_entry[kind + 1] - kinds.first_entry[kind]
            _serve(kinds, sequence, depth, kind, waits)
        room -= kinds.orders[kind] * min(waits.past, waits.begun, waits.future)
        room_ahead -= kinds.orders[kind] * waits.ahead
        if room < 0 or room_ahead < 0:
            return False
    return True


@routine
def _serve(kinds: Kinds, sequence: Sequence, depth: int, kind: int, waits: Record) -> None:
    """Update the waits of a kind that the last visit serves."""
    left = kinds.lines[kind]
    if not sequence.left[sequence.racks[depth - 1]]:
        fill_covers(kinds, sequence.covers, depth, kind, sequence.left)
        waits.table, waits.future = (
            depth,
            racks_needed(kinds, sequence.covers, depth, kind, left) - 1,
        )
    waits.begun, waits.ahead = IMPOSSIBLE, waits.future
    for back in range(min(depth, waits.past)):
        left &= ~kinds.served[sequence.racks[depth - 1 - back], kind]
        if not left:
            waits.past = back
            break
        needed = racks_needed(kinds, sequence.covers, waits.table, kind, left)
        waits.begun, waits.ahead = min(waits.begun, back + needed), min(waits.ahead, needed)
    if waits.past < IMPOSSIBLE:
        waits.ahead = 0
