"""When the visits of a plan will happen in a shift, and what that adds to the plan's cost.

Each station's visits are timed twice. Forward from now, the work before a visit gives the *soonest*
time at which it can begin. Backward from the orders' aims and due times, the work after it gives
the *latest* time at which it should. The floor waits until then, so a visit is expected at the
later of the two.

An order pays for each second by which its last visit misses its aim or its due time. A visit is
the cheaper the later it is, since orders that have not come yet will share it. It is the dearer
the farther its rack, and if that rack is still out when it is wanted.

To time a whole plan after each move would be too slow. So a move sees the times as fixed, and
pays for its effect on other visits by a price per second of work, which is the derivative of
their cost. ``update_times`` renews the times and the prices every few moves.
"""

import math

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.random import below, uniform
from rmfs.kernels.records import Record
from rmfs.solvers.joint.stock.parameters import (
    STATIONS_TRIED,
    WINDOW_NOISE,
    WORK_BETWEEN_UPDATES,
)
from rmfs.solvers.joint.stock.state import AIM, NONE, State

# The cost of a move.


@routine
def lateness_cost(state: State, order: int, begin_s: float, seconds: float) -> float:
    """What an order pays if its last visit begins at this time and takes so long."""
    deadline, lateness = state.times.orders[order], state.times.lateness
    past_aim = max(0.0, begin_s - deadline.aim_s)
    past_limit = max(0.0, begin_s + seconds - deadline.limit_s)
    return lateness[AIM].slope * past_aim + lateness[deadline.kind].slope * past_limit


@routine
def pick_price(state: State, visit: int) -> float:
    """What one more pick at a visit costs the station's other visits."""
    time = state.times.visits[visit]
    return (time.delay_price + time.advance_price) * state.times.timing[0].pick_s


@routine
def window_surcharge(state: State, order: int, last: int, lines: int, added: int) -> float:
    """An estimate of what time adds to a window that ends at ``last`` and needs new visits."""
    time = state.times.visits[last]
    return (
        lateness_cost(state, order, time.begin_s, time.seconds)
        + lines * pick_price(state, last)
        + added * _price_of_place(state, time.begin_s, time.delay_price + time.advance_price)
    )


@subroutine
def cheapest_gap(state: State, order: int, lines: int) -> int:
    """Of a few stations' free gaps, the best one for an order that gets visits of its own."""
    status, visits = state.status[0], state.visits
    best, least = NONE, math.inf
    first_station = below(status, status.stations)
    for step in range(min(STATIONS_TRIED, status.stations)):
        at = (first_station + step) % status.stations
        while True:
            following = visits[at].next
            status.work += 2
            if visits[at].gap < status.slots and not visits[following].called:
                cost = gap_surcharge(state, order, at, lines) + WINDOW_NOISE * uniform(status)
                if cost < least:
                    best, least = at, cost
            if following < status.stations:
                break
            at = following
    return best


@subroutine
def gap_surcharge(state: State, order: int, after: int, lines: int) -> float:
    """An estimate of what time adds if each of an order's lines gets a new visit in this gap."""
    timing = state.times.timing[0]
    previous, following = _neighbours(state, after, state.visits[after].next)
    before = state.times.visits[previous]
    seconds = timing.change_s + timing.pick_s
    soonest_s = max(
        before.soonest_s + before.seconds + _pause_s(timing, timing.carry_s, seconds),
        timing.now_s + timing.approach_s + timing.carry_s,
    )
    begin_s = max(soonest_s, _wanted_s(state, before, following))
    per_second = before.advance_price + _delay_price_before(state, following)
    per_line = _price_of_place(state, begin_s, per_second) + per_second * timing.pick_s
    return lateness_cost(state, order, begin_s, seconds) + lines * per_line


@subroutine
def time_new_visit(state: State, number: int) -> None:
    """Give a new visit times and prices that fit between those of its neighbours."""
    visit, time, timing = state.visits[number], state.times.visits[number], state.times.timing[0]
    previous, following = _neighbours(state, visit.previous, visit.next)
    before = state.times.visits[previous]
    time.seconds = timing.change_s + timing.pick_s
    _set_soonest(state, number, before.soonest_s + before.seconds)
    time.latest_s = _wanted_s(state, before, following)
    time.begin_s = max(time.soonest_s, time.latest_s)
    time.own_price = 0.0
    time.delay_price = _delay_price_before(state, following)
    time.advance_price = before.advance_price
    _set_surcharge(state, number)


@routine
def _neighbours(state: State, previous: int, following: int) -> tuple[int, int]:
    """The visits before and after a gap. A closed one is about to go, and is skipped."""
    stations = state.status[0].stations
    if previous >= stations and state.visits[previous].closed:
        previous = state.visits[previous].previous
    if following >= stations and state.visits[following].closed:
        following = state.visits[following].next
    return previous, following


@routine
def _wanted_s(state: State, before: Record, following: int) -> float:
    """The time for which the visit in hand is wanted, as far as its neighbours allow."""
    wanted_s = state.times.timing[0].aim_s
    if following >= state.status[0].stations:
        wanted_s = min(wanted_s, state.times.visits[following].begin_s)
    return max(wanted_s, before.begin_s)


@routine
def _delay_price_before(state: State, following: int) -> float:
    """What it costs to delay a visit, and all after it, by a second."""
    if following < state.status[0].stations:
        return 0.0
    return state.times.visits[following].own_price + state.times.visits[following].delay_price


@routine
def _price_of_place(state: State, begin_s: float, per_second: float) -> float:
    """The surcharge on a visit of an average rack that is at home."""
    timing = state.times.timing[0]
    overhead_s = timing.change_s + _pause_s(timing, timing.carry_s, timing.change_s)
    reach = min(1.0, (begin_s - timing.now_s) / timing.horizon_s)
    return timing.discount * (0.5 - reach) + per_second * overhead_s


@routine
def _pause_s(timing: Record, carry_s: float, seconds: float) -> float:
    """For how long a station waits before a visit, if its robots take turns at such trips."""
    trip_s = timing.approach_s + 2 * carry_s + seconds
    return max(0.0, trip_s / timing.robots - seconds)


@routine
def _set_soonest(state: State, number: int, free_s: float) -> None:
    """Time a visit that has not been called, at a station that is free from ``free_s`` on."""
    visit, time, timing = state.visits[number], state.times.visits[number], state.times.timing[0]
    carry_s = state.times.carry_s[visit.rack, visit.station]
    fetch_s = timing.approach_s + carry_s
    time.pause_s = _pause_s(timing, carry_s, time.seconds)
    time.unhindered_s = max(free_s + time.pause_s, timing.now_s + fetch_s)
    time.soonest_s = max(time.unhindered_s, state.times.home_s[visit.rack] + fetch_s)


@routine
def _set_surcharge(state: State, number: int) -> None:
    visit, time, timing = state.visits[number], state.times.visits[number], state.times.timing[0]
    carry_s = state.times.carry_s[visit.rack, visit.station]
    # From -1 for a rack beside the station, through 0 for an average one, toward 1.
    remoteness = (carry_s - timing.carry_s) / (carry_s + timing.carry_s + 1e-9)
    held_up_s = max(0.0, time.soonest_s - max(time.unhindered_s, time.latest_s))
    time.surcharge = (
        _price_of_place(state, time.begin_s, time.delay_price + time.advance_price)
        + timing.distance_price * remoteness
        + timing.clash_price * min(1.0, held_up_s / timing.trip_s)
        + time.delay_price * held_up_s
    )


# Timing the whole plan.


@subroutine
def update_times(state: State) -> None:
    """Time every visit, and renew the prices."""
    status, timing = state.status[0], state.times.timing[0]
    busy_s = 0.0
    for station in range(status.stations):
        busy_s += _time_forward(state, station)
    timing.horizon_s = max(timing.lead_s, timing.stretch * busy_s / status.stations)
    _note_deadlines(state)
    _price_lateness(state, busy_s / max(1, status.used_visits - status.stations))
    for station in range(status.stations):
        _time_backward(state, station)
        _price_visits(state, station)
    size = status.orders + status.used_visits
    status.work += 2 * size
    timing.next_update = status.work + WORK_BETWEEN_UPDATES * size


@routine
def _time_forward(state: State, station: int) -> float:
    """Set the soonest times of a station's visits. Returns how long they take in all."""
    timing, marker = state.times.timing[0], state.times.visits[station]
    free_s = marker.soonest_s = marker.begin_s = timing.now_s
    at = state.visits[station].next
    while at != station:
        visit, time = state.visits[at], state.times.visits[at]
        time.seconds = timing.change_s + visit.picks * timing.pick_s
        if visit.called:
            time.soonest_s = max(free_s, time.arrive_s)
        else:
            _set_soonest(state, at, free_s)
        free_s = time.soonest_s + time.seconds
        time.aim_s = time.limit_s = math.inf
        time.own_price = 0.0
        at = visit.next
    return float(free_s - timing.now_s)


@routine
def _note_deadlines(state: State) -> None:
    """Tell each visit the earliest deadlines of the orders that it finishes, and count the late."""
    lateness = state.times.lateness
    for kind in range(len(lateness)):
        lateness[kind].late = 0
    for order in range(state.status[0].orders):
        if state.orders[order].first != NONE:
            deadline, time = state.times.orders[order], state.times.visits[state.orders[order].last]
            time.aim_s = min(time.aim_s, deadline.aim_s)
            time.limit_s = min(time.limit_s, deadline.limit_s)
            lateness[AIM].late += time.soonest_s > deadline.aim_s
            lateness[deadline.kind].late += time.soonest_s + time.seconds > deadline.limit_s


@routine
def _price_lateness(state: State, visit_s: float) -> None:
    """Set the price of a late second, and add it up for each visit.

    Where many orders are late, a full price would drown the cost of the moves, although fewer moves
    are what clears a backlog. So the price falls until a visit of ``visit_s`` seconds that delays
    one station's share of those orders pays no more than the cap.
    """
    status, lateness = state.status[0], state.times.lateness
    for kind in range(len(lateness)):
        delayed_s = visit_s * lateness[kind].late / status.stations
        lateness[kind].slope = min(lateness[kind].price, lateness[kind].cap / (delayed_s + 1e-9))
    for order in range(status.orders):
        if state.orders[order].first != NONE:
            deadline, time = state.times.orders[order], state.times.visits[state.orders[order].last]
            if time.soonest_s > deadline.aim_s:
                time.own_price += lateness[AIM].slope
            if time.soonest_s + time.seconds > deadline.limit_s:
                time.own_price += lateness[deadline.kind].slope


@routine
def _time_backward(state: State, station: int) -> None:
    """Set the latest and the expected times of a station's visits, and their prices of delay."""
    stretch = state.times.timing[0].stretch
    needed_s, delay_price = math.inf, 0.0
    at = state.visits[station].previous
    while at != station:
        visit, time = state.visits[at], state.times.visits[at]
        for_own_s = min(time.aim_s, time.limit_s - stretch * time.seconds)
        for_later_s = needed_s - stretch * time.seconds
        time.latest_s = min(for_own_s, for_later_s)
        time.pushed = for_later_s < for_own_s
        # A visit that no order needs, as after a change to the floor, has no latest time.
        if visit.called or time.latest_s == math.inf:
            time.begin_s = time.soonest_s
        else:
            time.begin_s = max(time.soonest_s, time.latest_s)
        time.delay_price = delay_price
        delay_price += time.own_price
        needed_s = time.latest_s - stretch * time.pause_s
        at = visit.previous


@routine
def _price_visits(state: State, station: int) -> None:
    """More work at a visit pushes the unbroken run of visits before it forward, at their cost.

    This is also what spreads the work over the stations, as long runs are dear.
    """
    timing = state.times.timing[0]
    per_visit = timing.discount * timing.stretch / timing.horizon_s
    run = 0
    at = state.visits[station].next
    while at != station:
        visit, time = state.visits[at], state.times.visits[at]
        time.advance_price = run * per_visit
        if not visit.called:
            _set_surcharge(state, at)
        run = run + 1 if time.pushed else 0
        at = visit.next
