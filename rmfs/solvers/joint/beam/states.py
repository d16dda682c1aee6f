"""The partial plans of the beam search, and the workspace in which they grow.

A partial plan is a row of ``States``. It has finished some stations and made some visits at the
next. There each slot either holds an open order, or has been idle for a number of visits: its age.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine
from rmfs.kernels.heap import empty_heap
from rmfs.kernels.records import Record, Records, layout, table
from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.beam.policy import (
    MEMORY,
    Floats,
    Policy,
    idle_values,
    line_prices,
    order_prices,
    reserves,
    tapers,
)
from rmfs.solvers.joint.reduced import Reduced

UNSEEN = MEMORY + 1

INLINE = 4
"""So many SKUs lie in an order's own record, where they are read without a branch or a wait."""

# About so many lines of waiting orders are read for one SKU, however popular it is.
_LINES_PER_SKU = 250

_STATE = layout(
    earned=np.float64,  # the price of all admitted orders
    key=np.uint64,  # their hash
    signature=np.uint64,  # a hash by which equal states are recognised
    event=np.int64,  # the latest entry in the log
    waiting=np.int64,  # orders not yet admitted
    room=np.int64,  # orders that this station may still admit
    depth=np.int64,  # visits at this station
    open=np.int64,  # open lines
    admitted=np.int64,  # orders admitted at the latest visit
    free=(np.int32, MEMORY + 1),  # idle slots, by age
    recent=(np.int32, MEMORY + 1),  # the latest racks, newest first
)
_LINE = layout(order=np.uint32, sku=np.uint32)
_ADMISSION = layout(order=np.uint32, back=np.uint32)
_SKU = layout(
    price=np.float32,
    votes=np.float32,
    front=np.uint32,  # where the SKU's part of the queue starts to matter
    age=np.uint8,  # visits since a rack offered it, or UNSEEN
    hidden=np.uint8,  # its age without the rack on trial
)
_ORDER = layout(
    price=np.float64,
    scan=np.uint32,  # the latest scan that met the order
    lines=np.uint32,
    skus=(np.uint32, INLINE),  # its first ones, filled up with an extra SKU that is never missing
)
_CONTROL = layout(
    idle=(np.float64, MEMORY + 1),
    reserve=(np.float64, MEMORY + 1),
    holding=np.float64,
    caution=np.float64,
    reach=np.int64,  # how many of the waiting orders for one SKU are looked at
    scan=np.uint32,
    found=np.int64,  # entries of Workspace.found
    voted=np.int64,  # entries of Workspace.voted
    cursor=np.int64,  # all orders before this one are settled
    work=np.int64,
)


class States(NamedTuple):
    """Each array has a row for each partial plan."""

    heads: Records
    taken: Ints  # a bit per admitted order
    lines: Records  # the open lines, order by order
    admissions: Records  # those of the latest visit, and by how many visits they are dated back


class Workspace(NamedTuple):
    """Prices, and what is known about the one state that is being expanded."""

    control: Record
    skus: Records
    orders: Records
    taper: Floats
    settled: Ints  # a bit per order that every state has admitted
    queue: Ints  # the reduced's orders_by_sku, which sheds settled orders
    found: NDArray[np.uint32]  # orders or racks that a scan has met
    voted: NDArray[np.uint32]  # SKUs with votes
    rack_votes: Floats
    candidates: Records  # a heap of orders to admit
    proposals: Records  # a heap of racks to try


def empty_states(reduced: Reduced, count: int) -> States:
    """Each is the plan that has not yet begun."""
    return States(
        heads=table(_STATE, count, waiting=reduced.orders.size, event=-1),
        taken=np.zeros((count, _words(reduced)), np.int64),
        lines=np.empty((count, most_open_lines(reduced)), _LINE),
        admissions=np.empty((count, reduced.capacity), _ADMISSION),
    )


def most_open_lines(reduced: Reduced) -> int:
    """The lines of the C longest orders."""
    return int(np.sort(reduced.orders.sizes())[-reduced.slots :].sum())


def new_workspace(reduced: Reduced, policy: Policy, premiums: Floats | float) -> Workspace:
    """For one lane. ``premiums`` add to the orders' prices."""
    orders, racks, skus = reduced.orders.size, reduced.racks.size, reduced.racks_by_sku.size
    line = line_prices(reduced, policy)
    control = table(
        _CONTROL,
        1,
        idle=idle_values(policy),
        reserve=reserves(policy),
        holding=policy.holding,
        caution=policy.caution,
        reach=4 + _LINES_PER_SKU * orders // len(reduced.orders.items),
    )
    sku_table = table(_SKU, skus + 1, price=np.append(line, 0), front=reduced.orders_by_sku.start)
    sku_table["age"][:skus] = UNSEEN
    sizes, offsets = reduced.orders.sizes(), np.arange(INLINE)
    inline = reduced.orders.items.take(reduced.orders.start[:-1, None] + offsets, mode="clip")
    inline[offsets >= sizes[:, None]] = skus
    prices = order_prices(reduced, policy, line) + premiums
    return Workspace(
        control=control[0],
        skus=sku_table,
        orders=table(_ORDER, orders, price=prices, lines=sizes, skus=inline),
        taper=tapers(reduced, policy),
        settled=np.zeros(_words(reduced), np.int64),
        queue=reduced.orders_by_sku.items.copy(),
        found=np.zeros(max(orders, racks) + 1, np.uint32),
        voted=np.zeros(skus + 1, np.uint32),
        rack_votes=np.zeros(racks),
        candidates=empty_heap(orders),
        proposals=empty_heap(racks),
    )


@routine
def has(bits: Ints, order: int) -> int:
    """The order's bit, 0 or 1."""
    return (bits[order >> 6] >> (order & 63)) & 1


@routine
def oldest_free(state: Record) -> int:
    """The age of the slot that has been idle longest, or -1 if all are busy."""
    age = MEMORY
    while age >= 0 and state.free[age] == 0:
        age -= 1
    return age


@routine
def gather(space: Workspace, taken: Ints, sku: Record, begin: int, end: int) -> int:
    """Add to ``found`` the waiting orders of a stretch of the queue that are new to this scan.

    Stops after ``reach`` of them, and returns where to go on.
    """
    control, queue, entry = space.control, space.queue, begin
    found, enough = control.found, control.found + control.reach
    while entry < end and found < enough:
        order = queue[entry]
        if has(space.settled, order):
            queue[entry] = queue[sku.front]
            sku.front += 1
        else:
            space.found[found] = order
            is_new = space.orders[order].scan != control.scan
            found += is_new & (1 - has(taken, order))
            space.orders[order].scan = control.scan
        entry += 1
    control.found = found
    control.work += 1 + (entry - begin) // 2
    return entry


def _words(reduced: Reduced) -> int:
    return reduced.orders.size // 64 + 1
