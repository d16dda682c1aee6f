"""The partial plans of the beam search, and the scratch space in which they grow."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.model.compiled import routine
from rmfs.model.sets import Ints
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.heap import Heap, empty_heap
from rmfs.solvers.joint.prices import MEMORY, Floats

UNSEEN = MEMORY + 2

STATE = np.dtype(
    [
        ("earned", np.float64),  # the price of all admitted orders
        ("key", np.int64),  # a hash of the admitted orders
        ("event", np.int64),  # the latest entry in the log
        ("waiting", np.int64),  # orders not yet admitted
        ("room", np.int64),  # orders that this station may still admit
        ("lines", np.int64),  # open lines
        ("admissions", np.int64),  # orders admitted at the latest visit
        ("depth", np.int64),  # visits at this station
        ("free", np.int32, MEMORY + 1),  # idle slots, by the visits since they fell free
        ("recent", np.int32, MEMORY + 1),  # the latest racks, newest first
    ],
    align=True,
)

State = Any
"""One record of type ``STATE``."""


class States(NamedTuple):
    """One row per partial plan."""

    head: NDArray[np.void]
    taken: Ints  # a bit per order: admitted
    lines: NDArray[np.uint32]  # the open lines as (order, SKU), order by order
    admitted: NDArray[np.uint32]  # the latest admissions as (order, visits dated back)


class Scratch(NamedTuple):
    """What is known about the state that is being expanded."""

    age: NDArray[np.uint8]  # per SKU, visits since a rack last offered it
    hidden: NDArray[np.uint8]  # the ages that the rack on trial has overwritten
    met: Ints  # per order, the last scan that met it
    found: NDArray[np.uint32]  # the waiting orders that this scan met
    instant: NDArray[np.uint32]  # those that the rack on trial completes alone
    queue: NDArray[np.uint32]  # the catalogue's demand, with settled orders moved to the front
    front: NDArray[np.uint32]  # per SKU, where its settled orders end
    settled: Ints  # a bit per order: admitted in every state
    sku_votes: Floats
    rack_votes: Floats
    voted_skus: NDArray[np.uint32]
    voted_racks: NDArray[np.uint32]
    candidates: Heap
    proposals: Heap
    counters: Ints


SCAN, WORK, REACH, TRIES, EVENTS, LEVEL, CURSOR = range(7)


def empty_states(catalogue: Catalogue, count: int) -> States:
    most_lines = int(np.sort(catalogue.orders.sizes())[-catalogue.slots :].sum())
    return States(
        head=np.zeros(count, STATE),
        taken=np.zeros((count, _words(catalogue)), np.int64),
        lines=np.empty((count, most_lines, 2), np.uint32),
        admitted=np.empty((count, catalogue.capacity, 2), np.uint32),
    )


def empty_scratch(catalogue: Catalogue) -> Scratch:
    orders, racks, skus = catalogue.orders.size, catalogue.racks.size, catalogue.stock.size
    return Scratch(
        age=np.full(skus, UNSEEN, np.uint8),
        hidden=np.zeros(skus, np.uint8),
        met=np.zeros(orders, np.int64),
        found=np.zeros(orders + 1, np.uint32),
        instant=np.zeros(orders, np.uint32),
        queue=catalogue.demand.items.copy(),
        front=catalogue.demand.start[:-1].copy(),
        settled=np.zeros(_words(catalogue), np.int64),
        sku_votes=np.zeros(skus),
        rack_votes=np.zeros(racks),
        voted_skus=np.zeros(skus + 1, np.uint32),
        voted_racks=np.zeros(racks + 1, np.uint32),
        candidates=empty_heap(orders),
        proposals=empty_heap(racks),
        counters=np.zeros(8, np.int64),
    )


@routine
def has(bits: Ints, order: int) -> int:
    return (bits[order >> 6] >> (order & 63)) & 1


@routine
def oldest_free(state: State) -> int:
    """The age of the slot that has been idle longest, or -1 if all are busy."""
    age = MEMORY
    while age >= 0 and state.free[age] == 0:
        age -= 1
    return age


@routine
def gather(catalogue: Catalogue, scratch: Scratch, taken: Ints, sku: int, count: int) -> int:
    """Add the waiting orders for a SKU to the ``count`` that this scan has found."""
    queue, scan = scratch.queue, scratch.counters[SCAN]
    begin, enough = scratch.front[sku], count + scratch.counters[REACH]
    for entry in range(begin, catalogue.demand.start[sku + 1]):
        order = queue[entry]
        if has(scratch.settled, order):
            queue[entry] = queue[scratch.front[sku]]
            scratch.front[sku] += 1
            continue
        scratch.found[count] = order
        count += (scratch.met[order] != scan) & (1 - has(taken, order))
        scratch.met[order] = scan
        if count == enough:
            break
    return count


def _words(catalogue: Catalogue) -> int:
    return catalogue.orders.size // 64 + 1
