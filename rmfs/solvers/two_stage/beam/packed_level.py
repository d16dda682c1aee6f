"""One level of the packed beam search.

It rates all children of the beam, a vector of racks at a time, without building any. It then builds
them best first until the beam is full, which takes about one child in ten. ``packed_tables``
explains the data: ``t`` is the tables, ``s`` the scratch and ``c`` the cache of levels.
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
from rmfs.solvers.two_stage.beam.level_cache import ORIGIN_BITS, LevelCache, first_state, key_of
from rmfs.solvers.two_stage.beam.packed_tables import (
    NEVER,
    Scratch,
    Tables,
    taken_at,
)


@routine
def next_level(
    t: Tables, s: Scratch, c: LevelCache, level: int, shift: int, new: int, tag: int
) -> int:
    """Fill the beam of level ``new`` with the best children. Returns the last tag used."""
    parents, start = first_state(t, c, level), first_state(t, c, new)
    groups = _rate_children(t, s, c, parents, c.size[level & c.rows - 1], shift)
    end, key = start, _best_key(s, groups)
    while key != NEVER:
        # Equal states have equal keys, so each key starts with an empty hash set.
        tag += 1
        end = _take_children(t, s, c, parents, shift, groups, key, tag, end, start + t.width)
        key = _best_key(s, groups) if key and end < start + t.width else NEVER
    c.size[new & c.rows - 1] = end - start
    return tag


@routine
def missing(t: Tables, word: int, first_rack: int) -> Lanes:
    """How many SKUs of the word's lowest field each rack lacks."""
    skus, low_bits, chunk = low_word(word), (1 << t.chunk_bits) - 1, 1
    count = load(t.missing, (skus & low_bits) * t.stride + first_rack)
    while chunk < t.chunks:
        row = chunk << t.chunk_bits | skus >> chunk * t.chunk_bits & low_bits
        count = count + load(t.missing, row * t.stride + first_rack)
        chunk += 1
    return count


@routine
def _rate_children(
    t: Tables, s: Scratch, c: LevelCache, parents: int, size: int, shift: int
) -> int:
    """Find the key of every child of the beam's states, and count the groups."""
    groups = size * (t.stride // LANES)
    for group in range(groups):
        state, first_rack = _group(t, s, parents, group)
        key = key_of(c, state) + shift
        keys = _child_keys(t, s, c.word[state], taken_at(t, key), first_rack)
        # Only a rack that serves nothing leaves the key as it was.
        keys = if_equal(keys, spread(key), spread(NEVER), keys)
        store(s.child_key, group * LANES, keys)
        s.least[group] = lowest(keys)
    store(s.least, groups, spread(NEVER))
    return groups


@routine
def _group(t: Tables, s: Scratch, parents: int, group: int) -> tuple[int, int]:
    """The group's parent state and its first rack."""
    if len(t.small):
        return parents + group, 0
    return parents + s.parent[group], s.first_rack[group]


@routine
def _child_keys(t: Tables, s: Scratch, word: int, taken: int, first_rack: int) -> Lanes:
    lines = freed = spread(0)
    for _ in range(t.slots):
        left = missing(t, word, first_rack)
        lines, freed = lines + left, if_equal(left, spread(0), freed + spread(1), freed)
        word = word >> t.sku_bits
    row = taken * (t.slots + 1) * t.stride + first_rack
    refill = load(s.refill, row)
    for _ in range(t.slots):
        row, freed = row + t.stride, freed - spread(1)
        refill = if_equal(freed, spread(0), load(s.refill, row), refill)
    return lines + refill


@routine
def _best_key(s: Scratch, groups: int) -> int:
    best, group = load(s.least, 0), LANES
    while group < groups:
        best, group = minimum(best, load(s.least, group)), group + LANES
    return lowest(best)


@routine
def _take_children(
    t: Tables,
    s: Scratch,
    c: LevelCache,
    parents: int,
    shift: int,
    groups: int,
    key: int,
    tag: int,
    end: int,
    full: int,
) -> int:
    """Add the distinct children with this key, by parent and then rack, until the beam is full."""
    taken = taken_at(t, key)
    # After the last order come empty ones, which push the free slots to the top of the word.
    stop = taken if taken < t.orders else taken + t.slots
    first_group = 0
    while first_group < groups:
        hits = equal_bits(load(s.least, first_group), spread(key))
        while hits:
            group, hits = first_group + lowest_bit(hits), hits & hits - 1
            parent, first_rack = _group(t, s, parents, group)
            before, position = c.word[parent], taken_at(t, key_of(c, parent) + shift)
            link, lanes = key << ORIGIN_BITS | group * LANES, _pop_lanes(s, group, key)
            while lanes:
                lane, lanes = lowest_bit(lanes), lanes & lanes - 1
                word = _child(t, s, before, t.lacks[first_rack + lane], position, stop)
                c.word[end], c.link[end] = word, link + lane
                end += _is_new(t, s, word, tag)
                if end == full:
                    return end
        first_group += LANES
    return end


@routine
def _pop_lanes(s: Scratch, group: int, key: int) -> int:
    """The group's lanes with this key, as bits. Its next higher key becomes its least."""
    keys = load(s.child_key, group * LANES)
    # Keys up to this one wrap around, to above what NEVER becomes.
    above = minimum(keys - spread(key + 1), spread(NEVER - key - 1))
    s.least[group] = lowest(above) + key + 1
    return equal_bits(keys, spread(key))


@routine
def _child(t: Tables, s: Scratch, word: int, lacks: int, position: int, stop: int) -> int:
    """Serve the slots. For each order taken, close the lowest empty field and add it on top."""
    word = word & lacks
    while position < stop:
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
