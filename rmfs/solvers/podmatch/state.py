"""What the dispatch rule keeps track of. A bin is one SKU on one rack."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Instance
from rmfs.model.stock.units import entries_by_sku

NONE = -1


class Warehouse(NamedTuple):
    """``need`` has the units still to pick for each line, and ``left`` those in each bin."""

    orders: Sets
    racks: Sets
    bins_by_sku: Sets
    order_of_line: Ints
    rack_of_bin: Ints
    need: NDArray[Any]
    left: NDArray[Any]

    @classmethod
    def of(cls, instance: Instance, need: NDArray[Any], left: NDArray[Any]) -> "Warehouse":
        orders, racks = instance.orders, instance.racks
        bins = entries_by_sku(racks, instance.num_skus)
        return cls(orders, racks, bins, orders.owners(), racks.owners(), need, left)


class Tally(NamedTuple):
    """For each order or rack, the ``lines`` that match and those that match in ``full``.

    ``found`` lists the entries in use.
    """

    lines: Ints
    full: Ints
    found: Ints

    @classmethod
    def of(cls, size: int) -> "Tally":
        return cls(*np.zeros((3, size), np.int64))


@routine
def bin_of(racks: Sets, rack: int, sku: int) -> int:
    """Where a rack that is not empty keeps the SKU, or NONE."""
    low = racks.start[rack]
    count = racks.start[rack + 1] - low
    while count > 1:
        half = count >> 1
        low += half * (racks.items[low + half] <= sku)
        count -= half
    return low if racks.items[low] == sku else NONE
