"""A problem stripped of all that cannot change its optimum, with the indexes that kernels read."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rmfs.model.compiled import inlined
from rmfs.model.instance import Problem
from rmfs.model.sets import Ints, Sets

# Leaving a contained rack in is harmless, so the look for its container may give up.
_CONTAINERS_TRIED = 200


class Catalogue(NamedTuple):
    """Orders keep their numbers. Racks and SKUs are numbered anew."""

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
    ordered = np.unique(instance.orders.items)
    stock = instance.stock.take(ordered)
    source = _maximal(stock.transpose(instance.num_racks))
    stock = stock.transpose(instance.num_racks).take(source).transpose(len(ordered))

    distinct: dict[tuple[int, ...], int] = {}
    merged = np.zeros(instance.num_skus, dtype=np.int64)
    merged[ordered] = [distinct.setdefault(tuple(row), len(distinct)) for row in stock.to_lists()]
    stock = Sets.of(distinct)
    orders = Sets.from_pairs(
        instance.orders.owners(), merged[instance.orders.items], instance.num_orders
    )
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


@inlined
def members(sets: Sets, index: int) -> Ints:
    """``Sets.row`` for compiled code."""
    return sets.items[sets.start[index] : sets.start[index + 1]]


def _maximal(racks: Sets) -> Ints:
    """The racks that no other contains, largest first."""
    rows = racks.to_lists()
    holders: dict[int, list[frozenset[int]]] = defaultdict(list)
    kept = []
    for rack in np.argsort(-racks.sizes(), kind="stable").tolist():
        skus = frozenset(rows[rack])
        lists = [holders[sku] for sku in skus]
        if skus and not any(map(skus.issubset, min(lists, key=len)[:_CONTAINERS_TRIED])):
            kept.append(rack)
            for others in lists:
                others.append(skus)
    return np.array(kept, dtype=np.int64)


def _compact(sets: Sets) -> Sets:
    """Unsigned numbers spare compiled code the test for a negative index."""
    return Sets(sets.start.astype(np.uint32), sets.items.astype(np.uint32))
