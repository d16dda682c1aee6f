"""How few racks cover an order: exact where a short search settles it, else a lower bound."""

import math
from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import members, places
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.model.bounds.multicover import ROUNDING, Floats
from rmfs.model.instance import Instance

_WORD = 62
"""The most SKUs of an order that is searched; each is one bit."""

_NODES = 5_000_000
"""Search nodes for all orders together. A count and not a time, so that the bound repeats."""

_ORDERS_PER_SLICE = 500
"""Between two slices, Ctrl-C is heard."""


class _Scratch(NamedTuple):
    """For the order at hand. A set of its SKUs has a bit for each."""

    masks: Ints  # per rack, the set of the order's SKUs on it
    shared: Ints  # per rack, how many those are
    load: Floats  # per rack, their total price
    prices: Floats  # per SKU of the order
    uncovered: Ints  # per depth of the search, the set of SKUs that is left
    tried: Ints  # per depth, how many racks have been tried


def fewest_racks(instance: Instance) -> Ints:
    """For each order, a number of racks that no cover of it undercuts."""
    distinct = list(dict.fromkeys(instance.order_skus))
    racks = Sets.of(dict.fromkeys(instance.rack_skus))
    nodes = max(200, _NODES // max(100, len(distinct)))
    orders, racks_by_sku = Sets.of(distinct), racks.transpose(instance.num_skus)
    longest = int(orders.sizes().max())
    scratch = _Scratch(
        masks=np.zeros(racks.size, np.int64),
        shared=np.zeros(racks.size, np.int64),
        load=np.zeros(racks.size),
        prices=np.zeros(longest),
        uncovered=np.zeros(longest + 1, np.int64),
        tried=np.zeros(longest + 1, np.int64),
    )
    sizes = np.ones(orders.size, np.int64)
    for begin in range(0, orders.size, _ORDERS_PER_SLICE):
        end = min(begin + _ORDERS_PER_SLICE, orders.size)
        _cover_sizes(orders, racks_by_sku, scratch, nodes, sizes, begin, end)
    size_of = dict(zip(distinct, sizes.tolist(), strict=True))
    return np.array([size_of[order] for order in instance.order_skus], dtype=np.int64)


@kernel
def _cover_sizes(
    orders: Sets,
    racks_by_sku: Sets,
    scratch: _Scratch,
    nodes: int,
    sizes: Ints,
    begin: int,
    end: int,
) -> None:
    """Write the ``sizes`` of the orders from ``begin`` up to ``end``."""
    orders, racks_by_sku, scratch = borrowed(orders), borrowed(racks_by_sku), borrowed(scratch)
    for order in range(begin, end):
        skus = members(orders, order)
        if len(skus) == 1:
            continue
        for bit in range(len(skus)):
            scratch.prices[bit] = 0.0
            for place in places(racks_by_sku, skus[bit]):
                scratch.shared[racks_by_sku.items[place]] += 1
                scratch.masks[racks_by_sku.items[place]] |= 1 << min(bit, _WORD)
        sizes[order] = math.ceil(_price(skus, racks_by_sku, scratch) - ROUNDING)
        if len(skus) <= _WORD:
            sizes[order] = _deepen(skus, racks_by_sku, scratch, sizes[order], nodes)
        for bit in range(len(skus)):
            for place in places(racks_by_sku, skus[bit]):
                rack = racks_by_sku.items[place]
                scratch.masks[rack], scratch.shared[rack], scratch.load[rack] = 0, 0, 0.0


@routine
def _price(skus: Ints, racks_by_sku: Sets, scratch: _Scratch) -> float:
    """Price the SKUs so that no rack is worth more than 1. Their total then bounds any cover.

    Each gets an even share of its fullest rack, and then whatever room its racks have left.
    """
    total = 0.0
    for turn in range(2):
        for bit in range(len(skus)):
            rise = 1.0
            for place in places(racks_by_sku, skus[bit]):
                rack = racks_by_sku.items[place]
                room = max(0.0, 1 - scratch.load[rack]) if turn else 1 / scratch.shared[rack]
                rise = min(rise, room)
            for place in places(racks_by_sku, skus[bit]):
                scratch.load[racks_by_sku.items[place]] += rise
            scratch.prices[bit] += rise
            total += rise
    return total


@routine
def _deepen(skus: Ints, racks_by_sku: Sets, scratch: _Scratch, least: int, nodes: int) -> int:
    """Look for a cover of ``least`` racks, then one more, until one exists or nodes run out."""
    uncovered, tried = scratch.uncovered, scratch.tried
    uncovered[0], tried[0], depth = (1 << len(skus)) - 1, 0, 0
    for _ in range(nodes):
        first = 0
        while not uncovered[depth] >> first & 1:
            first += 1
        position = racks_by_sku.start[skus[first]] + tried[depth]
        if position == racks_by_sku.start[skus[first] + 1]:
            if depth == 0:
                least, tried[0] = least + 1, 0
            else:
                depth -= 1
            continue
        tried[depth] += 1
        left = uncovered[depth] & ~scratch.masks[racks_by_sku.items[position]]
        if left == 0:
            break
        worth = 0.0
        for bit in range(first, len(skus)):
            worth += scratch.prices[bit] * (left >> bit & 1)
        if depth + 1 + max(1.0, worth - ROUNDING) <= least:
            depth += 1
            uncovered[depth], tried[depth] = left, 0
    return least
