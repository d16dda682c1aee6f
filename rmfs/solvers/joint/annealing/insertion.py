"""Where in the solution an order is covered, and where there is room for it."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import below
from rmfs.kernels.records import Records, signed
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.annealing.solution import NONE, ONE, Solution, eject, move, passing

Offers = NDArray[np.uint64]

FAR = 1 << 40
"""The distance to a SKU that no cell offers."""

_ALL = ~np.uint64(0)
_TOP = np.uint64(63)
_INTERVALS_TRIED = 12


@routine
def next_offer(offers: Offers, sku: int, cell: int) -> int:
    """The first cell from this one on that offers the SKU."""
    word = cell >> 6
    bits = offers[sku, word] & _ALL << np.uint64(cell & 63)
    while bits == 0:
        word += 1
        if word == offers.shape[1]:
            return FAR
        bits = offers[sku, word]
    return 64 * word + signed(trailing_zeros(bits))


@routine
def earliest_end(offers: Offers, skus: Ints, first: int) -> int:
    """The first cell by which all these SKUs are offered, from ``first`` on; or ``FAR``."""
    last = first
    for sku in skus:
        last = max(last, next_offer(offers, sku, first))
    return last


@routine
def latest_start(offers: Offers, skus: Ints, last: int) -> int:
    """The last cell from which all these SKUs are offered by ``last``. There must be one."""
    first = last
    for sku in skus:
        word = last >> 6
        bits = offers[sku, word] & _ALL >> np.uint64(63 - (last & 63))
        while bits == 0:
            word -= 1
            bits = offers[sku, word]
        first = min(first, 64 * word + 63 - signed(leading_zeros(bits)))
    return first


@subroutine
def insert(orders: Sets, solution: Solution, number: int) -> None:
    """Place a pooled order on the cheapest of a few free intervals, unless the pool is cheaper."""
    status, skus, words = solution.status, members(orders, number), len(solution.words)
    status.work += 4 + len(skus) * (2 + words) // 4
    if not _mark_ends(solution.offers, solution.words, skus):
        return
    least, chosen, tries = solution.orders[number].weight, NONE, _INTERVALS_TRIED
    # Begin at a random word and bit, so that no stretch of the row is preferred.
    word, turn = below(status, words), np.uint64(below(status, 64))
    for _ in range(words):
        word = word + 1 if word + 1 < words else 0
        ends = solution.words[word].ends & solution.words[word].serves
        ends = ends >> turn | ends << (-turn & _TOP)
        while ends != 0 and tries > 0 and least > 0:
            last = 64 * word + signed((trailing_zeros(ends) + turn) & _TOP)
            ends &= ends - ONE
            first = latest_start(solution.offers, skus, last)
            status.work += 3 + len(skus)
            if first < last or solution.cells[last].through < status.slots:
                tries -= 1
                cost = _cost(solution, first, last)
                if cost < least:
                    least, chosen = cost, first
    if chosen != NONE:
        move(solution, number, chosen, earliest_end(solution.offers, skus, chosen))


@subroutine
def force(solution: Solution, number: int, first: int, last: int) -> None:
    """Place a pooled order on an interval that covers it, and eject random orders in its way."""
    for cell in range(first, last + 1):
        while True:
            other = _in_the_way(solution, first, last, cell)
            if other == NONE:
                break
            eject(solution, other)
    move(solution, number, first, last)


@routine
def _in_the_way(solution: Solution, first: int, last: int, index: int) -> int:
    """A random order that denies this interval a slot at one of its cells, or NONE."""
    cell, slots = solution.cells[index], solution.status.slots
    if index < last and cell.load >= slots:
        return _crossing(solution, index, index + 1, cell.load)
    cannot_pass = first < index < last and passing(cell) >= slots
    cannot_be_instant = first == last and cell.through >= slots
    if cell.through and (cannot_pass or cannot_be_instant):
        return _crossing(solution, index - 1, index + 1, cell.through)
    if cannot_pass:
        return signed(cell.head[1])
    return NONE


@routine
def _mark_ends(offers: Offers, words: Records, skus: Ints) -> bool:
    """Mark the cells that a free interval reaches from an offer of each SKU. Are there any?

    One addition spreads an offer along 64 cells: an offer before an open gap makes a carry, and
    a passable cell before an open gap hands it on.
    """
    for word in words:
        word.ends, word.serves = _ALL, 0
    for sku in skus:
        carry = alive = np.uint64(0)
        for index in range(len(words)):
            word, offered = words[index], offers[sku, index]
            start = offered & word.open
            onward = start | word.open & word.passable
            reached = (onward + start + carry) ^ onward ^ start
            carry = (start | onward & reached) >> _TOP
            word.ends &= reached | offered
            word.serves |= offered
            alive |= word.ends
        if alive == 0:
            return False
    return True


@routine
def _cost(solution: Solution, first: int, last: int) -> float:
    """What an order would pay on this interval, for slot time and for overfilling its station."""
    span = 0
    for cell in solution.cells[first:last]:
        span += cell.rack != NONE
    station = solution.stations[solution.cells[last].station]
    is_full = station.orders >= solution.status.capacity
    return solution.status.slot_cost * span + station.excess_penalty * is_full


@routine
def _crossing(solution: Solution, first: int, last: int, count: int) -> int:
    """A random one of the ``count`` orders whose intervals hold both these cells."""
    skip = below(solution.status, count)
    while True:
        number = solution.cells[first].head[0]
        while number != NONE:
            if solution.orders[number].last >= last:
                if skip == 0:
                    return signed(number)
                skip -= 1
            number = solution.orders[number].after
        first -= 1
