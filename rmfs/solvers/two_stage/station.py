"""One station's problem, cut down to the SKUs and racks that matter to it."""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import contains, places, size_of
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Instance


class Station(NamedTuple):
    """Orders, SKUs and racks are numbered afresh, in the order that they have in the instance.

    A rack counts only for the SKUs that these orders want. It is dropped if another offers all
    that it does, and of equal racks the first stays. ``rack_numbers`` leads back to the instance.
    """

    orders: Sets
    racks: Sets
    racks_by_sku: Sets
    rack_numbers: Ints
    slots: int

    @classmethod
    def of(cls, instance: Instance, orders: Ints, slots: int) -> "Station":
        wanted = instance.orders.take(orders)
        skus, lines = np.unique(wanted.items, return_inverse=True)
        holders = instance.racks_by_sku.take(skus)
        numbers, holder_places = np.unique(holders.items, return_inverse=True)
        stock = Sets(holders.start, holder_places)
        offers = stock.transpose(len(numbers))
        kept = np.ones(len(numbers), dtype=bool)
        _drop_contained(offers, stock, kept)
        racks = offers.take(np.flatnonzero(kept))
        return cls(
            Sets(wanted.start, lines),
            racks,
            racks.transpose(len(skus)),
            numbers[kept],
            min(int(slots), len(orders)),
        )

    def line_bits(self) -> int:
        """The bits that it takes to count the open lines of any state."""
        return int(np.sort(self.orders.sizes())[-self.slots :].sum()).bit_length()


@kernel
def _drop_contained(racks: Sets, stock: Sets, kept: np.ndarray) -> None:
    """A rack that contains another holds its rarest SKU, so only those racks are compared."""
    for rack in range(len(kept)):
        first, size = racks.start[rack], size_of(racks, rack)
        rarest = racks.items[first]
        for place in places(racks, rack):
            if size_of(stock, racks.items[place]) < size_of(stock, rarest):
                rarest = racks.items[place]
        for place in places(stock, rarest):
            rival, shared = stock.items[place], 0
            if size_of(racks, rival) >= size + (rival >= rack):
                while shared < size and contains(racks, rival, racks.items[first + shared]):
                    shared += 1
            if shared == size:
                kept[rack] = False
                break
