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
from rmfs.solvers.podmatch.state import NONE, Tally, Warehouse, bin_of

_STATION = layout(**dict.fromkeys(("first", "last", "busy", "taken", "rack", "visit"), np.int64))
_COUNTED = "turn", "oldest", "taken", "done", "visits", "picks", "stamp", "slots", "most"
_COUNTS = layout(**dict.fromkeys(_COUNTED, np.int64))


class Dispatch(NamedTuple):
    """The stations at work, and the log of what they did.

    A station's open orders form a linked list, from its ``first`` through ``next_order``. The
    rows of ``taken`` are (station, order), of ``visits`` (station, rack), and of ``picks``
    (station, visit, line), with their ``units`` beside them.
    """

    stations: Records
    counts: Records
    next_order: Ints
    open_lines: Ints
    tally: Tally
    completes: Ints
    taken: Ints
    visits: Ints
    picks: Ints
    units: NDArray[Any]

    @classmethod
    def of(cls, problem: Problem, warehouse: Warehouse) -> "Dispatch":
        instance = problem.instance
        # A pick finishes a line or empties a bin, and no visit is without a pick.
        most = instance.num_lines + len(warehouse.left)
        stations = min(problem.stations, instance.num_orders)
        return cls(
            table(_STATION, stations, first=NONE, rack=NONE, visit=NONE).view(np.recarray),
            table(_COUNTS, 1, slots=problem.slots, most=problem.capacity).view(np.recarray),
            next_order=np.empty(instance.num_orders, np.int64),
            open_lines=instance.orders.sizes(),
            tally=Tally.of(instance.num_racks),
            completes=np.zeros(instance.num_racks, np.int64),
            taken=np.empty((instance.num_orders, 2), np.int64),
            visits=np.empty((most, 2), np.int64),
            picks=np.empty((most, 3), np.int64),
            units=np.empty(most, warehouse.need.dtype),
        )


@kernel
def take_turns(warehouse: Warehouse, backlog: Backlog, dispatch: Dispatch, turns: int) -> None:
    """Go on for so many turns, or until every order is done."""
    warehouse, backlog, dispatch = borrowed(warehouse), borrowed(backlog), borrowed(dispatch)
    counts = dispatch.counts[0]
    for _ in range(turns):
        if counts.done == len(backlog.waiting):
            break
        station = dispatch.stations[counts.turn]
        if station.busy > 0:
            _bring_rack(warehouse, dispatch, station)
        while station.busy < counts.slots and station.taken < counts.most:
            if counts.taken == len(backlog.waiting):
                break
            _take_order(warehouse, backlog, dispatch, station)
        counts.turn = (counts.turn + 1) % len(dispatch.stations)


@routine
def _take_order(
    warehouse: Warehouse, backlog: Backlog, dispatch: Dispatch, station: Record
) -> None:
    counts = dispatch.counts[0]
    order = NONE if station.rack == NONE else best_match(warehouse, backlog, station.rack)
    if order == NONE:
        while not backlog.waiting[counts.oldest]:
            counts.oldest += 1
        order = counts.oldest
    backlog.waiting[order] = 0
    dispatch.taken[counts.taken, 0], dispatch.taken[counts.taken, 1] = counts.turn, order
    counts.taken += 1
    station.taken += 1
    _serve(warehouse, dispatch, station, order)


@routine
def _bring_rack(warehouse: Warehouse, dispatch: Dispatch, station: Record) -> None:
    counts = dispatch.counts[0]
    station.rack = _best_rack(warehouse, dispatch, station)
    station.visit += 1
    dispatch.visits[counts.visits, 0], dispatch.visits[counts.visits, 1] = counts.turn, station.rack
    counts.visits += 1
    order = station.first
    station.first, station.busy = NONE, 0
    while order != NONE:
        following = dispatch.next_order[order]
        _serve(warehouse, dispatch, station, order)
        order = following


@subroutine
def _serve(warehouse: Warehouse, dispatch: Dispatch, station: Record, order: int) -> None:
    """Pick what the station's rack has for the order, which keeps a slot unless that is all."""
    counts = dispatch.counts[0]
    if station.rack != NONE:
        for line in places(warehouse.orders, order):
            place = bin_of(warehouse.racks, station.rack, warehouse.orders.items[line])
            units = 0 if place == NONE else min(warehouse.need[line], warehouse.left[place])
            if units > 0:
                warehouse.need[line] -= units
                warehouse.left[place] -= units
                dispatch.open_lines[order] -= warehouse.need[line] == 0
                dispatch.picks[counts.picks, 0] = counts.turn
                dispatch.picks[counts.picks, 1] = station.visit
                dispatch.picks[counts.picks, 2] = line
                dispatch.units[counts.picks] = units
                counts.picks += 1
    if dispatch.open_lines[order] == 0:
        counts.done += 1
    else:
        if station.busy == 0:
            station.first = order
        else:
            dispatch.next_order[station.last] = order
        station.last, dispatch.next_order[order] = order, NONE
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
    """Add one order's open lines to the racks' tally. Returns the number of racks found so far."""
    tally, bins = dispatch.tally, warehouse.bins_by_sku
    # ``tally.full`` counts up from ``base`` for as long as a rack serves each line whole.
    seen = base = dispatch.counts[0].stamp
    for line in places(warehouse.orders, order):
        if warehouse.need[line] == 0:
            continue
        for entry in places(bins, warehouse.orders.items[line]):
            rack, left = warehouse.rack_of_bin[bins.items[entry]], warehouse.left[bins.items[entry]]
            if left == 0:
                continue
            if tally.lines[rack] == 0:
                tally.found[count] = rack
                count += 1
            tally.lines[rack] += 1
            if left >= warehouse.need[line] and (seen == base or tally.full[rack] == seen):
                tally.full[rack] = seen + 1
                dispatch.completes[rack] += seen + 1 - base == dispatch.open_lines[order]
        seen += 1
    dispatch.counts[0].stamp = seen
    return count
