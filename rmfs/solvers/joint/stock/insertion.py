"""Put an order into a window: make room, add the visits that it lacks, and choose its picks."""

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import places
from rmfs.kernels.random import below, uniform
from rmfs.solvers.joint.stock.edits import add_pick, add_visit, hold_slot, is_open_gap, take_out
from rmfs.solvers.joint.stock.parameters import (
    MOST_LINES_COMPARED,
    PART_LINE_MERIT,
    RACK_NOISE,
    WAITING_SKU_BONUS,
)
from rmfs.solvers.joint.stock.state import NONE, State
from rmfs.solvers.joint.stock.windows import blocks_singles, first_offer


@routine
def insert(state: State, number: int, gap: int) -> None:
    """Insert an order in the status' window, or else at new visits after the visit ``gap``."""
    status = state.status[0]
    _count_units(state, number)
    while status.evict:
        holder = _holder_of_units(state)
        if holder == NONE:
            break
        take_out(state, holder)
        _count_units(state, number)
    _add_visits(state, number, gap)
    for line in places(state.order_lines, number):
        _pick_line(state, number, line)
    _shrink_to_picks(state, number)
    hold_slot(state, number, 1)
    _evict_from_slots(state, number)


@routine
def _evict_from_slots(state: State, newcomer: int) -> None:
    """Take other orders out until the slots suffice wherever the newcomer holds one."""
    slots, order = state.status[0].slots, state.orders[newcomer]
    at = order.first
    while True:
        visit = state.visits[at]
        while visit.gap > slots or (visit.singles > 0 and visit.passing >= slots):
            take_out(state, _holder_of_slot(state, newcomer, at))
        if at == order.last:
            break
        at = visit.next


@subroutine
def _count_units(state: State, order: int) -> None:
    """Set each line's ``free`` and ``held`` to the units on the window's racks."""
    status = state.status[0]
    status.stamp += 1
    for line in places(state.order_lines, order):
        state.lines[line].free = state.lines[line].held = 0
    at = status.first
    while at != NONE:
        _count_visit(state, at)
        at = _next_in_window(state, at)


@routine
def _next_in_window(state: State, visit: int) -> int:
    """The visit after this one, or NONE at the end of the window."""
    if visit == state.status[0].last:
        return NONE
    return int(state.visits[visit].next)


@routine
def _count_visit(state: State, visit: int) -> None:
    """Add the units of a visit's rack to the lines' counts, unless the rack is counted already."""
    status, place = state.status[0], first_offer(state, visit)
    status.work += 2
    if place == NONE:
        return
    rack = state.racks[state.visits[visit].rack]
    if rack.seen != status.stamp:
        rack.seen = status.stamp
        while place != NONE:
            offer = state.bins[place]
            state.lines[offer.line].free += offer.free
            state.lines[offer.line].held += offer.held
            place = offer.next


@routine
def _holder_of_units(state: State) -> int:
    """A random order among those that take the units that a line lacks in the window, or NONE.

    Orders that this move has not yet touched come first, and then those that free enough.
    """
    status, chosen, most = state.status[0], NONE, -1.0
    at = status.first
    while at != NONE:
        place = first_offer(state, at)
        while place != NONE:
            line = state.lines[state.bins[place].line]
            lacking = line.free < line.need <= line.held
            other = state.racks[state.bins[place].rack].visit if lacking else NONE
            while other != NONE:
                link = state.visits[other].pick
                while link != NONE:
                    pick = state.picks[link]
                    if pick.bin == place:
                        enough = line.free + pick.units >= line.need
                        settled = state.orders[pick.order].move != status.move
                        merit = uniform(status) + 0.5 * enough + settled
                        if merit > most:
                            chosen, most = pick.order, merit
                    status.work += 1
                    link = pick.visit_next
                other = state.visits[other].rack_next
            place = state.bins[place].next
        at = _next_in_window(state, at)
    return chosen


@routine
def _holder_of_slot(state: State, newcomer: int, crowded: int) -> int:
    """A random other order whose leaving eases the crowding at or after a visit."""
    status, visit = state.status[0], state.visits[crowded]
    in_gap = visit.gap > status.slots
    rivals = visit.gap if in_gap else visit.passing + visit.singles
    skip = below(status, rivals - 1)
    # Going back, an order is met at its first visit. It is still open unless its last was passed.
    status.stamp += 1
    at = crowded
    while at >= status.stations:
        state.visits[at].mark = status.stamp
        link = state.visits[at].pick
        while link != NONE:
            number = state.picks[link].order
            order, link = state.orders[number], state.picks[link].visit_next
            status.work += 1
            if number == newcomer or order.first != at or order.met == status.stamp:
                continue
            order.met = status.stamp
            is_open = state.visits[order.last].mark != status.stamp
            is_rival = is_open
            if not in_gap and at == crowded:
                # Of the orders that begin at the visit, only those that it serves alone crowd it.
                is_rival = not is_open
            if is_rival:
                if skip == 0:
                    return int(number)
                skip -= 1
        at = state.visits[at].previous
    for entry in places(state.pinned, at):
        number = state.pinned.items[entry]
        order = state.orders[number]
        is_planned = number != newcomer and order.first != NONE
        if is_planned and state.visits[order.last].mark != status.stamp:
            if skip == 0:
                return int(number)
            skip -= 1
    return NONE


@routine
def _add_visits(state: State, order: int, gap: int) -> None:
    """Widen the window by new visits until its racks have free units for every line."""
    status, after = state.status[0], gap
    while True:
        rack = _most_useful_rack(state, order)
        if rack == NONE:
            break
        if status.first != NONE:
            after = _gap_for_visit(state)
        new = add_visit(state, after, rack)
        if status.first == NONE:
            status.first = status.last = new
        elif after == status.last:
            status.last = new
        elif state.visits[new].next == status.first:
            status.first = new
        _count_visit(state, new)


@routine
def _most_useful_rack(state: State, order: int) -> int:
    """Of those outside the window, the rack with most for the short lines, and for other orders."""
    status, best, most = state.status[0], NONE, 0.0
    for number in places(state.order_lines, order):
        line = state.lines[number]
        if line.free >= line.need:
            continue
        for place in range(state.skus[line.sku].first_bin, state.skus[line.sku].end_bin):
            rack = state.bins[place].rack
            if state.bins[place].free > 0 and state.racks[rack].seen != status.stamp:
                merit = _usefulness(state, rack) + RACK_NOISE * uniform(status)
                if merit > most:
                    best, most = rack, merit
        lines_left = state.order_lines.start[order + 1] - number
        if best != NONE and lines_left > MOST_LINES_COMPARED:
            break
    return best


@routine
def _usefulness(state: State, rack: int) -> float:
    """The short lines that a rack could serve, and a little for the other waiting orders."""
    status, place, merit = state.status[0], state.racks[rack].offer, 0.0
    while place != NONE:
        offer = state.bins[place]
        lack = state.lines[offer.line].need - state.lines[offer.line].free
        if 0 < lack <= offer.free:
            merit += 1.0
        elif lack > 0:
            merit += PART_LINE_MERIT * offer.free / lack
        place = offer.next
    for entry in places(state.rack_skus, rack):
        merit += WAITING_SKU_BONUS * (state.skus[state.rack_skus.items[entry]].waiting > 0)
        status.work += 1
    return merit


@routine
def _gap_for_visit(state: State) -> int:
    """The gap in or beside the window that fewest orders span, as the visit before that gap."""
    status, visits = state.status[0], state.visits
    before = NONE
    if status.first >= status.stations:
        before = visits[status.first].previous
    at = status.first if before == NONE else before
    best, least = NONE, 0.0
    while True:
        crowded = visits[at].gap >= status.slots
        if status.first != status.last:
            # Beside the window, the order would pass through the visit at that end.
            crowded |= at == before and blocks_singles(state, status.first)
            crowded |= at == status.last and blocks_singles(state, status.last)
        cost = (visits[at].gap + 3 * uniform(status)) + 4.0 * status.slots * crowded
        if is_open_gap(state, at) and (best == NONE or cost < least):
            best, least = at, cost
        if at == status.last:
            return best
        at = visits[at].next


@routine
def _pick_line(state: State, order: int, line: int) -> None:
    """Pick a line in the window: by preference where there is enough, and at a busy visit."""
    status, need = state.status[0], state.lines[line].need
    while need > 0:
        best, source, most = NONE, NONE, -1.0
        at = status.first
        while at != NONE:
            place = first_offer(state, at)
            while place != NONE and state.bins[place].line != line:
                place = state.bins[place].next
            if place != NONE and state.bins[place].free > 0:
                picks = state.visits[at].picks
                comes_anyway = picks > 0 or state.visits[at].called
                has_enough = state.bins[place].free >= need
                merit = picks / (picks + 3.0) + 0.3 * uniform(status)
                merit += 0.5 * comes_anyway + 0.5 * has_enough
                if merit > most:
                    best, source, most = at, place, merit
            status.work += 1
            at = _next_in_window(state, at)
        units = min(need, state.bins[source].free)
        add_pick(state, order, best, source, units)
        need -= units


@routine
def _shrink_to_picks(state: State, number: int) -> None:
    """Let an order span the window from its first pick to its last. A pinned one starts with it."""
    status, order, visits = state.status[0], state.orders[number], state.visits
    status.stamp += 1
    link = order.pick
    while link != NONE:
        visits[state.picks[link].visit].mark = status.stamp
        link = state.picks[link].next
    order.first, order.last = status.first, status.last
    while order.station == NONE and visits[order.first].mark != status.stamp:
        order.first = visits[order.first].next
    while visits[order.last].mark != status.stamp:
        order.last = visits[order.last].previous
