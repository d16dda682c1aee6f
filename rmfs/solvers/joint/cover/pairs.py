"""For each pair of racks, the orders whose interval could begin with one and end with the other."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine
from rmfs.kernels.records import Records, layout, signed, table
from rmfs.kernels.sets import Ints, Sets

Bits = NDArray[np.uint64]

MOST_LINES = 4
"""Larger orders are left out. Two racks serve two lines, and an entry has room for two more."""

NONE = -1
ONE = np.uint64(1)

_ENTRY = layout(
    sketch=np.uint64,  # bit r mod 64 for each rack r with the first inner SKU; all if it has none
    order=np.int32,
    inner=(np.int32, MOST_LINES - 2),  # the SKUs that must lie between the two racks, or NONE
)
_WORD = layout(bits=np.uint64, before=np.int64)  # 64 pairs, and how many earlier ones have entries


class Pairs(NamedTuple):
    """Racks are numbered from 0 to ``racks`` - 1, and rack ``racks`` is an empty one."""

    racks: int
    words: Records  # a bit per pair: has it entries?
    start: NDArray[np.uint32]  # for each pair that has, its first entry
    entries: Records
    holds: Bits  # per SKU, a bit for each rack


def pairs_of(orders: Sets, racks_by_sku: Sets, racks: int) -> tuple[Pairs, Ints]:
    """The table, and the two racks of each entry. An order that one rack serves has none."""
    holds = np.zeros((racks_by_sku.size, racks // 64 + 1), np.uint64)
    places = racks_by_sku.owners(), racks_by_sku.items >> 6
    np.bitwise_or.at(holds, places, ONE << (racks_by_sku.items & 63).astype(np.uint64))
    found = [_entries(orders, racks_by_sku, holds, size) for size in range(2, MOST_LINES + 1)]
    order, low, high, *inner = np.concatenate(found, axis=1)
    keys, chosen = np.unique((low * (racks + 1) + high) * orders.size + order, return_index=True)
    keys, start = np.unique(keys // orders.size, return_index=True)

    words = np.zeros((racks + 1) ** 2 // 64 + 1, _WORD)
    np.bitwise_or.at(words["bits"], keys >> 6, ONE << (keys & 63).astype(np.uint64))
    words["before"] = keys.searchsorted(64 * np.arange(len(words)))
    between = -np.sort(-np.transpose(inner)[chosen])
    sketches = np.append(np.bitwise_or.reduce(holds, axis=1), ~np.uint64(0))
    entries = table(
        _ENTRY, len(chosen), sketch=sketches[between[:, 0]], order=order[chosen], inner=between
    )
    bounds = np.append(start, len(chosen)).astype(np.uint32)
    return Pairs(racks, words, bounds, entries, holds), np.column_stack((low, high))[chosen]


def _entries(orders: Sets, racks_by_sku: Sets, holds: Bits, size: int) -> Ints:
    """Rows of order, lower rack, higher rack and inner SKUs, for the orders of this size."""
    numbers = np.flatnonzero(orders.sizes() == size)
    skus = orders.take(numbers).items.reshape(-1, size)
    firsts = racks_by_sku.take(skus[:, 0])
    alone = _held(holds, skus[firsts.owners()], firsts.items).all(axis=1)
    split = np.bincount(firsts.owners(), alone, len(numbers)) == 0
    numbers, skus = numbers[split], skus[split]
    found = []
    for left, right in combinations(range(size), 2):
        ones = racks_by_sku.take(skus[:, left])
        others = racks_by_sku.take(skus[ones.owners(), right])
        rows, one, other = ones.owners()[others.owners()], ones.items[others.owners()], others.items
        inner = np.full((len(rows), MOST_LINES - 2), NONE)
        rest = np.delete(skus, (left, right), axis=1)[rows]
        served = _held(holds, rest, one) | _held(holds, rest, other)
        inner[:, : size - 2] = np.where(served, NONE, rest)
        ends = np.minimum(one, other), np.maximum(one, other)
        found.append(np.vstack((numbers[rows], *ends, inner.T))[:, one != other])
    return np.concatenate(found, axis=1)


def _held(holds: Bits, skus: Ints, racks: Ints) -> NDArray[np.bool_]:
    """For each row of SKUs, which of them that row's rack holds."""
    shifts = (racks[:, None] & 63).astype(np.uint64)
    return (holds[skus, racks[:, None] >> 6] >> shifts & ONE).astype(bool)


@routine
def pair_key(pairs: Pairs, one: int, other: int) -> np.uint64:
    return np.uint64(min(one, other) * (pairs.racks + 1) + max(one, other))


@routine
def has_entries(pairs: Pairs, key: np.uint64) -> int:
    return signed(pairs.words[key >> np.uint64(6)].bits >> (key & np.uint64(63)) & ONE)


@routine
def entries_of(pairs: Pairs, key: np.uint64) -> range:
    """Places in ``entries``, for a pair that has some."""
    word = pairs.words[key >> np.uint64(6)]
    index = np.uint64(word.before + _count_bits(word.bits & (ONE << (key & np.uint64(63))) - ONE))
    return range(pairs.start[index], pairs.start[index + ONE])


@routine
def any_holds(pairs: Pairs, sku: int, racks: Ints) -> bool:
    found = np.uint64(0)
    for rack in racks:
        found |= pairs.holds[np.uint64(sku), np.uint64(rack >> 6)] >> np.uint64(rack & 63)
    return bool(found & ONE)


@routine
def _count_bits(bits: np.uint64) -> int:
    """The compiler knows this idiom, and makes one instruction of it."""
    twos, fours = np.uint64(0x3333333333333333), np.uint64(0x0F0F0F0F0F0F0F0F)
    bits -= bits >> ONE & np.uint64(0x5555555555555555)
    bits = (bits & twos) + (bits >> np.uint64(2) & twos)
    bits = bits + (bits >> np.uint64(4)) & fours
    return signed(bits * np.uint64(0x0101010101010101) >> np.uint64(56))
