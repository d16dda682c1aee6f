"""The changes that the annealer tries. Each leaves the orders that it upsets pending."""

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import pick, uniform
from rmfs.kernels.records import signed
from rmfs.kernels.sets import Sets
from rmfs.solvers.joint.annealing.choices import (
    any_visit,
    choose_cell,
    choose_complement,
    choose_interval,
    choose_rack,
    near,
)
from rmfs.solvers.joint.annealing.insertion import earliest_end, force, latest_start
from rmfs.solvers.joint.annealing.solution import NONE, Solution, eject, write
from rmfs.solvers.joint.reduced import Reduced

KINDS = "relocate", "add", "complete", "adapt", "drop", "replace", "transplant", "swap", "reverse"
RELOCATE, ADD, COMPLETE, ADAPT, DROP, REPLACE, TRANSPLANT, SWAP, REVERSE = range(len(KINDS))
"""The moves up to ``ADAPT`` are made for an order. The others start from a random visit."""

_EXCHANGE_REACH = 6
_LONGEST_COMPLETION = 48  # cells
_FORCED_SHARE = 0.5


@routine
def perturb(reduced: Reduced, solution: Solution, kind: int, order: int) -> None:
    """Make a move of this kind, for this order if it is one that needs an order."""
    if kind == RELOCATE:
        relocate(reduced, solution, order)
    elif kind == ADD:
        add(reduced, solution, order)
    elif kind == COMPLETE:
        complete(reduced, solution, order)
    elif kind == ADAPT:
        adapt(reduced, solution, order)
    elif kind == DROP:
        drop(reduced, solution, any_visit(solution))
    elif kind == REPLACE:
        replace(reduced, solution, any_visit(solution))
    elif kind == TRANSPLANT:
        transplant(reduced, solution, any_visit(solution))
    elif kind == SWAP:
        swap(reduced, solution, any_visit(solution))
    else:
        reverse(reduced, solution, any_visit(solution))


@routine
def relocate(reduced: Reduced, solution: Solution, order: int) -> None:
    """Force an order into another interval that covers it."""
    eject(solution, order)
    _force_around(reduced.orders, solution, order, NONE)


@routine
def add(reduced: Reduced, solution: Solution, order: int) -> None:
    """Add a visit where an order lacks little else."""
    _bring_rack(reduced, solution, order, blank=True)


@routine
def complete(reduced: Reduced, solution: Solution, order: int) -> None:
    """Fill blank cells with racks until they and the visits between them cover an order."""
    eject(solution, order)
    cells, skus = solution.cells, members(reduced.orders, order)
    first = choose_cell(solution, skus, blank=True)
    for last in range(first, min(first + _LONGEST_COMPLETION, len(cells))):
        if cells[last].station != cells[first].station:
            return
        if cells[last].rack == NONE:
            rack = choose_complement(reduced, solution, skus, first, last + 1)
            if rack != NONE:
                write(reduced.racks, solution, last, rack)
        if earliest_end(solution.offers, skus, first) == last:
            force(solution, order, latest_start(solution.offers, skus, last), last)
            return


@routine
def adapt(reduced: Reduced, solution: Solution, order: int) -> None:
    """Change a visit's rack where an order lacks little else."""
    _bring_rack(reduced, solution, order, blank=False)


@routine
def drop(reduced: Reduced, solution: Solution, cell: int) -> None:
    """Leave a visit out."""
    _clear(reduced, solution, cell)


@routine
def replace(reduced: Reduced, solution: Solution, cell: int) -> None:
    """Give a visit another rack, one that suits the orders which relied on it."""
    status, removed = solution.status, _clear(reduced, solution, cell)
    if status.pending:
        skus = members(reduced.orders, pick(status, solution.pending[: status.pending]))
        write(reduced.racks, solution, cell, choose_rack(reduced, solution, skus, cell, removed))


@routine
def transplant(reduced: Reduced, solution: Solution, cell: int) -> None:
    """Move a visit to a place, at any station, where one of its orders lacks little else."""
    status, rack = solution.status, _clear(reduced, solution, cell)
    if status.pending:
        skus = members(reduced.orders, pick(status, solution.pending[: status.pending]))
        target = choose_cell(solution, skus, blank=True)
        _clear(reduced, solution, target)
        write(reduced.racks, solution, target, rack)


@routine
def swap(reduced: Reduced, solution: Solution, cell: int) -> None:
    """Exchange a visit with a nearby cell, which shifts it if that is blank."""
    _exchange(reduced, solution, cell, all_between=False)


@routine
def reverse(reduced: Reduced, solution: Solution, cell: int) -> None:
    """Reverse the cells from a visit to a nearby one."""
    _exchange(reduced, solution, cell, all_between=True)


@routine
def _clear(reduced: Reduced, solution: Solution, cell: int) -> int:
    """Make a cell blank, and return the rack that it had."""
    rack = signed(solution.cells[cell].rack)
    if rack != NONE:
        write(reduced.racks, solution, cell, NONE)
        _review(reduced.orders, solution, cell)
    return rack


@subroutine
def _bring_rack(reduced: Reduced, solution: Solution, order: int, blank: bool) -> None:
    """Write a rack that the order needs into a blank cell, or over a visit."""
    eject(solution, order)
    skus = members(reduced.orders, order)
    cell = choose_cell(solution, skus, blank)
    removed = _clear(reduced, solution, cell)
    write(reduced.racks, solution, cell, choose_rack(reduced, solution, skus, cell, removed))
    if uniform(solution.status) < _FORCED_SHARE:
        _force_around(reduced.orders, solution, order, cell)


@routine
def _force_around(orders: Sets, solution: Solution, order: int, cell: int) -> None:
    first, last = choose_interval(solution, members(orders, order), cell)
    if first != NONE:
        force(solution, order, first, last)


@subroutine
def _exchange(reduced: Reduced, solution: Solution, cell: int, all_between: bool) -> None:
    cells = solution.cells
    other = near(solution.status, cell, _EXCHANGE_REACH, len(cells))
    low, high = min(cell, other), max(cell, other)
    for step in range((high - low + 1) // 2 if all_between else 1):
        left, right = signed(cells[low + step].rack), signed(cells[high - step].rack)
        if left != right:
            write(reduced.racks, solution, low + step, right)
            write(reduced.racks, solution, high - step, left)
    for change in solution.written[: solution.status.written]:
        if change.first != NONE:
            _review(reduced.orders, solution, signed(change.subject))


@subroutine
def _review(orders: Sets, solution: Solution, cell: int) -> None:
    """Eject the orders at a cell whose interval no longer covers them, or is longer than needed."""
    # Walk back over the cells until all orders that span the gap before this one are found.
    start = cell
    arriving = solution.cells[cell - 1].load if cell else 0
    while start == cell or arriving > 0:
        lists = 2 if start == cell else 1  # Instant orders matter only at the cell itself.
        for kind in range(lists):
            following = solution.cells[start].head[kind]
            while following != NONE:
                number, order = signed(following), solution.orders[following]
                following = order.after
                if order.last >= cell:
                    arriving -= start < cell
                    if not _is_tight(orders, solution, number):
                        eject(solution, number)
        start -= 1


@routine
def _is_tight(orders: Sets, solution: Solution, number: int) -> bool:
    """Whether the order's interval covers it, and needs both of its ends for that."""
    skus, order = members(orders, number), solution.orders[number]
    first, last = signed(order.first), signed(order.last)
    solution.status.work += 2 + len(skus)
    return (
        earliest_end(solution.offers, skus, first) == last
        and latest_start(solution.offers, skus, last) == first
    )
