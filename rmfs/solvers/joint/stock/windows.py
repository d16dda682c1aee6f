"""Find the cheapest window for an order: a stretch of one station's visits that can serve it.

A window pays for the slot that it holds, and for the visits that would have to be added for
the lines that it lacks. Where slots or units are taken, it may pay to evict the orders that have
them instead.
"""

from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import places, size_of
from rmfs.kernels.random import below, uniform
from rmfs.solvers.joint.stock.parameters import (
    GOOD_ENOUGH,
    MOST_ANCHORS,
    RAREST_LINES,
    REACH,
    WINDOW_NOISE,
)
from rmfs.solvers.joint.stock.state import NONE, State

_COUNTED = 2**40


@routine
def list_offers(state: State, order: int) -> int:
    """Link each rack to its bins that the order could use. Returns the number of these bins."""
    status, count = state.status[0], 0
    status.stamp += 1
    status.offer_stamp = status.stamp
    for number in places(state.order_lines, order):
        line = state.lines[number]
        sku, line.visits = state.skus[line.sku], 0
        for place in range(sku.first_bin, sku.end_bin):
            offer = state.bins[place]
            rack = state.racks[offer.rack]
            offer.line = number
            offer.next = rack.offer if rack.offered == status.stamp else NONE
            rack.offer, rack.offered = place, status.stamp
            line.visits += rack.visits
        count += sku.end_bin - sku.first_bin
    status.work += count
    return count


@routine
def first_offer(state: State, visit: int) -> int:
    """The head of the bins that a visit brings for the order in hand, or NONE."""
    rack = state.racks[state.visits[visit].rack]
    usable = rack.offered == state.status[0].offer_stamp and not state.visits[visit].closed
    return rack.offer if usable else NONE


@routine
def find_window(state: State, order: int, affordable: int) -> None:
    """Leave the best window in the status, if any needs at most ``affordable`` new visits.

    A window that lacks k lines brings one of any k + 1, so only the rarest need be looked for.
    """
    status = state.status[0]
    status.first = NONE
    count = 0
    if state.orders[order].move == status.move:
        state.anchors[0], state.anchors[1] = (
            state.orders[order].saved_last,
            state.orders[order].saved_first,
        )
        count = 2 if status.touched > 1 else 0
    for left in range(min(affordable + 1, RAREST_LINES, size_of(state.order_lines, order)), -1, -1):
        for entry in range(count):
            _try_around(state, order, state.anchors[entry], affordable)
        if left == 0 or (status.first != NONE and status.best < GOOD_ENOUGH):
            break
        count = _list_anchors(state, order)


@routine
def _list_anchors(state: State, order: int) -> int:
    """Some of the visits that bring the rarest line not yet looked for. Returns their number."""
    status, rarest, count = state.status[0], state.order_lines.start[order], 0
    for number in places(state.order_lines, order):
        if state.lines[number].visits < state.lines[rarest].visits:
            rarest = number
    line = state.lines[rarest]
    stride = 1 + line.visits // MOST_ANCHORS
    skip = below(status, stride)
    line.visits = _COUNTED
    for place in range(state.skus[line.sku].first_bin, state.skus[line.sku].end_bin):
        anchor = state.racks[state.bins[place].rack].visit
        while anchor != NONE:
            if skip == 0:
                state.anchors[count], skip = anchor, stride
                count += 1
            skip -= 1
            status.work += 1
            anchor = state.visits[anchor].rack_next
    return count


@routine
def _try_around(state: State, order: int, anchor: int, affordable: int) -> None:
    """Try the windows that start at the anchor, or at a useful visit a little before it."""
    status, start, cost = state.status[0], anchor, 0.0
    lines = size_of(state.order_lines, order)
    for _ in range(REACH + lines if lines > 1 or affordable > 0 else 3):
        visit = state.visits[start]
        status.work += 1
        if visit.mark != status.offer_stamp and first_offer(state, start) != NONE:
            visit.mark = status.offer_stamp
            _try_from(state, order, start, affordable)
        start = visit.previous
        cost += status.slot_cost + status.eviction * (state.visits[start].gap >= status.slots)
        if start < status.stations or cost >= status.best:
            break


@routine
def _try_from(state: State, order: int, start: int, affordable: int) -> None:
    status, visits = state.status[0], state.visits
    status.stamp += 1
    for number in places(state.order_lines, order):
        state.lines[number].free = state.lines[number].held = 0
    lines = short = absent = size_of(state.order_lines, order)
    cost = WINDOW_NOISE * uniform(status)
    cost += status.excess_price * (state.loads[visits[start].station] >= status.capacity)
    at = start
    for _ in range(REACH + 2 * lines):
        visit, place, gained = visits[at], first_offer(state, at), False
        status.work += 2
        if place != NONE and state.racks[visit.rack].seen != status.stamp:
            state.racks[visit.rack].seen = status.stamp
            while place != NONE:
                offer = state.bins[place]
                line, place = state.lines[offer.line], offer.next
                if line.free < line.need:
                    gained = True
                    line.free += offer.free
                    short -= line.free >= line.need
                    absent -= line.held < line.need <= line.held + offer.held
                    line.held += offer.held
        if gained:
            cost += status.reuse * (visit.picks == 0)
            _consider(state, start, at, cost, short, short, affordable)
            if absent < short:
                _consider(state, start, at, cost, short, absent, affordable)
            if short == 0:
                break
        blocks_singles = at != start and visit.singles > 0 and visit.passing + 1 >= status.slots
        cost += status.eviction * (blocks_singles or visit.gap >= status.slots)
        cost += status.slot_cost * (visit.picks > 0)
        at = visit.next
        if at < status.stations or cost >= status.best:
            break


@routine
def _consider(
    state: State, first: int, last: int, cost: float, short: int, added: int, affordable: int
) -> None:
    """Of the ``short`` lines, ``added`` get new visits and the others take units from orders."""
    status, visit = state.status[0], state.visits[first]
    evictions = short - added
    if first == last and added == 0:
        evictions += visit.passing >= status.slots
    elif first == last:
        evictions += min(visit.gap, state.visits[visit.previous].gap) >= status.slots
    total = cost + added * (state.visit_cost[1] + status.slot_cost) + evictions * status.eviction
    if total < status.best and added <= affordable:
        status.best, status.first, status.last, status.evict = total, first, last, added < short
