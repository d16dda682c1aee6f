"""A baseline with no search: round robin, arrival order, and the rack that serves most lines.

Each line is opened once and picked once, and a tournament tree names the best rack. So the work
grows with the order lines and the racks per SKU, whatever the number of slots.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.model.compiled import kernel, routine
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.sets import Ints, Sets
from rmfs.solvers.compiled_sets import places
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.slices import slice_sizes

NONE = -1

_Cursor = tuple[int, int, int, int, int]
"""The station, the orders admitted, the oldest open order, the busy slots and the rack moves."""


class _Floor(NamedTuple):
    """The station at work. Orders are numbered station after station, in their sequence.

    The open lines of a SKU form a linked list, from ``first_line`` through ``next_line``.
    ``tree`` is a binary max-heap in layout: its second half has the open lines that each rack
    would serve, and node ``i`` has the larger of nodes ``2i`` and ``2i + 1``.
    """

    orders: Sets
    racks: Sets
    stock: Sets
    order_of_line: Ints
    is_open: NDArray[np.bool_]
    lines_left: Ints
    first_line: Ints
    next_line: Ints
    last_offered: Ints
    tree: Ints


def greedy(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Order i goes to station i mod S. A tie goes to a rack that serves the oldest open order."""
    return Outcome(greedy_plan(problem, round_robin(problem), context.clock))


def round_robin(problem: Problem) -> Sets:
    """The orders of each station that gets any, when they are dealt out in turn."""
    orders = np.arange(problem.instance.num_orders)
    return Sets.from_pairs(orders % problem.stations, orders, min(problem.stations, len(orders)))


def greedy_plan(problem: Problem, allocation: Sets, clock: Clock | None = None) -> Plan:
    """The greedy racks for these orders per station. No time limit stops it: it is the fallback."""
    instance = problem.instance
    orders = instance.orders.take(allocation.items)
    floor = _Floor(
        orders,
        instance.racks,
        instance.stock,
        order_of_line=orders.owners(),
        is_open=np.zeros(instance.num_lines, dtype=bool),
        lines_left=np.zeros(orders.size, dtype=np.int64),
        first_line=np.full(instance.num_skus, NONE),
        next_line=np.full(instance.num_lines, NONE),
        last_offered=np.full(instance.num_skus, NONE),
        tree=np.zeros(2 << (instance.num_racks - 1).bit_length(), dtype=np.int64),
    )
    visits = np.empty(instance.num_lines, dtype=np.int64)
    ends = np.zeros(allocation.size + 1, dtype=np.int64)
    cursor = (0, 0, 0, 0, 0)
    for steps in slice_sizes(first=256):
        cursor = _work(floor, allocation.start, problem.slots, visits, ends, cursor, steps)
        station, taken, *_ = cursor
        if station == allocation.size:
            break
        if clock is not None:
            clock.report(taken / orders.size)
    racks = np.split(visits[: ends[-1]], ends[1:-1])
    return Plan.of(zip(allocation.to_lists(), (row.tolist() for row in racks), strict=True))


@kernel
def _work(
    floor: _Floor,
    first_order: Ints,
    slots: int,
    visits: Ints,
    ends: Ints,
    cursor: _Cursor,
    steps: int,
) -> _Cursor:
    """Go on from ``cursor``. A step admits an order, brings a rack or closes a station."""
    station, taken, oldest, busy, moves = cursor
    for _ in range(steps):
        if busy < slots and taken < first_order[station + 1]:
            # A station's first orders find no rack there, and no SKU bears a future visit's number.
            visit = moves - 1 if moves > ends[station] else moves
            busy += _admit(floor, taken, visit)
            taken += 1
        elif busy > 0:
            while floor.lines_left[oldest] == 0:
                oldest += 1
            visits[moves] = _best_rack(floor, oldest)
            busy -= _serve(floor, visits[moves], moves)
            moves += 1
        else:
            station += 1
            ends[station] = moves
            if station == len(ends) - 1:
                break
    return station, taken, oldest, busy, moves


@routine
def _admit(floor: _Floor, order: int, visit: int) -> bool:
    """Open the lines that this visit's rack does not serve. True if the order needs its slot."""
    for line in places(floor.orders, order):
        sku = floor.orders.items[line]
        if floor.last_offered[sku] != visit:
            floor.next_line[line] = floor.first_line[sku]
            floor.first_line[sku] = line
            floor.is_open[line] = True
            floor.lines_left[order] += 1
            _add_demand(floor.tree, floor.stock, sku, 1)
    return floor.lines_left[order] > 0


@routine
def _serve(floor: _Floor, rack: int, visit: int) -> int:
    """Pick every open line that the rack holds, and count the orders that finish."""
    finished = 0
    for place in places(floor.racks, rack):
        sku = floor.racks.items[place]
        floor.last_offered[sku] = visit
        line, picked = floor.first_line[sku], 0
        while line != NONE:
            order = floor.order_of_line[line]
            floor.is_open[line] = False
            floor.lines_left[order] -= 1
            finished += floor.lines_left[order] == 0
            line, picked = floor.next_line[line], picked + 1
        if picked:
            floor.first_line[sku] = NONE
            _add_demand(floor.tree, floor.stock, sku, -picked)
    return finished


@routine
def _add_demand(tree: Ints, stock: Sets, sku: int, lines: int) -> None:
    for place in places(stock, sku):
        node = len(tree) // 2 + stock.items[place]
        tree[node] += lines
        while node > 1 and tree[node >> 1] != max(tree[node], tree[node ^ 1]):
            tree[node >> 1] = max(tree[node], tree[node ^ 1])
            node >>= 1


@routine
def _best_rack(floor: _Floor, oldest: int) -> int:
    """The first rack that serves the most lines, among those that serve this order if any does."""
    tree, leaves = floor.tree, len(floor.tree) // 2
    best = leaves
    for line in places(floor.orders, oldest):
        if floor.is_open[line]:
            for place in places(floor.stock, floor.orders.items[line]):
                if tree[leaves + floor.stock.items[place]] == tree[1]:
                    best = min(best, floor.stock.items[place])
    if best < leaves:
        return best
    node = 1
    while node < leaves:
        node = 2 * node + (tree[2 * node] < tree[node])
    return node - leaves
