"""A problem stripped of all that cannot change its optimum, with the indexes that kernels read."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import contains, members, places
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Problem

# Leaving a contained rack in is harmless, so the look for its container may give up.
_CONTAINERS_TRIED = 500


class Catalogue(NamedTuple):
    """Orders keep their numbers. SKUs are numbered anew, and so are racks, the largest first."""

    orders: Sets
    racks: Sets
    stock: Sets  # per SKU, the racks that hold it
    demand: Sets  # per SKU, the orders that ask for it
    source: Ints  # per rack, its number in the instance
    stations: int
    slots: int
    capacity: int


def catalogue_of(problem: Problem) -> Catalogue:
    """Drop unordered SKUs and racks contained in another, and merge SKUs on the same racks."""
    instance = problem.instance
    ordered, line_skus = np.unique(instance.orders.items, return_inverse=True)
    racks = instance.racks_by_sku.take(ordered).transpose(instance.num_racks)
    source = _maximal(racks, len(ordered))
    stock = racks.take(source).transpose(len(ordered))
    distinct, merged = np.unique(_first_equal(stock), return_inverse=True)
    stock = stock.take(distinct)
    orders = Sets.from_pairs(instance.orders.owners(), merged[line_skus], instance.num_orders)
    capacity = min(problem.capacity, orders.size)
    return Catalogue(
        orders=_compact(orders),
        racks=_compact(stock.transpose(len(source))),
        stock=_compact(stock),
        demand=_compact(orders.transpose(stock.size)),
        source=source,
        stations=int(min(problem.stations, orders.size)),
        slots=int(min(problem.slots, capacity)),
        capacity=int(capacity),
    )


def _first_equal(sets: Sets) -> Ints:
    """For each set, the first one with the same members."""
    data, bounds = sets.items.tobytes(), (sets.start * sets.items.itemsize).tolist()
    seen: dict[bytes, int] = {}
    rows = enumerate(pairwise(bounds))
    return np.array([seen.setdefault(data[low:high], index) for index, (low, high) in rows])


def _maximal(racks: Sets, skus: int) -> Ints:
    """The racks that are not empty and that no other contains, the largest first."""
    sizes, chosen = racks.sizes(), np.unique(_first_equal(racks))
    chosen = chosen[np.argsort(-sizes[chosen], kind="stable")]
    racks, kept = racks.take(chosen), sizes[chosen] > 0
    _strike_contained(racks, racks.transpose(skus), kept)
    return chosen[kept]


@kernel
def _strike_contained(racks: Sets, stock: Sets, kept: NDArray[np.bool_]) -> None:
    for rack in range(len(kept)):
        if kept[rack]:
            holders = members(stock, racks.items[racks.start[rack]])
            for other in holders[:_CONTAINERS_TRIED]:
                if other < rack and _within(racks, rack, other):
                    kept[rack] = False
                    break


@routine
def _within(racks: Sets, rack: int, other: int) -> bool:
    for place in places(racks, rack):  # noqa: SIM110
        if not contains(racks, other, racks.items[place]):
            return False
    return True


def _compact(sets: Sets) -> Sets:
    """Unsigned numbers spare compiled code the test for a negative index."""
    return Sets(sets.start.astype(np.uint32), sets.items.astype(np.uint32))
