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
"""The rows of ``Choice.covers``: for the racks with visits, and for those that are possible."""

_NODE = layout(
    depth=np.int64,  # entries of Choice.path, or -1 when the tree is exhausted
    spare=np.int64,  # the visits that it may still add
    is_new=np.bool_,  # whether it has yet to be looked at
)


class Choice(NamedTuple):
    """The node at hand, and the way to it."""

    node: Records  # one record
    path: Ints  # the rack of each decision
    visits: Ints  # per rack
    is_open: Ints  # per rack, whether it may get more visits
    is_possible: Ints  # per rack, whether it has visits or is open
    covers: CoverTables
    gains: Ints  # scratch, per rack
    claimed: Ints  # scratch, per rack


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
def is_exhausted(choice: Choice) -> bool:
    return choice.node[0].depth < 0


@routine
def branch(kinds: Kinds, choice: Choice, visits: int) -> bool:
    """Take one step through the tree. Returns whether ``c.visits`` is now a whole choice."""
    node = choice.node[0]
    if not node.is_new:
        _backtrack(kinds, choice)
        return False
    promising = _slots_suffice(kinds, choice, visits)
    rack = _rack_to_add(kinds, choice) if promising else -1
    if rack < 0 or node.spare == 0:
        node.is_new = False
        return rack >= 0
    choice.path[node.depth] = rack
    node.depth += 1
    _add_visits(kinds, choice, rack, 1)
    return False


@routine
def _backtrack(kinds: Kinds, choice: Choice) -> None:
    """Undo the last decision. If it added a visit, close that rack instead."""
    node = choice.node[0]
    if node.depth == 0:
        node.depth = -1
        return
    rack = choice.path[node.depth - 1]
    if choice.is_open[rack]:
        _add_visits(kinds, choice, rack, -1)
        node.is_new = True
    else:
        node.depth -= 1
    choice.is_open[rack] ^= 1
    if choice.visits[rack] == 0:
        choice.is_possible[rack] = choice.is_open[rack]
        _refill(kinds, choice, _POSSIBLE, rack, choice.is_possible)


@routine
def _add_visits(kinds: Kinds, choice: Choice, rack: int, change: int) -> None:
    choice.visits[rack] += change
    choice.node[0].spare -= change
    if choice.visits[rack] == max(change, 0):  # It got its first visit, or lost its last.
        _refill(kinds, choice, _CHOSEN, rack, choice.visits)


@routine
def _refill(kinds: Kinds, choice: Choice, row: int, rack: int, visits: Ints) -> None:
    for place in places(kinds.by_rack, rack):
        fill_covers(kinds, choice.covers, row, kinds.by_rack.items[place], visits)


@routine
def _slots_suffice(kinds: Kinds, choice: Choice, visits: int) -> bool:
    """An order waits longer than it must, unless a rack is added from one of its best covers.

    A rack's gain is the number of such orders that it could help.
    """
    load, spare = 0, choice.node[0].spare
    for rack in range(len(choice.gains)):
        choice.gains[rack] = 0
    for kind in range(len(kinds.orders)):
        lines, count = kinds.lines[kind], kinds.orders[kind]
        needed = racks_needed(kinds, choice.covers, _CHOSEN, kind, lines)
        least = racks_needed(kinds, choice.covers, _POSSIBLE, kind, lines) if spare else needed
        load += count * (least - 1 + (needed > least))
        if needed > least:
            for place in places(kinds.racks, kind):
                rack = kinds.racks.items[place]
                if choice.is_open[rack] and not choice.visits[rack]:
                    left = lines & ~kinds.served[rack, kind]
                    rest = racks_needed(kinds, choice.covers, _POSSIBLE, kind, left)
                    if rest < least or left % (1 << TABLE_LINES) == 0:
                        choice.gains[rack] += count
    return load - _sum_of_largest(choice.gains, spare) <= kinds.slots * (visits - 1 - kinds.breaks)


@routine
def _sum_of_largest(values: Ints, count: int) -> int:
    """Of values that are not negative."""
    total, below = 0, 1 << 62
    while count > 0 and below > 0:
        largest, ties = 0, 0
        for value in values:
            if largest <= value < below:
                ties = ties + 1 if value == largest else 1
                largest = value
        total += largest * min(ties, count)
        count, below = count - ties, largest
    return total


@routine
def _rack_to_add(kinds: Kinds, choice: Choice) -> int:
    """The open rack of most gain, for the SKU that has fewest if one lacks a rack; or -1.

    SKUs with no open rack in common need a visit each, which the node may not have to spare.
    """
    holders, best, fewest, needed = kinds.racks_by_sku, -1, len(choice.gains) + 1, 0
    for rack in range(len(choice.gains)):
        choice.claimed[rack] = 0
        if choice.is_open[rack] and (best < 0 or choice.gains[rack] > choice.gains[best]):
            best = rack
    for sku in range(len(holders.start) - 1):
        visits, choices, claimed, its_best = 0, 0, 0, -1
        for place in places(holders, sku):
            rack = holders.items[place]
            visits += choice.visits[rack]
            if choice.is_open[rack]:
                choices, claimed = choices + 1, claimed + choice.claimed[rack]
                if its_best < 0 or choice.gains[rack] > choice.gains[its_best]:
                    its_best = rack
        if visits == 0 and choices < fewest:
            best, fewest = its_best, choices
        if visits == 0 and claimed == 0:
            needed += 1
            for place in places(holders, sku):
                choice.claimed[holders.items[place]] = 1
    return best if needed <= choice.node[0].spare else -1
