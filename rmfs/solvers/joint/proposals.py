"""Which racks are worth a trial: open and nearly served orders vote for the SKUs they lack."""

from rmfs.model.compiled import routine
from rmfs.solvers.joint.catalogue import Catalogue, members
from rmfs.solvers.joint.heap import push
from rmfs.solvers.joint.prices import MEMORY, Prices
from rmfs.solvers.joint.states import CURSOR, SCAN, WORK, Scratch, States, gather, has, oldest_free
from rmfs.solvers.joint.visit import shortfall

_TOKEN = 1e-3


@routine
def propose(
    catalogue: Catalogue, prices: Prices, scratch: Scratch, states: States, parent: int
) -> None:
    """Fill ``scratch.proposals`` with racks, the most promising first."""
    state = states.head[parent]
    voted = 0
    if state.room > 0 and state.waiting > 0 and oldest_free(state) >= 0:
        voted = _poll_waiting(catalogue, prices, scratch, states, parent)
    voted = _poll_open(prices, scratch, states, parent, voted)
    if voted == 0:
        voted = _poll_any(catalogue, scratch, states, parent)
    _rank_racks(catalogue, scratch, voted)


@routine
def _vote(scratch: Scratch, sku: int, value: float, voted: int) -> int:
    scratch.voted_skus[voted] = sku
    voted += scratch.sku_votes[sku] == 0
    scratch.sku_votes[sku] += value
    return voted


@routine
def _poll_waiting(
    catalogue: Catalogue, prices: Prices, scratch: Scratch, states: States, parent: int
) -> int:
    state = states.head[parent]
    oldest = min(oldest_free(state) + 1, MEMORY)
    scratch.counters[SCAN] += 1
    found = voted = 0
    for age in range(min(oldest, state.depth)):
        for sku in members(catalogue.racks, state.recent[age]):
            if scratch.age[sku] == age + 1:
                found = gather(catalogue, scratch, states.taken[parent], sku, found)
    for order in scratch.found[:found]:
        missing, weight, back = shortfall(catalogue, prices, scratch, order, oldest)
        if missing == 0:
            continue
        taper = prices.taper[missing - 1]
        base = prices.order[order] - weight * taper - prices.idle[back]
        if missing > 1:
            base -= max(prices.reserve[oldest], 0.0)
        if base + 1.5 * weight / missing * taper < 0:
            continue
        for sku in members(catalogue.orders, order):
            value = base + prices.line[sku] * taper
            if scratch.age[sku] > oldest and value > 0:
                # Few slots are idle, so further orders for one SKU count for less.
                value -= (1 - prices.tune[1]) * min(value, scratch.sku_votes[sku])
                voted = _vote(scratch, sku, value, voted)
    return voted


@routine
def _poll_open(prices: Prices, scratch: Scratch, states: States, parent: int, voted: int) -> int:
    total, lines = states.head[parent].lines, states.lines[parent]
    begin = 0
    for end in range(1, total + 1):
        if end == total or lines[end, 0] != lines[begin, 0]:
            missing = end - begin
            relief = missing * prices.taper[missing] - (missing - 1) * prices.taper[missing - 1]
            for sku in lines[begin:end, 1]:
                voted = _vote(scratch, sku, relief * prices.line[sku], voted)
            begin = end
    return voted


@routine
def _poll_any(catalogue: Catalogue, scratch: Scratch, states: States, parent: int) -> int:
    """With nothing to go on, the first waiting order chooses."""
    while has(scratch.settled, scratch.counters[CURSOR]):
        scratch.counters[CURSOR] += 1
    order, voted = scratch.counters[CURSOR], 0
    while has(states.taken[parent], order):
        order += 1
    for sku in members(catalogue.orders, order):
        voted = _vote(scratch, sku, _TOKEN, voted)
    return voted


@routine
def _rank_racks(catalogue: Catalogue, scratch: Scratch, voted: int) -> None:
    votes, count, best = scratch.rack_votes, 0, 0.0
    for sku in scratch.voted_skus[:voted]:
        value = scratch.sku_votes[sku]
        scratch.sku_votes[sku] = 0
        racks = members(catalogue.stock, sku)
        for rack in racks:
            scratch.voted_racks[count] = rack
            count += votes[rack] == 0
            votes[rack] += value
            best = max(best, votes[rack])
        scratch.counters[WORK] += 1 + len(racks) // 2
    scratch.proposals.size[0] = 0
    for rack in scratch.voted_racks[:count]:
        if votes[rack] >= 0.5 * best:
            push(scratch.proposals, -votes[rack], rack)
        votes[rack] = 0
