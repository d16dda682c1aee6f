"""A lower bound on the fewest racks, repeats allowed, that bring each SKU as often as needed."""

import math

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.sets import Ints, Sets

_ITERATIONS = 400


def multicover_bound(racks: Sets, needs: Ints, known: int = 0) -> int:
    """The bound, or ``known`` if that is higher, which often spares most of the work."""
    wanted = needs[racks.items] > 0
    racks = Sets.from_pairs(racks.owners()[wanted], racks.items[wanted], racks.size)
    enough = _greedy_cover(racks, racks.transpose(len(needs)), needs)
    if enough <= known:
        return known
    return max(known, math.ceil(_lagrangian(racks, needs, enough) - 1e-6))


@kernel
def _greedy_cover(racks: Sets, stock: Sets, needs: Ints) -> int:
    """The size of some cover: for each SKU in turn, its rack with the most SKUs still needed."""
    left, size = needs.copy(), 0
    useful = racks.start[1:] - racks.start[:-1]
    for sku in range(len(left)):
        while left[sku] > 0:
            best = stock.items[stock.start[sku]]
            for rack in members(stock, sku):
                if useful[rack] > useful[best]:
                    best = rack
            size += 1
            for brought in members(racks, best):
                left[brought] -= 1
                if left[brought] == 0:
                    for rack in members(stock, brought):
                        useful[rack] -= 1
    return size


@kernel
def _lagrangian(racks: Sets, needs: Ints, enough: int) -> float:
    """Approach the LP value from below by subgradient steps, aimed at a known cover's size.

    For any prices y >= 0 on the SKUs, the optimum is at least
    Σ need·y − Σ over racks of most·max(0, y(rack) − 1), where no rack is worth bringing more
    often than ``most``, the largest need among its SKUs.
    """
    prices, direction = np.zeros(len(needs)), np.zeros(len(needs))
    slope = np.zeros(len(needs))
    best, pace, stalled = 0.0, 1.0, 0
    for _ in range(_ITERATIONS):
        value = 0.0
        for sku in range(len(needs)):
            value += needs[sku] * prices[sku]
            slope[sku] = needs[sku]
        for rack in range(len(racks.start) - 1):
            worth, most = 0.0, 0
            for entry in range(racks.start[rack], racks.start[rack + 1]):
                worth += prices[racks.items[entry]]
                most = max(most, needs[racks.items[entry]])
            if worth > 1:
                value -= most * (worth - 1)
                for entry in range(racks.start[rack], racks.start[rack + 1]):
                    slope[racks.items[entry]] -= most
        best, stalled = max(best, value), 0 if value > best else stalled + 1
        if stalled == 15:
            pace, stalled = pace / 2, 0
        norm = 0.0
        for sku in range(len(needs)):
            # Momentum damps the zigzag of plain subgradients.
            direction[sku] = 0.7 * direction[sku] + 0.3 * slope[sku]
            if prices[sku] > 0 or direction[sku] > 0:
                norm += direction[sku] ** 2
        if norm == 0 or best > enough - 1 + 1e-3:
            break
        step = 0.3 * pace * (enough - best) / norm
        for sku in range(len(needs)):
            prices[sku] = min(1.0, max(0.0, prices[sku] + step * direction[sku]))
    return best
