"""Simulated annealing over which station gets which order, with the sequence of visits fixed.

This is hypergraph partitioning: a visit costs one move for every station that has an order which
needs it. Work above the allowed level, and orders above Q, cost a penalty.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import contains, places, size_of
from rmfs.kernels.random import below, uniform
from rmfs.kernels.records import Record, Records, layout
from rmfs.kernels.sets import Ints, Sets

STATE = layout(
    seed=np.uint64,
    change_s=float,
    pick_s=float,
    mean_order_s=float,  # the work of an average order, in which excess is counted
    stations=int,  # S, of which some may be too many to get an order
    capacity=int,
    allowed_pct=float,
    level_s=float,  # the work above which a station is penalised
    moves=int,
    shifts=int,  # how many of `Partition.undo` are in use
    unchecked=int,  # the accepted steps since the partition was last compared with the best
)
LOAD = layout(orders=int, visits=int, picks=int, further_s=float)
SHIFT = layout(order=int, station=int, visit=int)  # where an order was before it was moved

_STEPS_PER_VISIT_SHIFT = 16
"""One step in so many shifts a whole visit, and the others a single order."""

_CHECKS_PER_SWEEP = 32
"""To keep the best partition takes a copy of it all, so that is done only this often while as many
steps are accepted as there are orders."""


class Partition(NamedTuple):
    """Orders at stations. ``needs`` changes as one-visit orders go to their ``alternatives``."""

    state: Record
    picks: Ints  # per order
    further_s: NDArray[np.float64]  # per order, its work beside rack changes and picks
    alternatives: Sets
    candidates: Sets  # per visit, the orders that need it or could use it
    stations: Ints  # per order
    needs: Sets
    users: NDArray[np.int32]  # per station and visit, its orders that need the visit
    loads: Records  # per station
    undo: Records
    best_rank: NDArray[np.float64]  # lower is better, by the first entry that differs
    best_stations: Ints
    best_needs: Ints  # the ``needs.items`` of the best partition


@kernel
def anneal(
    part: Partition, steps: int, temperature: float, weight: float, level: float, check: bool
) -> None:
    """Take some steps at one temperature. Work above ``level`` times the mean is penalised.

    With ``check``, the partition is first kept if it is the best, and the mean is measured anew.
    """
    state = part.state
    if check:
        _check(part, level)
    for _ in range(steps):
        moves, state.shifts = state.moves, 0
        whole_visit = below(state, _STEPS_PER_VISIT_SHIFT) == 0
        penalty = _shift_visit(part) if whole_visit else _shift_order(part)
        rise = state.moves - moves + weight * penalty
        if rise > 0 and rise > -temperature * np.log(1 - uniform(state)):
            for index in range(state.shifts - 1, -1, -1):
                shift = part.undo[index]
                _place(part, shift.order, shift.station, shift.visit)
        elif state.shifts:
            state.unchecked += 1
            if state.unchecked * _CHECKS_PER_SWEEP >= len(part.stations):
                _check(part, level)


@routine
def _check(part: Partition, level: float) -> None:
    part.state.level_s = level * _keep_if_best(part)
    part.state.unchecked = 0


@routine
def _shift_order(part: Partition) -> float:
    """Send one order to a station that has one of its visits, perhaps in exchange for another."""
    state = part.state
    order = below(state, len(part.stations))
    home = part.stations[order]
    visit = _any(state, part.alternatives if _is_single(part, order) else part.needs, order)
    other = _any(state, part.candidates, visit)
    target = part.stations[other]
    # An overloaded station also tries to hand the order to any other.
    if _penalty(state, part.loads[home]) > 0 and below(state, 2):
        other = below(state, len(part.stations))
        target = part.stations[other] if below(state, 4) else below(state, len(part.loads))
    if target == home and not _is_single(part, order):
        return 0.0
    penalty = _shift(part, order, target, visit)
    if target != home and part.stations[other] == target and other != order and below(state, 2):
        penalty += _shift(part, other, home, _visit_at(part, other, home))
    return penalty


@routine
def _shift_visit(part: Partition) -> float:
    """Send all the orders that one station serves at a visit to another station.

    One by one they would never all leave, as nothing is gained before the last of them does.
    """
    state = part.state
    visit = below(state, len(part.candidates.start) - 1)
    if size_of(part.candidates, visit) == 0:
        return 0.0
    home = part.stations[_any(state, part.candidates, visit)]
    target = part.stations[_any(state, part.candidates, visit)]
    if target == home:
        target = below(state, len(part.loads))
    penalty = 0.0
    for place in places(part.candidates, visit):
        order = part.candidates.items[place]
        if part.stations[order] == home and contains(part.needs, order, visit):
            penalty += _shift(part, order, target, visit)
    return penalty


@routine
def _visit_at(part: Partition, order: int, station: int) -> int:
    """One of a one-visit order's alternatives that the station has already, if there is any."""
    for place in places(part.alternatives, order):
        if part.users[station, part.alternatives.items[place]]:
            return part.alternatives.items[place]
    return part.needs.items[part.needs.start[order]]


@routine
def _shift(part: Partition, order: int, station: int, visit: int) -> float:
    """Move an order so that it can be undone, and return the change in the penalty."""
    state, shift = part.state, part.undo[part.state.shifts]
    state.shifts += 1
    shift.order, shift.station = order, part.stations[order]
    shift.visit = part.needs.items[part.needs.start[order]]
    old, new = part.loads[shift.station], part.loads[station]
    before = _penalty(state, old) + _penalty(state, new)
    _place(part, order, station, visit)
    change = _penalty(state, old) + _penalty(state, new) - before
    return change / 2 if shift.station == station else change


@routine
def _place(part: Partition, order: int, station: int, visit: int) -> None:
    """``visit`` counts only for an order that needs just one."""
    _count(part, order, -1)
    part.stations[order] = station
    if _is_single(part, order):
        part.needs.items[part.needs.start[order]] = visit
    _count(part, order, 1)


@routine
def _count(part: Partition, order: int, sign: int) -> None:
    """Add the order to its station's load, or with a sign of -1 take it off."""
    station = part.stations[order]
    load = part.loads[station]
    load.orders += sign
    load.picks += sign * part.picks[order]
    load.further_s += sign * part.further_s[order]
    for place in places(part.needs, order):
        visit = part.needs.items[place]
        users = part.users[station, visit]
        part.users[station, visit] = users + sign
        if users == 0 or users + sign == 0:
            load.visits += sign
            part.state.moves += sign


@routine
def _penalty(state: Record, load: Record) -> float:
    excess = max(0.0, _work(state, load) - state.level_s) / state.mean_order_s
    excess += max(0, load.orders - state.capacity)
    return excess * (1 + excess)


@routine
def _keep_if_best(part: Partition) -> float:
    """Rank the partition as ``rounds`` ranks plans, and return the mean work."""
    state, best = part.state, part.best_rank
    total, busiest, fits = 0.0, 0.0, True
    for load in part.loads:
        total += _work(state, load)
        busiest = max(busiest, _work(state, load))
        fits &= load.orders <= state.capacity
    balanced = 100 * (busiest * state.stations - total) <= state.allowed_pct * total
    rank = (0.0 if balanced else busiest, float(state.moves), busiest)
    if fits and rank < (best[0], best[1], best[2]):
        best[0], best[1], best[2] = rank
        for order in range(len(part.stations)):
            part.best_stations[order] = part.stations[order]
        for place in range(len(part.needs.items)):
            part.best_needs[place] = part.needs.items[place]
    return total / state.stations


@routine
def _work(state: Record, load: Record) -> float:
    return state.change_s * load.visits + state.pick_s * load.picks + load.further_s


@routine
def _is_single(part: Partition, order: int) -> bool:
    return size_of(part.needs, order) == 1


@routine
def _any(state: Record, sets: Sets, index: int) -> int:
    return sets.items[sets.start[index] + below(state, size_of(sets, index))]
