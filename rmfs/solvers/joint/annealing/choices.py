"""Random choices of cells, racks and intervals, biased toward those that help an order."""

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import below, pick, uniform
from rmfs.kernels.records import Record, signed
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.annealing.insertion import (
    FAR,
    Offers,
    earliest_end,
    latest_start,
    next_offer,
)
from rmfs.solvers.joint.annealing.solution import NONE, Solution
from rmfs.solvers.joint.reduced import Reduced

_SAMPLES = 5  # the most cells or intervals of which the best is chosen
_VOTERS = 16  # the most pending orders that have a say in the choice of a rack
_BLIND_SHARE = 0.15  # the chance that a rack is chosen without a vote
_VOTE_NOISE = 0.25


@routine
def any_visit(solution: Solution) -> int:
    """A random cell with a rack, or any cell if none has one."""
    while True:
        cell = below(solution.status, len(solution.cells))
        solution.status.work += 1
        if solution.cells[cell].rack != NONE or solution.status.visits == 0:
            return cell


@routine
def near(status: Record, cell: int, reach: int, cells: int) -> int:
    """A cell within reach on either side. The closer, the likelier."""
    distance = 1 + below(status, 1 + below(status, reach))
    return min(max(cell + distance * (2 * below(status, 2) - 1), 0), cells - 1)


@subroutine
def choose_cell(solution: Solution, skus: Ints, blank: bool) -> int:
    """A cell, blank or not, around which few of these SKUs are missing."""
    status, cells = solution.status, solution.cells
    chosen, least, reach = 0, FAR, _reach(status, len(skus))
    for _ in range(1 + below(status, _SAMPLES)):
        origin = cell = _anchor(status, solution.offers, skus, len(cells))
        for _ in range(4):
            cell = near(status, origin, reach, len(cells))
            if (cells[cell].rack == NONE) == blank:
                break
        missing, _ = _lacking(status, solution.offers, skus, cell, reach)
        unsuited = (cells[cell].rack == NONE) != blank
        crowded = cells[cell].load >= status.slots
        rank = 4 * unsuited + 2 * max(missing, 1) + crowded
        if rank < least:
            chosen, least = cell, rank
    return chosen


@subroutine
def choose_rack(reduced: Reduced, solution: Solution, skus: Ints, cell: int, tabu: int) -> int:
    """A rack with one of these SKUs that is missing here, and much that pending orders miss."""
    status, votes = solution.status, solution.votes
    _, sku = _lacking(status, solution.offers, skus, cell, _reach(status, len(skus)))
    racks = members(reduced.racks_by_sku, sku)
    if len(racks) == 1 or uniform(status) < _BLIND_SHARE:
        return pick(status, racks)
    for rack in racks:
        votes[rack] = _VOTE_NOISE * uniform(status) - FAR * (rack == tabu)
    for number in solution.pending[: min(status.pending, _VOTERS)]:
        wanted = members(reduced.orders, number)
        _vote(reduced.racks_by_sku, solution, wanted, solution.orders[number], cell)
    chosen = racks[0]
    for rack in racks:
        if votes[rack] > votes[chosen]:
            chosen = rack
    status.work += len(racks)
    return signed(chosen)


@routine
def choose_complement(
    reduced: Reduced, solution: Solution, skus: Ints, first: int, last: int
) -> int:
    """The rack with most of the SKUs that these cells lack, or ``NONE`` if they lack none."""
    status, votes, chosen, most = solution.status, solution.votes, NONE, 0.0
    for counting in (False, True):  # The first pass only clears the votes of these racks.
        for sku in skus:
            if next_offer(solution.offers, sku, first) > last:
                for rack in members(reduced.racks_by_sku, sku):
                    votes[rack] = (votes[rack] + 1 + _VOTE_NOISE * uniform(status)) * counting
                    if votes[rack] > most:
                        chosen, most = signed(rack), votes[rack]
                status.work += len(members(reduced.racks_by_sku, sku)) // 2
        status.work += len(skus)
    return chosen


@subroutine
def choose_interval(solution: Solution, skus: Ints, around: int) -> tuple[int, int]:
    """The shortest of a few that cover these SKUs, around a cell or anywhere; or ``NONE``."""
    status, cells = solution.status, solution.cells
    chosen, least = NONE, 4 * (2 + len(skus))
    for _ in range(1 + below(status, _SAMPLES)):
        cell = _anchor(status, solution.offers, skus, len(cells)) if around == NONE else around
        last = earliest_end(solution.offers, skus, max(cell - below(status, 2 + 2 * len(skus)), 0))
        status.work += 4 + 2 * len(skus)
        if last < FAR:
            first = latest_start(solution.offers, skus, last)
            if last - first < least and cells[first].station == cells[last].station:
                chosen, least = first, last - first
    return chosen, chosen + least


@routine
def _reach(status: Record, lines: int) -> int:
    """How many cells to either side an order of this size might use."""
    return 1 + below(status, 4 + lines)


@routine
def _anchor(status: Record, offers: Offers, skus: Ints, cells: int) -> int:
    """A cell that offers one of these SKUs, or else any."""
    sku, start = skus[below(status, len(skus))], below(status, cells)
    for origin in (start, 0):
        cell = next_offer(offers, sku, origin)
        if cell < FAR:
            return cell
    return start


@routine
def _lacking(status: Record, offers: Offers, skus: Ints, cell: int, reach: int) -> tuple[int, int]:
    """How many of these SKUs no cell within reach offers, and one of those, or else any."""
    count, chosen = 0, pick(status, skus)
    for sku in skus:
        if next_offer(offers, sku, max(cell - reach, 0)) > cell + reach:
            count += 1
            if below(status, count) == 0:
                chosen = signed(sku)
    status.work += 6 + 2 * len(skus)
    return count, chosen


@routine
def _vote(racks_by_sku: Sets, solution: Solution, skus: Ints, order: Record, cell: int) -> None:
    """An order gives its weight to the racks with what it lacks on its old interval, or nearby."""
    first, last = signed(order.first), signed(order.last)
    if not first <= cell <= last:
        reach = _reach(solution.status, len(skus))
        first, last = max(cell - reach, 0), cell + reach
    for sku in skus:
        if next_offer(solution.offers, sku, first) > last:
            for rack in members(racks_by_sku, sku):
                solution.votes[rack] += order.weight
            solution.status.work += len(members(racks_by_sku, sku)) // 4
    solution.status.work += len(skus)
