"""A baseline with no search: round robin, arrival order, and the rack that serves most lines.

Each line is opened once and picked once, and either moves each rack that holds its SKU by one
step in a ranking. So the work grows with the order lines and the racks per SKU.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import contains, places
from rmfs.kernels.records import Record, layout, table
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan, StationPlan
from rmfs.solvers.abilities import WarmUp, declare
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.slices import slice_sizes

NONE = -1

_STATUS = layout(
    station=np.int64,  # the one at work
    taken=np.int64,  # the orders admitted so far, at all stations
    oldest=np.int64,  # no order before this one is still open
    busy=np.int64,  # slots
    moves=np.int64,  # the visits so far, at all stations
)


class _OpenLines(NamedTuple):
    """Of the station at work. Orders are numbered station after station, in their sequence.

    The open lines of a SKU form a linked list, from ``first_line`` through ``next_line``.
    A line that has been picked has NONE for its order.
    """

    orders: Sets
    racks: Sets
    racks_by_sku: Sets
    order_of_line: Ints
    lines_left: Ints
    first_line: NDArray[np.int32]
    next_line: Ints


class _Ranking(NamedTuple):
    """The racks by falling ``gain``, the open lines that each would serve.

    ``above[g]`` racks have a gain above g. So a gain changes by 1 through one swap.
    What is read at random has 32 bits, so that more of it stays in the cache.
    """

    gain: NDArray[np.uint32]
    rack_at: NDArray[np.uint32]
    rank_of: NDArray[np.uint32]
    above: NDArray[np.uint32]


def warm_ups(problem: Problem) -> list[WarmUp]:
    """One kernel serves every problem."""
    return [_warm_up]


def _warm_up() -> None:
    problem = Problem.of(Instance.from_sets(["A"], ["A"]), 1, 1)
    greedy_plan(problem, round_robin(problem))


@declare(name="greedy", policy="rmfs.simulation.policies.rules.Greedy", reads=(), warm_ups=warm_ups)
def greedy(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Order i goes to station i mod S. A tie goes to a rack that serves the oldest open order."""
    return Outcome(greedy_plan(problem, round_robin(problem), context.clock))


def round_robin(problem: Problem) -> Sets:
    """The orders of each station that gets any, when they are dealt out in turn."""
    orders = np.arange(problem.instance.num_orders)
    return Sets.from_pairs(orders % problem.stations, orders, min(problem.stations, len(orders)))


def greedy_plan(problem: Problem, allocation: Sets, clock: Clock | None = None) -> Plan:
    """The greedy racks for these orders per station. No time limit stops it: it is the fallback."""
    instance, slots = problem.instance, int(problem.slots)
    orders, count = instance.orders.take(allocation.items), instance.num_lines
    lines = _OpenLines(
        orders,
        instance.racks,
        instance.racks_by_sku,
        order_of_line=orders.owners(),
        lines_left=np.zeros(orders.size, np.int64),
        first_line=np.full(instance.num_skus, NONE, np.int32),
        next_line=np.empty(count, np.int64),
    )
    ranks = np.arange(instance.num_racks, dtype=np.uint32)
    ranking = _Ranking(np.zeros_like(ranks), ranks, ranks.copy(), np.zeros(count, np.uint32))
    visits = Sets(np.zeros(allocation.size + 1, np.int64), np.empty(count, np.int64))
    status = table(_STATUS, 1)[0]
    for steps in slice_sizes(first=16):
        _work(lines, ranking, allocation.start, slots, visits, status, steps)
        if status["station"] == allocation.size:
            break
        if clock is not None:
            clock.report(status["taken"] / orders.size)
    return Plan(tuple(map(StationPlan, _tuples(allocation), _tuples(visits))))


def _tuples(rows: Sets) -> list[tuple[int, ...]]:
    return [tuple(rows.items[low:high].tolist()) for low, high in pairwise(rows.start.tolist())]


@kernel
def _work(
    lines: _OpenLines,
    ranking: _Ranking,
    first_order: Ints,
    slots: int,
    visits: Sets,
    status: Record,
    steps: int,
) -> None:
    """Take so many steps. A step admits an order, brings a rack or closes a station.

    ``visits`` gets each station's racks, in their sequence.
    """
    lines, ranking, visits = borrowed(lines), borrowed(ranking), borrowed(visits)
    for _ in range(steps):
        if status.busy < slots and status.taken < first_order[status.station + 1]:
            has_rack = status.moves > visits.start[status.station]
            rack = visits.items[status.moves - 1] if has_rack else NONE
            status.busy += _admit(lines, ranking, status.taken, rack)
            status.taken += 1
        elif status.busy > 0:
            while lines.lines_left[status.oldest] == 0:
                status.oldest += 1
            rack = _best_rack(lines, ranking, status.oldest)
            visits.items[status.moves] = rack
            status.moves += 1
            status.busy -= _serve(lines, ranking, rack)
        else:
            status.station += 1
            visits.start[status.station] = status.moves
            if status.station == len(first_order) - 1:
                break


@routine
def _admit(lines: _OpenLines, ranking: _Ranking, order: int, rack: int) -> bool:
    """Open the lines that the rack at the station does not serve. True if there are any."""
    for line in places(lines.orders, order):
        sku = lines.orders.items[line]
        if contains(lines.racks_by_sku, sku, rack):
            lines.order_of_line[line] = NONE
        else:
            lines.next_line[line], lines.first_line[sku] = lines.first_line[sku], line
            lines.lines_left[order] += 1
            for place in places(lines.racks_by_sku, sku):
                _promote(ranking, lines.racks_by_sku.items[place])
    return lines.lines_left[order] > 0


@routine
def _serve(lines: _OpenLines, ranking: _Ranking, rack: int) -> int:
    """Pick every open line that the rack holds, and count the orders that finish."""
    finished = 0
    for held in places(lines.racks, rack):
        sku = lines.racks.items[held]
        while lines.first_line[sku] != NONE:
            line = lines.first_line[sku]
            order = lines.order_of_line[line]
            lines.first_line[sku], lines.order_of_line[line] = lines.next_line[line], NONE
            lines.lines_left[order] -= 1
            finished += lines.lines_left[order] == 0
            for place in places(lines.racks_by_sku, sku):
                _demote(ranking, lines.racks_by_sku.items[place])
    return finished


@routine
def _best_rack(lines: _OpenLines, ranking: _Ranking, oldest: int) -> int:
    """The first rack of the highest gain, among those that serve this order if any does."""
    most, best = ranking.gain[ranking.rack_at[0]], len(ranking.gain)
    for line in places(lines.orders, oldest):
        if lines.order_of_line[line] != NONE:
            for place in places(lines.racks_by_sku, lines.orders.items[line]):
                if ranking.gain[lines.racks_by_sku.items[place]] == most:
                    best = min(best, lines.racks_by_sku.items[place])
    if best == len(ranking.gain):
        for rank in range(ranking.above[most - 1]):
            best = min(best, ranking.rack_at[rank])
    return best


@routine
def _promote(ranking: _Ranking, rack: int) -> None:
    gain = ranking.gain[rack]
    _move(ranking, rack, ranking.above[gain])
    ranking.above[gain] += 1
    ranking.gain[rack] = gain + 1


@routine
def _demote(ranking: _Ranking, rack: int) -> None:
    gain = ranking.gain[rack] - 1
    ranking.above[gain] -= 1
    _move(ranking, rack, ranking.above[gain])
    ranking.gain[rack] = gain


@routine
def _move(ranking: _Ranking, rack: int, rank: int) -> None:
    other, vacated = ranking.rack_at[rank], ranking.rank_of[rack]
    ranking.rack_at[vacated], ranking.rank_of[other] = other, vacated
    ranking.rack_at[rank], ranking.rank_of[rack] = rack, rank
