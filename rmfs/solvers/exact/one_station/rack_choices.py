"""Every choice of so many racks, with repeats, that might make a plan: a branch and bound.

A node either gives a rack one more visit, or *closes* it to more. It is cut off if the SKUs need
more racks than it may still add, or if its orders would wait through more changes than the slots
can carry: load ≤ C · (visits − 1), as in ``slot_states``.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import places
from rmfs.kernels.records import Records, layout, table
from rmfs.kernels.sets import Ints
from rmfs.solvers.exact.one_station.order_kinds import (
    TABLE_LINES,
    CoverTables,
    Kinds,
    cover_tables,
    fill_covers,
    racks_needed,
)

_CHOSEN, _POSSIBLE = 0, 1
_NODE = layout(depth=np.int64, spare=np.int64, is_new=np.bool_)


class Choice(NamedTuple):
    """The ``node`` at hand, which may add ``spare`` more visits, and the ``path`` of racks to it.

    Per rack: its ``visits``, and whether it ``is_open`` to more, or ``is_possible`` in the plan.
    ``covers`` is for the racks with visits, and for the possible ones. The rest is scratch.
    """

    node: Records
    path: Ints
    visits: Ints
    is_open: Ints
    is_possible: Ints
    covers: CoverTables
    gains: Ints
    claimed: Ints


def no_choice(kinds: Kinds, visits: int) -> Choice:
    """The root, for plans of this many visits."""
    racks = len(kinds.served)
    none, every = np.zeros(racks, np.int64), np.ones(racks, np.int64)
    return Choice(
        node=table(_NODE, 1, spare=visits, is_new=True),
        path=np.zeros(visits + racks, np.int64),
        visits=none,
        is_open=every,
        is_possible=every.copy(),
        covers=cover_tables(kinds, none, every),
        gains=none.copy(),
        claimed=none.copy(),
    )


@routine
def is_exhausted(c: Choice) -> bool:
    return c.node[0].depth < 0


@routine
def branch(kinds: Kinds, c: Choice, visits: int) -> bool:
    """Take one step through the tree. Returns whether ``c.visits`` is now a whole choice."""
    node = c.node[0]
    if not node.is_new:
        _backtrack(kinds, c)
        return False
    promising = _slots_suffice(kinds, c, visits)
    rack = _rack_to_add(kinds, c) if promising else -1
    if rack < 0 or node.spare == 0:
        node.is_new = False
        return rack >= 0
    c.path[node.depth] = rack
    node.depth += 1
    _add_visits(kinds, c, rack, 1)
    return False


@routine
def _backtrack(kinds: Kinds, c: Choice) -> None:
    """Undo the last decision. If it added a visit, close that rack instead."""
    node = c.node[0]
    if node.depth == 0:
        node.depth = -1
        return
    rack = c.path[node.depth - 1]
    if c.is_open[rack]:
        _add_visits(kinds, c, rack, -1)
        node.is_new = True
    else:
        node.depth -= 1
    c.is_open[rack] ^= 1
    if c.visits[rack] == 0:
        c.is_possible[rack] = c.is_open[rack]
        _refill(kinds, c, _POSSIBLE, rack, c.is_possible)


@routine
def _add_visits(kinds: Kinds, c: Choice, rack: int, change: int) -> None:
    c.visits[rack] += change
    c.node[0].spare -= change
    if c.visits[rack] == max(change, 0):
        _refill(kinds, c, _CHOSEN, rack, c.visits)


@routine
def _refill(kinds: Kinds, c: Choice, row: int, rack: int, visits: Ints) -> None:
    for place in places(kinds.by_rack, rack):
        fill_covers(kinds, c.covers, row, kinds.by_rack.items[place], visits)


@routine
def _slots_suffice(kinds: Kinds, c: Choice, visits: int) -> bool:
    """An order waits longer than it must, unless a rack is added from one of its best covers.

    A rack's gain is the number of such orders that it could help.
    """
    load, spare = 0, c.node[0].spare
    for rack in range(len(c.gains)):
        c.gains[rack] = 0
    for kind in range(len(kinds.orders)):
        lines, count = kinds.lines[kind], kinds.orders[kind]
        needed = racks_needed(kinds, c.covers, _CHOSEN, kind, lines)
        least = racks_needed(kinds, c.covers, _POSSIBLE, kind, lines) if spare else needed
        load += count * (least - 1 + (needed > least))
        if needed > least:
            for place in places(kinds.racks, kind):
                rack = kinds.racks.items[place]
                if c.is_open[rack] and not c.visits[rack]:
                    left = lines & ~kinds.served[rack, kind]
                    rest = racks_needed(kinds, c.covers, _POSSIBLE, kind, left)
                    c.gains[rack] += count * (rest < least or left % (1 << TABLE_LINES) == 0)
    return load - _sum_of_largest(c.gains, spare) <= kinds.slots * (visits - 1 - kinds.breaks)


@routine
def _sum_of_largest(values: Ints, count: int) -> int:
    """Of values that are not negative."""
    total, below = 0, 1 << 62
    while count > 0 and below > 0:
        largest, ties = 0, 0
        for value in values:
            if largest <= value < below:
                largest, ties = value, 1 + ties * (value == largest)
        total += largest * min(ties, count)
        count, below = count - ties, largest
    return total


@routine
def _rack_to_add(kinds: Kinds, c: Choice) -> int:
    """The open rack of most gain, for the SKU that has fewest if one lacks a rack; or -1.

    SKUs with no open rack in common need a visit each, which the node may not have to spare.
    """
    holders, best, fewest, needed = kinds.racks_by_sku, -1, len(c.gains) + 1, 0
    for rack in range(len(c.gains)):
        c.claimed[rack] = 0
        if c.is_open[rack] and (best < 0 or c.gains[rack] > c.gains[best]):
            best = rack
    for sku in range(len(holders.start) - 1):
        visits, choices, claimed, its_best = 0, 0, 0, -1
        for place in places(holders, sku):
            rack = holders.items[place]
            visits += c.visits[rack]
            if c.is_open[rack]:
                choices, claimed = choices + 1, claimed + c.claimed[rack]
                if its_best < 0 or c.gains[rack] > c.gains[its_best]:
                    its_best = rack
        if visits == 0 and choices < fewest:
            best, fewest = its_best, choices
        if visits == 0 and claimed == 0:
            needed += 1
            for place in places(holders, sku):
                c.claimed[holders.items[place]] = 1
    return best if needed <= c.node[0].spare else -1
