"""The changes that the annealer tries. Each leaves the orders that it upsets pending."""

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import pick, uniform
from rmfs.kernels.records import signed
from rmfs.kernels.sets import Sets
from rmfs.solvers.joint.board import NONE, Board, lift, write
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.choices import any_visit, choose_cell, choose_interval, choose_rack, near
from rmfs.solvers.joint.fitting import earliest_end, force, latest_start

# An order takes another interval: as things are, with a visit added for it, or with one changed.
RELOCATE, ADD, ADAPT = range(3)
# A visit leaves its cell: for good, to be replaced by another rack, or for another cell.
DROP, REPLACE, TRANSPLANT = range(3, 6)
# Two nearby cells trade racks, alone or with all the cells between them.
SWAP, REVERSE = range(6, 8)

_SHARES = {RELOCATE: 4, ADD: 2, ADAPT: 1, DROP: 3, REPLACE: 2, TRANSPLANT: 2, SWAP: 5, REVERSE: 1}
MIX = np.repeat(list(_SHARES), list(_SHARES.values()))

_TRADE_REACH = 6


@routine
def perturb(catalogue: Catalogue, board: Board, kind: int, guide: int) -> None:
    """Make a move. ``guide`` is the order that it is for, which a visit's move finds itself."""
    tally, cell, rack = board.tally, NONE, NONE
    if kind <= ADAPT:
        lift(board, guide)
    else:
        cell = any_visit(board)
        rack = signed(board.cells[cell].rack)
        if kind >= SWAP:
            _trade(catalogue, board, cell, kind == REVERSE)
        else:
            write(catalogue.racks, board, cell, NONE)
        for change in board.written[: tally.written]:
            if change.first != NONE:
                _review(catalogue.orders, board, signed(change.subject))
        if kind not in (REPLACE, TRANSPLANT) or tally.pending == 0:
            return
        guide = pick(tally, board.pending[: tally.pending])

    skus = members(catalogue.orders, guide)
    if kind != RELOCATE:
        if kind != REPLACE:
            cell = choose_cell(board, skus, kind != ADAPT)
        ousted = signed(board.cells[cell].rack)
        if ousted != NONE:
            write(catalogue.racks, board, cell, NONE)
            _review(catalogue.orders, board, cell)
        if kind != TRANSPLANT:
            rack = choose_rack(catalogue, board, skus, cell, rack if kind == REPLACE else ousted)
        write(catalogue.racks, board, cell, rack)
    if kind == RELOCATE or (kind <= ADAPT and uniform(tally) < 0.5):
        first, last = choose_interval(board, skus, cell)
        if first != NONE:
            force(board, guide, first, last)


@routine
def _trade(catalogue: Catalogue, board: Board, cell: int, all_between: bool) -> None:
    cells = board.cells
    other = near(board.tally, cell, _TRADE_REACH, len(cells))
    low, high = min(cell, other), max(cell, other)
    for step in range((high - low + 1) // 2 if all_between else 1):
        left, right = signed(cells[low + step].rack), signed(cells[high - step].rack)
        if left != right:
            write(catalogue.racks, board, low + step, right)
            write(catalogue.racks, board, high - step, left)


@routine
def _review(orders: Sets, board: Board, cell: int) -> None:
    """Lift the orders at a cell whose interval no longer covers them, or is longer than needed."""
    start, arriving = cell, board.cells[cell - 1].load if cell else 0
    while start == cell or arriving > 0:
        for kind in range(1 + (start == cell)):
            following = board.cells[start].head[kind]
            while following != NONE:
                number, order = signed(following), board.orders[following]
                following = order.after
                if order.last >= cell:
                    arriving -= start < cell
                    if not _exact(orders, board, number):
                        lift(board, number)
        start -= 1


@routine
def _exact(orders: Sets, board: Board, number: int) -> bool:
    skus, order = members(orders, number), board.orders[number]
    first, last = signed(order.first), signed(order.last)
    board.tally.work += 2 + len(skus)
    return (
        earliest_end(board.offers, skus, first) == last
        and latest_start(board.offers, skus, last) == first
    )
