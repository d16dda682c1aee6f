"""The annealer's kernel: make a move, place the pending orders, and keep the result or undo it."""

import numpy as np

from rmfs.model.compiled import kernel, routine
from rmfs.model.sets import Sets
from rmfs.solvers.joint.board import NONE, Board, conclude, lift
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.chance import below, pick, uniform
from rmfs.solvers.joint.fitting import fit
from rmfs.solvers.joint.moves import ADAPT, perturb
from rmfs.solvers.joint.records import Record


@kernel
def walk(catalogue: Catalogue, board: Board, until: int, record: int) -> None:
    """Step until the work reaches ``until``, or the plan is valid and beats the record."""
    tally = board.tally
    while tally.work < until and (tally.pooled or tally.excess or tally.visits >= record):
        tally.work += 25
        kind = tally.kinds[below(tally, len(tally.kinds))]
        guide = _press(board) if kind <= ADAPT else NONE
        limit = _cost(tally) - tally.T * np.log(1 - uniform(tally))
        perturb(catalogue, board, kind, guide)
        _place_pending(catalogue.orders, board, limit)
        conclude(catalogue.racks, board, _cost(tally) <= limit)


@routine
def _cost(tally: Record) -> float:
    """Slot time counts, so that plans with equal moves differ by the room that they leave."""
    return tally.visits + tally.lam * tally.span + tally.penalty


@routine
def _press(board: Board) -> int:
    """Choose an order to move, most often from the pool. A fault that persists grows dearer."""
    tally = board.tally
    station = board.stations[below(tally, len(board.stations))]
    if station.orders > tally.capacity:
        station.toll += tally.tgrow
    if (
        tally.pooled == 0
        or uniform(tally) * (tally.pooled + tally.pause * tally.visits) > tally.focus * tally.pooled
    ):
        return below(tally, len(board.orders))
    number = board.pool[below(tally, tally.pooled)]
    board.orders[number].weight += tally.grow
    return number


@routine
def _place_pending(orders: Sets, board: Board, limit: float) -> None:
    """Fit the heaviest first, since they fail most often and a failure may settle the step."""
    tally, pending, upset = board.tally, board.pending, board.tally.pending
    hope = 0.0
    for number in pending[:upset]:
        hope += board.orders[number].weight * (board.orders[number].pooled != NONE)
    index = 0
    while index < upset + int(tally.extra):
        if index < upset:
            if _cost(tally) - hope > limit:
                return
            number = _take_heavy(board, index, upset)
        elif tally.pooled:
            number = board.pool[below(tally, tally.pooled)]
            if board.orders[number].pending:
                index += 1
                continue
        else:
            return
        if board.orders[number].pooled != NONE:
            hope -= board.orders[number].weight
            fit(orders, board, number)
        index += 1


@routine
def _take_heavy(board: Board, index: int, end: int) -> int:
    """Swap the heaviest of the next few pending orders to ``index``, or now and then any."""
    pending, orders, chosen = board.pending, board.orders, index
    for other in range(index + 1, min(end, index + 8)):
        if orders[pending[other]].weight > orders[pending[chosen]].weight:
            chosen = other
    if uniform(board.tally) < 0.2:
        chosen = index + below(board.tally, end - index)
    pending[index], pending[chosen] = pending[chosen], pending[index]
    return pending[index]
