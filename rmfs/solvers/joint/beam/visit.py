"""One step of a partial plan: a rack arrives, serves the open orders, and new ones are admitted.

Slots are filled lazily. A slot that falls free stays idle until an order turns out to suit the
racks that have come since, and the start of that order is then dated back.
"""

import numpy as np

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.heap import pop, push, reset, size
from rmfs.kernels.random import scramble
from rmfs.kernels.records import Record, Records, signed
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.beam.policy import MEMORY
from rmfs.solvers.joint.beam.states import INLINE, UNSEEN, States, Workspace, gather, oldest_free
from rmfs.solvers.joint.reduced import Reduced

# _ABSENT[age - oldest + UNSEEN] is 1 if age > oldest, and else 0. The comparison itself would
# compile to a branch that no processor can predict.
_ABSENT = np.repeat([0, 1], UNSEEN + 1)


@subroutine
def visit(
    reduced: Reduced, space: Workspace, states: States, parent: int, child: int, rack: int
) -> float:
    """Write the child, all but its ``taken`` bits, and return its score."""
    state, lines, offered = states.heads[child], states.lines[child], members(reduced.racks, rack)
    for sku in offered:
        space.skus[sku].hidden, space.skus[sku].age = space.skus[sku].age, 0
    _inherit(states.heads[parent], state, rack)
    _serve(space.skus, states.lines[parent, : states.heads[parent].open], state, lines)
    if state.room > 0 and oldest_free(state) >= 0:
        instant = _find_candidates(reduced, space, states.taken[parent], state, rack)
        _fill_slots(reduced.orders, space, state, lines, states.admissions[child], instant)
    for sku in offered:
        space.skus[sku].age = space.skus[sku].hidden
    space.control.work += 20 + len(offered) + state.open
    return _score(space, state, lines)


@routine
def shortfall(orders: Sets, space: Workspace, order: int, oldest: int) -> tuple[int, float, int]:
    """What the racks of the last ``oldest`` visits and the present one leave of an order.

    Gives the number and the price of the missing lines, and the age of the oldest one served.
    """
    record, tally = space.orders[np.uint64(order)], (0, 0.0, 0)
    for index in range(INLINE):
        tally = _count_line(space.skus[record.skus[index]], oldest, tally)
    if record.lines > INLINE:
        for sku in members(orders, order)[INLINE:]:
            tally = _count_line(space.skus[sku], oldest, tally)
    space.control.work += 1 + record.lines
    return tally


@routine
def _count_line(sku: Record, oldest: int, tally: tuple[int, float, int]) -> tuple[int, float, int]:
    missing, price, back = tally
    age = signed(sku.age)
    absent = _ABSENT[np.uint64(age - oldest + UNSEEN)]
    return missing + absent, price + sku.price * absent, max(back, age * (1 - absent))


@routine
def margin(control: Record, earned: float, stays_open: bool, back: int, oldest: int) -> float:
    """By how much an admission beats leaving the slot idle."""
    risk = (control.holding + control.caution) * stays_open
    return earned - risk - control.idle[back] - control.reserve[oldest]


@routine
def _inherit(parent: Record, state: Record, rack: int) -> None:
    """Copy the parent, one visit later: idle slots and recent racks have aged by one."""
    state.earned, state.key, state.event = parent.earned, parent.key, parent.event
    state.waiting, state.room, state.depth = parent.waiting, parent.room, parent.depth + 1
    state.admitted, state.free[0], state.recent[0] = 0, 0, rack
    for age in range(MEMORY):
        state.free[age + 1], state.recent[age + 1] = parent.free[age], parent.recent[age]
    state.free[MEMORY] += parent.free[MEMORY]


@routine
def _serve(skus: Records, before: Records, state: Record, lines: Records) -> None:
    """Keep the open lines that the rack does not serve. An order with none left frees its slot."""
    kept = earlier = 0
    for index in range(len(before)):
        lines[kept] = before[index]
        kept += skus[before[index].sku].age > 0
        if index + 1 == len(before) or before[index + 1].order != before[index].order:
            state.free[0] += kept == earlier
            earlier = kept
    state.open = kept


@routine
def _evaluate(orders: Sets, space: Workspace, order: int, oldest: int) -> tuple[float, int, bool]:
    """An order's margin, how far it would be dated back, and whether it would be finished."""
    missing, price, back = shortfall(orders, space, order, oldest)
    earned = space.orders[order].price - price * space.taper[missing]
    return margin(space.control, earned, missing > 0, back, oldest), back, missing == 0


@routine
def _admissible(state: Record, oldest: int, value: float, finished: bool) -> bool:
    """An order must be worth a slot, unless there is nothing to save the slot for.

    A slot that can wait no longer takes any order, so that every plan comes to an end.
    """
    if value > 0 or oldest == MEMORY:
        return True
    plenty = state.free[oldest] >= min(state.room, state.waiting) - state.admitted
    return plenty and (finished or state.open == 0)


@subroutine
def _find_candidates(
    reduced: Reduced, space: Workspace, taken: Ints, state: Record, rack: int
) -> int:
    """Sort the waiting orders that the rack serves.

    Those that it completes alone go to the front of ``found``, and their number is returned.
    Others that are worth a slot become candidates.
    """
    control, oldest, instant = space.control, oldest_free(state), 0
    control.scan += 1
    reset(space.candidates)
    for sku in members(reduced.racks, rack):
        entry, end = signed(space.skus[sku].front), signed(reduced.orders_by_sku.start[sku + 1])
        while entry < end:
            control.found = earlier = instant
            entry = gather(space, taken, space.skus[sku], entry, end)
            for order in space.found[instant : control.found]:
                value, back, finished = _evaluate(reduced.orders, space, signed(order), oldest)
                if finished and back == 0:
                    space.found[instant] = order
                    instant += 1
                elif _admissible(state, oldest, value, finished):
                    push(space.candidates, -value, signed(order))
            # Orders that cost no slot time are worth reading on for.
            if instant == earlier or instant >= state.room:
                break
    return instant


@subroutine
def _fill_slots(
    orders: Sets, space: Workspace, state: Record, lines: Records, admissions: Records, instant: int
) -> None:
    """Admit the candidates, the best first, and then the ``instant`` orders in ``found``."""
    oldest, turnover = oldest_free(state), state.free[0] > 0
    while size(space.candidates) and state.admitted < state.room and oldest >= 0:
        order = pop(space.candidates)
        value, back, finished = _evaluate(orders, space, order, oldest)
        if _admissible(state, oldest, value, finished):
            _take_slot(state, back, finished)
            _note(state, admissions, order, back)
            for sku in members(orders, order):
                if space.skus[sku].age > back:
                    lines[state.open].order, lines[state.open].sku = order, sku
                    state.open += 1
            turnover |= back == 0 or finished
            oldest = oldest_free(state)
    # Instant orders pass one after another through any slot that changes hands at this visit.
    if instant and not turnover and oldest >= 0:
        _take_slot(state, 0, True)
        turnover = True
    for index in range(min(instant * turnover, state.room - state.admitted)):
        _note(state, admissions, signed(space.found[index]), 0)
    for admission in admissions[: state.admitted]:
        state.earned += space.orders[admission.order].price
        state.key += scramble(np.uint64(admission.order))
    state.waiting -= state.admitted
    state.room -= state.admitted


@routine
def _take_slot(state: Record, age: int, finished: bool) -> None:
    """Take the youngest slot of at least this age. A finished order hands it straight back."""
    while state.free[age] == 0:
        age += 1
    state.free[age] -= 1
    state.free[0] += finished


@routine
def _note(state: Record, admissions: Records, order: int, back: int) -> None:
    admissions[state.admitted].order, admissions[state.admitted].back = order, back
    state.admitted += 1


@routine
def _score(space: Workspace, state: Record, lines: Records) -> float:
    """What the admitted orders earned, less the cost of the open ones, plus the idle slots."""
    score, price, missing = state.earned, 0.0, 0
    for index in range(state.open):
        price += space.skus[lines[index].sku].price
        missing += 1
        if index + 1 == state.open or lines[index + 1].order != lines[index].order:
            score -= price * space.taper[missing] + space.control.holding
            price, missing = 0.0, 0
    if state.room > 0:
        for age in range(1, MEMORY + 1):
            score += state.free[age] * space.control.idle[age]
    return score
