"""From a problem and a plan in plain arrays to the annealer's records, and back."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel
from rmfs.kernels.compiled_sets import places
from rmfs.kernels.random import uniform
from rmfs.kernels.records import Records, table
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.model.stock.units import totals
from rmfs.solvers.joint.stock import state as records
from rmfs.solvers.joint.stock.edits import add_pick, add_visit, hold_slot, let_wait
from rmfs.solvers.joint.stock.parameters import (
    FEW_PICKS_DISCOUNT,
    MOST_ANCHORS,
    REUSE_PRICE,
    SLOT_COST,
)
from rmfs.solvers.joint.stock.state import NONE, State, Times

_MOST_PICKS_PRICED = 63


class Task(NamedTuple):
    """What is to be planned. Units are whole numbers, and each SKU's suffice for its orders."""

    orders: Sets  # the SKUs of each order
    wanted: Ints  # the units of each line
    holders: Sets  # the racks of each SKU; an entry is a bin
    held: Ints  # the units of each bin
    num_racks: int
    slots: int
    capacity: int
    pinned: Sets  # the orders in each station's slots
    called: Ints  # how many racks each station has called


class Draft(NamedTuple):
    """A plan in arrays. Its visits are numbered on through the stations.

    The picks are in the order of their visits. Those of an order may be missing, or overdraw.
    """

    racks: Sets  # each station's sequence, which is not sorted and may have repeats
    orders: Ints  # for each pick
    visits: Ints
    skus: Ints
    units: Ints

    @classmethod
    def empty(cls, stations: int) -> "Draft":
        """A plan without any visit."""
        return cls(sequences_of([()] * stations), *np.zeros((4, 0), np.int64))


def sequences_of(stations: Sequence[Sequence[int]]) -> Sets:
    """The stations' racks in two flat arrays, in their sequence."""
    start = np.cumsum([0, *map(len, stations)])
    return Sets(start, np.fromiter(chain.from_iterable(stations), np.int64))


def state_of(task: Task, draft: Draft, seed: int, times: Times | None = None) -> State:
    """The records of a draft. An order waits unless its picks fill it from what the bins hold.

    ``times`` makes it a plan for a shift. Its table of visits need only have the draft's.
    """
    stations, orders = draft.racks.size, task.orders.size
    bins = _bins(task)
    # A pick finishes a line or empties a bin, and a move keeps the old picks beside the new.
    room = stations + len(draft.racks.items) + len(draft.orders)
    room += 2 * (len(task.wanted) + len(bins))
    edges = np.searchsorted(bins["sku"], np.arange(task.holders.size + 1))
    visit_cost = np.append(0, 1 - FEW_PICKS_DISCOUNT / np.arange(1, _MOST_PICKS_PRICED + 1))
    state = State(
        order_lines=task.orders,
        rack_skus=Sets.from_pairs(bins["rack"], bins["sku"], task.num_racks),
        pinned=task.pinned,
        orders=table(records.ORDER, orders, first=NONE, pick=NONE, station=NONE),
        lines=table(records.LINE, len(task.wanted), sku=task.orders.items, need=task.wanted),
        skus=table(records.SKU, task.holders.size, first_bin=edges[:-1], end_bin=edges[1:]),
        bins=bins,
        racks=table(records.RACK, task.num_racks, visit=NONE),
        visits=_end_markers(stations, room),
        picks=table(records.PICK, room),
        loads=np.zeros(stations, np.int64),
        anchors=np.zeros(MOST_ANCHORS, np.int64),
        waiting=np.zeros(orders, np.int64),
        touched=np.zeros(orders, np.int64),
        emptied=np.zeros(room, np.int64),
        visit_cost=visit_cost,
        status=_status(task, stations, seed),
        times=_no_times() if times is None else _with_room(times, stations, room),
    )
    state.orders["station"][task.pinned.items] = task.pinned.owners()
    _load(state, draft.racks, task.called, _valid_picks(task, draft, bins))
    state.status["timed"] = times is not None
    return state


def draft_of(state: State) -> tuple[Draft, Ints]:
    """The plan of a state between two moves, and the record of each of its visits."""
    status = state.status[0]
    start = np.zeros(status["stations"] + 1, np.int64)
    visits = np.zeros(status["used_visits"] - status["stations"], np.int64)
    picks = np.zeros(status["used_picks"], np.int64)
    _list_in_sequence(state.visits, state.picks, start, visits, picks)
    racks = Sets(start, state.visits["rack"][visits])
    positions = np.repeat(np.arange(len(visits)), state.visits["picks"][visits])
    skus = state.bins["sku"][state.picks["bin"][picks]]
    draft = Draft(racks, state.picks["order"][picks], positions, skus, state.picks["units"][picks])
    return draft, visits


def _bins(task: Task) -> Records:
    """The bins that hold an ordered SKU, by SKU and then by rack."""
    skus = task.holders.owners()
    demand = totals(task.orders, task.wanted, task.holders.size)
    held = np.minimum(task.held, demand[skus])
    kept = np.flatnonzero(held > 0)
    racks, held = task.holders.items[kept], held[kept]
    return table(records.BIN, len(kept), rack=racks, sku=skus[kept], held=held, free=held)


def _end_markers(stations: int, room: int) -> Records:
    """A table of visits in which each station's ring is still empty."""
    visits = table(records.VISIT, room)
    markers = visits[:stations]
    markers["station"] = markers["previous"] = markers["next"] = np.arange(stations)
    markers["rack"] = markers["pick"] = NONE
    markers["closed"] = True
    return visits


def _status(task: Task, stations: int, seed: int) -> Records:
    return table(
        records.STATUS,
        1,
        stations=stations,
        slots=min(task.slots, task.orders.size),
        capacity=task.capacity,
        orders=task.orders.size,
        most_called=task.called.max(),
        seed=seed,
        slot_cost=SLOT_COST / task.slots,
        excess_price=1,
        top_visit=stations,
        used_visits=stations,
        spare_visit=NONE,
        spare_pick=NONE,
    )


def _no_times() -> Times:
    kinds = records.TIMING, records.LATENESS, records.DEADLINE, records.VISIT_TIME
    timing, lateness, orders, visits = (table(kind, 0) for kind in kinds)
    return Times(timing, lateness, orders, visits, np.zeros(0), np.zeros((0, 0)))


def _with_room(times: Times, stations: int, room: int) -> Times:
    """The draft's visits get the records after the end markers."""
    visits = table(records.VISIT_TIME, room)
    visits[stations : stations + len(times.visits)] = times.visits
    return times._replace(visits=visits)


def _valid_picks(task: Task, draft: Draft, bins: Records) -> Records:
    """The picks of the orders that the draft fills without overdrawing a bin."""
    width = task.holders.size
    lines = _find(
        task.orders.owners() * width + task.orders.items, draft.orders * width + draft.skus
    )
    sources = draft.racks.items[draft.visits] * width + draft.skus
    by_rack = np.argsort(bins["rack"], kind="stable")
    found = _find((bins["rack"] * width + bins["sku"])[by_rack], sources)
    kept = np.flatnonzero((lines != NONE) & (found != NONE))
    picks = table(
        records.PICK,
        len(kept),
        order=draft.orders[kept],
        visit=draft.visits[kept] + draft.racks.size,
        bin=by_rack[found[kept]],
        units=draft.units[kept],
    )

    # Pinned and long orders are the hardest to insert again, so they draw first.
    precedence = task.orders.sizes()
    precedence[task.pinned.items] += len(task.wanted)
    turns = np.argsort(-precedence[picks["order"]], kind="stable")
    lacking, short = task.wanted.copy(), np.zeros(task.orders.size, np.bool_)
    _draw(picks, lines[kept], turns, lacking, bins["held"].copy(), short)
    short[task.orders.owners()[lacking > 0]] = True
    return picks[~short[picks["order"]] & (picks["units"] > 0)]


def _find(ascending: Ints, codes: Ints) -> Ints:
    """Where each code stands among the ascending ones, or NONE."""
    found = np.minimum(np.searchsorted(ascending, codes), len(ascending) - 1)
    return np.where(ascending[found] == codes, found, NONE)


@kernel
def _draw(
    picks: Records, lines: Ints, turns: Ints, lacking: Ints, free: Ints, short: NDArray[np.bool_]
) -> None:
    """Let the picks draw in turn, each no more than its line lacks, and mark who comes short."""
    for number in turns:
        pick = picks[number]
        pick.units = min(pick.units, lacking[lines[number]])
        if pick.units > free[pick.bin]:
            short[pick.order] = True
        elif not short[pick.order]:
            free[pick.bin] -= pick.units
            lacking[lines[number]] -= pick.units


@kernel
def _load(state: State, racks: Sets, called: Ints, picks: Records) -> None:
    """Fill an empty state, and begin the repair if any order has no picks."""
    state = borrowed(state)
    status = state.status[0]
    for station in range(status.stations):
        for entry in places(racks, station):
            visit = add_visit(state, state.visits[station].previous, racks.items[entry])
            state.visits[visit].called = entry - racks.start[station] < called[station]
    for pick in picks:
        order = state.orders[pick.order]
        if order.first == NONE:
            order.first = pick.visit if order.station == NONE else order.station
        order.last = pick.visit
        add_pick(state, pick.order, pick.visit, pick.bin, pick.units)
    for number in range(status.orders):
        if state.orders[number].first == NONE:
            let_wait(state, number)
        else:
            hold_slot(state, number, 1)
    if status.waiting > 0:
        status.repairing, status.move = True, 1
        status.reuse = REUSE_PRICE * uniform(status)


@kernel
def _list_in_sequence(
    visits: Records, picks: Records, start: Ints, visit_list: Ints, pick_list: Ints
) -> None:
    """List the records of all visits and picks, station by station."""
    listed_visits = listed_picks = 0
    for station in range(len(start) - 1):
        at = visits[station].next
        while at != station:
            visit_list[listed_visits] = at
            listed_visits += 1
            link = visits[at].pick
            while link != NONE:
                pick_list[listed_picks] = link
                listed_picks += 1
                link = picks[link].visit_next
            at = visits[at].next
        start[station + 1] = listed_visits
