"""The beam search for a station with few SKUs. It finds the same racks as ``sparse_beam``.

Each level is taken from ``level_cache`` if it is there, and else computed by ``packed_level``.
``packed_tables`` explains the data: ``t`` is the tables, ``s`` the scratch and ``c`` the cache.
"""

from collections.abc import Iterator

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.intrinsics import (
    LANES,
    Lanes,
    assume,
    if_equal,
    load,
    spread,
    store,
)
from rmfs.kernels.sets import Ints
from rmfs.kernels.spans import borrowed
from rmfs.solvers.two_stage.beam.level_cache import (
    ORIGIN_BITS,
    LevelCache,
    empty_cache,
    end_state,
    find,
    first_state,
    key_of,
    remember,
)
from rmfs.solvers.two_stage.beam.packed_level import missing, next_level
from rmfs.solvers.two_stage.beam.packed_tables import (
    Scratch,
    Tables,
    most_children,
    prepare,
    taken_at,
)
from rmfs.solvers.two_stage.beam.station import Station
from rmfs.solvers.two_stage.budget import Budget

SLICE_CHILDREN = 2**23
"""A call of the kernel gets as many sequences as can rate at most this many children."""


class PackedSearch:
    """Costs sequences of a station that ``fits``."""

    def __init__(self, station: Station, width: int) -> None:
        self._tables, self._scratch = prepare(station, width)
        self._lines = len(station.orders.items)
        self._cache, self._newest = empty_cache(self._tables, self._lines), 0
        self._batch = max(1, SLICE_CHILDREN // most_children(station, width))

    def __call__(self, sequences: Ints, budget: Budget) -> Iterator[tuple[Ints, Ints]]:
        """Batch by batch while there is time: the costs, and the racks of the first cheapest."""
        for first in range(0, len(sequences), self._batch):
            if budget.tick():
                return
            batch = sequences[first : first + self._batch]
            costs, racks = np.empty(len(batch), np.int64), np.empty(self._lines, np.int64)
            self._scratch.seen_tag.fill(0)
            least, self._newest = _search_all(
                self._tables, self._scratch, self._cache, self._newest, batch, costs, racks
            )
            yield costs, racks[:least]


@kernel
def _search_all(
    tables: Tables,
    scratch: Scratch,
    cache: LevelCache,
    newest: int,
    sequences: Ints,
    costs: Ints,
    racks: Ints,
) -> tuple[int, int]:
    """Fill ``costs`` and ``racks``. Returns the least cost, and the cache's newest level."""
    t, s, c = borrowed(tables), borrowed(scratch), borrowed(cache)
    if len(t.small):
        assume(t.slots == 2)
        assume(t.chunks == 1)
        assume(t.stride == LANES)
    tag, least = 0, len(racks) + 1
    for number in range(len(sequences)):
        level = newest = newest + 1
        # Older levels may be overwritten before this search ends.
        oldest = max(1, newest + len(racks) + 1 - c.rows)
        _start(t, s, c, level, sequences, number)
        moves, shift, best = 0, 0, key_of(c, first_state(t, c, level))
        while best:
            first = taken_at(t, key_of(c, end_state(t, c, level) - 1) + shift)
            known, code = find(t, c, level, s.queue, first, taken_at(t, best), oldest, newest)
            if known:
                level, shift = known, best - c.source_key[known & c.rows - 1]
            else:
                newest += 1
                tag = next_level(t, s, c, level, shift, newest, tag)
                remember(t, c, newest, code, level, best, s.queue, first)
                level, shift = newest, 0
            s.path[moves], moves = level, moves + 1
            best = key_of(c, first_state(t, c, level)) + shift
        costs[number] = moves
        if moves < least:
            least = moves
            _trace(t, s, c, moves, racks)
    return least, newest


@routine
def _start(t: Tables, s: Scratch, c: LevelCache, level: int, sequences: Ints, number: int) -> None:
    """Lay out one sequence, and fill the slots with its first orders."""
    for position in range(t.orders):
        s.queue[position] = t.wanted[sequences[number, position]] << (t.slots - 1) * t.sku_bits
    for first_rack in range(0, t.stride, LANES):
        for position in range(t.orders - 1, t.slots - 1, -1):
            left = missing(t, t.wanted[sequences[number, position]], first_rack)
            _plan_refills(t, s, position, first_rack, left)
    word, key = s.queue[0], t.orders - t.slots << t.line_bits
    for position in range(1, t.slots):
        word = word >> t.sku_bits | s.queue[position]
    c.word[first_state(t, c, level)], c.size[level & c.rows - 1] = word, 1
    while word:
        word, key = word & word - 1, key + 1
    c.link[first_state(t, c, level)] = key << ORIGIN_BITS


@routine
def _plan_refills(t: Tables, s: Scratch, position: int, first_rack: int, left: Lanes) -> None:
    """An order that the rack finishes passes its slot on; any other keeps it, with lines left."""
    step = (t.slots + 1) * t.stride
    row = position * step + first_rack
    store(s.refill, row, spread(t.orders - position << t.line_bits))
    for _ in range(t.slots):
        stays = left + load(s.refill, row + step)
        row += t.stride
        store(s.refill, row, if_equal(left, spread(0), load(s.refill, row + step), stays))


@routine
def _trace(t: Tables, s: Scratch, c: LevelCache, moves: int, racks: Ints) -> None:
    place = 0
    for move in range(moves - 1, -1, -1):
        origin = c.link[first_state(t, c, s.path[move]) + place] & (1 << ORIGIN_BITS) - 1
        place, racks[move] = divmod(origin, t.stride)
