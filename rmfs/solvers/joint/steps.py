"""The annealer's kernel: make a move, place the pending orders, and keep the result or undo it."""

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.random import below, pick, uniform
from rmfs.kernels.records import Record
from rmfs.kernels.sets import Sets
from rmfs.solvers.joint.board import NONE, Board, conclude
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.fitting import fit
from rmfs.solvers.joint.moves import ADAPT, MIX, perturb

# What a visit costs on top if the plan could not beat the record with it.
_SURCHARGE = 0.7
_POOL_SHARE = 0.9
# Random orders from the pool that try the room which a move has made.
_BYSTANDERS = 3
_QUEUE_JUMPERS = 0.2


@kernel
def walk(catalogue: Catalogue, board: Board, until: int) -> None:
    """Step until the work reaches ``until``, or the plan is valid and beats the record."""
    tally = board.tally
    while tally.work < until and (tally.pooled or tally.excess or tally.visits >= tally.record):
        tally.work += 25
        kind = MIX[below(tally, len(MIX))]
        guide = _press(board) if kind <= ADAPT else NONE
        limit = _cost(tally) - tally.temperature * np.log(1 - uniform(tally))
        perturb(catalogue, board, kind, guide)
        _refit(catalogue.orders, board, limit)
        conclude(catalogue.racks, board, _cost(tally) <= limit)


@routine
def _cost(tally: Record) -> float:
    """Slot time counts, so that plans with equal moves differ by the room that they leave."""
    surplus = max(0, tally.visits + 1 - tally.record)
    return tally.visits + _SURCHARGE * surplus + tally.rent * tally.span + tally.penalty


@routine
def _press(board: Board) -> int:
    """Choose an order to move, most often from the pool. A fault that persists grows dearer."""
    tally = board.tally
    station = board.stations[below(tally, len(board.stations))]
    if station.orders > tally.capacity:
        station.toll += tally.pressure
    if tally.pooled == 0 or uniform(tally) > _POOL_SHARE:
        return below(tally, len(board.orders))
    number = pick(tally, board.pool[: tally.pooled])
    board.orders[number].weight += tally.pressure
    return number


@routine
def _refit(orders: Sets, board: Board, limit: float) -> None:
    """Fit the pending orders and a few bystanders, and give up once the limit is out of reach."""
    tally, hope = board.tally, 0.0
    for number in board.pending[: tally.pending]:
        hope += board.orders[number].weight * (board.orders[number].pooled != NONE)
    for index in range(tally.pending + _BYSTANDERS):
        bystander = index >= tally.pending
        if tally.pooled == 0 or (not bystander and _cost(tally) - hope > limit):
            return
        number = pick(tally, board.pool[: tally.pooled]) if bystander else _next_up(board, index)
        order = board.orders[number]
        if order.pooled != NONE and not (bystander and order.pending):
            hope -= order.weight
            fit(orders, board, number)


@routine
def _next_up(board: Board, index: int) -> int:
    """Swap a pending order to ``index``: mostly a heavy one, whose failure settles the step."""
    pending, orders, end, chosen = board.pending, board.orders, board.tally.pending, index
    for other in range(index + 1, min(end, index + 8)):
        if orders[pending[other]].weight > orders[pending[chosen]].weight:
            chosen = other
    if uniform(board.tally) < _QUEUE_JUMPERS:
        chosen = index + below(board.tally, end - index)
    pending[index], pending[chosen] = pending[chosen], pending[index]
    return pending[index]
