"""One station's problem, cut down to the SKUs and racks that matter to it."""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Instance
from rmfs.solvers.presolve import presolve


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
        reduced = presolve(wanted, instance.racks_by_sku, merge_twins=False)
        return cls(
            reduced.orders,
            reduced.racks,
            reduced.racks_by_sku,
            reduced.rack_numbers,
            min(int(slots), len(orders)),
        )

    @property
    def skus(self) -> int:
        """The number of SKUs."""
        return self.racks_by_sku.size

    def line_bits(self) -> int:
        """The bits that it takes to count the open lines of any state."""
        longest_orders = np.sort(self.orders.sizes())[-self.slots :]
        return int(longest_orders.sum()).bit_length()
