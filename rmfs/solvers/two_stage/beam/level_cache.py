"""The levels that recent searches of a station have computed, so that later ones can skip them.

A level's result depends only on the beam before it, and on the few orders that its children take.
The sequences of a genetic algorithm share long stretches, and two searches that run into the same
stretch soon have the same beam, wherever in their sequences it lies. From there, one follows the
other to the end of the stretch. A hash only finds a level; all that decides it is then compared.
Without the cache, a run of the paper's default size takes 19% longer.

Levels are numbered as they are computed, and level n has row n mod ``rows`` of each array.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.intrinsics import MIXER, folded
from rmfs.kernels.sets import Ints
from rmfs.solvers.two_stage.beam.packed_tables import Tables, Words, taken_at

ORIGIN_BITS = 32
"""A state's *origin* is its parent's place in the beam × stride + the rack that led to it."""

MOST_ORDERS = 8
"""A level that depends on more orders is never found again."""

_CHECK_BITS = 16
"""So many more bits of a level's hash are kept. Most other levels fail on them, at little cost."""

_MOST_SEARCHES = 64
"""The cache needs no more room than so many of the longest searches take."""


class LevelCache(NamedTuple):
    """Each level's beam, best state first, and what it was computed from."""

    rows: int  # a power of 2
    word: Words  # per state
    link: Ints  # per state: (key << ORIGIN_BITS) | origin
    size: Ints  # per level, its number of states
    source: Ints  # per level, the level before it
    source_key: Ints  # per level, the best key that the level before it had in that search
    num_orders: Ints  # per level, how many entries of the queue decided it
    orders: Words  # per level, those entries, in ``MOST_ORDERS`` places
    by_hash: Ints  # from a hash to (level << _CHECK_BITS) | the hash's check bits


def empty_cache(tables: Tables, most_levels: int, states: int) -> LevelCache:
    """A cache of about so many states, but at least with room for two of the longest searches."""
    wanted_rows = min(states // tables.width, _MOST_SEARCHES * most_levels)
    rows = 1 << max(wanted_rows, 2 * (most_levels + 1)).bit_length()
    word = tables.wanted.dtype
    return LevelCache(
        rows=rows,
        word=np.zeros(rows * tables.width, word),
        link=np.zeros(rows * tables.width, np.int64),
        size=np.zeros(rows, np.int64),
        source=np.zeros(rows, np.int64),
        source_key=np.zeros(rows, np.int64),
        num_orders=np.zeros(rows, np.int64),
        orders=np.zeros(rows * MOST_ORDERS, word),
        by_hash=np.zeros(rows, np.int64),
    )


@routine
def row_of(cache: LevelCache, number: int) -> int:
    """The row of a level or of a hash."""
    return number & (cache.rows - 1)


@routine
def first_state(tables: Tables, cache: LevelCache, level: int) -> int:
    """Where the level's beam starts in ``word`` and ``link``."""
    return row_of(cache, level) * tables.width


@routine
def end_state(tables: Tables, cache: LevelCache, level: int) -> int:
    """Where the level's beam ends."""
    return first_state(tables, cache, level) + cache.size[row_of(cache, level)]


@routine
def key_of(cache: LevelCache, state: int) -> int:
    """The key in the search that computed the state. Other searches add a ``shift`` to it."""
    return cache.link[state] >> ORIGIN_BITS


@routine
def find(
    tables: Tables,
    cache: LevelCache,
    level: int,
    queue: Words,
    first: int,
    last: int,
    oldest: int,
    newest: int,
) -> tuple[int, int]:
    """The level that comes next; or 0, and the hash under which to ``remember`` it.

    The beam's states have taken from ``first`` to ``last`` orders of the queue. Only the levels
    from ``oldest`` to ``newest`` count.
    """
    # A search that follows an earlier one most likely goes on as that one did.
    if level < newest and _follows(tables, cache, level + 1, level, queue, first, oldest):
        return level + 1, 0
    code = _hash(tables, cache, level, queue, first, last)
    entry = cache.by_hash[row_of(cache, code)]
    known = entry >> _CHECK_BITS
    same_hash = entry == _entry(known, code)
    if same_hash and _follows(tables, cache, known, level, queue, first, oldest):
        return known, 0
    return 0, code


@routine
def remember(
    tables: Tables,
    cache: LevelCache,
    level: int,
    code: int,
    source: int,
    source_key: int,
    queue: Words,
    first: int,
) -> None:
    """Note what a new level came from."""
    row = row_of(cache, level)
    cache.by_hash[row_of(cache, code)] = _entry(level, code)
    cache.source[row], cache.source_key[row] = source, source_key
    # No child takes more orders than the best. If that takes the last, the queue's end counts too.
    end = taken_at(tables, key_of(cache, first_state(tables, cache, level)))
    cache.num_orders[row] = end + (end == tables.orders) - first
    for offset in range(min(cache.num_orders[row], MOST_ORDERS)):
        cache.orders[row * MOST_ORDERS + offset] = queue[first + offset]


@routine
def _entry(level: int, code: int) -> int:
    """What ``by_hash`` holds for a level with this hash."""
    check = (code >> _CHECK_BITS) & ((1 << _CHECK_BITS) - 1)
    return (level << _CHECK_BITS) | check


@routine
def _hash(
    tables: Tables, cache: LevelCache, level: int, queue: Words, first: int, last: int
) -> int:
    """32 bits from the level's beam and the orders that its states take next."""
    code = 0
    for state in range(first_state(tables, cache, level), end_state(tables, cache, level)):
        code = 5 * code + folded(cache.word[state])
    for position in range(first, last + 1):
        code = (code ^ (code >> 32)) * MIXER + folded(queue[position])
    return ((code ^ (code >> 32)) * MIXER) >> 32


@routine
def _follows(
    tables: Tables, cache: LevelCache, known: int, level: int, queue: Words, first: int, oldest: int
) -> bool:
    """Whether ``known`` is what comes of this level's beam and the orders from ``first`` on."""
    row = row_of(cache, known)
    source = cache.source[row]
    if known < oldest or source < oldest:
        return False
    if cache.num_orders[row] > min(MOST_ORDERS, tables.orders + 1 - first):
        return False
    differs = 0
    for offset in range(cache.num_orders[row]):
        differs |= folded(cache.orders[row * MOST_ORDERS + offset] ^ queue[first + offset])
    return not differs and (source == level or _same_beam(tables, cache, source, level))


@routine
def _same_beam(tables: Tables, cache: LevelCache, one: int, other: int) -> bool:
    """Whether two levels have the same words, and keys that differ by one constant."""
    size = cache.size[row_of(cache, one)]
    differs = size ^ cache.size[row_of(cache, other)]
    these, those = first_state(tables, cache, one), first_state(tables, cache, other)
    shift = key_of(cache, these) - key_of(cache, those)
    for place in range(size):
        differs |= folded(cache.word[these + place] ^ cache.word[those + place])
        differs |= (key_of(cache, these + place) - key_of(cache, those + place)) ^ shift
    return not differs
