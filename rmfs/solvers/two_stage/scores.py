"""Pair scores of orders (Zhao and Zhang 2025, section 4), computed a few rows at a time."""

import math
from collections.abc import Callable
from numbers import Real
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rmfs.model.compiled import inlined, kernel
from rmfs.model.errors import InputError
from rmfs.model.instance import Instance
from rmfs.model.sets import Ints, Sets

Floats = NDArray[np.float64]
PairScore = Callable[[Instance, int, int], float]


class Scores(Protocol):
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
        self.internal = np.zeros(instance.num_orders, dtype=np.int64)
        _count_internal(self._index, self.internal)

    def rows(self, orders: Ints, among: Ints) -> Floats:
        table = np.add.outer(self.internal[orders], self.internal, dtype=np.float64)
        _add_external(self._index, orders, table)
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
        i, j = (one, other) if one < other else (other, one)
        value = self._score(self._instance, i, j)
        if isinstance(value, (float, int, np.bool_, Real)) and math.isfinite(value):
            return value
        ids = self._instance.order_ids
        raise InputError(
            f"The pair score of orders {ids[i]!r} and {ids[j]!r} is {value!r}. "
            "A score function must return a finite number."
        )


class _Index(NamedTuple):
    """The instance, with the racks that hold each SKU and the orders that want it."""

    orders: Sets
    racks: Sets
    stock: Sets
    demand: Sets

    @classmethod
    def of(cls, instance: Instance) -> "_Index":
        demand = instance.orders.transpose(instance.num_skus)
        return cls(instance.orders, instance.racks, instance.stock, demand)


@inlined
def members(sets: Sets, index: int) -> Ints:
    """``Sets.row`` for compiled code."""
    return sets.items[sets.start[index] : sets.start[index + 1]]


@kernel
def _fill_jaccard(index: _Index, orders: Ints, table: Floats) -> None:
    start = index.orders.start
    for number, order in enumerate(orders):
        row, size = table[number], start[order + 1] - start[order]
        for sku in members(index.orders, order):
            for other in members(index.demand, sku):
                row[other] += 1
        for other in range(len(row)):
            row[other] /= size + start[other + 1] - start[other] - row[other]


@kernel
def _related(index: _Index, sku: int, seen: Ints, found: Ints) -> Ints:
    """The SKUs that share a rack with this one. ``seen`` is all zero before and after."""
    count = 0
    for rack in members(index.stock, sku):
        for other in members(index.racks, rack):
            found[count] = other
            count += 1 - seen[other]
            seen[other] = 1
    for other in found[:count]:
        seen[other] = 0
    return found[:count]


@kernel
def _count_internal(index: _Index, internal: Ints) -> None:
    skus = len(index.stock.start)
    seen, found, partner = np.zeros(skus, np.int64), np.zeros(skus, np.int64), np.zeros(skus, np.int64)
    for sku in range(skus - 1):
        for other in _related(index, sku, seen, found):
            partner[other] = sku + 1
        for order in members(index.demand, sku):
            for other in members(index.orders, order):
                internal[order] += (other < sku) & (partner[other] == sku + 1)


@kernel
def _add_external(index: _Index, orders: Ints, table: Floats) -> None:
    skus = len(index.stock.start)
    seen, found, weight = np.zeros(skus, np.int64), np.zeros(skus, np.int64), np.zeros(skus, np.int64)
    for number, order in enumerate(orders):
        for sku in members(index.orders, order):
            for other in _related(index, sku, seen, found):
                weight[other] += 1
        for sku in range(skus - 1):
            if weight[sku]:
                for other in members(index.demand, sku):
                    table[number, other] += weight[sku]
                weight[sku] = 0
