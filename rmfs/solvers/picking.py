"""At which visits a station's order lines can be picked, for solvers that take a plan apart.

This follows the rules of ``model.replay`` on whole arrays. The replay stays the check.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels import heap
from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import places
from rmfs.kernels.records import Records
from rmfs.kernels.sets import Ints, Sets


class Chances(NamedTuple):
    """For each order line, two visits that bring its SKU while its order holds a slot."""

    first: Ints  # the replay picks the line at this one
    last: Ints  # the line could wait for this one, and its order would finish no later


def chances(orders: Sets, visits: Sets, slots: int) -> Chances:
    """Follow one station of a valid plan.

    Args:
        orders: The SKUs of its orders, in the sequence in which they take slots.
        visits: The SKUs that each of its visits brings.
        slots: C.
    """
    orders = Sets(orders.start.astype(np.int64), orders.items.astype(np.int64))
    skus = 1 + max(orders.items.max(initial=0), visits.items.max(initial=0))
    found = Chances(np.empty_like(orders.items), np.empty_like(orders.items))
    finishes = heap.empty_heap(min(slots, orders.size) + 1)
    _follow(orders, visits.transpose(int(skus)), int(slots), finishes, found)
    return found


def passing_through(first: Ints, last: Ints, visits: int) -> Ints:
    """For each visit, how many orders with these intervals hold a slot both before and after it."""
    stays = last > first
    entering = np.bincount(first[stays] + 1, minlength=visits)
    return np.cumsum(entering - np.bincount(last[stays], minlength=visits))


@kernel
def _follow(
    orders: Sets, visits_by_sku: Sets, slots: int, finishes: Records, found: Chances
) -> None:
    """``finishes`` is a heap of the visits at which the orders in the slots finish."""
    for order in range(len(orders.start) - 1):
        start = heap.pop(finishes) if order >= slots else 0
        finish = start
        for line in places(orders, order):
            place = _first_from(visits_by_sku, orders.items[line], start)
            found.first[line] = visits_by_sku.items[place]
            finish = max(finish, found.first[line])
        for line in places(orders, order):
            place = _first_from(visits_by_sku, orders.items[line], finish + 1)
            found.last[line] = visits_by_sku.items[place - 1]
        heap.push(finishes, float(finish), finish)


@routine
def _first_from(sets: Sets, index: int, least: int) -> int:
    """Where in ``sets.items`` a set's first member from ``least`` on lies, or else its end."""
    low, high = sets.start[index], sets.start[index + 1]
    while low < high:
        middle = (low + high) // 2
        if sets.items[middle] < least:
            low = middle + 1
        else:
            high = middle
    return low
