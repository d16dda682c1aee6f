"""The elementary changes to a plan. Each keeps the counts and the cost up to date."""

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import places
from rmfs.solvers.joint.stock.state import NONE, State
from rmfs.solvers.joint.stock.timing import lateness_cost, pick_price, time_new_visit


@subroutine
def add_visit(state: State, after: int, rack: int) -> int:
    """A new visit without picks. The orders that span its gap pass through it."""
    status, visits = state.status[0], state.visits
    number = status.spare_visit
    if number == NONE:
        number = status.top_visit
        status.top_visit += 1
    else:
        status.spare_visit = visits[number].next
    status.used_visits += 1
    new, before, home = visits[number], visits[after], state.racks[rack]
    new.rack, new.station, new.pick = rack, before.station, NONE
    new.gap = new.passing = before.gap
    new.previous, new.next = after, before.next
    visits[before.next].previous = number
    before.next = number
    new.rack_previous, new.rack_next = NONE, home.visit
    if home.visit != NONE:
        visits[home.visit].rack_previous = number
    home.visit = number
    home.visits += 1
    if status.timed:
        time_new_visit(state, number)
    _list_as_emptied(state, number)
    return number


@routine
def is_open_gap(state: State, after: int) -> bool:
    """Whether a new visit may follow this one. None goes before a called rack."""
    return not state.visits[state.visits[after].next].called


@subroutine
def drop_empty_visits(state: State) -> None:
    """End a move: unlink the visits that it left without picks."""
    status, visits = state.status[0], state.visits
    for entry in range(status.emptied):
        number = state.emptied[entry]
        visit = visits[number]
        visit.listed = visit.closed = False
        if visit.picks > 0 or visit.called:
            continue
        visits[visit.previous].next = visit.next
        visits[visit.next].previous = visit.previous
        if visit.rack_previous == NONE:
            state.racks[visit.rack].visit = visit.rack_next
        else:
            visits[visit.rack_previous].rack_next = visit.rack_next
        if visit.rack_next != NONE:
            visits[visit.rack_next].rack_previous = visit.rack_previous
        state.racks[visit.rack].visits -= 1
        visit.rack, visit.next = NONE, status.spare_visit
        status.spare_visit = number
        status.used_visits -= 1
    status.emptied = 0


@routine
def add_pick(state: State, order: int, visit: int, place: int, units: int) -> None:
    """Take units from a bin at a visit."""
    status = state.status[0]
    number = status.spare_pick
    if number == NONE:
        number = status.top_pick
        status.top_pick += 1
    else:
        status.spare_pick = state.picks[number].next
    status.used_picks += 1
    pick = state.picks[number]
    pick.order, pick.visit, pick.bin, pick.units = order, visit, place, units
    pick.next = state.orders[order].pick
    state.orders[order].pick = number
    attach(state, number)


@routine
def discard_picks(state: State, head: int) -> None:
    """Give the records of a chain of detached picks back for reuse."""
    status, number = state.status[0], head
    while number != NONE:
        following = state.picks[number].next
        state.picks[number].next = status.spare_pick
        status.spare_pick = number
        status.used_picks -= 1
        number = following


@routine
def attach(state: State, number: int) -> None:
    """Let a pick count for its bin and its visit."""
    pick = state.picks[number]
    visit = state.visits[pick.visit]
    state.bins[pick.bin].free -= pick.units
    pick.visit_previous, pick.visit_next = NONE, visit.pick
    if visit.pick != NONE:
        state.picks[visit.pick].visit_previous = number
    visit.pick = number
    _count_pick(state, pick.visit, 1)


@subroutine
def take_out(state: State, number: int) -> None:
    """Take a planned order out, to wait. Its picks from before this move are kept for undoing."""
    status, order = state.status[0], state.orders[number]
    hold_slot(state, number, -1)
    link = order.pick
    while link != NONE:
        _detach(state, link)
        link = state.picks[link].next
    if order.move == status.move:
        discard_picks(state, order.pick)
    else:
        order.move, order.saved_pick = status.move, order.pick
        order.saved_first, order.saved_last = order.first, order.last
        state.touched[status.touched] = number
        status.touched += 1
    order.first = order.pick = NONE
    let_wait(state, number)


@routine
def let_wait(state: State, order: int) -> None:
    """List an order that is out of the plan as waiting."""
    status = state.status[0]
    state.waiting[status.waiting] = order
    status.waiting += 1
    count_waiting(state, order, 1)


@routine
def count_waiting(state: State, order: int, change: int) -> None:
    """Count an order as waiting for its SKUs (1), or stop doing so (-1)."""
    for line in places(state.order_lines, order):
        state.skus[state.lines[line].sku].waiting += change


@subroutine
def hold_slot(state: State, number: int, change: int) -> None:
    """Add (1) or remove (-1) an order's claim on a slot and on its station."""
    status, order = state.status[0], state.orders[number]
    station = state.visits[order.first].station
    if max(state.loads[station], state.loads[station] + change) > status.capacity:
        status.excess += change
        status.delta += change * status.excess_price
    state.loads[station] += change
    if order.first == order.last:
        state.visits[order.first].singles += change
    at = order.first
    while at != order.last:
        visit = state.visits[at]
        visit.gap += change
        visit.passing += change * (at != order.first)
        status.delta += change * status.slot_cost * (visit.picks > 0)
        at = visit.next
    if status.timed:
        time = state.times.visits[order.last]
        status.delta += change * lateness_cost(state, number, time.begin_s, time.seconds)


@routine
def _detach(state: State, number: int) -> None:
    """The reverse of ``attach``."""
    pick = state.picks[number]
    state.bins[pick.bin].free += pick.units
    if pick.visit_previous == NONE:
        state.visits[pick.visit].pick = pick.visit_next
    else:
        state.picks[pick.visit_previous].visit_next = pick.visit_next
    if pick.visit_next != NONE:
        state.picks[pick.visit_next].visit_previous = pick.visit_previous
    _count_pick(state, pick.visit, -1)


@routine
def _count_pick(state: State, number: int, change: int) -> None:
    """Charge for a pick more (1) or less (-1), and for the visit if that is its only one."""
    status, visit = state.status[0], state.visits[number]
    before = visit.picks
    visit.picks += change
    status.work += 4
    is_only_pick = before == 0 or visit.picks == 0
    if not visit.called:
        status.delta += _visit_cost(state, visit.picks) - _visit_cost(state, before)
    if is_only_pick:
        status.delta += change * status.slot_cost * visit.gap
        _list_as_emptied(state, number)
    if is_only_pick and not visit.called:
        status.moves += change
        if status.timed:
            status.delta += change * state.times.visits[number].surcharge
    if status.timed:
        status.delta += change * pick_price(state, number)


@routine
def _visit_cost(state: State, picks: int) -> float:
    return float(state.visit_cost[min(picks, len(state.visit_cost) - 1)])


@routine
def _list_as_emptied(state: State, number: int) -> None:
    status = state.status[0]
    if not state.visits[number].listed:
        state.visits[number].listed = True
        state.emptied[status.emptied] = number
        status.emptied += 1
