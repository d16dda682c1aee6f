"""Where on the board an order is covered, and where there is room for it."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import below
from rmfs.kernels.records import Records, signed
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.board import NONE, ONE, Board, lift, move, passing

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
    last = first
    for sku in skus:
        last = max(last, next_offer(offers, sku, first))
    return last


@routine
def latest_start(offers: Offers, skus: Ints, last: int) -> int:
    """Every SKU must be on offer at or before ``last``."""
    first = last
    for sku in skus:
        word = last >> 6
        bits = offers[sku, word] & _ALL >> np.uint64(63 - (last & 63))
        while bits == 0:
            word -= 1
            bits = offers[sku, word]
        first = min(first, 64 * word + 63 - signed(leading_zeros(bits)))
    return first


@routine
def fit(orders: Sets, board: Board, number: int) -> None:
    """Place a pooled order on the cheapest of a few free intervals, unless the pool is cheaper."""
    tally, skus, words = board.tally, members(orders, number), len(board.words)
    tally.work += 4 + len(skus) * (2 + words) // 4
    if not _mark_ends(board.offers, board.words, skus):
        return
    least, chosen, tries = board.orders[number].weight, NONE, _INTERVALS_TRIED
    word, turn = below(tally, words), np.uint64(below(tally, 64))
    for _ in range(words):
        word = word + 1 if word + 1 < words else 0
        ends = board.words[word].ends & board.words[word].serves
        ends = ends >> turn | ends << (-turn & _TOP)
        while ends != 0 and tries > 0 and least > 0:
            last = 64 * word + signed((trailing_zeros(ends) + turn) & _TOP)
            ends &= ends - ONE
            first = latest_start(board.offers, skus, last)
            tally.work += 3 + len(skus)
            if first < last or board.cells[last].through < tally.slots:
                tries -= 1
                cost = _cost(board, first, last)
                if cost < least:
                    least, chosen = cost, first
    if chosen != NONE:
        move(board, number, chosen, earliest_end(board.offers, skus, chosen))


@routine
def force(board: Board, number: int, first: int, last: int) -> None:
    """Place a pooled order on an interval that covers it, and lift random orders out of its way."""
    cells, slots = board.cells, board.tally.slots
    for cell in range(first, last + 1):
        while True:
            inside = first < cell < last and passing(cells[cell]) >= slots
            if cell < last and cells[cell].load >= slots:
                other = _crossing(board, cell, cell + 1, cells[cell].load)
            elif cells[cell].through and (
                inside or (first == last and cells[cell].through >= slots)
            ):
                other = _crossing(board, cell - 1, cell + 1, cells[cell].through)
            elif inside:
                other = signed(cells[cell].head[1])
            else:
                break
            lift(board, other)
    move(board, number, first, last)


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
def _cost(board: Board, first: int, last: int) -> float:
    span = 0
    for cell in board.cells[first:last]:
        span += cell.rack != NONE
    station = board.stations[board.cells[last].station]
    return board.tally.rent * span + station.toll * (station.orders >= board.tally.capacity)


@routine
def _crossing(board: Board, first: int, last: int, count: int) -> int:
    """A random one of the ``count`` orders whose intervals hold both these cells."""
    skip = below(board.tally, count)
    while True:
        number = board.cells[first].head[0]
        while number != NONE:
            if board.orders[number].last >= last:
                if skip == 0:
                    return signed(number)
                skip -= 1
            number = board.orders[number].after
        first -= 1
