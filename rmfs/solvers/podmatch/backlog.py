"""The waiting orders, and which of them best matches a rack.

To rank the whole backlog at every visit would take quadratic time. So each rack keeps a shortlist
of its best orders. Ranks only fall, as stock runs out, so the shortlist holds until it is used up
or its first order has fallen.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels import heap
from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import places, size_of
from rmfs.kernels.records import Records
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Instance
from rmfs.model.stock.units import entries_by_sku
from rmfs.solvers.podmatch.warehouse import NONE, Tally, Warehouse, bin_of

_SHORTEST_LIST = 24
_PLACES_PER_ORDER = 16
"""The shortlists together have this many places for each order, unless they get too short."""


class Backlog(NamedTuple):
    """Orders are ranked for a rack by one number, their *key*: match × N + priority.

    The match is the number of the order's lines that the rack serves, plus ``completion_bonus`` if
    it serves all of them in full. Of equal matches, the order with fewer lines has the higher
    priority, and then the older one.
    """

    waiting: Ints  # per order, 1 until a station takes it
    priority: Ints  # per order, from 0 to N - 1
    by_priority: Ints  # the order of each priority
    lines_by_sku: Sets  # the lines of waiting orders are among the first lines_left[sku]
    lines_left: Ints
    shortlist: Ints  # per rack, the keys of its best orders, the best last
    listed: Ints  # per rack, the length of its shortlist
    tally: Tally  # of orders, while a shortlist is drawn up
    best: Records  # a heap of the highest keys, while a shortlist is drawn up
    completion_bonus: int  # more than any order has lines

    @classmethod
    def of(cls, instance: Instance) -> "Backlog":
        orders, racks, sizes = instance.num_orders, instance.num_racks, instance.orders.sizes()
        by_priority = np.argsort(sizes, kind="stable")[::-1].copy()
        lines = entries_by_sku(instance.orders, instance.num_skus)
        length = min(orders, max(_SHORTEST_LIST, _PLACES_PER_ORDER * orders // racks))
        return cls(
            waiting=np.ones(orders, np.int64),
            priority=np.argsort(by_priority),
            by_priority=by_priority,
            lines_by_sku=lines,
            lines_left=lines.sizes(),
            shortlist=np.empty((racks, length), np.int64),
            listed=np.zeros(racks, np.int64),
            tally=Tally.of(orders),
            best=heap.empty_heap(length + 1).view(np.recarray),
            completion_bonus=int(sizes.max()) + 1,
        )


@routine
def best_match(warehouse: Warehouse, backlog: Backlog, rack: int) -> int:
    """The waiting order with the highest key, or NONE if the rack serves none."""
    while backlog.listed[rack] > 0 or _draw_up(warehouse, backlog, rack) > 0:
        backlog.listed[rack] -= 1
        key = backlog.shortlist[rack, backlog.listed[rack]]
        order = backlog.by_priority[key % len(backlog.waiting)]
        if backlog.waiting[order]:
            if key == _current_key(warehouse, backlog, rack, order):
                return order
            # The rack has run low, so the keys on its list are out of date.
            backlog.listed[rack] = 0
    return NONE


@routine
def _draw_up(warehouse: Warehouse, backlog: Backlog, rack: int) -> int:
    """Make a rack's shortlist, and return its length."""
    tally, best, length = backlog.tally, backlog.best, backlog.shortlist.shape[1]
    least = -1
    for entry in range(_count_matches(warehouse, backlog, rack)):
        order = tally.found[entry]
        key = _key(warehouse, backlog, order, tally.lines[order], tally.full[order])
        tally.lines[order] = tally.full[order] = 0
        if key > least:
            heap.push(best, float(key), key)
            if heap.size(best) > length:
                least = heap.pop(best)
    backlog.listed[rack] = heap.size(best)
    for place in range(backlog.listed[rack]):
        backlog.shortlist[rack, place] = heap.pop(best)
    return backlog.listed[rack]


@routine
def _count_matches(warehouse: Warehouse, backlog: Backlog, rack: int) -> int:
    """Tally the waiting orders that the rack serves, and forget the lines of the others."""
    tally, lines, count = backlog.tally, backlog.lines_by_sku, 0
    for place in places(warehouse.racks, rack):
        sku, left = warehouse.racks.items[place], warehouse.left[place]
        if left == 0:
            continue
        first = kept = lines.start[sku]
        for entry in range(first, first + backlog.lines_left[sku]):
            line = lines.items[entry]
            order = warehouse.order_of_line[line]
            if backlog.waiting[order]:
                lines.items[kept] = line
                kept += 1
                if tally.lines[order] == 0:
                    tally.found[count] = order
                    count += 1
                tally.lines[order] += 1
                tally.full[order] += warehouse.need[line] <= left
        backlog.lines_left[sku] = kept - first
    return count


@routine
def _current_key(warehouse: Warehouse, backlog: Backlog, rack: int, order: int) -> int:
    matched = full = 0
    for line in places(warehouse.orders, order):
        place = bin_of(warehouse.racks, rack, warehouse.orders.items[line])
        if place != NONE:
            matched += warehouse.left[place] > 0
            full += warehouse.left[place] >= warehouse.need[line]
    return _key(warehouse, backlog, order, matched, full)


@routine
def _key(warehouse: Warehouse, backlog: Backlog, order: int, matched: int, full: int) -> int:
    match = matched
    if full == size_of(warehouse.orders, order):
        match += backlog.completion_bonus
    return match * len(backlog.waiting) + backlog.priority[order]
