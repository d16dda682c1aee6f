"""The annealer's working plan, with the changes that can be made to it and undone.

All stations lie end to end on one row of cells. A cell holds a rack visit or is blank, so a visit
can come or go without moving the others. The gap of a cell is the one that follows it. An order is
either placed on an interval of one station's cells that covers it, or waits in the pool.

Two rules always hold. At most C orders span a gap. And an instant order, which starts and ends in
one cell, needs fewer than C orders passing through that cell. A station may hold more than Q
orders, but pays a penalty for each.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.records import Record, Records, layout, signed
from rmfs.kernels.sets import Ints, Sets

NONE = -1
ONE = np.uint64(1)
MIX_SIZE = 128

CELL = layout(
    rack=np.int32,
    station=np.int32,
    load=np.int32,  # orders that span its gap
    through=np.int32,  # orders that span the gaps on both sides
    head=(np.int32, 2),  # linked lists of the orders that start here: [0] longer, [1] instant
)
WORD = layout(  # a bit for each of 64 cells
    open=np.uint64,  # one more order may span its gap
    passable=np.uint64,  # one more order may pass through
    ends=np.uint64,  # scratch: the order in hand can end here
    serves=np.uint64,  # scratch: the rack has a SKU for it
)
ORDER = layout(
    weight=np.float64,  # what it costs while in the pool
    first=np.int32,  # its interval, or in the pool the one that it last had
    last=np.int32,
    after=np.int32,  # its neighbours in the list of its first cell
    before=np.int32,
    pooled=np.int32,  # its index in the pool, or NONE
    pending=np.bool_,
)
STATION = layout(orders=np.int64, excess_penalty=np.float64)
CHANGE = layout(subject=np.int32, first=np.int32, last=np.int32)
STATUS = layout(
    slots=np.int64,
    capacity=np.int64,
    incumbent=np.int64,  # the moves of the best valid plan so far
    temperature=np.float64,
    slot_cost=np.float64,  # what an order pays for holding a slot from one visit to the next
    penalty_step=np.float64,  # how fast weights and penalties rise
    surplus_penalty=np.float64,  # what a visit costs on top if the incumbent cannot be beaten so
    pool_share=np.float64,  # of the moves for an order, those for a pooled one
    mix=(np.int8, MIX_SIZE),  # kinds of move, each as often as it is to be tried
    visits=np.int64,
    pooled=np.int64,
    excess=np.int64,  # orders beyond the capacity of their stations
    span=np.int64,  # the loads of all visits together
    penalty=np.float64,  # how weights and penalties have changed the cost in this step
    moved=np.int64,  # entries of Solution.moved
    written=np.int64,  # entries of Solution.written
    pending=np.int64,  # entries of Solution.pending
    work=np.int64,
    seed=np.uint64,
)


class Solution(NamedTuple):
    """All that a walk reads and changes. The layouts above explain the records."""

    status: Record
    cells: Records
    words: Records
    orders: Records
    stations: Records
    offers: NDArray[np.uint64]  # per SKU, a bit for each cell whose rack holds it
    pool: Ints
    pending: Ints  # the pooled orders that this step will try to place
    moved: Records  # this step's orders, with the intervals that they had
    written: Records  # this step's cells, with the racks that they had as ``first``
    votes: NDArray[np.float64]  # scratch, per rack


@routine
def with_bit(word: np.uint64, cell: int, value: bool) -> np.uint64:
    """The word with this cell's bit set to the value."""
    shift = np.uint64(cell & 63)
    return word & ~(ONE << shift) | np.uint64(value) << shift


@subroutine
def set_rack(racks: Sets, solution: Solution, cell: int, rack: int) -> None:
    """Replace a cell's rack, either of which may be NONE, and keep the offers and counts true."""
    status, word, mask = solution.status, np.uint64(cell >> 6), ONE << np.uint64(cell & 63)
    for changed, sign in ((signed(solution.cells[cell].rack), -1), (rack, 1)):
        if changed != NONE:
            for sku in members(racks, changed):
                solution.offers[sku, word] ^= mask
            status.visits += sign
            status.span += sign * solution.cells[cell].load
            status.work += 2 + len(members(racks, changed)) // 4
    solution.cells[cell].rack = rack


@subroutine
def toggle(solution: Solution, number: int) -> None:
    """Take an order from the pool to its interval, or back."""
    status, order = solution.status, solution.orders[number]
    sign = -1 if order.pooled == NONE else 1
    _relist(solution, number)
    status.penalty -= sign * order.weight
    station = solution.stations[solution.cells[order.first].station]
    orders_with_it = station.orders + (sign > 0)
    if orders_with_it > status.capacity:
        status.excess += sign
        status.penalty += sign * station.excess_penalty
    station.orders += sign
    for index in range(order.first, max(order.last, order.first + 1)):
        cell, word = solution.cells[np.uint64(index)], solution.words[np.uint64(index >> 6)]
        if index < order.last:
            cell.load += sign
            cell.through += sign * (index > order.first)
            status.span += sign * (cell.rack != NONE)
            word.open = with_bit(word.open, index, cell.load < status.slots)
        word.passable = with_bit(word.passable, index, passing(cell) < status.slots)
    status.work += 4 + (order.last - order.first) // 2


@routine
def passing(cell: Record) -> int:
    """The slots of a cell that a further order cannot keep while it passes through."""
    return cell.through + (cell.head[1] != NONE)


@routine
def _relist(solution: Solution, number: int) -> None:
    """Move an order from the list of its first cell to the pool, or back."""
    status, orders, order = solution.status, solution.orders, solution.orders[number]
    cell, kind = solution.cells[order.first], signed(order.first == order.last)
    if order.pooled == NONE:
        if order.before == NONE:
            cell.head[kind] = order.after
        else:
            orders[order.before].after = order.after
        if order.after != NONE:
            orders[order.after].before = order.before
        solution.pool[status.pooled], order.pooled = number, status.pooled
        status.pooled += 1
    else:
        status.pooled -= 1
        other = solution.pool[status.pooled]
        solution.pool[order.pooled], orders[other].pooled = other, order.pooled
        order.pooled, order.before, order.after = NONE, NONE, cell.head[kind]
        if order.after != NONE:
            orders[order.after].before = number
        cell.head[kind] = number


@routine
def _remember(change: Record, subject: int, first: int, last: int) -> None:
    change.subject, change.first, change.last = subject, first, last


@routine
def move(solution: Solution, number: int, first: int, last: int) -> None:
    """Toggle an order and give it this interval, in a way that can be undone."""
    order = solution.orders[number]
    _remember(solution.moved[solution.status.moved], number, order.first, order.last)
    solution.status.moved += 1
    order.first, order.last = first, last
    toggle(solution, number)


@routine
def eject(solution: Solution, number: int) -> None:
    """Send an order to the pool, if it is not there, and have this step try to place it."""
    order = solution.orders[number]
    if order.pooled == NONE:
        move(solution, number, signed(order.first), signed(order.last))
    if not order.pending:
        order.pending, solution.pending[solution.status.pending] = True, number
        solution.status.pending += 1


@routine
def write(racks: Sets, solution: Solution, cell: int, rack: int) -> None:
    """Set a cell's rack in a way that can be undone. The orders there are the caller's care."""
    old = solution.cells[cell].rack
    _remember(solution.written[solution.status.written], cell, old, old)
    solution.status.written += 1
    set_rack(racks, solution, cell, rack)


@routine
def conclude(racks: Sets, solution: Solution, keep: bool) -> None:
    """End a step, and undo it unless it is kept."""
    status = solution.status
    if not keep:
        for back in range(status.moved):
            change = solution.moved[status.moved - 1 - back]
            toggle(solution, signed(change.subject))
            order = solution.orders[change.subject]
            order.first, order.last = change.first, change.last
        for back in range(status.written):
            change = solution.written[status.written - 1 - back]
            set_rack(racks, solution, signed(change.subject), signed(change.first))
    for number in solution.pending[: status.pending]:
        solution.orders[number].pending = False
    status.moved = status.written = status.pending = status.penalty = 0
