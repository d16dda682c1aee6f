"""One step of the annealing: take some orders out, insert them again, and keep or undo that."""

import math

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import size_of
from rmfs.kernels.random import below, uniform
from rmfs.kernels.spans import borrowed
from rmfs.solvers.joint.stock.edits import (
    add_visit,
    attach,
    count_waiting,
    discard_picks,
    drop_empty_visits,
    hold_slot,
    is_open_gap,
    take_out,
)
from rmfs.solvers.joint.stock.insertion import insert
from rmfs.solvers.joint.stock.parameters import (
    COST_PER_WAITING,
    EVICTION_PRICE,
    EXCESS_PRICE_STEP,
    EXCESS_PRICES,
    LONGEST_SHIFT,
    MOST_INSERTIONS,
    ORDERS_COMPARED,
    P_EVICT,
    P_NEIGHBOUR,
    P_ONE_ORDER,
    P_OTHER_STATION,
    P_REPLACE,
    P_SHIFT,
    P_SHIFT_REPLACEMENT,
    REPLACEMENT_NOISE,
    REUSE_PRICE,
    SLACK,
    WINDOW_NOISE,
)
from rmfs.solvers.joint.stock.state import NONE, State
from rmfs.solvers.joint.stock.timing import cheapest_gap, gap_surcharge, update_times
from rmfs.solvers.joint.stock.windows import find_window, list_offers, random_visit

_NEVER = 1e9
"""A price that is paid only where there is no other way."""


@kernel
def make_moves(state: State, until: int, record: int) -> None:
    """Go on until so much work is done, or the plan is valid with fewer than ``record`` moves.

    The orders that wait in a plan that was just loaded are inserted first. That repair may take
    several calls, and a call ends with it. In a shift, the visits' times are up to date at the end.
    """
    state = borrowed(state)
    status = state.status[0]
    while status.work < until:
        if status.timed and status.work >= state.times.timing[0].next_update:
            update_times(state)
        was_repairing = status.repairing
        allowed = _NEVER
        if not status.repairing:
            status.move += 1
            status.delta = 0.0
            allowed = -status.temperature * math.log(1.0 - uniform(status))
            _ruin(state)
        if not _recreate(state, allowed):
            _undo(state)
        elif status.waiting > 0:
            continue
        else:
            _keep(state)
        status.repairing = False
        _adjust_excess_price(state)
        if was_repairing or (status.excess == 0 and status.moves < record):
            break
    if status.timed:
        update_times(state)


@routine
def _adjust_excess_price(state: State) -> None:
    """An order above Q grows dearer for as long as there is one, and else cheaper."""
    status = state.status[0]
    factor = EXCESS_PRICE_STEP if status.excess > 0 else 1 / EXCESS_PRICE_STEP
    least, most = EXCESS_PRICES
    status.excess_price = min(max(status.excess_price * factor, least), most)


@routine
def _ruin(state: State) -> None:
    """Take out one order, or those of a visit, which is then dropped, replaced or shifted."""
    status, visits = state.status[0], state.visits
    if uniform(status) < P_ONE_ORDER:
        take_out(state, below(status, status.orders))
        return
    target, rival = random_visit(state), random_visit(state)
    if visits[rival].picks < visits[target].picks:
        target = rival
    if not visits[target].called:
        visits[target].closed = True
        _offer_substitute(state, target)
    while True:
        while visits[target].pick != NONE:
            take_out(state, state.picks[visits[target].pick].order)
        target = visits[target].next if uniform(status) < 0.5 else visits[target].previous
        if target < status.stations or uniform(status) >= P_NEIGHBOUR:
            break


@routine
def _offer_substitute(state: State, target: int) -> None:
    """Perhaps add an empty visit for the target's orders: of another rack, or at another place."""
    status = state.status[0]
    choice = uniform(status)
    if choice >= P_REPLACE + P_SHIFT:
        return
    rack, after = state.visits[target].rack, target
    is_replacement = choice < P_REPLACE
    if is_replacement:
        rack = _other_rack(state, target)
    if not is_replacement or uniform(status) < P_SHIFT_REPLACEMENT:
        after = _gap_near(state, target)
    if status.timed:
        state.times.timing[0].aim_s = state.times.visits[target].latest_s
    add_visit(state, after, rack)


@routine
def _other_rack(state: State, visit: int) -> int:
    """Another rack that holds many of the SKUs picked at a visit. If there is none, its own."""
    status, own = state.status[0], state.visits[visit].rack
    best, most = own, 0.0
    status.stamp += 1
    link = state.visits[visit].pick
    while link != NONE:
        sku = state.skus[state.bins[state.picks[link].bin].sku]
        for place in range(sku.first_bin, sku.end_bin):
            number = state.bins[place].rack
            rack = state.racks[number]
            # No order is in hand, so ``offer`` is free to count the picks that it could serve.
            rack.offer = rack.offer + 1 if rack.seen == status.stamp else 1
            rack.seen = status.stamp
            merit = rack.offer + REPLACEMENT_NOISE * uniform(status)
            if merit > most and number != own:
                best, most = number, merit
        status.work += sku.end_bin - sku.first_bin
        link = state.picks[link].visit_next
    return int(best)


@routine
def _gap_near(state: State, visit: int) -> int:
    """A gap a few visits before or after this one, as the visit before that gap."""
    status, visits = state.status[0], state.visits
    if uniform(status) < 0.5:
        at = visit
        for _ in range(1 + below(status, LONGEST_SHIFT)):
            at = visits[at].next
    else:
        at = visits[visit].previous
        for _ in range(1 + below(status, LONGEST_SHIFT)):
            at = visits[at].previous
    while not is_open_gap(state, at):
        at = visits[at].next
    return at


@routine
def _recreate(state: State, allowed: float) -> bool:
    """Insert the waiting orders, and give up as soon as the cost has risen by over ``allowed``.

    A repair never gives up, and pauses after each order.
    """
    status = state.status[0]
    evicting = False
    if not status.repairing:
        status.reuse = REUSE_PRICE * uniform(status)
        evicting = uniform(status) < P_EVICT
    inserted = 0
    while status.waiting > 0:
        order = _next_waiting(state)
        inserted += 1
        may_evict = evicting and inserted + status.waiting < MOST_INSERTIONS
        status.eviction = EVICTION_PRICE if may_evict else _NEVER
        budget = allowed
        if not status.repairing:
            budget = allowed - status.delta - COST_PER_WAITING * status.waiting
        if not _place(state, order, budget):
            return False
        if status.repairing:
            break
        if status.delta + COST_PER_WAITING * status.waiting > allowed:
            return False
    return True


@routine
def _place(state: State, order: int, budget: float) -> bool:
    """Insert an order in its best window, or at visits of its own, if the budget may pay for it."""
    status = state.status[0]
    offers = list_offers(state, order)
    room = min(len(state.visits) - status.used_visits, len(state.picks) - status.used_picks)
    if room <= offers:
        if not status.repairing:
            return False
        # Ending the move frees the records that it keeps for an undoing.
        _keep(state)
        status.move += 1
    affordable = max(0, int(budget / state.visit_cost[1]))
    is_pinned = state.orders[order].station != NONE
    may_go_alone = affordable > 0 and not is_pinned
    lines = size_of(state.order_lines, order)
    alone = lines * (state.visit_cost[1] + status.slot_cost) + WINDOW_NOISE + status.excess_price
    gap = NONE
    if status.timed:
        state.times.timing[0].aim_s = state.times.orders[order].aim_s
        if may_go_alone:
            gap = _timed_gap(state, order, lines)
            alone += gap_surcharge(state, order, gap, lines)

    status.best, status.evict = budget + SLACK, False
    if is_pinned and status.repairing:
        status.best = math.inf
    elif not is_pinned:
        status.best = min(alone, status.best)
    find_window(state, order, affordable)
    if status.first == NONE:
        if not may_go_alone:
            return False
        if gap == NONE:
            gap = _free_gap(state, order)
    insert(state, order, gap)
    return True


@routine
def _next_waiting(state: State) -> int:
    """A pinned order, or else a long one by preference, since those are the first to fail."""
    status, waiting = state.status[0], state.waiting
    last = status.waiting - 1
    chosen, most = last, -1.0
    for entry in range(max(0, status.waiting - ORDERS_COMPARED), status.waiting):
        merit = size_of(state.order_lines, waiting[entry]) * uniform(status)
        if state.orders[waiting[entry]].station != NONE:
            merit += _NEVER
        if merit > most:
            chosen, most = entry, merit
    order = waiting[chosen]
    waiting[chosen] = waiting[last]
    status.waiting = last
    count_waiting(state, order, -1)
    return int(order)


@routine
def _free_gap(state: State, number: int) -> int:
    """A gap with a free slot: near the order's old place, or at a station that has room."""
    status, order, visits = state.status[0], state.orders[number], state.visits
    at = order.saved_first if order.move == status.move else below(status, status.stations)
    if state.loads[visits[at].station] >= status.capacity or uniform(status) < P_OTHER_STATION:
        at = visits[at].station
        for _ in range(status.stations):
            at = (at + 1) % status.stations
            if state.loads[at] < status.capacity:
                break
    return _first_free_gap(state, at)


@routine
def _timed_gap(state: State, number: int, lines: int) -> int:
    """As ``_free_gap`` in a shift, where an order that leaves its old place goes by the times."""
    status, order = state.status[0], state.orders[number]
    if status.repairing or uniform(status) < P_OTHER_STATION:
        return cheapest_gap(state, number, lines)
    return _first_free_gap(state, order.saved_first)


@routine
def _first_free_gap(state: State, visit: int) -> int:
    """The first gap from a visit on in which a new visit would find a free slot."""
    while state.visits[visit].gap >= state.status[0].slots or not is_open_gap(state, visit):
        visit = state.visits[visit].next
    return visit


@routine
def _keep(state: State) -> None:
    """End a move as it stands."""
    status = state.status[0]
    for entry in range(status.touched):
        discard_picks(state, state.orders[state.touched[entry]].saved_pick)
    status.touched = 0
    drop_empty_visits(state)


@routine
def _undo(state: State) -> None:
    """End a move by giving each order that it took out its old place and picks again."""
    status = state.status[0]
    for entry in range(status.touched):
        if state.orders[state.touched[entry]].first != NONE:
            take_out(state, state.touched[entry])
    for entry in range(status.waiting):
        count_waiting(state, state.waiting[entry], -1)
    status.waiting = 0
    for entry in range(status.touched):
        order = state.orders[state.touched[entry]]
        order.first, order.last, order.pick = order.saved_first, order.saved_last, order.saved_pick
        link = order.pick
        while link != NONE:
            attach(state, link)
            link = state.picks[link].next
        hold_slot(state, state.touched[entry], 1)
    status.touched = 0
    drop_empty_visits(state)
