"""Waves of orders that share one stock, and can still be planned each on its own."""

import math
from dataclasses import replace

import numpy as np

from rmfs.model.instance import Instance
from rmfs.model.stock.admission import part_of, shortages_by_order
from rmfs.model.stock.units import Units, entries_by_sku, without_zeros

_Need = tuple[int, int]
"""Of one SKU, the units that a wave wants in all, and on its largest line."""


def stocked_waves(instance: Instance, size: int) -> list[Instance]:
    """The full waves of ``size`` orders, admitted in turn, each with its own share of every rack.

    A wave has its admitted orders, and the others as ``shortages``. The shares of a rack add up to
    no more than it holds, so whatever their plans, the waves together overdraw nothing.
    """
    refused = shortages_by_order(instance)
    firsts = range(0, instance.num_orders - size + 1, size)
    waves = [part_of(instance, range(first, first + size), refused) for first in firsts]
    wanted, held, denominator = Units.of(instance)
    needs: list[dict[int, _Need]] = [{} for _ in instance.sku_ids]
    for order, sku, units in zip(
        instance.orders.owners().tolist(),
        instance.orders.items.tolist(),
        wanted.tolist(),
        strict=True,
    ):
        if units and order not in refused and order // size < len(waves):
            total, largest = needs[sku].get(order // size, (0, 0))
            needs[sku][order // size] = total + units, max(largest, units)

    shares: list[dict[int, int]] = [{} for _ in waves]
    for sku, bins in enumerate(entries_by_sku(instance.racks, instance.num_skus).to_lists()):
        left = dict(zip(bins, held[bins].tolist(), strict=True))
        demand = sum(total for total, _ in needs[sku].values())
        for wave, need in needs[sku].items():
            shares[wave] |= _take_share(left, need, demand)
            demand -= need[0]

    def with_share(wave: Instance, share: dict[int, int]) -> Instance:
        amounts = np.zeros_like(held)
        amounts[list(share)] = list(share.values())
        racks, stock = without_zeros(instance.racks, amounts, denominator)
        return replace(wave, racks=racks, rack_quantities=stock)

    return list(map(with_share, waves, shares))


def _take_share(left: dict[int, int], need: _Need, demand: int) -> dict[int, int]:
    """Take one wave's part of a SKU from its bins, where ``demand`` is that of it and later waves.

    The wave gets its proportion of the stock, spread over the bins, but in lots of its largest
    line, since a thinner spread would split lines. No bin gives more than the wave could use.
    """
    total, lot = need
    grain = math.gcd(total, lot, *left.values())
    budget = sum(left.values()) * total // demand // grain * grain
    share = {}
    for place in sorted(left, key=left.__getitem__, reverse=True):
        lots = -(-left[place] * total // (demand * lot))
        share[place] = min(left[place], total, budget, lots * lot)
        left[place] -= share[place]
        budget -= share[place]
    return share
