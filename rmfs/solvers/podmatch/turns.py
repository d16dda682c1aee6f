"""The stations' turns: bring the rack that serves most open lines, pick, and fill the slots."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine, subroutine
from rmfs.kernels.compiled_sets import places
from rmfs.kernels.records import Record, Records, layout, table
from rmfs.kernels.sets import Ints
from rmfs.kernels.spans import borrowed
from rmfs.model.instance import Problem
from rmfs.solvers.podmatch.backlog import Backlog, best_match
from rmfs.solvers.podmatch.warehouse import NONE, Tally, Warehouse, bin_of

_STATION = layout(
    first=np.int64,  # the first of its open orders, which are linked through Dispatch.next_order
    last=np.int64,
    busy=np.int64,  # its open orders
    taken=np.int64,  # the orders that it has taken in all
    rack=np.int64,  # the rack that stands there, or NONE before the first
    visit=np.int64,  # the number of that visit
    next_call=np.int64,  # its called racks that have yet to come are
    end_of_calls=np.int64,  # Dispatch.called[next_call:end_of_calls]
)
_STATUS = layout(
    slots=np.int64,
    capacity=np.int64,
    turn=np.int64,  # the station whose turn it is
    oldest=np.int64,  # no order before this one still waits
    done=np.int64,  # finished orders
    taken=np.int64,  # entries of Dispatch.taken
    visits=np.int64,  # entries of Dispatch.visits
    picks=np.int64,  # entries of Dispatch.picks
    stamp=np.int64,  # the open lines that have been looked at in all; see _count_offers
)
_TAKEN = layout(station=np.int64, order=np.int64)
_VISIT = layout(station=np.int64, rack=np.int64)
_PICK = layout(station=np.int64, visit=np.int64, line=np.int64)


class Dispatch(NamedTuple):
    """The stations at work, and the log of what they did."""

    status: Records  # one record
    stations: Records
    called: Ints  # the racks that the problem's state has called, station after station
    next_order: Ints  # per open order, the next one at its station, or NONE
    open_lines: Ints  # per order
    tally: Tally  # of racks, for the station whose turn it is
    completes: Ints  # per rack in the tally, the open orders that it would finish
    taken: Records
    visits: Records
    picks: Records
    units: NDArray[Any]  # per pick


def new_dispatch(problem: Problem, warehouse: Warehouse, backlog: Backlog) -> Dispatch:
    """The stations before their first turn: empty, or as the problem's state has them."""
    instance, state = problem.instance, problem.state or ()
    called = np.array([rack for station in state for rack in station.racks], np.int64)
    stations = len(state) or min(problem.stations, instance.num_orders)
    # A pick finishes a line or empties a bin, and only a called rack may come without a pick.
    most_picks = instance.num_lines + len(warehouse.left)
    # Record arrays let Python read fields by name, as compiled code does.
    dispatch = Dispatch(
        status=table(_STATUS, 1, slots=problem.slots, capacity=problem.capacity).view(np.recarray),
        stations=table(_STATION, stations, first=NONE, rack=NONE, visit=NONE).view(np.recarray),
        called=called,
        next_order=np.empty(instance.num_orders, np.int64),
        open_lines=instance.orders.sizes(),
        tally=Tally.of(instance.num_racks),
        completes=np.zeros(instance.num_racks, np.int64),
        taken=np.recarray(instance.num_orders, _TAKEN),
        visits=np.recarray(most_picks + len(called), _VISIT),
        picks=np.recarray(most_picks, _PICK),
        units=np.empty(most_picks, warehouse.need.dtype),
    )
    calls = 0
    for number, (orders, racks) in enumerate(state):
        station = dispatch.stations[number]
        station.next_call, station.end_of_calls = calls, calls + len(racks)
        calls += len(racks)
        for order in orders:
            _admit(backlog, dispatch, number, order)
            _keep_open(dispatch, station, order)
    return dispatch


@kernel
def take_turns(warehouse: Warehouse, backlog: Backlog, dispatch: Dispatch, turns: int) -> None:
    """Go on for so many turns, or until every order is done."""
    warehouse, backlog, dispatch = borrowed(warehouse), borrowed(backlog), borrowed(dispatch)
    status, orders = dispatch.status[0], len(backlog.waiting)
    for _ in range(turns):
        if status.done == orders:
            break
        station = dispatch.stations[status.turn]
        if station.next_call < station.end_of_calls:
            _bring_rack(warehouse, dispatch, station, dispatch.called[station.next_call])
            station.next_call += 1
        elif station.busy > 0:
            _bring_rack(warehouse, dispatch, station, _best_rack(warehouse, dispatch, station))
        while station.busy < status.slots and station.taken < status.capacity:
            if status.taken == orders:
                break
            order = NONE
            if station.rack != NONE:
                order = best_match(warehouse, backlog, station.rack)
            if order == NONE:
                if station.next_call < station.end_of_calls:
                    break  # The slot waits for a match with a rack that is on its way.
                order = _oldest_waiting(backlog, status)
            _admit(backlog, dispatch, status.turn, order)
            _serve(warehouse, dispatch, station, order)
        status.turn = (status.turn + 1) % len(dispatch.stations)


@routine
def _oldest_waiting(backlog: Backlog, status: Record) -> int:
    while not backlog.waiting[status.oldest]:
        status.oldest += 1
    return status.oldest


@routine
def _admit(backlog: Backlog, dispatch: Dispatch, station: int, order: int) -> None:
    """Take an order out of the backlog, for the station of this number."""
    status = dispatch.status[0]
    backlog.waiting[order] = 0
    dispatch.stations[station].taken += 1
    entry = dispatch.taken[status.taken]
    entry.station, entry.order = station, order
    status.taken += 1


@routine
def _bring_rack(warehouse: Warehouse, dispatch: Dispatch, station: Record, rack: int) -> None:
    """The rack serves each open order. Those that it does not finish are linked up anew."""
    status = dispatch.status[0]
    station.rack = rack
    station.visit += 1
    entry = dispatch.visits[status.visits]
    entry.station, entry.rack = status.turn, rack
    status.visits += 1

    order = station.first
    station.first, station.busy = NONE, 0
    while order != NONE:
        following = dispatch.next_order[order]
        _serve(warehouse, dispatch, station, order)
        order = following


@subroutine
def _serve(warehouse: Warehouse, dispatch: Dispatch, station: Record, order: int) -> None:
    """Pick what the station's rack has for the order, which keeps a slot unless that is all."""
    status = dispatch.status[0]
    if station.rack != NONE:
        for line in places(warehouse.orders, order):
            place = bin_of(warehouse.racks, station.rack, warehouse.orders.items[line])
            if place == NONE:
                continue
            units = min(warehouse.need[line], warehouse.left[place])
            if units > 0:
                warehouse.need[line] -= units
                warehouse.left[place] -= units
                dispatch.open_lines[order] -= warehouse.need[line] == 0
                pick = dispatch.picks[status.picks]
                pick.station, pick.visit, pick.line = status.turn, station.visit, line
                dispatch.units[status.picks] = units
                status.picks += 1
    if dispatch.open_lines[order] == 0:
        status.done += 1
    else:
        _keep_open(dispatch, station, order)


@routine
def _keep_open(dispatch: Dispatch, station: Record, order: int) -> None:
    """Put the order at the end of the station's open orders."""
    if station.busy == 0:
        station.first = order
    else:
        dispatch.next_order[station.last] = order
    station.last = order
    dispatch.next_order[order] = NONE
    station.busy += 1


@routine
def _best_rack(warehouse: Warehouse, dispatch: Dispatch, station: Record) -> int:
    """Most open lines served, then most orders completed, then the earliest open line."""
    tally, count, order = dispatch.tally, 0, station.first
    while order != NONE:
        count = _count_offers(warehouse, dispatch, order, count)
        order = dispatch.next_order[order]
    best, most = NONE, (0, 0)
    for entry in range(count):
        rack = tally.found[entry]
        merit = tally.lines[rack], dispatch.completes[rack]
        if merit > most:
            best, most = rack, merit
        tally.lines[rack] = dispatch.completes[rack] = 0
    return best


@routine
def _count_offers(warehouse: Warehouse, dispatch: Dispatch, order: int, count: int) -> int:
    """Add one order's open lines to the racks' tally. Returns the number of racks found so far.

    A rack completes the order if it serves every open line in full. Each line gets the next
    stamp. ``tally.full[rack]`` is the stamp of the line up to which the rack has kept that up, so
    the stamps of earlier orders need no clearing.
    """
    status, tally, bins = dispatch.status[0], dispatch.tally, warehouse.bins_by_sku
    first_stamp = stamp = status.stamp + 1
    last_stamp = status.stamp + dispatch.open_lines[order]
    for line in places(warehouse.orders, order):
        need = warehouse.need[line]
        if need == 0:
            continue
        for entry in places(bins, warehouse.orders.items[line]):
            place = bins.items[entry]
            rack, left = warehouse.rack_of_bin[place], warehouse.left[place]
            if left == 0:
                continue
            if tally.lines[rack] == 0:
                tally.found[count] = rack
                count += 1
            tally.lines[rack] += 1
            if left >= need and (stamp == first_stamp or tally.full[rack] == stamp - 1):
                tally.full[rack] = stamp
                dispatch.completes[rack] += stamp == last_stamp
        stamp += 1
    status.stamp = last_stamp
    return count
