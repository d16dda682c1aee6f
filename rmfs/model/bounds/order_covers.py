"""How few racks cover an order: exact where a short search settles it, else a lower bound."""

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Instance

_WORD = 62
"""The most SKUs of an order that is searched; each is one bit."""

_NODES = 5_000_000
"""Search nodes for all orders together. A count and not a time, so that the bound repeats."""

_ROUNDING = 1e-6


def fewest_racks(instance: Instance) -> Ints:
    """For each order, a number of racks that no cover of it undercuts."""
    distinct = list(dict.fromkeys(instance.order_skus))
    racks = Sets.of(dict.fromkeys(instance.rack_skus))
    nodes = max(200, _NODES // max(100, len(distinct)))
    sizes = _cover_sizes(Sets.of(distinct), racks.transpose(instance.num_skus), racks.size, nodes)
    size_of = dict(zip(distinct, sizes.tolist(), strict=True))
    return np.array([size_of[order] for order in instance.order_skus], dtype=np.int64)


@kernel
def _cover_sizes(orders: Sets, stock: Sets, num_racks: int, nodes: int) -> Ints:
    sizes = np.ones(len(orders.start) - 1, np.int64)
    # Per rack, for the order at hand: its SKUs as bits, their number, and their total price.
    masks, shared = np.zeros(num_racks, np.int64), np.zeros(num_racks, np.int64)
    load = np.zeros(num_racks)
    for order in range(len(sizes)):
        skus = members(orders, order)
        if len(skus) == 1:
            continue
        for bit, sku in enumerate(skus):
            for rack in members(stock, sku):
                shared[rack] += 1
                masks[rack] |= 1 << min(bit, _WORD)
        prices = np.zeros(len(skus))
        least = int(np.ceil(_price(skus, stock, shared, load, prices) - _ROUNDING))
        if len(skus) <= _WORD:
            least = _deepen(skus, stock, masks, prices, least, nodes)
        sizes[order] = least
        for sku in skus:
            for rack in members(stock, sku):
                masks[rack], shared[rack], load[rack] = 0, 0, 0.0
    return sizes


@kernel
def _price(
    skus: Ints, stock: Sets, shared: Ints, load: NDArray[np.float64], prices: NDArray[np.float64]
) -> float:
    """Price the SKUs so that no rack is worth more than 1. Their total then bounds any cover.

    Each gets an even share of its fullest rack, and then whatever room its racks have left.
    """
    total = 0.0
    for even in (True, False):
        for bit, sku in enumerate(skus):
            rise = 1.0
            for rack in members(stock, sku):
                rise = min(rise, 1 / shared[rack] if even else max(0.0, 1 - load[rack]))
            for rack in members(stock, sku):
                load[rack] += rise
            prices[bit] += rise
            total += rise
    return total


@kernel
def _deepen(
    skus: Ints, stock: Sets, masks: Ints, prices: NDArray[np.float64], least: int, nodes: int
) -> int:
    """Look for a cover of ``least`` racks, then one more, until one exists or nodes run out."""
    uncovered, tried = np.zeros(len(skus) + 1, np.int64), np.zeros(len(skus) + 1, np.int64)
    uncovered[0] = (1 << len(skus)) - 1
    depth = 0
    for _ in range(nodes):
        first = 0
        while not uncovered[depth] >> first & 1:
            first += 1
        position = stock.start[skus[first]] + tried[depth]
        if position == stock.start[skus[first] + 1]:
            tried[depth] = 0
            if depth == 0:
                least += 1
            else:
                depth -= 1
            continue
        tried[depth] += 1
        left = uncovered[depth] & ~masks[stock.items[position]]
        if left == 0:
            break
        worth = 0.0
        for bit in range(first, len(skus)):
            worth += prices[bit] * (left >> bit & 1)
        if depth + 1 + max(1.0, worth - _ROUNDING) <= least:
            depth += 1
            uncovered[depth] = left
    return least
