"""Random choices of cells, racks and intervals, biased toward those that help an order."""

from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import below, pick, uniform
from rmfs.kernels.records import Record, signed
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.board import NONE, Board
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.fitting import FAR, Offers, earliest_end, latest_start, next_offer

_SAMPLES = 5
_VOTERS = 16
_BLIND_SHARE = 0.15
_VOTE_NOISE = 0.25


@routine
def any_visit(board: Board) -> int:
    while True:
        cell = below(board.tally, len(board.cells))
        board.tally.work += 1
        if board.cells[cell].rack != NONE or board.tally.visits == 0:
            return cell


@routine
def near(tally: Record, cell: int, reach: int, cells: int) -> int:
    """A cell within reach on either side. The closer, the likelier."""
    distance = 1 + below(tally, 1 + below(tally, reach))
    return min(max(cell + distance * (2 * below(tally, 2) - 1), 0), cells - 1)


@routine
def choose_cell(board: Board, skus: Ints, blank: bool) -> int:
    """A cell, blank or not, around which few of these SKUs are missing."""
    tally, cells = board.tally, board.cells
    chosen, least, reach = 0, FAR, _reach(tally, len(skus))
    for _ in range(1 + below(tally, _SAMPLES)):
        origin = cell = _anchor(tally, board.offers, skus, len(cells))
        for _ in range(4):
            cell = near(tally, origin, reach, len(cells))
            if (cells[cell].rack == NONE) == blank:
                break
        missing, _ = _lacking(tally, board.offers, skus, cell, reach)
        unsuited = (cells[cell].rack == NONE) != blank
        rank = 2 * max(missing, 1) + (cells[cell].load >= tally.slots) + 4 * unsuited
        if rank < least:
            chosen, least = cell, rank
    return chosen


@routine
def choose_rack(catalogue: Catalogue, board: Board, skus: Ints, cell: int, shunned: int) -> int:
    """A rack with one of these SKUs that is missing here, and much that pending orders miss."""
    tally, votes = board.tally, board.votes
    _, sku = _lacking(tally, board.offers, skus, cell, _reach(tally, len(skus)))
    racks = members(catalogue.stock, sku)
    if len(racks) == 1 or uniform(tally) < _BLIND_SHARE:
        return pick(tally, racks)
    for rack in racks:
        votes[rack] = _VOTE_NOISE * uniform(tally) - FAR * (rack == shunned)
    for number in board.pending[: min(tally.pending, _VOTERS)]:
        _vote(catalogue.stock, board, members(catalogue.orders, number), board.orders[number], cell)
    chosen = racks[0]
    for rack in racks:
        if votes[rack] > votes[chosen]:
            chosen = rack
    tally.work += len(racks)
    return signed(chosen)


@routine
def choose_interval(board: Board, skus: Ints, around: int) -> tuple[int, int]:
    """The shortest of a few that cover these SKUs, around a cell or anywhere; or ``NONE``."""
    tally, cells = board.tally, board.cells
    chosen, least = NONE, 4 * (2 + len(skus))
    for _ in range(1 + below(tally, _SAMPLES)):
        cell = _anchor(tally, board.offers, skus, len(cells)) if around == NONE else around
        last = earliest_end(board.offers, skus, max(cell - below(tally, 2 + 2 * len(skus)), 0))
        tally.work += 4 + 2 * len(skus)
        if last < FAR:
            first = latest_start(board.offers, skus, last)
            if last - first < least and cells[first].station == cells[last].station:
                chosen, least = first, last - first
    return chosen, chosen + least


@routine
def _reach(tally: Record, lines: int) -> int:
    """How many cells to either side an order of this size might use."""
    return 1 + below(tally, 4 + lines)


@routine
def _anchor(tally: Record, offers: Offers, skus: Ints, cells: int) -> int:
    """A cell that offers one of these SKUs, or else any."""
    sku, start = skus[below(tally, len(skus))], below(tally, cells)
    for origin in (start, 0):
        cell = next_offer(offers, sku, origin)
        if cell < FAR:
            return cell
    return start


@routine
def _lacking(tally: Record, offers: Offers, skus: Ints, cell: int, reach: int) -> tuple[int, int]:
    """How many of these SKUs no cell within reach offers, and one of those, or else any."""
    count, chosen = 0, pick(tally, skus)
    for sku in skus:
        if next_offer(offers, sku, max(cell - reach, 0)) > cell + reach:
            count += 1
            if below(tally, count) == 0:
                chosen = signed(sku)
    tally.work += 6 + 2 * len(skus)
    return count, chosen


@routine
def _vote(stock: Sets, board: Board, skus: Ints, order: Record, cell: int) -> None:
    """An order gives its weight to the racks with what it lacks on its old interval, or nearby."""
    first, last = signed(order.first), signed(order.last)
    if not first <= cell <= last:
        reach = _reach(board.tally, len(skus))
        first, last = max(cell - reach, 0), cell + reach
    for sku in skus:
        if next_offer(board.offers, sku, first) > last:
            for rack in members(stock, sku):
                board.votes[rack] += order.weight
            board.tally.work += len(members(stock, sku)) // 4
    board.tally.work += len(skus)
