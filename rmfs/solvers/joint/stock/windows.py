"""Find the cheapest window for an order: a stretch of one station's visits that can serve it.

A window pays for the slot that it holds, and for the visits that would have to be added for
the lines that it lacks. Where slots or units are taken, it may pay to evict the orders that have
them instead.
"""

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import places, size_of
from rmfs.kernels.random import below, uniform
from rmfs.solvers.joint.stock.edits import is_open_gap
from rmfs.solvers.joint.stock.parameters import (
    GOOD_ENOUGH,
    MOST_ANCHORS,
    MOST_WALKED,
    RAREST_LINES,
    REACH,
    SHORT_REACH,
    WINDOW_NOISE,
)
from rmfs.solvers.joint.stock.state import NONE, State
from rmfs.solvers.joint.stock.timing import window_surcharge

_LOOKED_FOR = 2**40
"""Stands for the number of a line's visits once they are tried, so that it is not the rarest."""


@routine
def list_offers(state: State, order: int) -> int:
    """Link each rack to its bins that the order could use. Returns the number of these bins."""
    status, count = state.status[0], 0
    status.stamp += 1
    status.offer_stamp = status.stamp
    for number in places(state.order_lines, order):
        line = state.lines[number]
        sku = state.skus[line.sku]
        line.visits = 0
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
    if state.visits[visit].closed:
        return NONE
    rack = state.racks[state.visits[visit].rack]
    return rack.offer if rack.offered == state.status[0].offer_stamp else NONE


@routine
def blocks_singles(state: State, number: int) -> bool:
    """Whether one more order passing through a visit leaves no slot for those it serves alone."""
    visit = state.visits[number]
    return bool(visit.singles > 0 and visit.passing + 1 >= state.status[0].slots)


@routine
def find_window(state: State, number: int, affordable: int) -> None:
    """Leave the best window in the status, if any needs at most ``affordable`` new visits.

    The order's old place is tried first, and then the visits that bring its rarest lines. A window
    that lacks k lines brings one of any k + 1, so only so many need be looked for.
    """
    status, order = state.status[0], state.orders[number]
    status.first = NONE
    if order.station != NONE:
        _try_from(state, number, order.station, affordable)
        return
    anchors = 0
    if order.move == status.move and status.touched > 1:
        state.anchors[0], state.anchors[1] = order.saved_last, order.saved_first
        anchors = 2
    lines_to_try = min(affordable + 1, RAREST_LINES, size_of(state.order_lines, number))
    while True:
        for entry in range(anchors):
            _try_around(state, number, state.anchors[entry], affordable)
        if lines_to_try == 0 or (status.first != NONE and status.best < GOOD_ENOUGH):
            break
        anchors = _list_anchors(state, number)
        lines_to_try -= 1


@routine
def _list_anchors(state: State, order: int) -> int:
    """Some of the visits that bring the rarest line not yet looked for. Returns their number."""
    rarest = state.order_lines.start[order]
    for number in places(state.order_lines, order):
        if state.lines[number].visits < state.lines[rarest].visits:
            rarest = number
    line = state.lines[rarest]
    visits, line.visits = line.visits, _LOOKED_FOR
    if visits > MOST_WALKED:
        return _draw_anchors(state, rarest)
    return _walk_anchors(state, line.sku, 1 + visits // MOST_ANCHORS)


@routine
def _walk_anchors(state: State, sku: int, stride: int) -> int:
    """List one in ``stride`` of the visits that bring a SKU."""
    status, count = state.status[0], 0
    skip = below(status, stride)
    for place in range(state.skus[sku].first_bin, state.skus[sku].end_bin):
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
def _draw_anchors(state: State, line: int) -> int:
    """List random visits that bring a line. Where many do, this takes few draws."""
    status, count = state.status[0], 0
    for _ in range(MOST_WALKED):
        anchor = random_visit(state)
        place = first_offer(state, anchor)
        while place != NONE and state.bins[place].line != line:
            place = state.bins[place].next
        status.work += 2
        if place != NONE:
            state.anchors[count] = anchor
            count += 1
            if count == MOST_ANCHORS:
                break
    return count


@routine
def random_visit(state: State) -> int:
    """Any visit of the plan, each as likely as the others."""
    status = state.status[0]
    while True:
        visit = status.stations + below(status, status.top_visit - status.stations)
        if state.visits[visit].rack != NONE:
            return int(visit)


@routine
def _try_around(state: State, order: int, anchor: int, affordable: int) -> None:
    """Try the windows that start at the anchor, or at a useful visit a little before it."""
    status, start, cost = state.status[0], anchor, 0.0
    lines = size_of(state.order_lines, order)
    reach = REACH + lines
    if lines == 1 and affordable == 0:
        reach = SHORT_REACH
    for _ in range(reach):
        visit = state.visits[start]
        status.work += 1
        if visit.mark != status.offer_stamp and first_offer(state, start) != NONE:
            visit.mark = status.offer_stamp
            _try_from(state, order, start, affordable)
        start = visit.previous
        cost += status.slot_cost + status.eviction * (state.visits[start].gap >= status.slots)
        if start < status.stations or cost >= status.best:
            break


@subroutine
def _try_from(state: State, order: int, start: int, affordable: int) -> None:
    """Try the windows that begin at ``start``, from the shortest on.

    A line is ``short`` while the window's free units do not cover it, and ``absent`` while not even
    those that other orders take would.
    """
    status, visits = state.status[0], state.visits
    status.stamp += 1
    for number in places(state.order_lines, order):
        state.lines[number].free = state.lines[number].held = 0
    lines = short = absent = size_of(state.order_lines, order)
    cost = WINDOW_NOISE * uniform(status)
    cost += status.excess_price * (state.loads[visits[start].station] >= status.capacity)
    at = start
    for _ in range(REACH + 2 * lines + status.most_called):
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
        if gained and visit.picks == 0 and not visit.called:
            cost += status.reuse
        # A window among the called racks has to reach their end before it can get new visits.
        ends_called = (visit.called or at < status.stations) and is_open_gap(state, at)
        if gained or ends_called:
            _consider(state, order, start, at, cost, short, short, affordable)
            if absent < short:
                _consider(state, order, start, at, cost, short, absent, affordable)
            if short == 0:
                break
        is_crowded = visit.gap >= status.slots or (at != start and blocks_singles(state, at))
        cost += status.eviction * is_crowded
        cost += status.slot_cost * (visit.picks > 0)
        at = visit.next
        if at < status.stations or cost >= status.best:
            break


@routine
def _consider(
    state: State,
    order: int,
    first: int,
    last: int,
    cost: float,
    short: int,
    added: int,
    affordable: int,
) -> None:
    """Keep a window if it is the best so far. ``cost`` is that of holding a slot through it.

    Of the ``short`` lines, ``added`` get new visits and the others take units from other orders.
    """
    status, visit = state.status[0], state.visits[first]
    if added > affordable or (added > 0 and not is_open_gap(state, last)):
        return
    evictions = short - added
    if first == last and added == 0:
        evictions += visit.passing >= status.slots
    elif first == last:
        full_before = visit.called or state.visits[visit.previous].gap >= status.slots
        evictions += full_before and visit.gap >= status.slots
    total = cost + added * (state.visit_cost[1] + status.slot_cost) + evictions * status.eviction
    if status.timed:
        total += window_surcharge(state, order, last, size_of(state.order_lines, order), added)
    if total < status.best:
        status.best, status.first, status.last = total, first, last
        status.evict = added < short
