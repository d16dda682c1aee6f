"""Annealing of the sequence in which orders finish, for long orders in tight slots.

Each SKU is fetched from one fixed rack, so an order is a set of racks. A sequence is decoded by
bringing the racks that its first unfinished order lacks. Every waiting order that wants such a
rack takes a slot too, while there is one. To move an order in the sequence is thus to carry all
its racks along. Where each rack can come just once, this is the search over customers by which
open stacks are minimised.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import below, uniform
from rmfs.kernels.records import Record, Records, layout, signed, table
from rmfs.kernels.sets import Ints, Sets

_WAITING = -1
_BEAM_WIDTH = 24
_ORDER = layout(
    rank=np.int64,  # its place in the sequence
    first=np.int64,  # the visit at which it took a slot, or _WAITING
    missing=np.int64,
)
_STATUS = layout(
    slots=np.int64,
    capacity=np.int64,
    free=np.int64,  # slots
    visits=np.int64,
    revisits=np.int64,  # those of the current sequence: visits beyond the first of each rack
    offset=np.float64,  # the energy is log(offset + revisits)
    temperature=np.float64,
    work=np.int64,
    seed=np.uint64,
)


class Sequencing(NamedTuple):
    """Each station takes the next ``capacity`` orders of ``sequence``."""

    status: Record
    racks_by_order: Sets
    orders_by_rack: Sets
    sequence: Ints
    orders: Records
    latest: Ints  # per rack, its latest visit
    applicants: Ints  # the ranks of the waiting orders that want the present rack
    visits: Ints  # the racks of the sequence that was decoded last


def new_sequencing(
    racks_by_order: Sets, slots: int, capacity: int, rng: np.random.Generator
) -> Sequencing:
    """A search from a random sequence."""
    orders, lines = racks_by_order.size, len(racks_by_order.items)
    racks = int(racks_by_order.items.max()) + 1
    status = table(
        _STATUS,
        1,
        slots=slots,
        capacity=capacity,
        revisits=lines,
        offset=lines / orders,
        seed=rng.integers(2**63),
    )
    return Sequencing(
        status=status[0],
        racks_by_order=racks_by_order,
        orders_by_rack=racks_by_order.transpose(racks),
        sequence=rng.permutation(orders),
        orders=np.zeros(orders, _ORDER),
        latest=np.zeros(racks, np.int64),
        applicants=np.zeros(orders, np.int64),
        visits=np.zeros(lines, np.int64),
    )


def fewest_open(racks_by_order: Sets, slots: int, rng: np.random.Generator) -> Ints:
    """A sequence by beam search, as if each rack came once and opened all orders that want it.

    Partial sequences rank by the open orders beyond the slots so far, then by the orders begun.
    """
    orders = racks_by_order.size
    wants = np.zeros((orders, int(racks_by_order.items.max()) + 1), np.float32)
    wants[racks_by_order.owners(), racks_by_order.items] = 1
    opens = wants @ wants.T > 0  # whether two orders share a rack
    weights, codes = opens.astype(np.float32), rng.integers(2**52, size=orders)
    begun, done = np.zeros((2, 1, orders), bool)
    sequences, overflow = np.zeros((1, 0), np.int64), np.zeros(1)
    for finished in range(orders):
        parent, order = np.nonzero(~done)
        newly_begun = (~begun).astype(np.float32) @ weights
        counts = (begun.sum(axis=1)[:, None] + newly_begun)[parent, order]
        totals = overflow[parent] + np.maximum(counts - finished - slots, 0)
        best = np.argsort(totals * (orders + 1) + counts, kind="stable")[: 4 * _BEAM_WIDTH]
        hashes = (done @ codes)[parent[best]] + codes[order[best]]  # of the finished orders
        _, distinct = np.unique(hashes, return_index=True)
        best = best[np.sort(distinct)[:_BEAM_WIDTH]]
        parent, order, overflow = parent[best], order[best], totals[best]
        begun, done = begun[parent] | opens[order], done[parent]
        done[np.arange(len(order)), order] = True
        sequences = np.column_stack((sequences[parent], order))
    return sequences[0]


@kernel
def resequence(search: Sequencing, incumbent: int, until: int) -> bool:
    """Step until the work reaches ``until``, or a plan beats ``incumbent``. Does one?"""
    status, sequence = search.status, search.sequence
    while status.work < until:
        source, target = below(status, len(sequence)), below(status, len(sequence))
        if status.visits == 0:  # the first step decodes the start as it is
            target = source
        # The Metropolis rule, as the most revisits that this step may end with.
        factor = (1 - uniform(status)) ** -status.temperature
        most = int((status.offset + status.revisits) * factor - status.offset + 1e-6)
        _shift(sequence, source, target)
        revisits = _decode(search, most)
        if revisits > most:
            _shift(sequence, target, source)
        else:
            status.revisits = revisits
            if status.visits < incumbent:
                return True
    return False


@routine
def _shift(sequence: Ints, source: int, target: int) -> None:
    order, step = sequence[source], 1 if source < target else -1
    for index in range(source, target, step):
        sequence[index] = sequence[index + step]
    sequence[target] = order


@routine
def _decode(search: Sequencing, most: int) -> int:
    """Build the plan and count its revisits, but give up once they are more than ``most``."""
    status, orders, sequence = search.status, search.orders, search.sequence
    for rank, number in enumerate(sequence):
        order = orders[number]
        order.rank, order.first = rank, _WAITING
        order.missing = len(members(search.racks_by_order, number))
    for rack in range(len(search.latest)):
        search.latest[rack] = _WAITING
    status.work += 10 + (len(sequence) + len(search.latest)) // 4
    status.free, status.visits, revisits = status.slots, 0, 0
    for rank, leader in enumerate(sequence):
        end = (rank // status.capacity + 1) * status.capacity
        while orders[leader].missing:
            # A leader that finds no slot lets the first open order finish.
            behind = rank
            while status.free == 0 and not _is_open(orders[sequence[behind]]):
                behind += 1
            order = orders[sequence[behind]]
            for rack in members(search.racks_by_order, sequence[behind]):
                if order.first == _WAITING or search.latest[rack] < order.first:
                    revisits += search.latest[rack] != _WAITING
                    if revisits > most:
                        return revisits
                    _visit(search, rack, end)
    return revisits


@routine
def _is_open(order: Record) -> bool:
    return order.first != _WAITING and order.missing > 0


@routine
def _visit(search: Sequencing, rack: int, end: int) -> None:
    """Serve the open orders, then admit waiting ones of a rank below ``end``, the first first."""
    status, applicants, count = search.status, search.applicants, 0
    wanting, latest, free = members(search.orders_by_rack, rack), search.latest[rack], status.free
    for number in wanting:
        order = search.orders[np.uint64(number)]
        served = order.first > latest
        order.missing -= served
        free += served & (order.missing == 0)
        applicants[count] = order.rank
        count += (order.first == _WAITING) & (order.rank < end)
    status.work += 4 + len(wanting) // 3 + count
    index = 0
    while index < count and free:
        if count - index > free:
            _least_to_front(applicants[index:count])
            status.work += (count - index) // 4
        order = search.orders[search.sequence[applicants[index]]]
        order.first, order.missing = status.visits, order.missing - 1
        free -= order.missing > 0
        index += 1
    search.latest[rack], search.visits[status.visits] = status.visits, rack
    status.visits, status.free = status.visits + 1, signed(free)


@routine
def _least_to_front(ranks: Ints) -> None:
    least = 0
    for index in range(1, len(ranks)):
        if ranks[index] < ranks[least]:
            least = index
    ranks[0], ranks[least] = ranks[least], ranks[0]
