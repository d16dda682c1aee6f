"""The changes that the annealer tries. Each leaves the orders that it upsets pending."""

import numpy as np

from rmfs.model.compiled import routine
from rmfs.model.sets import Sets
from rmfs.solvers.joint.board import NONE, Board, lift, write
from rmfs.solvers.joint.catalogue import Catalogue, members
from rmfs.solvers.joint.chance import below, pick, uniform
from rmfs.solvers.joint.choices import any_visit, choose_cell, choose_interval, choose_rack, near
from rmfs.solvers.joint.fitting import earliest_end, force, latest_start

# An order is forced into another interval: as things are, with a visit added for it, or with a
# visit changed for it.
RELOCATE, ADD, ADAPT = range(3)
# A visit is removed: for good, for another rack, or for another cell.
DROP, REPLACE, TRANSPLANT = range(3, 6)
# Two nearby cells trade racks, alone or with all between them.
SWAP, REVERSE = range(6, 8)


@routine
def perturb(catalogue: Catalogue, board: Board, kind: int, guide: int) -> None:
    """Make one move. ``guide`` is the order for the moves that start from one."""
    tally, cell, rack = board.tally, NONE, NONE
    if kind <= ADAPT:
        lift(board, guide)
    else:
        cell = any_visit(board)
        rack = np.int64(board.cells[cell].rack)
        _upset(catalogue, board, kind, cell)
        if kind not in (REPLACE, TRANSPLANT) or tally.pending == 0:
            return
        guide = pick(tally, board.pending[: tally.pending])

    skus = members(catalogue.orders, guide)
    if kind != RELOCATE:
        if kind != REPLACE:
            cell = choose_cell(board, skus, kind != ADAPT)
        shunned = rack if kind == REPLACE else np.int64(board.cells[cell].rack)
        if board.cells[cell].rack != NONE:
            _upset(catalogue, board, DROP, cell)
        if kind != TRANSPLANT or uniform(tally) < tally.fresh:
            rack = choose_rack(catalogue, board, skus, cell, shunned)
        write(catalogue.racks, board, cell, rack)
        if uniform(tally) < tally.trim:
            _review(catalogue.orders, board, cell)
    if kind == RELOCATE or uniform(tally) < (tally.push if kind <= ADAPT else tally.again):
        first, last = choose_interval(board, skus, cell)
        if first != NONE:
            force(board, guide, first, last)


@routine
def _upset(catalogue: Catalogue, board: Board, kind: int, cell: int) -> None:
    """Blank the cell, or trade racks with one nearby."""
    tally, cells, earlier = board.tally, board.cells, board.tally.written
    if kind < SWAP:
        write(catalogue.racks, board, cell, NONE)
    else:
        other = near(tally, cell, int(tally.hop), len(cells))
        low, high = min(cell, other), max(cell, other)
        for step in range(1 if kind == SWAP else (high - low + 1) // 2):
            left, right = np.int64(cells[low + step].rack), np.int64(cells[high - step].rack)
            if left != right:
                write(catalogue.racks, board, low + step, right)
                write(catalogue.racks, board, high - step, left)
    for change in board.written[earlier : tally.written]:
        if change.first != NONE:
            _review(catalogue.orders, board, np.int64(change.subject))


@routine
def _review(orders: Sets, board: Board, cell: int) -> None:
    """Lift the orders at a cell whose interval no longer covers them, or is longer than needed."""
    start, arriving = cell, board.cells[cell - 1].load if cell else 0
    while start == cell or arriving > 0:
        for kind in range(1 + (start == cell)):
            following = board.cells[start].head[kind]
            while following != NONE:
                number, order = np.int64(following), board.orders[following]
                following = order.after
                if order.last >= cell:
                    arriving -= start < cell
                    skus, last = members(orders, number), np.int64(order.last)
                    board.tally.work += 2 + len(skus)
                    if (
                        earliest_end(board.offers, skus, start) != last
                        or latest_start(board.offers, skus, last) != start
                    ):
                        lift(board, number)
        start -= 1
