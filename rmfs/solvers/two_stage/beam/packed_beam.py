"""The beam search for a station with few SKUs. It finds the same racks as ``sparse_beam``.

Each level is taken from ``level_cache`` if it is there, and else computed by ``packed_level``.
``packed_tables`` explains the data.
"""

from collections.abc import Iterator

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.intrinsics import LANES, Lanes, assume, if_equal, load, spread, store
from rmfs.kernels.sets import Ints
from rmfs.kernels.spans import borrowed
from rmfs.solvers.context import Clock
from rmfs.solvers.two_stage.beam.level_cache import (
    ORIGIN_BITS,
    LevelCache,
    empty_cache,
    end_state,
    find,
    first_state,
    key_of,
    remember,
    row_of,
)
from rmfs.solvers.two_stage.beam.packed_level import missing, next_level
from rmfs.solvers.two_stage.beam.packed_tables import (
    Scratch,
    Tables,
    make_scratch,
    make_tables,
    most_children,
    taken_at,
)
from rmfs.solvers.two_stage.beam.station import Station

SLICE_CHILDREN = 2**23
"""A call of the kernel gets as many sequences as can rate at most this many children."""


class PackedSearch:
    """Costs sequences of a station that ``fits``.

    Its cache holds about ``cached_states`` states, by default a few generations of a short station.
    ``levels_computed`` counts the levels that were not found there.
    """

    def __init__(self, station: Station, width: int, cached_states: int = 2**18) -> None:
        self.levels_computed = 0
        self._most_levels = len(station.orders.items)
        self._tables = make_tables(station, width)
        self._scratch = make_scratch(self._tables, self._most_levels)
        self._cache = empty_cache(self._tables, self._most_levels, cached_states)
        self._batch_size = max(1, SLICE_CHILDREN // most_children(station, width))

    def __call__(self, sequences: Ints, clock: Clock) -> Iterator[tuple[Ints, Ints]]:
        """Batch by batch while there is time: the costs, and the racks of the first cheapest."""
        for first in range(0, len(sequences), self._batch_size):
            clock.report(0.0)
            if clock.expired():
                return
            batch = sequences[first : first + self._batch_size]
            costs = np.empty(len(batch), np.int64)
            racks = np.empty(self._most_levels, np.int64)
            self._scratch.seen_tag.fill(0)
            least, self.levels_computed = _search_all(
                self._tables, self._scratch, self._cache, self.levels_computed, batch, costs, racks
            )
            yield costs, racks[:least]


@kernel
def _search_all(
    given_tables: Tables,
    given_scratch: Scratch,
    given_cache: LevelCache,
    newest: int,
    sequences: Ints,
    costs: Ints,
    racks: Ints,
) -> tuple[int, int]:
    """Fill ``costs`` and ``racks``. Returns the least cost, and the cache's newest level."""
    tables, scratch, cache = borrowed(given_tables), borrowed(given_scratch), borrowed(given_cache)
    if len(tables.small):
        assume(tables.slots == 2)
        assume(tables.chunks == 1)
        assume(tables.stride == LANES)
    most_levels = len(racks)
    tag, least = 0, most_levels + 1
    for number in range(len(sequences)):
        newest += 1
        level = newest
        # Older levels may be overwritten before this search ends.
        oldest = max(1, newest + most_levels + 1 - cache.rows)
        _lay_out(tables, scratch, sequences, number)
        _fill_slots(tables, scratch, cache, level)
        # A level from another search has that search's keys. Ours are those plus ``shift``.
        moves, shift = 0, 0
        best_key = key_of(cache, first_state(tables, cache, level))
        while best_key:
            worst_key = key_of(cache, end_state(tables, cache, level) - 1) + shift
            first, last = taken_at(tables, worst_key), taken_at(tables, best_key)
            known, code = find(tables, cache, level, scratch.queue, first, last, oldest, newest)
            if known:
                level, shift = known, best_key - cache.source_key[row_of(cache, known)]
            else:
                newest += 1
                tag = next_level(tables, scratch, cache, level, shift, newest, tag)
                remember(tables, cache, newest, code, level, best_key, scratch.queue, first)
                level, shift = newest, 0
            scratch.path[moves] = level
            moves += 1
            best_key = key_of(cache, first_state(tables, cache, level)) + shift
        costs[number] = moves
        if moves < least:
            least = moves
            _trace_racks(tables, scratch, cache, moves, racks)
    return least, newest


@routine
def _lay_out(tables: Tables, scratch: Scratch, sequences: Ints, number: int) -> None:
    """Fill ``queue`` and ``refill`` for one sequence."""
    highest_field = (tables.slots - 1) * tables.sku_bits
    for position in range(tables.orders):
        scratch.queue[position] = tables.wanted[sequences[number, position]] << highest_field
    for first_rack in range(0, tables.stride, LANES):
        for position in range(tables.orders - 1, tables.slots - 1, -1):
            left = missing(tables, tables.wanted[sequences[number, position]], first_rack)
            _plan_refills(tables, scratch, position, first_rack, left)


@routine
def _plan_refills(
    tables: Tables, scratch: Scratch, position: int, first_rack: int, left: Lanes
) -> None:
    """Fill the position's rows of ``refill`` from those of the next position.

    An order that the rack finishes passes its slot on. Any other keeps it, with ``left`` lines.
    """
    to_next_position = (tables.slots + 1) * tables.stride
    row = position * to_next_position + first_rack
    store(scratch.refill, row, spread((tables.orders - position) << tables.line_bits))
    for _ in range(tables.slots):
        if_it_stays = left + load(scratch.refill, row + to_next_position)
        row += tables.stride
        if_it_leaves = load(scratch.refill, row + to_next_position)
        store(scratch.refill, row, if_equal(left, spread(0), if_it_leaves, if_it_stays))


@routine
def _fill_slots(tables: Tables, scratch: Scratch, cache: LevelCache, level: int) -> None:
    """Give the level one state, in which the slots hold the first orders of the queue."""
    word = scratch.queue[0]
    for position in range(1, tables.slots):
        word = (word >> tables.sku_bits) | scratch.queue[position]
    state = first_state(tables, cache, level)
    cache.word[state] = word
    cache.size[row_of(cache, level)] = 1
    key = (tables.orders - tables.slots) << tables.line_bits
    while word:  # Each set bit is an open line.
        word = word & (word - 1)
        key += 1
    cache.link[state] = key << ORIGIN_BITS


@routine
def _trace_racks(
    tables: Tables, scratch: Scratch, cache: LevelCache, moves: int, racks: Ints
) -> None:
    """Follow the links from the finished state back to the start."""
    place = 0
    for move in range(moves - 1, -1, -1):
        link = cache.link[first_state(tables, cache, scratch.path[move]) + place]
        origin = link & ((1 << ORIGIN_BITS) - 1)
        place, racks[move] = divmod(origin, tables.stride)
