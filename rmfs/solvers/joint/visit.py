"""One step of a partial plan: a rack arrives, serves the open orders, and new ones are admitted.

Slots are filled lazily. A slot that falls free stays idle until an order turns out to fit the racks
that have come since, and that order is then dated back.
"""

import numpy as np

from rmfs.model.compiled import routine
from rmfs.solvers.joint.catalogue import Catalogue, members
from rmfs.solvers.joint.heap import pop, push
from rmfs.solvers.joint.prices import MEMORY, Prices
from rmfs.solvers.joint.states import SCAN, WORK, Scratch, State, States, gather, oldest_free


@routine
def visit(
    catalogue: Catalogue,
    prices: Prices,
    scratch: Scratch,
    states: States,
    parent: int,
    child: int,
    rack: int,
) -> float:
    """Write the child, all but its ``taken`` bits, and return its score."""
    skus = members(catalogue.racks, rack)
    for index, sku in enumerate(skus):
        scratch.hidden[index] = scratch.age[sku]
        scratch.age[sku] = 0
    state = states.head[child]
    _inherit(states.head[parent], state, rack)
    _serve(scratch, states, parent, child)
    if state.room > 0 and oldest_free(state) >= 0:
        scratch.counters[SCAN] += 1
        found = 0
        for sku in skus:
            found = gather(catalogue, scratch, states.taken[parent], sku, found)
        _fill_slots(catalogue, prices, scratch, states, child, found)
    for index, sku in enumerate(skus):
        scratch.age[sku] = scratch.hidden[index]
    scratch.counters[WORK] += 20 + 2 * len(skus) + state.lines
    return _score(prices, states, child)


@routine
def shortfall(
    catalogue: Catalogue, prices: Prices, scratch: Scratch, order: int, oldest: int
) -> tuple[int, float, int]:
    """What a slot idle for ``oldest`` visits leaves of an order.

    Gives the number and the price of the missing lines, and the age of the oldest one served.
    """
    missing, weight, back = 0, 0.0, 0
    for sku in members(catalogue.orders, order):
        age = np.int64(scratch.age[sku])
        absent = age > oldest
        missing += absent
        weight += prices.line[sku] * absent
        back = max(back, age * (1 - absent))
        scratch.counters[WORK] += 1
    return missing, weight, back


@routine
def margin(
    prices: Prices, order: int, missing: int, weight: float, back: int, oldest: int
) -> float:
    """By how much admitting an order beats leaving the slot idle."""
    gain = prices.order[order] - weight * prices.taper[missing] - prices.idle[back]
    return gain - (
        prices.reserve[oldest] if missing else min(prices.tune[0], prices.reserve[oldest])
    )


@routine
def _inherit(parent: State, state: State, rack: int) -> None:
    state.earned, state.key, state.event = parent.earned, parent.key, parent.event
    state.waiting, state.room, state.depth = parent.waiting, parent.room, parent.depth + 1
    state.admissions = 0
    state.free[0], state.recent[0] = 0, rack
    for age in range(MEMORY):
        state.free[age + 1], state.recent[age + 1] = parent.free[age], parent.recent[age]
    state.free[MEMORY] += parent.free[MEMORY]


@routine
def _serve(scratch: Scratch, states: States, parent: int, child: int) -> None:
    state, before, after = states.head[child], states.lines[parent], states.lines[child]
    total, kept, left = states.head[parent].lines, 0, 0
    for line in range(total):
        order, sku = before[line, 0], before[line, 1]
        if scratch.age[sku] > 0:
            after[kept, 0], after[kept, 1] = order, sku
            kept += 1
            left += 1
        if line + 1 == total or before[line + 1, 0] != order:
            state.free[0] += left == 0
            left = 0
    state.lines = kept


@routine
def _fill_slots(
    catalogue: Catalogue, prices: Prices, scratch: Scratch, states: States, child: int, found: int
) -> None:
    state, candidates = states.head[child], scratch.candidates
    oldest = oldest_free(state)
    candidates.size[0] = instant = 0
    stalled = state.lines == 0 and state.free[0] == 0 and state.depth > 1
    for order in scratch.found[:found]:
        missing, weight, back = shortfall(catalogue, prices, scratch, order, oldest)
        if missing == 0 and back == 0:
            scratch.instant[instant] = order
            instant += 1
            continue
        value = margin(prices, order, missing, weight, back, oldest)
        if value > 0:
            push(
                candidates,
                -(
                    prices.order[order]
                    - weight * prices.taper[missing]
                    - prices.idle[back]
                    - (prices.reserve[min(oldest, 3)] if missing else 0)
                ),
                order,
            )

    turnover = state.free[0] > 0
    while candidates.size[0] and state.room > 0 and oldest >= 0:
        order = pop(candidates)
        missing, weight, back = shortfall(catalogue, prices, scratch, order, oldest)
        if margin(prices, order, missing, weight, back, oldest) > 0:
            _admit(catalogue, prices, scratch, states, child, order, back)
            turnover |= missing == 0
            oldest = oldest_free(state)
    if turnover or oldest >= 0:
        for order in scratch.instant[: min(instant, state.room)]:
            if turnover:
                _record(prices, states, child, order, 0)
            else:
                _admit(catalogue, prices, scratch, states, child, order, 0)
            turnover = True


@routine
def _admit(
    catalogue: Catalogue,
    prices: Prices,
    scratch: Scratch,
    states: States,
    child: int,
    order: int,
    back: int,
) -> None:
    """Give the order the youngest slot that has been idle for ``back`` visits."""
    state, lines = states.head[child], states.lines[child]
    age, before = back, state.lines
    while state.free[age] == 0:
        age += 1
    state.free[age] -= 1
    for sku in members(catalogue.orders, order):
        if scratch.age[sku] > back:
            lines[state.lines, 0], lines[state.lines, 1] = order, sku
            state.lines += 1
    state.free[0] += state.lines == before
    _record(prices, states, child, order, back)


@routine
def _record(prices: Prices, states: States, child: int, order: int, back: int) -> None:
    state = states.head[child]
    states.admitted[child, state.admissions, 0] = order
    states.admitted[child, state.admissions, 1] = back
    state.admissions += 1
    state.waiting -= 1
    state.room -= 1
    state.earned += prices.order[order]
    state.key += scramble(order)


@routine
def scramble(number: int) -> int:
    mixed = (np.int64(number) + 1) * 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D


@routine
def _score(prices: Prices, states: States, child: int) -> float:
    state, lines = states.head[child], states.lines[child]
    score, weight, missing = state.earned, 0.0, 0
    for line in range(state.lines):
        weight += prices.line[lines[line, 1]]
        missing += 1
        if line + 1 == state.lines or lines[line + 1, 0] != lines[line, 0]:
            score -= weight * prices.taper[missing]
            weight, missing = 0.0, 0
    if state.room > 0:
        for age in range(1, MEMORY + 1):
            score += state.free[age] * prices.idle[age]
    return score
