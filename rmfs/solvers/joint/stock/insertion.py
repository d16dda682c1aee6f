"""Put an order into a window: make room, add the visits that it lacks, and choose its picks."""

from rmfs.kernels.compiled import routine
from rmfs.kernels.compiled_sets import places
from rmfs.kernels.random import below, uniform
from rmfs.solvers.joint.stock.edits import add_pick, add_visit, hold_slot, take_out
from rmfs.solvers.joint.stock.parameters import RACK_NOISE, WAITING_SKU_BONUS
from rmfs.solvers.joint.stock.state import NONE, State
from rmfs.solvers.joint.stock.windows import first_offer


@routine
def insert(state: State, number: int, gap: int) -> None:
    """Insert an order in the status' window, or else at new visits after the visit ``gap``."""
    status, order = state.status[0], state.orders[number]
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
    at, end = order.first, state.visits[order.last].next
    while at != end:
        visit = state.visits[at]
        if visit.gap > status.slots or (visit.singles > 0 and visit.passing >= status.slots):
            take_out(state, _holder_of_slot(state, number, at))
        else:
            at = visit.next


@routine
def _count_units(state: State, order: int) -> None:
    """Set each line's ``free`` and ``held`` to the units on the window's racks."""
    status = state.status[0]
    status.stamp += 1
    for line in places(state.order_lines, order):
        state.lines[line].free = state.lines[line].held = 0
    at = status.first
    while at != NONE:
        _count_visit(state, at)
        at = NONE if at == status.last else state.visits[at].next


@routine
def _count_visit(state: State, visit: int) -> None:
    status, place = state.status[0], first_offer(state, visit)
    rack = state.racks[state.visits[visit].rack]
    status.work += 2
    if place != NONE and rack.seen != status.stamp:
        rack.seen = status.stamp
        while place != NONE:
            offer = state.bins[place]
            state.lines[offer.line].free += offer.free
            state.lines[offer.line].held += offer.held
            place = offer.next


@routine
def _holder_of_units(state: State) -> int:
    """A random order among those that take the units that a line lacks in the window, or NONE."""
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
        at = NONE if at == status.last else state.visits[at].next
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
    while True:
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
            if is_open if in_gap else is_open != (at == crowded):
                if skip == 0:
                    return number
                skip -= 1
        at = state.visits[at].previous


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
        if best != NONE and state.order_lines.start[order + 1] - number > 8:
            break
    return best


@routine
def _usefulness(state: State, rack: int) -> float:
    status, place, merit = state.status[0], state.racks[rack].offer, 0.0
    while place != NONE:
        offer = state.bins[place]
        lack = state.lines[offer.line].need - state.lines[offer.line].free
        if lack > 0:
            merit += 1.0 if offer.free >= lack else 0.3 * offer.free / lack
        place = offer.next
    for entry in places(state.rack_skus, rack):
        merit += WAITING_SKU_BONUS * (state.skus[state.rack_skus.items[entry]].waiting > 0)
        status.work += 1
    return merit


@routine
def _gap_for_visit(state: State) -> int:
    """The gap in or beside the window that fewest orders span, as the visit before that gap."""
    status, visits = state.status[0], state.visits
    at, best, least = visits[status.first].previous, NONE, 0.0
    while True:
        crowded = visits[at].gap >= status.slots
        if status.first != status.last and at in (visits[status.first].previous, status.last):
            passed = visits[status.last if at == status.last else status.first]
            crowded |= passed.singles > 0 and passed.passing + 1 >= status.slots
        cost = (visits[at].gap + 3 * uniform(status)) + 4.0 * status.slots * crowded
        if best == NONE or cost < least:
            best, least = at, cost
        if at == status.last:
            return best
        at = visits[at].next


@routine
def _pick_line(state: State, order: int, line: int) -> None:
    """By preference from a visit that has enough, and the busier the better."""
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
                merit = picks / (picks + 3.0) + 0.3 * uniform(status)
                merit += 0.5 * (picks > 0) + 0.5 * (state.bins[place].free >= need)
                if merit > most:
                    best, source, most = at, place, merit
            status.work += 1
            at = NONE if at == status.last else state.visits[at].next
        units = min(need, state.bins[source].free)
        add_pick(state, order, best, source, units)
        need -= units


@routine
def _shrink_to_picks(state: State, number: int) -> None:
    status, order, visits = state.status[0], state.orders[number], state.visits
    status.stamp += 1
    link = order.pick
    while link != NONE:
        visits[state.picks[link].visit].mark = status.stamp
        link = state.picks[link].next
    order.first, order.last = status.first, status.last
    while visits[order.first].mark != status.stamp:
        order.first = visits[order.first].next
    while visits[order.last].mark != status.stamp:
        order.last = visits[order.last].previous
