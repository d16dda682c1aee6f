"""One level of the packed beam search.

It rates all children of the beam, a vector of racks at a time, without building any. It then builds
them best first until the beam is full, which takes about one child in ten. ``packed_tables``
explains the data.
"""

from rmfs.kernels.compiled import routine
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
    spread,
    store,
)
from rmfs.solvers.two_stage.beam.level_cache import (
    ORIGIN_BITS,
    LevelCache,
    first_state,
    key_of,
    row_of,
)
from rmfs.solvers.two_stage.beam.packed_tables import NEVER, Scratch, Tables, taken_at


@routine
def next_level(
    tables: Tables, scratch: Scratch, cache: LevelCache, level: int, shift: int, new: int, tag: int
) -> int:
    """Fill the beam of level ``new`` with the best children of ``level``. Returns the last tag."""
    parents, start = first_state(tables, cache, level), first_state(tables, cache, new)
    groups = cache.size[row_of(cache, level)] * (tables.stride // LANES)
    _rate_children(tables, scratch, cache, parents, groups, shift)
    end, full = start, start + tables.width
    key = _best_key(scratch, groups)
    while key != NEVER:
        # Equal states have equal keys, so each key starts with an empty hash set.
        tag += 1
        end = _take_children(tables, scratch, cache, parents, shift, groups, key, tag, end, full)
        if key == 0 or end == full:
            break
        key = _best_key(scratch, groups)
    cache.size[row_of(cache, new)] = end - start
    return tag


@routine
def missing(tables: Tables, word: int, first_rack: int) -> Lanes:
    """How many SKUs of the word's lowest field each rack lacks."""
    skus = low_word(word)
    chunk_mask = (1 << tables.chunk_bits) - 1
    count = load(tables.missing, (skus & chunk_mask) * tables.stride + first_rack)
    chunk = 1
    while chunk < tables.chunks:
        value = (skus >> (chunk * tables.chunk_bits)) & chunk_mask
        row = (chunk << tables.chunk_bits) | value
        count = count + load(tables.missing, row * tables.stride + first_rack)
        chunk += 1
    return count


@routine
def _rate_children(
    tables: Tables, scratch: Scratch, cache: LevelCache, parents: int, groups: int, shift: int
) -> None:
    """Fill ``child_key`` and ``least`` for the beam that starts at the state ``parents``."""
    for group in range(groups):
        state, first_rack = _group(tables, scratch, parents, group)
        key = key_of(cache, state) + shift
        keys = _child_keys(tables, scratch, cache.word[state], taken_at(tables, key), first_rack)
        # Only a rack that serves nothing leaves the key as it was.
        keys = if_equal(keys, spread(key), spread(NEVER), keys)
        store(scratch.child_key, group * LANES, keys)
        scratch.least[group] = lowest(keys)
    store(scratch.least, groups, spread(NEVER))


@routine
def _group(tables: Tables, scratch: Scratch, parents: int, group: int) -> tuple[int, int]:
    """The group's parent state and its first rack."""
    if len(tables.small):
        return parents + group, 0
    return parents + scratch.parent[group], scratch.first_rack[group]


@routine
def _child_keys(tables: Tables, scratch: Scratch, word: int, taken: int, first_rack: int) -> Lanes:
    """Per rack: the lines that it leaves open, plus the key of the orders that it lets in."""
    lines = freed = spread(0)
    for _ in range(tables.slots):
        left = missing(tables, word, first_rack)
        lines = lines + left
        freed = if_equal(left, spread(0), freed + spread(1), freed)
        word = word >> tables.sku_bits
    # Each lane takes the row of ``refill`` for the number of slots that its rack frees.
    row = taken * (tables.slots + 1) * tables.stride + first_rack
    refill = load(scratch.refill, row)
    for _ in range(tables.slots):
        row += tables.stride
        freed = freed - spread(1)
        refill = if_equal(freed, spread(0), load(scratch.refill, row), refill)
    return lines + refill


@routine
def _best_key(scratch: Scratch, groups: int) -> int:
    """The least key of all children that are still to be taken."""
    best = load(scratch.least, 0)
    group = LANES
    while group < groups:
        best = minimum(best, load(scratch.least, group))
        group += LANES
    return lowest(best)


@routine
def _take_children(
    tables: Tables,
    scratch: Scratch,
    cache: LevelCache,
    parents: int,
    shift: int,
    groups: int,
    key: int,
    tag: int,
    end: int,
    full: int,
) -> int:
    """Add the distinct children with this key, by parent and then rack, from the state ``end`` on.

    Returns the new end of the beam, which is at most ``full``.
    """
    stop = taken_at(tables, key)
    if stop >= tables.orders:
        # After the last order come empty ones, which push the free slots to the top of the word.
        stop += tables.slots
    first_group = 0
    while first_group < groups:
        group_bits = equal_bits(load(scratch.least, first_group), spread(key))
        while group_bits:
            group = first_group + lowest_bit(group_bits)
            group_bits &= group_bits - 1
            parent, first_rack = _group(tables, scratch, parents, group)
            before = cache.word[parent]
            position = taken_at(tables, key_of(cache, parent) + shift)
            link = (key << ORIGIN_BITS) | (group * LANES)
            lane_bits = _pop_lanes(scratch, group, key)
            while lane_bits:
                lane = lowest_bit(lane_bits)
                lane_bits &= lane_bits - 1
                lacks = tables.lacks[first_rack + lane]
                word = _child(tables, scratch, before, lacks, position, stop)
                cache.word[end], cache.link[end] = word, link + lane
                end += _is_new(tables, scratch, word, tag)
                if end == full:
                    return end
        first_group += LANES
    return end


@routine
def _pop_lanes(scratch: Scratch, group: int, key: int) -> int:
    """The group's lanes with this key, as bits. Its next higher key becomes its least."""
    keys = load(scratch.child_key, group * LANES)
    # Keys up to this one wrap around, to above what NEVER becomes.
    above = minimum(keys - spread(key + 1), spread(NEVER - key - 1))
    scratch.least[group] = lowest(above) + key + 1
    return equal_bits(keys, spread(key))


@routine
def _child(tables: Tables, scratch: Scratch, word: int, lacks: int, first: int, stop: int) -> int:
    """Serve the slots from a rack, and take the orders from ``first`` up to ``stop``.

    For each, the lowest empty field is closed, and the order is added on top. ``x ^ -1`` is ``~x``.
    """
    word = word & lacks
    position = first
    while position < stop:
        # Subtracting 1 from every field first borrows from the high bit of the lowest empty one.
        borrows = (word - tables.field_ends[0]) & (word ^ -1) & tables.field_ends[1]
        below_that_bit = (borrows - 1) & (borrows ^ -1)
        older_fields = below_that_bit >> (tables.sku_bits - 1)
        younger = (word >> tables.sku_bits) & (older_fields ^ -1)
        word = (word & below_that_bit) | younger | (scratch.queue[position] & lacks)
        position += 1
    return word


@routine
def _is_new(tables: Tables, scratch: Scratch, word: int, tag: int) -> bool:
    """Add the word to the hash set. The only branch is on a collision, which is rare."""
    last = (1 << tables.hash_bits) - 1
    code = low_word(word ^ (word >> 63)) * MIXER
    place = (code >> (64 - tables.hash_bits)) & last
    # While the entry is in use, and holds another word.
    while opaque((scratch.seen_tag[place] == tag) * folded(scratch.seen[place] ^ word)):
        place = (place + 1) & last
    new = scratch.seen_tag[place] != tag
    scratch.seen[place], scratch.seen_tag[place] = word, tag
    return new
