"""The data of the packed beam search: a state in one word, and the racks side by side in lanes.

A set of SKUs is a bit mask of ``sku_bits`` bits. A state's *word* has one such *field* for each
slot, with the oldest order lowest, and takes 64 or 128 bits. With the SKUs A, B and C, a station
whose older order waits for A and C, and whose younger one for B, is::

    010 101

A state's *key* is ``(orders not yet taken << line_bits) | open lines``, in 16 bits. A lower key is
a better state, and 0 is the finished one.

A *row* has a 16-bit number for each rack, padded with empty racks to ``stride``, a multiple of
``LANES``. A *group* is the ``LANES`` children that one vector's racks give one state of the beam.
"""

import math
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine
from rmfs.kernels.intrinsics import LANES, WIDE
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.two_stage.beam.station import Station

Words = NDArray[Any]
Rows = NDArray[np.uint16]

NEVER = 2**16 - 1
"""The key of a child that does not exist."""

CHUNK_BITS = 10
"""A mask is looked up this many bits at a time, at most, so that the table stays in the cache."""

MAX_RACKS = 1024
"""Keeps ``missing`` to a few megabytes."""

MAX_CHILDREN = 2**25
"""The most children that one search may have to rate, since it cannot be interrupted."""

_CACHE_LINE_BYTES = 64


class Tables(NamedTuple):
    """What holds for every sequence of the station's orders."""

    orders: int
    slots: int
    width: int  # the most states in a beam
    stride: int  # the length of a row
    sku_bits: int  # the size of a field
    line_bits: int  # the low bits of a key, which count the open lines
    chunks: int  # a mask is looked up in this many parts
    chunk_bits: int  # the size of each part
    hash_bits: int  # ``Scratch.seen`` has 2 ** hash_bits entries
    # Empty unless the station has two slots, one chunk and one vector of racks, as in most of the
    # paper. A tuple's length is part of its type, so that case is compiled apart, with constants.
    small: tuple[bool, ...]
    field_ends: Words  # two words: the lowest bit of every field, and the highest
    wanted: Words  # per order, its SKUs
    lacks: Words  # per rack, the SKUs that it does not hold, repeated in every field
    missing: Rows  # per chunk and each value of it: how many of those SKUs each rack lacks


class Scratch(NamedTuple):
    """What one search writes."""

    queue: Words  # the sequence's orders in the highest field, and then empty orders
    # Per position p and number f of free slots: the key of a state with no other orders, once the
    # rack has filled f slots with the orders from p on.
    refill: Rows
    path: Ints  # the search's levels in the ``LevelCache``
    child_key: Rows  # the keys of a level's children, group by group
    least: Rows  # per group, its best key that is still to be taken
    parent: Ints  # per group, the place of its parent in the beam
    first_rack: Ints  # per group, the rack in its first lane
    seen: Words  # a hash set of the children taken
    seen_tag: Ints  # an entry of ``seen`` counts only if it has the present tag


@routine
def taken_at(tables: Tables, key: int) -> int:
    """How many orders a state with this key has taken."""
    return tables.orders - (key >> tables.line_bits)


def word_type(skus: int, slots: int) -> np.dtype[Any] | None:
    """The narrowest word that has a bit for each SKU and slot beside its sign, if there is one."""
    if skus * slots < 64:
        return np.dtype(np.int64)
    if skus < 64 and skus * slots < 128:
        return WIDE
    return None


def fits(station: Station, width: int) -> bool:
    """Whether the station's states fit a word, its keys 16 bits, and its search a slice."""
    return (
        word_type(station.skus, station.slots) is not None
        and station.racks.size <= MAX_RACKS
        and (station.orders.size + 1) << station.line_bits() < NEVER
        and most_children(station, width) <= MAX_CHILDREN
    )


def most_children(station: Station, width: int) -> int:
    """The most children that one search rates. It has at most a level per order line."""
    return len(station.orders.items) * max(width, station.slots) * _stride(station)


def make_tables(station: Station, width: int) -> Tables:
    """The tables of a station that ``fits``."""
    slots, skus, stride = station.slots, station.skus, _stride(station)
    word = np.dtype(word_type(skus, slots))
    # A mask times this number is that mask in every field.
    lowest_bits = sum(1 << (slot * skus) for slot in range(slots))

    lacks = np.full(stride, (1 << skus) - 1)
    lacks[: station.racks.size] ^= _masks(station.racks)

    chunks = math.ceil(skus / CHUNK_BITS)
    chunk_bits = math.ceil(skus / chunks)
    chunk_values = np.arange(1 << chunk_bits) << (chunk_bits * np.arange(chunks)[:, None])
    missing = _rows(chunk_values.size * stride)
    missing[:] = np.bitwise_count(chunk_values.reshape(-1, 1) & lacks).ravel()

    is_small = slots == 2 and chunks == 1 and stride == LANES
    return Tables(
        orders=station.orders.size,
        slots=slots,
        width=width,
        stride=stride,
        sku_bits=skus,
        line_bits=station.line_bits(),
        chunks=chunks,
        chunk_bits=chunk_bits,
        hash_bits=(16 * width).bit_length(),
        small=(True,) if is_small else (),
        field_ends=_words([lowest_bits, lowest_bits << (skus - 1)], word),
        wanted=_words(_masks(station.orders).tolist(), word),
        lacks=_words((mask * lowest_bits for mask in lacks.tolist()), word),
        missing=missing,
    )


def make_scratch(tables: Tables, most_levels: int) -> Scratch:
    """Room for one search of at most so many levels."""
    word = tables.wanted.dtype
    groups = tables.width * tables.stride // LANES
    parent, first_rack = np.divmod(np.arange(groups) * LANES, tables.stride)
    return Scratch(
        queue=np.zeros(tables.orders + tables.slots, word),
        refill=_rows((tables.orders + 1) * (tables.slots + 1) * tables.stride),
        path=np.zeros(most_levels + 1, np.int64),
        child_key=_rows(groups * LANES),
        least=_rows(groups + LANES),
        parent=parent,
        first_rack=first_rack,
        seen=np.zeros(1 << tables.hash_bits, word),
        seen_tag=np.zeros(1 << tables.hash_bits, np.int64),
    )


def _stride(station: Station) -> int:
    return math.ceil(station.racks.size / LANES) * LANES


def _masks(sets: Sets) -> Ints:
    return np.bitwise_or.reduceat(1 << sets.items, sets.start[:-1])


def _words(numbers: Iterable[int], word: np.dtype[Any]) -> Words:
    data = b"".join(number.to_bytes(word.itemsize, sys.byteorder) for number in numbers)
    return np.frombuffer(data, word).copy()


def _rows(size: int) -> Rows:
    """Zeros that start at a cache line, so that no vector lies across two, which costs 5%."""
    spare = np.zeros(size + LANES, np.uint16)
    offset = (-spare.ctypes.data % _CACHE_LINE_BYTES) // spare.itemsize
    return spare[offset : offset + size]
