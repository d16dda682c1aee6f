"""From a plan to the annealer's records, and back."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from rmfs.kernels.records import Records, table
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Problem
from rmfs.model.plan import Pick, Plan, StationPlan
from rmfs.model.quantities import ratio
from rmfs.model.stock.units import Units, totals
from rmfs.solvers.joint.stock.moves import load
from rmfs.solvers.joint.stock.parameters import FEW_PICKS_DISCOUNT, MOST_ANCHORS, SLOT_COST
from rmfs.solvers.joint.stock.state import (
    BIN,
    LINE,
    NONE,
    ORDER,
    PICK,
    RACK,
    SKU,
    STATUS,
    VISIT,
    State,
)


def state_of(problem: Problem, units: Units, plan: Plan) -> State:
    """The records of a plan with picks. Orders whose picks overdraw a bin are left waiting."""
    instance = problem.instance
    stations = max(len(plan.stations), min(problem.stations, instance.num_orders))
    bins = _bins(problem, units)
    sequences = [station.racks for station in plan.stations]
    start = np.cumsum([0, *map(len, sequences)])
    racks = Sets(start, np.fromiter(chain.from_iterable(sequences), np.int64))
    # A pick finishes a line or empties a bin, and a move keeps the old picks beside the new.
    room = stations + len(racks.items) + sum(map(len, plan.picks or ()))
    room += 2 * (instance.num_lines + len(bins))
    visits = table(VISIT, room)
    ends = visits[:stations]
    ends["station"] = ends["previous"] = ends["next"] = np.arange(stations)
    ends["rack"] = ends["pick"] = NONE
    edges = np.searchsorted(bins["sku"], np.arange(instance.num_skus + 1))
    status = table(
        STATUS,
        1,
        stations=stations,
        slots=min(problem.slots, instance.num_orders),
        capacity=problem.capacity,
        orders=instance.num_orders,
        slot_cost=SLOT_COST / problem.slots,
        excess_price=1,
        top_visit=stations,
        used_visits=stations,
        spare_visit=NONE,
        spare_pick=NONE,
    )
    state = State(
        order_lines=instance.orders,
        rack_skus=Sets.from_pairs(bins["rack"], bins["sku"], instance.num_racks),
        orders=table(ORDER, instance.num_orders, first=NONE, pick=NONE),
        lines=table(LINE, instance.num_lines, sku=instance.orders.items, need=units.wanted),
        skus=table(SKU, instance.num_skus, first_bin=edges[:-1], end_bin=edges[1:]),
        bins=bins,
        racks=table(RACK, instance.num_racks, visit=NONE),
        visits=visits,
        picks=table(PICK, room),
        loads=np.zeros(stations, np.int64),
        anchors=np.zeros(MOST_ANCHORS, np.int64),
        waiting=np.zeros(instance.num_orders, np.int64),
        touched=np.zeros(instance.num_orders, np.int64),
        emptied=np.zeros(room, np.int64),
        visit_cost=np.append(0, 1 - FEW_PICKS_DISCOUNT / np.arange(1, 64)),
        status=status,
    )
    load(state, racks, _rows(state, plan, racks, units.denominator))
    return state


class Snapshot(NamedTuple):
    """As much of a state as its plan needs. It is quick to take."""

    moves: int
    stations: int
    visits: Records
    picks: Records
    heads: Ints

    @classmethod
    def of(cls, state: State) -> "Snapshot":
        status = state.status[0]
        visits, picks = state.visits[: status["top_visit"]], state.picks[: status["top_pick"]]
        counts = int(status["moves"]), int(status["stations"])
        return cls(*counts, visits.copy(), picks.copy(), state.bins["sku"])

    def plan(self, denominator: int) -> Plan:
        visits = self.visits[["rack", "pick", "next"]].tolist()
        links = self.picks[["order", "bin", "units", "visit_next"]].tolist()
        skus, stations, picks = self.heads.tolist(), [], []
        for station in range(self.stations):
            racks: list[int] = []
            made = []
            visit = visits[station][-1]
            while visit != station:
                rack, link, visit = visits[visit]
                while link != NONE:
                    order, place, units, link = links[link]
                    made.append(Pick(len(racks), order, skus[place], ratio(units, denominator)))
                racks.append(rack)
            made.sort()
            stations.append(StationPlan(tuple(dict.fromkeys(p.order for p in made)), tuple(racks)))
            picks.append(tuple(made))
        return Plan(tuple(stations), tuple(picks))


def _bins(problem: Problem, units: Units) -> Records:
    """The bins of ordered SKUs, by SKU and then by rack."""
    instance = problem.instance
    skus = instance.racks.items
    held = np.minimum(units.held, totals(instance.orders, units.wanted, instance.num_skus)[skus])
    kept = np.flatnonzero(held > 0)
    kept = kept[np.argsort(skus[kept], kind="stable")]
    racks = instance.racks.owners()[kept]
    return table(BIN, len(kept), rack=racks, sku=skus[kept], held=held[kept], free=held[kept])


def _rows(state: State, plan: Plan, racks: Sets, denominator: int) -> Ints:
    """The picks as ``load`` takes them, without the orders that find a bin empty."""
    firsts = racks.start.tolist()
    rows = np.array(
        [
            (order, first + visit, sku, int(quantity * denominator))
            for first, picks in zip(firsts, plan.picks or (), strict=False)
            for visit, order, sku, quantity in picks
        ],
        np.int64,
    ).reshape(-1, 4)
    width = len(state.racks)
    codes = state.bins["sku"] * width + state.bins["rack"]
    rows[:, 2] = np.searchsorted(codes, rows[:, 2] * width + racks.items[rows[:, 1]])
    rows[:, 1] += len(state.loads)
    sizes = state.order_lines.sizes()
    free, short = state.bins["held"].tolist(), np.zeros(len(sizes), bool)
    # Long orders are the hardest to insert again, so they draw first.
    for order, _, place, units in rows[np.argsort(-sizes[rows[:, 0]], kind="stable")].tolist():
        if units > free[place]:
            short[order] = True
        elif not short[order]:
            free[place] -= units
    rows = rows[~short[rows[:, 0]]]
    return rows[np.argsort(rows[:, 1], kind="stable")]
