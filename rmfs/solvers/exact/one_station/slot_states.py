"""Is there a plan of so many visits? A depth-first dynamic program, one visit at a time.

A state is what stands between two visits: the *open* orders, which hold slots, with their lines
left, and the *waiting* orders. A step brings a rack. If that leaves a slot free, it finishes every
waiting order that it holds whole, and any others that it serves may open.

An order that needs c more racks holds a slot through c − 1 changes after the next visit. The sum
over all orders is the state's *load*, and a state with v visits left needs load ≤ C · (v − 1).
States that have failed are remembered by two independent 64-bit hashes.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.intrinsics import MIXER
from rmfs.kernels.records import Record, Records, layout, table
from rmfs.kernels.sets import Ints
from rmfs.solvers.exact.one_station.order_kinds import (
    CoverTables,
    Kinds,
    Sequences,
    cover_tables,
    racks_needed,
)

_ORDER = layout(
    kind=np.int64,
    left=np.int64,  # the mask of its open lines
    saving=np.int64,  # by how much the load falls if it opens at this visit
)
_FAILURE = layout(
    check=np.int64,  # the state's second hash
    visits=np.int64,  # the state has no plan with this many visits left, or fewer
)
_STATE = layout(
    rack=np.int64,  # the rack that led here
    kept=np.int64,  # the orders that stayed open through that visit
    opened=np.int64,  # those that opened in it
    candidates=np.int64,  # those that might have
    excess=np.int64,  # the load that opening them must save
    served=np.bool_,  # whether the visit picks something even if none opens
    unfinished=np.int64,  # orders
    index=np.int64,  # the hash that finds its place among the failures
    check=np.int64,  # the hash that tells it from others there
)


class Stack(NamedTuple):
    """A search's stack. Row d of each matrix is for the state after d visits."""

    states: Records
    waiting: Ints  # per kind, its waiting orders
    open: Records  # per slot
    candidates: Records  # the orders that may open, by falling saving
    chosen: Ints  # the places among the candidates of those that do
    covers: CoverTables  # one table, for all racks
    codes: Ints  # for each of the two hashes, a random number per kind
    failures: Records


class SlotStates:
    """The search for a plan of at most ``visits``. All of a problem share their ``failures``."""

    def __init__(self, kinds: Kinds, visits: int, failures: Records) -> None:
        rows, orders = visits + 1, kinds.orders.sum()
        self._kinds, self._depth = kinds, 0
        self._stack = Stack(
            states=table(_STATE, rows, rack=-1, unfinished=orders),
            waiting=np.tile(kinds.orders, (rows, 1)),
            open=np.zeros((rows, kinds.slots), _ORDER),
            candidates=np.zeros((rows, orders), _ORDER),
            chosen=np.zeros((rows, kinds.slots), np.int64),
            covers=cover_tables(kinds, np.ones(len(kinds.served), np.int64)),
            codes=np.random.default_rng(0).integers(2**63, size=(2, len(kinds.orders))),
            failures=failures,
        )

    def advance(self, work: int) -> bool:
        """Search on for about so many looks at a kind. Returns whether it has ended."""
        steps = 1 + work // (8 + len(self._kinds.orders))
        self._depth = _search(self._kinds, self._stack, self._depth, steps)
        return self._depth < 0 or self._stack.states["unfinished"][self._depth] == 0

    def result(self) -> Sequences | None:
        """Once it has ended: the plan, if there is one."""
        if self._depth < 0:
            return None
        stack, order = self._stack, []
        for row, state in enumerate(stack.states[1 : self._depth + 1], start=1):
            opened = stack.open["kind"][row, state["kept"] : state["kept"] + state["opened"]]
            finished = stack.waiting[row - 1] - stack.waiting[row]
            np.subtract.at(finished, opened, 1)
            order += [*np.repeat(np.arange(len(finished)), finished).tolist(), *opened.tolist()]
        return order, stack.states["rack"][1 : self._depth + 1].tolist()


def failure_table(size: int) -> Records:
    """Room to remember so many states, a power of 2."""
    return table(_FAILURE, size)


@kernel
def _search(kinds: Kinds, stack: Stack, depth: int, steps: int) -> int:
    """Take so many steps from this depth, and return the depth reached.

    There is no plan if that is -1, and there is one if the state has nothing ``unfinished``.
    """
    for _ in range(steps):
        if depth < 0 or stack.states[depth].unfinished == 0:
            break
        depth = _step(kinds, stack, depth, len(stack.states) - 1 - depth)
    return depth


@routine
def _step(kinds: Kinds, stack: Stack, depth: int, visits: int) -> int:
    """Try the next child of a state with ``visits`` left. Returns the depth at which to go on."""
    row, child = depth + 1, stack.states[depth + 1]
    first_candidate = _drop_last(stack, row) if child.rack >= 0 else -1
    if first_candidate < 0:
        child.rack += 1
        if child.rack == len(kinds.served):
            if depth:
                failure = _failure_of(stack, stack.states[depth])
                failure.check, failure.visits = stack.states[depth].check, visits
            return depth - 1
        _bring_rack(kinds, stack, row, visits - 1)
        first_candidate = 0
    if not _open_best(kinds, stack, row, first_candidate) or not (child.served or child.opened):
        return depth
    if child.unfinished == 0:
        return row
    if visits == 1:
        return depth
    child.index, child.check = _code(stack, row, 0), _code(stack, row, 1)
    failure = _failure_of(stack, child)
    if failure.check == child.check and failure.visits >= visits - 1:
        return depth
    stack.states[row + 1].rack = -1
    return row


@routine
def _failure_of(stack: Stack, state: Record) -> Record:
    return stack.failures[(state.index >> 32) & (len(stack.failures) - 1)]


@routine
def _bring_rack(kinds: Kinds, stack: Stack, row: int, visits: int) -> None:
    """The state of this row before any order opens. It has ``visits`` left."""
    child = stack.states[row]
    child.kept, child.opened, child.candidates, child.served = 0, 0, 0, False
    child.unfinished = stack.states[row - 1].unfinished
    load = _serve_open(kinds, stack, row)
    load += _serve_waiting(kinds, stack, row)
    child.excess = load - kinds.slots * max(0, visits - 1)


@routine
def _serve_open(kinds: Kinds, stack: Stack, row: int) -> int:
    """Returns the load of those that stay open."""
    parent, child, load = stack.states[row - 1], stack.states[row], 0
    for slot in range(parent.kept + parent.opened):
        order = stack.open[row - 1, slot]
        left = order.left & ~kinds.served[child.rack, order.kind]
        child.served |= left != order.left
        if left:
            stack.open[row, child.kept].kind, stack.open[row, child.kept].left = order.kind, left
            child.kept += 1
            load += racks_needed(kinds, stack.covers, 0, order.kind, left) - 1
        else:
            child.unfinished -= 1
    return load


@routine
def _serve_waiting(kinds: Kinds, stack: Stack, row: int) -> int:
    """Finish those that the rack holds whole, and list the candidates. Returns the others' load."""
    child, load = stack.states[row], 0
    free = kinds.slots - child.kept
    for kind in range(len(kinds.orders)):
        count = stack.waiting[row - 1, kind]
        stack.waiting[row, kind] = count
        if count == 0:
            continue
        lines = kinds.lines[kind]
        left = lines & ~kinds.served[child.rack, kind] if free else lines
        if left == 0:
            stack.waiting[row, kind], child.served = 0, True
            child.unfinished -= count
            continue
        needed = racks_needed(kinds, stack.covers, 0, kind, lines)
        load += count * (needed - 1)
        if left != lines:
            saving = needed - racks_needed(kinds, stack.covers, 0, kind, left)
            for _ in range(min(count, free)):
                _add_candidate(stack, row, kind, left, saving)
    return load


@routine
def _add_candidate(stack: Stack, row: int, kind: int, left: int, saving: int) -> None:
    place = stack.states[row].candidates
    stack.states[row].candidates += 1
    while place and stack.candidates[row, place - 1].saving < saving:
        stack.candidates[row, place] = stack.candidates[row, place - 1]
        place -= 1
    candidate = stack.candidates[row, place]
    candidate.kind, candidate.left, candidate.saving = kind, left, saving


@routine
def _open_best(kinds: Kinds, stack: Stack, row: int, first: int) -> bool:
    """Fill the free slots with the candidates from ``first`` on, if that saves enough load."""
    child, saved = stack.states[row], 0
    end = min(child.candidates, first + kinds.slots - child.kept - child.opened)
    for place in range(first, end):
        saved += stack.candidates[row, place].saving
    if saved < child.excess:
        return False
    for place in range(first, end):
        stack.open[row, child.kept + child.opened] = stack.candidates[row, place]
        stack.waiting[row, stack.candidates[row, place].kind] -= 1
        stack.chosen[row, child.opened] = place
        child.opened += 1
    child.excess -= saved
    return True


@routine
def _drop_last(stack: Stack, row: int) -> int:
    """Let the last opened order wait again. Returns the next candidate of another kind, or -1."""
    child = stack.states[row]
    if child.opened == 0:
        return -1
    child.opened -= 1
    place = stack.chosen[row, child.opened]
    kind = stack.candidates[row, place].kind
    stack.waiting[row, kind] += 1
    child.excess += stack.candidates[row, place].saving
    while place < child.candidates and stack.candidates[row, place].kind == kind:
        place += 1
    return place


@routine
def _code(stack: Stack, row: int, which: int) -> int:
    """One of a state's two hashes. It is a sum, so the order of the slots does not count."""
    code = 0
    for kind in range(stack.waiting.shape[1]):
        code += stack.waiting[row, kind] * stack.codes[which, kind]
    for slot in range(stack.states[row].kept + stack.states[row].opened):
        mixed = (
            stack.codes[which, stack.open[row, slot].kind] ^ stack.open[row, slot].left
        ) * MIXER
        mixed = (mixed ^ ((mixed >> 32) & 0xFFFFFFFF)) * MIXER
        code += mixed ^ ((mixed >> 32) & 0xFFFFFFFF)
    return code
