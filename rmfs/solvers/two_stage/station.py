"""One station's problem, cut down to the SKUs and racks that matter to it."""

from typing import NamedTuple

import numpy as np

from rmfs.model.compiled import inlined, kernel
from rmfs.model.instance import Instance
from rmfs.model.sets import Ints, Sets
from rmfs.solvers.two_stage.scores import members


class Station(NamedTuple):
    """Orders, SKUs and racks are numbered afresh, in their order in the instance.

    A rack counts only for the SKUs that these orders want. It is dropped if another offers all
    that it does, and of equal racks the first stays. ``rack_numbers`` leads back to the instance.
    """

    orders: Sets
    racks: Sets
    stock: Sets
    rack_numbers: Ints
    slots: int
    beam_width: int

    @classmethod
    def of(cls, instance: Instance, orders: Ints, slots: int, beam_width: int) -> "Station":
        wanted = instance.orders.take(orders)
        skus, lines = np.unique(wanted.items, return_inverse=True)
        holders = instance.stock.take(skus)
        numbers, places = np.unique(holders.items, return_inverse=True)
        stock = Sets(holders.start, places)
        offers = stock.transpose(len(numbers))
        kept = np.flatnonzero(_maximal(offers, stock))
        racks = offers.take(kept)
        return cls(
            Sets(wanted.start, lines),
            racks,
            racks.transpose(len(skus)),
            numbers[kept],
            min(slots, len(orders)),
            int(beam_width),
        )


@inlined
def holds(racks: Sets, rack: int, sku: int) -> bool:
    """Binary search for the SKU on a rack that is not empty."""
    low, count = racks.start[rack], racks.start[rack + 1] - racks.start[rack]
    while count > 1:
        half = count >> 1
        low += half * (racks.items[low + half] <= sku)
        count -= half
    return racks.items[low] == sku


@kernel
def _maximal(racks: Sets, stock: Sets) -> Ints:
    """1 for each rack that no larger or earlier one contains, else 0."""
    kept = np.ones(len(racks.start) - 1, np.int64)
    for rack in range(len(kept)):
        skus = members(racks, rack)
        rivals = members(stock, skus[0])
        for sku in skus:
            if len(members(stock, sku)) < len(rivals):
                rivals = members(stock, sku)
        for rival in rivals:
            if racks.start[rival + 1] - racks.start[rival] >= len(skus) + (rival >= rack):
                shared = 0
                while shared < len(skus) and holds(racks, rival, skus[shared]):
                    shared += 1
                if shared == len(skus):
                    kept[rack] = 0
                    break
    return kept
