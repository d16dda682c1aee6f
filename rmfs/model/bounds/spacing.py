"""The spacing bound, which joins the slots to the racks.

The slot bound lets each order's racks come one right after another. But a visit has only two
neighbours at each distance, so a visit that serves many orders keeps most of them waiting. Either
the racks come more often, or the slots fill with waiting orders. The proof is in
``docs/explanation/method.md``, whose terms are used here.
"""

import math

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.bounds.multicover import ROUNDING, Floats
from rmfs.model.bounds.visit_prices import Offers, find_prices, proven_moves
from rmfs.model.instance import Instance, Problem

_DISTANCES = 6
"""Neighbours further away than this count as this far."""

_PAIRS_PER_LINE = 100
_MOST_PAIRS = 10_000_000


def is_promising(instance: Instance) -> bool:
    """Whether few pairs of racks serve an order together. Only then is the bound high and quick."""
    holders = instance.racks_by_sku.sizes()[instance.orders.items].astype(float)
    firsts = instance.orders.start[:-1]
    pairs = (np.add.reduceat(holders, firsts) ** 2).sum() - (holders**2).sum()
    by_racks = 3 * instance.num_racks * min(instance.num_racks, instance.num_skus)
    limit = min(by_racks, _PAIRS_PER_LINE * instance.num_lines, _MOST_PAIRS)
    return bool(0 < pairs <= limit)


def spacing_bound(problem: Problem, needs: Ints, by_slots: float) -> int:
    """The bound, given how often each SKU must come and the slot bound before it is rounded."""
    slots = min(problem.slots, problem.instance.num_orders)
    offers = _offers(problem.instance, needs, slots)
    # What a whole neighbour at each distance adds to the moves that the slots ask for.
    waits = np.arange(_DISTANCES) / (2 * problem.slots)
    prices = find_prices(offers, waits, by_slots)
    return math.ceil(proven_moves(offers, waits, by_slots, prices) - ROUNDING)


def _offers(instance: Instance, needs: Ints, slots: int) -> Offers:
    """A task is a line of an order with several, or a SKU that such lines may bring too seldom."""
    order, sku = instance.orders.owners(), instance.orders.items
    several = instance.orders.sizes()[order] > 1
    order, sku = order[several], sku[several]
    further = np.flatnonzero(needs > (np.bincount(sku, minlength=len(needs)) > 0))
    holders = instance.racks_by_sku.take(np.concatenate((sku, further)))
    task, share = holders.owners(), np.zeros(len(holders.items))
    of_lines = slice(holders.start[len(sku)])
    line, rack = task[of_lines], holders.items[of_lines]
    share[of_lines] = _shares(order[line], line, rack, instance, slots)
    by_rack = np.argsort(holders.items * holders.size + task)
    need = np.concatenate((np.ones(len(sku)), needs[further]), dtype=np.float64)
    return Offers(holders.transpose(instance.num_racks), share[by_rack], need)


def _shares(order: Ints, line: Ints, rack: Ints, instance: Instance, slots: int) -> Floats:
    """For each lone pick, 1 / the most lone picks of its rack that one neighbour of it can serve.

    A pick is lone if its rack holds no other SKU of the order. All others get 0.
    """
    racks = instance.num_racks
    met, first, held = np.unique(order * racks + rack, return_index=True, return_counts=True)
    lone = first[held == 1]
    # An order's racks, each by the first of its entries. A rack that holds only the same line of
    # the order is no neighbour for that line.
    starts = np.searchsorted(met, np.arange(instance.num_orders + 1) * racks)
    others = Sets(starts, np.arange(len(met))).take(order[lone])
    pick, other = lone[others.owners()], first[others.items]
    useful = (line[other] != line[pick]) | (held[others.items] > 1)
    pick, other = pick[useful], other[useful]
    _, pair, picks = np.unique(
        rack[pick] * racks + rack[other], return_inverse=True, return_counts=True
    )
    most = np.zeros(len(rack), np.int64)
    np.maximum.at(most, pick, picks[pair])
    return (most > 0) / np.clip(most, 1, slots)
