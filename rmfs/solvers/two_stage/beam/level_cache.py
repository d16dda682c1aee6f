"""The levels that recent searches of a station have computed, so that later ones can skip them.

A level's result depends only on the beam before it, and on the few orders that its children take.
The sequences of a genetic algorithm share long stretches, and two searches that run into the same
stretch soon have the same beam, wherever in their sequences it lies. From there, one follows the
other to the end of the stretch. A hash only finds a level; all that decides it is then compared.

Levels are numbered as they are computed, and level n has row n mod ``rows`` of each array.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.intrinsics import MIXER, folded
from rmfs.kernels.sets import Ints
from rmfs.solvers.two_stage.beam.packed_tables import Tables, Words, taken_at

ORIGIN_BITS = 32
"""A state's *link* is its key << ``ORIGIN_BITS`` | parent's place in the beam × stride + rack."""

MOST_ORDERS = 8
"""A level that depends on more orders is never found again."""

STATES = 2**18
"""The cache holds about so many states, which is a few generations of a short station."""


class LevelCache(NamedTuple):
    """``word``, ``link`` and ``size`` are a level's beam, best first.

    It came from the beam of level ``source``, whose best key was then ``source_key``, and from the
    ``num_orders`` entries of the queue in ``orders``. ``by_hash`` leads from a hash to
    a level << 16 | 16 more bits of the hash.
    """

    rows: int
    word: Words
    link: Ints
    size: Ints
    source: Ints
    source_key: Ints
    num_orders: Ints
    orders: Words
    by_hash: Ints


def empty_cache(t: Tables, most_levels: int) -> LevelCache:
    """For searches of at most so many levels."""
    rows = 1 << max(2 * most_levels + 2, min(STATES // t.width, 64 * most_levels)).bit_length()
    word = t.wanted.dtype
    return LevelCache(
        rows=rows,
        word=np.zeros(rows * t.width, word),
        link=np.zeros(rows * t.width, np.int64),
        size=np.zeros(rows, np.int64),
        source=np.zeros(rows, np.int64),
        source_key=np.zeros(rows, np.int64),
        num_orders=np.zeros(rows, np.int64),
        orders=np.zeros(rows * MOST_ORDERS, word),
        by_hash=np.zeros(rows, np.int64),
    )


@routine
def first_state(t: Tables, c: LevelCache, level: int) -> int:
    """Where the level's beam starts in ``word`` and ``link``."""
    return (level & c.rows - 1) * t.width


@routine
def end_state(t: Tables, c: LevelCache, level: int) -> int:
    """Where it ends."""
    return first_state(t, c, level) + c.size[level & c.rows - 1]


@routine
def key_of(c: LevelCache, state: int) -> int:
    """The key in the search that computed the state. Other searches add a ``shift`` to it."""
    return c.link[state] >> ORIGIN_BITS


@routine
def find(
    t: Tables,
    c: LevelCache,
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
    if level < newest and _follows(t, c, level + 1, level, queue, first, oldest):
        return level + 1, 0
    code = _hash(t, c, level, queue, first, last)
    entry = c.by_hash[code & c.rows - 1]
    # Most other levels fail on these bits, without a look at their rows.
    if entry & 0xFFFF == code >> 16 & 0xFFFF and _follows(
        t, c, entry >> 16, level, queue, first, oldest
    ):
        return entry >> 16, 0
    return 0, code


@routine
def remember(
    t: Tables,
    c: LevelCache,
    level: int,
    code: int,
    source: int,
    source_key: int,
    queue: Words,
    first: int,
) -> None:
    """Note what a new level came from."""
    row = level & c.rows - 1
    c.by_hash[code & c.rows - 1] = level << 16 | code >> 16 & 0xFFFF
    c.source[row], c.source_key[row] = source, source_key
    # No child takes more orders than the best. If that takes the last, the queue's end counts too.
    end = taken_at(t, key_of(c, first_state(t, c, level)))
    c.num_orders[row] = end + (end == t.orders) - first
    for offset in range(min(c.num_orders[row], MOST_ORDERS)):
        c.orders[row * MOST_ORDERS + offset] = queue[first + offset]


@routine
def _hash(t: Tables, c: LevelCache, level: int, queue: Words, first: int, last: int) -> int:
    code = 0
    for state in range(first_state(t, c, level), end_state(t, c, level)):
        code = 5 * code + folded(c.word[state])
    for position in range(first, last + 1):
        code = (code ^ code >> 32) * MIXER + folded(queue[position])
    return (code ^ code >> 32) * MIXER >> 32


@routine
def _follows(
    t: Tables, c: LevelCache, known: int, level: int, queue: Words, first: int, oldest: int
) -> bool:
    """Whether ``known`` is what comes of this level's beam and the orders from ``first`` on."""
    row = known & c.rows - 1
    if known < oldest or c.source[row] < oldest:
        return False
    if c.num_orders[row] > min(MOST_ORDERS, t.orders + 1 - first):
        return False
    differs = 0
    for offset in range(c.num_orders[row]):
        differs |= folded(c.orders[row * MOST_ORDERS + offset] ^ queue[first + offset])
    return not differs and (c.source[row] == level or _same_beam(t, c, c.source[row], level))


@routine
def _same_beam(t: Tables, c: LevelCache, one: int, other: int) -> bool:
    size = c.size[one & c.rows - 1]
    differs = size ^ c.size[other & c.rows - 1]
    these, those = first_state(t, c, one), first_state(t, c, other)
    shift = key_of(c, these) - key_of(c, those)
    for place in range(size):
        differs |= folded(c.word[these + place] ^ c.word[those + place])
        differs |= key_of(c, these + place) - key_of(c, those + place) ^ shift
    return not differs
