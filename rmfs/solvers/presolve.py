"""What every solver may leave out of an instance without changing its optimum.

Three reductions, in this order:

1. **Unordered SKUs** go, and with them the racks that hold nothing else.
2. **Dominated racks** go: those whose ordered SKUs another rack holds too. Of equal racks the
   first stays.
3. **Twin SKUs**, which lie on exactly the same racks, become one. A rack that serves either
   serves both.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import contains, places, size_of
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.solvers.context import Clock
from rmfs.solvers.slices import slice_sizes


class Presolved(NamedTuple):
    """Orders keep their positions. SKUs and racks are numbered afresh, in their old order.

    Attributes:
        orders: The SKUs of each order.
        racks: The SKUs of each rack that is left.
        racks_by_sku: The racks of each SKU.
        rack_numbers: For each rack that is left, its number in the instance.
        useful: The numbers in the instance of all racks with an ordered SKU, ascending.
        containers: For each of those, its position in ``useful`` or that of one that dominates it.
    """

    orders: Sets
    racks: Sets
    racks_by_sku: Sets
    rack_numbers: Ints
    useful: Ints
    containers: Ints

    def stand_ins(self, numbers: Ints) -> Ints:
        """For racks of the instance, racks that are left and serve as well; -1 for useless ones."""
        # A rack's container may be dominated in turn, so follow each chain to its end.
        containers = self.containers
        while not np.array_equal(containers[containers], containers):
            containers = containers[containers]
        place = np.minimum(self.useful.searchsorted(numbers), len(self.useful) - 1)
        stand_in = self.rack_numbers.searchsorted(self.useful[containers[place]])
        return np.where(self.useful[place] == numbers, stand_in, -1)


def presolve(
    orders: Sets, racks_by_sku: Sets, *, merge_twins: bool = True, clock: Clock | None = None
) -> Presolved:
    """Reduce the racks and SKUs of an instance to those that matter to ``orders``.

    Args:
        orders: All orders of the instance, or some of them.
        racks_by_sku: The instance's index from SKU to racks.
        merge_twins: False keeps every order line, for a solver that counts them.
        clock: When its time is up, the racks that have not been looked at stay.
    """
    skus, lines = np.unique(orders.items, return_inverse=True)
    holders = racks_by_sku.take(skus)
    numbers, holder_places = np.unique(holders.items, return_inverse=True)
    holders = Sets(holders.start, holder_places)
    offers = holders.transpose(len(numbers))
    containers = _containers(offers, holders, clock)
    kept = np.flatnonzero(containers == np.arange(len(numbers)))
    orders, racks = Sets(orders.start, lines), offers.take(kept)
    holders = racks.transpose(len(skus))
    reduced = Presolved(orders, racks, holders, numbers[kept], numbers, containers)
    return _merge_twins(reduced) if merge_twins else reduced


def _containers(racks: Sets, racks_by_sku: Sets, clock: Clock | None) -> Ints:
    """For each rack, one that dominates it, or else itself."""
    containers, begin = np.arange(racks.size), 0
    for count in slice_sizes(first=64):
        end = min(begin + count, racks.size)
        _find_containers(racks, racks_by_sku, containers, begin, end)
        if end == racks.size or (clock is not None and clock.expired()):
            break
        begin = end
    return containers


def _merge_twins(reduced: Presolved) -> Presolved:
    orders, holders = reduced.orders, reduced.racks_by_sku
    distinct, merged = np.unique(_first_equal(holders), return_inverse=True)
    if len(distinct) == holders.size:
        return reduced
    holders = holders.take(distinct)
    orders = Sets.from_pairs(orders.owners(), merged[orders.items], orders.size)
    racks = holders.transpose(reduced.racks.size)
    return reduced._replace(orders=orders, racks=racks, racks_by_sku=holders)


def _first_equal(sets: Sets) -> Ints:
    """For each set, the first one with the same members."""
    data, bounds = sets.items.tobytes(), (sets.start * sets.items.itemsize).tolist()
    seen: dict[bytes, int] = {}
    rows = enumerate(pairwise(bounds))
    return np.array([seen.setdefault(data[low:high], index) for index, (low, high) in rows])


@kernel
def _find_containers(
    racks: Sets, racks_by_sku: Sets, containers: Ints, begin: int, end: int
) -> None:
    """A rack that contains another holds its rarest SKU, so only those racks are compared."""
    racks, racks_by_sku = borrowed(racks), borrowed(racks_by_sku)
    for rack in range(begin, end):
        first, size = racks.start[rack], size_of(racks, rack)
        rarest = racks.items[first]
        for place in places(racks, rack):
            if size_of(racks_by_sku, racks.items[place]) < size_of(racks_by_sku, rarest):
                rarest = racks.items[place]
        for place in places(racks_by_sku, rarest):
            rival, shared = racks_by_sku.items[place], 0
            # Of two equal racks the first stays, so a later one must be larger.
            if size_of(racks, rival) >= size + (rival >= rack):
                while shared < size and contains(racks, rival, racks.items[first + shared]):
                    shared += 1
            if shared == size:
                containers[rack] = rival
                break
