"""The annealer's kernel: make a move, place the pending orders, and keep the result or undo it."""

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.random import below, pick, uniform
from rmfs.kernels.records import Record, signed
from rmfs.kernels.sets import Sets
from rmfs.kernels.spans import borrowed
from rmfs.solvers.joint.annealing.insertion import insert
from rmfs.solvers.joint.annealing.moves import ADAPT, perturb
from rmfs.solvers.joint.annealing.solution import MIX_SIZE, NONE, Solution, conclude
from rmfs.solvers.joint.reduced import Reduced

# Random orders from the pool that try the room which a move has made.
_EXTRA_INSERTIONS = 3
# The next pending order to place is the heaviest of so many, or with this chance a random one.
_ORDERS_COMPARED = 8
_RANDOM_ORDER_SHARE = 0.2
_STEP_WORK = 25


@kernel
def walk(reduced: Reduced, solution: Solution, until: int) -> None:
    """Step until the work reaches ``until``, or the plan is valid and beats the incumbent."""
    reduced, solution = borrowed(reduced), borrowed(solution)
    status = solution.status
    while status.work < until and not _beats_incumbent(status):
        status.work += _STEP_WORK
        kind = signed(status.mix[below(status, MIX_SIZE)])
        guide = _choose_order(solution) if kind <= ADAPT else NONE
        limit = _cost(status) - status.temperature * np.log(1 - uniform(status))
        perturb(reduced, solution, kind, guide)
        _reinsert(reduced.orders, solution, limit)
        conclude(reduced.racks, solution, _cost(status) <= limit)


@routine
def _beats_incumbent(status: Record) -> bool:
    return status.pooled == 0 and status.excess == 0 and status.visits < status.incumbent


@routine
def _cost(status: Record) -> float:
    """Slot time counts, so that plans with equal moves differ by the room that they leave."""
    surplus = status.surplus_penalty * max(0, status.visits + 1 - status.incumbent)
    return status.visits + surplus + status.slot_cost * status.span + status.penalty


@routine
def _choose_order(solution: Solution) -> int:
    """Choose an order to move, most often from the pool. A fault that persists grows dearer."""
    status = solution.status
    station = solution.stations[below(status, len(solution.stations))]
    if station.orders > status.capacity:
        station.excess_penalty += status.penalty_step
    if status.pooled == 0 or uniform(status) > status.pool_share:
        return below(status, len(solution.orders))
    number = pick(status, solution.pool[: status.pooled])
    solution.orders[number].weight += status.penalty_step
    return number


@routine
def _reinsert(orders: Sets, solution: Solution, limit: float) -> None:
    """Insert the pending orders and a few others, and give up once the limit is out of reach."""
    status = solution.status
    recoverable = 0.0  # what the cost would fall by if every pending order found a place
    for number in solution.pending[: status.pending]:
        recoverable += solution.orders[number].weight * (solution.orders[number].pooled != NONE)
    for index in range(status.pending + _EXTRA_INSERTIONS):
        extra = index >= status.pending
        if status.pooled == 0 or (not extra and _cost(status) - recoverable > limit):
            return
        pool = solution.pool[: status.pooled]
        number = pick(status, pool) if extra else _next_up(solution, index)
        order = solution.orders[number]
        if order.pooled != NONE and not (extra and order.pending):
            recoverable -= order.weight
            insert(orders, solution, number)


@routine
def _next_up(solution: Solution, index: int) -> int:
    """Swap a pending order to ``index``: mostly a heavy one, whose failure settles the step."""
    pending, orders, end = solution.pending, solution.orders, solution.status.pending
    chosen = index
    for other in range(index + 1, min(end, index + _ORDERS_COMPARED)):
        if orders[pending[other]].weight > orders[pending[chosen]].weight:
            chosen = other
    if uniform(solution.status) < _RANDOM_ORDER_SHARE:
        chosen = index + below(solution.status, end - index)
    pending[index], pending[chosen] = pending[chosen], pending[index]
    return pending[index]
