"""One step of the annealing: take some orders out, insert them again, and keep or undo that."""

import math

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import size_of
from rmfs.kernels.random import below, uniform
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.stock.edits import (
    add_pick,
    add_visit,
    attach,
    count_waiting,
    discard_picks,
    drop_empty_visits,
    hold_slot,
    take_out,
)
from rmfs.solvers.joint.stock.insertion import insert
from rmfs.solvers.joint.stock.parameters import (
    COST_PER_WAITING,
    EVICTION_PRICE,
    EXCESS_PRICE_STEP,
    EXCESS_PRICES,
    MOST_INSERTIONS,
    P_EVICT,
    P_NEIGHBOUR,
    P_ONE_ORDER,
    P_REPLACE,
    P_SHIFT,
    P_SHIFT_REPLACEMENT,
    REUSE_PRICE,
    SLACK,
    WINDOW_NOISE,
)
from rmfs.solvers.joint.stock.state import NONE, State
from rmfs.solvers.joint.stock.windows import find_window, list_offers

_NEVER = 1e9


@kernel
def make_moves(state: State, until: int, record: int) -> None:
    """Go on until so much work is done, or the plan is valid with fewer than ``record`` moves.

    Orders that wait at the start, as they do in a plan that was just loaded, are inserted first.
    """
    status = state.status[0]
    while status.work < until:
        status.move += 1
        status.delta, allowed = 0.0, _NEVER
        if status.waiting == 0:
            allowed = -status.temperature * math.log(1.0 - uniform(status))
            _ruin(state)
        if _recreate(state, allowed):
            for entry in range(status.touched):
                discard_picks(state, state.orders[state.touched[entry]].saved_pick)
        else:
            _undo(state)
        status.touched = 0
        drop_empty_visits(state)
        factor = EXCESS_PRICE_STEP if status.excess > 0 else 1 / EXCESS_PRICE_STEP
        least, most = EXCESS_PRICES
        status.excess_price = min(max(status.excess_price * factor, least), most)
        if status.excess == 0 and status.moves < record:
            break


@routine
def _ruin(state: State) -> None:
    """Take out one order, or those of a visit, which is then dropped, replaced or shifted."""
    status, visits = state.status[0], state.visits
    if uniform(status) < P_ONE_ORDER:
        take_out(state, below(status, status.orders))
        return
    target, rival = _random_visit(state), _random_visit(state)
    if visits[rival].picks < visits[target].picks:
        target = rival
    choice = uniform(status)
    if choice < P_REPLACE + P_SHIFT:
        rack, after = visits[target].rack, target
        if choice < P_REPLACE:
            rack = _other_rack(state, target)
        if choice >= P_REPLACE or uniform(status) < P_SHIFT_REPLACEMENT:
            after = _gap_near(state, target)
        add_visit(state, after, rack)
    visits[target].closed = 1
    while True:
        while visits[target].pick != NONE:
            take_out(state, state.picks[visits[target].pick].order)
        target = visits[target].next if uniform(status) < 0.5 else visits[target].previous
        if target < status.stations or uniform(status) >= P_NEIGHBOUR:
            break


@routine
def _random_visit(state: State) -> int:
    status = state.status[0]
    while True:
        visit = status.stations + below(status, status.top_visit - status.stations)
        if state.visits[visit].rack != NONE:
            return visit


@routine
def _other_rack(state: State, visit: int) -> int:
    """Of a few racks that hold one of the SKUs picked at a visit, that with most of them."""
    status, best, most = state.status[0], state.visits[visit].rack, 0.0
    status.stamp += 1
    link = state.visits[visit].pick
    while link != NONE:
        sku = state.skus[state.bins[state.picks[link].bin].sku]
        for place in range(sku.first_bin, sku.end_bin):
            number = state.bins[place].rack
            rack = state.racks[number]
            rack.offer = rack.offer + 1 if rack.seen == status.stamp else 1
            rack.seen = status.stamp
            merit = rack.offer + 2.5 * uniform(status)
            if merit > most and number != state.visits[visit].rack:
                best, most = number, merit
        status.work += sku.end_bin - sku.first_bin
        link = state.picks[link].visit_next
    return best


@routine
def _gap_near(state: State, visit: int) -> int:
    status, forward = state.status[0], uniform(state.status[0]) < 0.5
    at = visit if forward else state.visits[visit].previous
    for _ in range(1 + below(status, 4)):
        at = state.visits[at].next if forward else state.visits[at].previous
    return at


@routine
def _recreate(state: State, allowed: float) -> bool:
    """Insert the waiting orders, and give up as soon as the cost has risen by over ``allowed``."""
    status = state.status[0]
    status.reuse = REUSE_PRICE * uniform(status)
    evicting = allowed < _NEVER and uniform(status) < P_EVICT
    inserted = 0
    while status.waiting > 0:
        order = _next_waiting(state)
        offers = list_offers(state, order)
        room = min(len(state.visits) - status.used_visits, len(state.picks) - status.used_picks)
        if room <= offers:
            return False
        budget = allowed - status.delta - COST_PER_WAITING * status.waiting
        affordable = int(budget / state.visit_cost[1])
        lines = size_of(state.order_lines, order)
        alone = lines * (state.visit_cost[1] + status.slot_cost) + WINDOW_NOISE
        inserted += 1
        may_evict = evicting and inserted + status.waiting < MOST_INSERTIONS
        status.eviction = EVICTION_PRICE if may_evict else _NEVER
        status.best, status.evict = min(alone + status.excess_price, budget + SLACK), 0
        find_window(state, order, max(0, affordable))
        gap = NONE
        if status.first == NONE:
            if affordable <= 0:
                return False
            gap = _free_gap(state, order)
        insert(state, order, gap)
        if status.delta + COST_PER_WAITING * status.waiting > allowed:
            return False
    return True


@routine
def _next_waiting(state: State) -> int:
    """A long order by preference, since those are the first to fail."""
    status, waiting = state.status[0], state.waiting
    last, most = status.waiting - 1, -1.0
    chosen = last
    for entry in range(max(0, last - 8), last + 1):
        merit = size_of(state.order_lines, waiting[entry]) * uniform(status)
        if merit > most:
            chosen, most = entry, merit
    order, waiting[chosen] = waiting[chosen], waiting[last]
    status.waiting = last
    count_waiting(state, order, -1)
    return order


@routine
def _free_gap(state: State, number: int) -> int:
    """A gap with a free slot: near the order's old place, or at a station that has room."""
    status, order, visits = state.status[0], state.orders[number], state.visits
    at = order.saved_first if order.move == status.move else below(status, status.stations)
    if state.loads[visits[at].station] >= status.capacity or uniform(status) < 0.2:
        at = visits[at].station
        for _ in range(status.stations):
            at = (at + 1) % status.stations
            if state.loads[at] < status.capacity:
                break
    while visits[at].gap >= status.slots:
        at = visits[at].next
    return at


@routine
def _undo(state: State) -> None:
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


@kernel
def load(state: State, racks: Sets, picks: Ints) -> None:
    """Fill an empty state. ``racks`` has each station's sequence, in which the visits are numbered
    on from the end markers. ``picks`` has rows of (order, visit, bin, units), in visit order.
    """
    status = state.status[0]
    for station in range(len(racks.start) - 1):
        for entry in range(racks.start[station], racks.start[station + 1]):
            add_visit(state, state.visits[station].previous, racks.items[entry])
    for row in range(len(picks)):
        order = state.orders[picks[row, 0]]
        order.first = picks[row, 1] if order.first == NONE else order.first
        order.last = picks[row, 1]
        add_pick(state, picks[row, 0], picks[row, 1], picks[row, 2], picks[row, 3])
    for number in range(status.orders):
        if state.orders[number].first != NONE:
            hold_slot(state, number, 1)
        else:
            state.waiting[status.waiting] = number
            status.waiting += 1
            count_waiting(state, number, 1)
