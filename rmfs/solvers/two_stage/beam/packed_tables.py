"""The data of the packed beam search: a state in one word, and the racks side by side in lanes.

A set of SKUs is a bit mask of ``sku_bits`` bits. A state's *word* has one such field for each
slot, with the oldest order lowest, and takes 64 or 128 bits. Its *key* is (orders not yet taken)
<< ``line_bits`` | open lines, in 16 bits: a lower key is a better state, and 0 is the finished one.

A *row* has a 16-bit number for each rack, padded with empty racks to ``stride``, a multiple of
``LANES``. A *group* is the ``LANES`` children that one vector's racks give one state of the beam.
"""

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


class Tables(NamedTuple):
    """What holds for every sequence of the station's orders.

    ``lacks[rack]`` has the SKUs that the rack does not hold, in every field. ``missing`` has a row
    for each chunk of a mask and each value of it: how many of those SKUs each rack lacks.
    ``field_ends`` is two words: the lowest bit of every field, and the highest.
    ``small`` is empty unless the station has two slots, one chunk and one vector of racks, as in
    most of the paper. A tuple's length is part of its type, so that case gets code of its own.
    """

    orders: int
    slots: int
    width: int
    stride: int
    sku_bits: int
    line_bits: int
    chunks: int
    chunk_bits: int
    hash_bits: int
    small: tuple[bool, ...]
    field_ends: Words
    wanted: Words
    lacks: Words
    missing: Rows


class Scratch(NamedTuple):
    """What one search writes.

    ``queue`` has the sequence's orders in the highest field, and empty orders after the last.
    ``refill`` has a row for each position p and number f of free slots: the key of a state with
    no other orders, once the rack has filled f slots from p on.
    ``path`` has the search's levels in the ``LevelCache``. ``child_key`` has the keys of a level's
    children, and ``least`` each group's best key that is still to be taken. A group's parent has
    place ``parent`` in the beam, and its racks start at ``first_rack``.
    ``seen`` is a hash set of words, in which only entries with the present ``seen_tag`` count.
    """

    queue: Words
    refill: Rows
    path: Ints
    child_key: Rows
    least: Rows
    parent: Ints
    first_rack: Ints
    seen: Words
    seen_tag: Ints


@routine
def taken_at(t: Tables, key: int) -> int:
    """How many orders a state with this key has taken."""
    return t.orders - (key >> t.line_bits)


def fits(station: Station, width: int) -> bool:
    """Whether the station's states fit a word, its keys 16 bits, and its search a slice."""
    skus = station.racks_by_sku.size
    return (
        skus < 64
        and skus * station.slots < 128
        and station.racks.size <= MAX_RACKS
        and (station.orders.size + 1) << station.line_bits() < NEVER
        and most_children(station, width) <= MAX_CHILDREN
    )


def most_children(station: Station, width: int) -> int:
    """A search has at most a level per order line."""
    return len(station.orders.items) * max(width, station.slots) * _stride(station)


def prepare(station: Station, width: int) -> tuple[Tables, Scratch]:
    """The tables of a station that ``fits``, and room for one search."""
    orders, slots, skus = station.orders.size, station.slots, station.racks_by_sku.size
    stride, hash_bits = _stride(station), (16 * width).bit_length()
    word = np.dtype(np.int64) if skus * slots < 64 else WIDE
    lowest_bits = sum(1 << slot * skus for slot in range(slots))

    lacks = np.full(stride, (1 << skus) - 1)
    lacks[: station.racks.size] ^= _masks(station.racks)
    chunks = -(-skus // CHUNK_BITS)
    chunk_bits = -(-skus // chunks)
    values = np.arange(1 << chunk_bits) << chunk_bits * np.arange(chunks)[:, None]
    missing = _rows(values.size * stride)
    missing[:] = np.bitwise_count(values.reshape(-1, 1) & lacks).ravel()

    tables = Tables(
        *(orders, slots, width, stride, skus, station.line_bits(), chunks, chunk_bits, hash_bits),
        small=(True,) * ((slots, chunks, stride) == (2, 1, LANES)),
        field_ends=_words([lowest_bits, lowest_bits << skus - 1], word),
        wanted=_words(_masks(station.orders).tolist(), word),
        lacks=_words((mask * lowest_bits for mask in lacks.tolist()), word),
        missing=missing,
    )
    groups = width * stride // LANES
    return tables, Scratch(
        queue=np.zeros(orders + slots, word),
        refill=_rows((orders + 1) * (slots + 1) * stride),
        path=np.zeros(len(station.orders.items) + 1, np.int64),
        child_key=_rows(groups * LANES),
        least=_rows(groups + LANES),
        parent=np.arange(groups) * LANES // stride,
        first_rack=np.arange(groups) * LANES % stride,
        seen=np.zeros(1 << hash_bits, word),
        seen_tag=np.zeros(1 << hash_bits, np.int64),
    )


def _stride(station: Station) -> int:
    return -(-station.racks.size // LANES) * LANES


def _masks(sets: Sets) -> Ints:
    return np.bitwise_or.reduceat(1 << sets.items, sets.start[:-1])


def _words(numbers: Iterable[int], word: np.dtype[Any]) -> Words:
    data = b"".join(number.to_bytes(word.itemsize, sys.byteorder) for number in numbers)
    return np.frombuffer(data, word).copy()


def _rows(size: int) -> Rows:
    """Zeros that start at a cache line, so that no vector lies across two."""
    spare = np.zeros(size + LANES, np.uint16)
    offset = -spare.ctypes.data % 64 // spare.itemsize
    return spare[offset : offset + size]
