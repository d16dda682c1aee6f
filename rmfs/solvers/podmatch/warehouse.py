"""The orders and racks as the dispatch rule reads them, with the units that are left.

A *line* is one SKU of one order, and so a position in ``orders.items``. A *bin* is one SKU on one
rack, and so a position in ``racks.items``.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import size_of
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Instance
from rmfs.model.stock.units import entries_by_sku

NONE = -1


class Warehouse(NamedTuple):
    """Only ``need`` and ``left`` change."""

    orders: Sets
    racks: Sets
    bins_by_sku: Sets
    order_of_line: Ints
    rack_of_bin: Ints
    need: NDArray[Any]  # per line, the units that are still to pick
    left: NDArray[Any]  # per bin, the units that it still holds

    @classmethod
    def of(cls, instance: Instance, need: NDArray[Any], left: NDArray[Any]) -> "Warehouse":
        orders, racks = instance.orders, instance.racks
        bins = entries_by_sku(racks, instance.num_skus)
        return cls(orders, racks, bins, orders.owners(), racks.owners(), need, left)


class Tally(NamedTuple):
    """Counts for a few of many candidates, which are orders or racks."""

    lines: Ints  # per candidate, the lines for which the rack has any units
    full: Ints  # per candidate, the lines for which it has enough
    found: Ints  # the candidates with a count, so that no other need be read or cleared

    @classmethod
    def of(cls, size: int) -> "Tally":
        return cls(*np.zeros((3, size), np.int64))


@routine
def bin_of(racks: Sets, rack: int, sku: int) -> int:
    """Where the rack keeps the SKU, or NONE. This is a binary search without branches."""
    low, count = racks.start[rack], size_of(racks, rack)
    if count == 0:
        return NONE
    while count > 1:
        half = count >> 1
        low += half * (racks.items[low + half] <= sku)
        count -= half
    return low if racks.items[low] == sku else NONE
