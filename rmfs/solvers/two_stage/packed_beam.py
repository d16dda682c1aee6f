"""The beam search for a station with few SKUs. It finds the same racks as ``sparse_beam``.

A level rates all children of the beam, a vector of racks at a time, without building any. It then
builds them best first until the beam is full, which takes about one child in ten.
``packed_tables`` explains the data. In the kernels ``t`` is the tables and ``s`` the scratch.
"""

from collections.abc import Iterator

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.intrinsics import (
    LANES,
    MIXER,
    Lanes,
    equal_bits,
    folded,
    if_equal,
    load,
    low_word,
    lowest,
    lowest_bit,
    minimum,
    opaque,
    pointers,
    short_loop,
    spread,
    store,
)
from rmfs.kernels.sets import Ints
from rmfs.solvers.two_stage.budget import Budget
from rmfs.solvers.two_stage.packed_tables import (
    NEVER,
    Scratch,
    Tables,
    most_children,
    prepare,
)
from rmfs.solvers.two_stage.station import Station

SLICE_CHILDREN = 2**23
"""A call of the kernel gets as many sequences as can rate at most this many children."""


class PackedSearch:
    def __init__(self, station: Station, width: int) -> None:
        self._tables, self._scratch = prepare(station, width)
        self._lines = len(station.orders.items)
        self._batch = max(1, SLICE_CHILDREN // most_children(station, width))

    def __call__(self, sequences: Ints, budget: Budget) -> Iterator[tuple[Ints, Ints]]:
        """Batch by batch while there is time: the costs, and the racks of the first cheapest."""
        for first in range(0, len(sequences), self._batch):
            if budget.tick():
                return
            batch = sequences[first : first + self._batch]
            costs, racks = np.empty(len(batch), np.int64), np.empty(self._lines, np.int64)
            self._scratch.seen_tag.fill(0)
            least = _search_all(self._tables, self._scratch, batch, costs, racks)
            yield costs, racks[:least]


@kernel
def _search_all(tables: Tables, scratch: Scratch, sequences: Ints, costs: Ints, racks: Ints) -> int:
    t, s = pointers(tables), pointers(scratch)
    tag, least = 0, len(racks) + 1
    for number in range(len(sequences)):
        _start(t, s, sequences, number)
        size, moves = 1, 0
        while s.key[0]:
            groups = _rate_children(t, s, size)
            size, key = 0, _best_key(s, groups)
            while key != NEVER:
                # Equal states have equal keys, so each key starts with an empty hash set.
                tag += 1
                size = _take_children(t, s, groups, key, tag, moves, size)
                key = _best_key(s, groups) if key and size < t.width else NEVER
            moves += 1
        costs[number] = moves
        if moves < least:
            least = moves
            _trace(t, s, moves, racks)
    return least


@routine
def _start(t: Tables, s: Scratch, sequences: Ints, number: int) -> None:
    """Lay out one sequence, and fill the slots with its first orders."""
    for position in range(t.orders):
        s.queue[position] = t.wanted[sequences[number, position]] << (t.slots - 1) * t.sku_bits
    for first_rack in range(0, t.stride, LANES):
        for position in range(t.orders - 1, t.slots - 1, -1):
            left = _missing(t, t.wanted[sequences[number, position]], first_rack)
            _plan_refills(t, s, position, first_rack, left)
    word, key = s.queue[0], t.orders - t.slots << t.line_bits
    for position in range(1, t.slots):
        short_loop()
        word = word >> t.sku_bits | s.queue[position]
    s.word[0] = word
    while word:
        word, key = word & word - 1, key + 1
    s.key[0] = key


@routine
def _plan_refills(t: Tables, s: Scratch, position: int, first_rack: int, left: Lanes) -> None:
    """An order that the rack finishes passes its slot on; any other keeps it, with lines left."""
    step = (t.slots + 1) * t.stride
    row = position * step + first_rack
    store(s.refill, row, spread(t.orders - position << t.line_bits))
    for _ in range(t.slots):
        short_loop()
        stays = left + load(s.refill, row + step)
        row += t.stride
        store(s.refill, row, if_equal(left, spread(0), load(s.refill, row + step), stays))


@routine
def _missing(t: Tables, word: int, first_rack: int) -> Lanes:
    """How many SKUs of the word's lowest field each rack lacks."""
    skus, low_bits, chunk = low_word(word), (1 << t.chunk_bits) - 1, 1
    count = load(t.missing, (skus & low_bits) * t.stride + first_rack)
    while chunk < t.chunks:
        short_loop()
        row = chunk << t.chunk_bits | skus >> chunk * t.chunk_bits & low_bits
        count = count + load(t.missing, row * t.stride + first_rack)
        chunk += 1
    return count


@routine
def _rate_children(t: Tables, s: Scratch, size: int) -> int:
    """Find the key of every child of the beam's states, and count the groups."""
    state = first_rack = group = 0
    while state < size:
        word, taken = s.word[state], t.orders - (s.key[state] >> t.line_bits)
        s.parent_word[group], s.parent_taken[group], s.first_rack[group] = word, taken, first_rack
        keys = _child_keys(t, s, word, taken, first_rack)
        # Only a rack that serves nothing leaves the key as it was.
        keys = if_equal(keys, spread(s.key[state]), spread(NEVER), keys)
        store(s.child_key, group * LANES, keys)
        s.least[group] = lowest(keys)
        group, first_rack = group + 1, first_rack + LANES
        if first_rack == t.stride:
            state, first_rack = state + 1, 0
    store(s.least, group, spread(NEVER))
    return group


@routine
def _child_keys(t: Tables, s: Scratch, word: int, taken: int, first_rack: int) -> Lanes:
    lines = freed = spread(0)
    while word:
        left = _missing(t, word, first_rack)
        lines, freed = lines + left, if_equal(left, spread(0), freed + spread(1), freed)
        word = word >> t.sku_bits
    row = taken * (t.slots + 1) * t.stride + first_rack
    refill = load(s.refill, row)
    for _ in range(t.slots):
        short_loop()
        row, freed = row + t.stride, freed - spread(1)
        refill = if_equal(freed, spread(0), load(s.refill, row), refill)
    return lines + refill


@routine
def _best_key(s: Scratch, groups: int) -> int:
    best, group = load(s.least, 0), LANES
    while group < groups:
        short_loop()
        best, group = minimum(best, load(s.least, group)), group + LANES
    return lowest(best)


@routine
def _take_children(
    t: Tables, s: Scratch, groups: int, key: int, tag: int, level: int, size: int
) -> int:
    """Add the distinct children with this key, by parent and then rack, until the beam is full."""
    taken = t.orders - (key >> t.line_bits)
    # After the last order come empty ones, which push the free slots to the top of the word.
    stop = taken if taken < t.orders else taken + t.slots
    first_group = 0
    while first_group < groups:
        hits = equal_bits(load(s.least, first_group), spread(key))
        while hits:
            group, hits = first_group + lowest_bit(hits), hits & hits - 1
            lanes = _pop_lanes(s, group, key)
            while lanes:
                lane, lanes = lowest_bit(lanes), lanes & lanes - 1
                word = _child(t, s, group, lane, stop)
                s.word[size], s.key[size] = word, key
                s.trail[level * t.width + size] = group * LANES + lane
                size += _is_new(t, s, word, tag)
                if size == t.width:
                    return size
        first_group += LANES
    return size


@routine
def _pop_lanes(s: Scratch, group: int, key: int) -> int:
    """The group's lanes with this key, as bits. Its next higher key becomes its least."""
    keys = load(s.child_key, group * LANES)
    # Keys up to this one wrap around, to above what NEVER becomes.
    above = minimum(keys - spread(key + 1), spread(NEVER - key - 1))
    s.least[group] = lowest(above) + key + 1
    return equal_bits(keys, spread(key))


@routine
def _child(t: Tables, s: Scratch, group: int, lane: int, stop: int) -> int:
    """Serve the slots. For each order taken, close the lowest empty field and add it on top."""
    lacks = t.lacks[s.first_rack[group] + lane]
    word, position = s.parent_word[group] & lacks, s.parent_taken[group]
    while position < stop:
        short_loop()
        # Subtracting 1 from every field first borrows from the high bit of the lowest empty one.
        borrowed = word - t.field_ends[0] & (word ^ -1) & t.field_ends[1]
        older = borrowed - 1 & (borrowed ^ -1)
        younger = word >> t.sku_bits & (older >> t.sku_bits - 1 ^ -1)
        word, position = word & older | younger | s.queue[position] & lacks, position + 1
    return word


@routine
def _is_new(t: Tables, s: Scratch, word: int, tag: int) -> bool:
    """Add the word to the hash set. The only branch is on a collision, which is rare."""
    last = (1 << t.hash_bits) - 1
    place = low_word(word ^ word >> 63) * MIXER >> 64 - t.hash_bits & last
    while opaque((s.seen_tag[place] == tag) * folded(s.seen[place] ^ word)):
        place = place + 1 & last
    new = s.seen_tag[place] != tag
    s.seen[place], s.seen_tag[place] = word, tag
    return new


@routine
def _trace(t: Tables, s: Scratch, moves: int, racks: Ints) -> None:
    state = 0
    for level in range(moves - 1, -1, -1):
        state, racks[level] = divmod(s.trail[level * t.width + state], t.stride)
