"""Pair scores of orders (Zhao and Zhang 2025, section 4), computed a few rows at a time."""

from collections.abc import Callable
from numbers import Real
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import places, size_of
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.model.errors import InputError
from rmfs.model.instance import Instance

Floats = NDArray[np.float64]
PairScore = Callable[[Instance, int, int], float]

LARGEST = 1e30
"""A bound on a user's scores, which keeps their sums finite."""


class Scores(Protocol):
    """A symmetric score for each pair of orders."""

    def rows(self, orders: Ints, among: Ints) -> Floats:
        """A row for each of ``orders``, with a column for every order of the instance.

        Only the columns ``among`` need be right, and never that of the row's own order.
        """


class Similarity:
    """The Jaccard index |i ∩ j| / |i ∪ j|."""

    def __init__(self, instance: Instance) -> None:
        self._index = _Index.of(instance)

    def rows(self, orders: Ints, among: Ints) -> Floats:
        table = np.zeros((len(orders), self._index.orders.size))
        _fill_jaccard(self._index, orders, table)
        return table


class Association:
    """IAS(i) + IAS(j) + EAS(i, j), where two SKUs are related if some rack holds both.

    IAS counts the related unordered pairs of distinct SKUs in one order, and EAS the related
    pairs (a in i, b in j).
    """

    def __init__(self, instance: Instance) -> None:
        self._index = _Index.of(instance)
        skus = instance.num_skus
        self._tally = _Tally(
            weight=np.zeros(skus, np.int64),
            last_by=np.zeros(skus, np.int64),
            found=np.zeros(skus + 1, np.int64),
        )
        self.internal = np.zeros(instance.num_orders, dtype=np.int64)
        _count_internal(self._index, self._tally, self.internal)

    def rows(self, orders: Ints, among: Ints) -> Floats:
        table = np.add.outer(self.internal[orders], self.internal, dtype=np.float64)
        _add_external(self._index, self._tally, orders, table)
        return table


class OwnScore:
    """A user's function. It is asked with the lower position first, which makes it symmetric."""

    def __init__(self, instance: Instance, score: PairScore) -> None:
        self._instance = instance
        self._score = score

    def rows(self, orders: Ints, among: Ints) -> Floats:
        table = np.zeros((len(orders), self._instance.num_orders))
        others = among.tolist()
        for row, order in zip(table, orders.tolist(), strict=True):
            row[among] = [self._pair(order, other) if other != order else 0 for other in others]
        return table

    def _pair(self, one: int, other: int) -> float:
        i, j = min(one, other), max(one, other)
        value = self._score(self._instance, i, j)
        if isinstance(value, (float, int, np.bool_, Real)) and abs(value) < LARGEST:
            return value
        ids = self._instance.order_ids
        raise InputError(
            f"The pair score of orders {ids[i]!r} and {ids[j]!r} is {value!r}. "
            f"A score function must return a finite number, of a size below {LARGEST:g}."
        )


class _Index(NamedTuple):
    """The instance, with the racks that hold each SKU and the orders that want it."""

    orders: Sets
    racks: Sets
    racks_by_sku: Sets
    orders_by_sku: Sets

    @classmethod
    def of(cls, instance: Instance) -> "_Index":
        orders_by_sku = instance.orders.transpose(instance.num_skus)
        return cls(instance.orders, instance.racks, instance.racks_by_sku, orders_by_sku)


class _Tally(NamedTuple):
    """For some given SKUs, how many of them each SKU is related to."""

    weight: Ints  # per SKU, that number; zero between uses
    last_by: Ints  # per SKU, the given SKU that last raised its weight
    found: Ints  # the SKUs that have any weight


@kernel
def _fill_jaccard(index: _Index, orders: Ints, table: Floats) -> None:
    wanted, orders_by_sku = borrowed(index.orders), borrowed(index.orders_by_sku)
    for row in range(len(orders)):
        for line in places(wanted, orders[row]):
            for place in places(orders_by_sku, wanted.items[line]):
                table[row, orders_by_sku.items[place]] += 1
        size = size_of(wanted, orders[row])
        for other in range(table.shape[1]):
            shared = table[row, other]
            table[row, other] = shared / (size + size_of(wanted, other) - shared)


@kernel
def _count_internal(given: _Index, scratch: _Tally, internal: Ints) -> None:
    """IAS of every order. Each pair is met from the side of its higher SKU."""
    index, tally = borrowed(given), borrowed(scratch)
    for sku in range(len(tally.weight)):
        count = _tally_related(index, sku, tally, 0)
        for place in places(index.orders_by_sku, sku):
            order = index.orders_by_sku.items[place]
            for line in places(index.orders, order):
                other = index.orders.items[line]
                internal[order] += tally.weight[other] * (other < sku)
        for entry in range(count):
            tally.weight[tally.found[entry]] = 0


@kernel
def _add_external(given: _Index, scratch: _Tally, orders: Ints, table: Floats) -> None:
    """EAS(i, j) is the sum, over the SKUs b of j, of the SKUs of i that are related to b."""
    index, tally = borrowed(given), borrowed(scratch)
    for row in range(len(orders)):
        count = 0
        for line in places(index.orders, orders[row]):
            count = _tally_related(index, index.orders.items[line], tally, count)
        for entry in range(count):
            sku = tally.found[entry]
            for place in places(index.orders_by_sku, sku):
                table[row, index.orders_by_sku.items[place]] += tally.weight[sku]
            tally.weight[sku] = 0


@routine
def _tally_related(index: _Index, sku: int, tally: _Tally, count: int) -> int:
    """Add 1 to the weight of each SKU that shares a rack with this one. Returns the new count."""
    for holder in places(index.racks_by_sku, sku):
        for place in places(index.racks, index.racks_by_sku.items[holder]):
            other = index.racks.items[place]
            is_new = tally.weight[other] == 0
            # The SKU is always written, and stays only if it is new. That spares a branch.
            tally.found[count] = other
            count += is_new
            tally.weight[other] += is_new or tally.last_by[other] != sku
            tally.last_by[other] = sku
    return count
