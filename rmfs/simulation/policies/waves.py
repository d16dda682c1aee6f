"""Waves: any strategy that makes whole plans, as a policy.

Every ``shift.wave_s`` the strategy plans the orders that have come since, and the stations queue
those plans. A wave's orders take slots as the last wave's leave them, and are served by its racks
too. So a planned visit may have nothing left to pick, and is then dropped.

With stock, a picker gives an order all that the rack has for it, also units that the plan meant
for another. An order that is left short by this gets further visits, before the plan goes on.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from rmfs.kernels.sets import Sets
from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantities
from rmfs.model.replay import play
from rmfs.model.work import work_s
from rmfs.simulation.policies.plan import RackSequences, slot_sequences
from rmfs.simulation.policies.rules import racks_with_most_lines
from rmfs.simulation.state import State
from rmfs.simulation.warehouse import Units, hand_over
from rmfs.solvers.result import Result
from rmfs.solvers.solve import solve


@dataclass
class _Queue:
    """A station's orders without a slot, and for each visit to come those that it should complete.

    ``overdue`` orders have had all their planned visits called.
    """

    orders: deque[int] = field(default_factory=deque)
    completions: deque[list[int]] = field(default_factory=deque)
    overdue: set[int] = field(default_factory=set)


class Waves:
    """Plans with ``strategy`` at 0, ``shift.wave_s``, twice that, and so on."""

    def __init__(self, strategy: Callable[..., Any]) -> None:
        self.notes: dict[str, None] = {}
        self._strategy = strategy
        self._queues: dict[int, _Queue] = defaultdict(_Queue)
        self._visits = RackSequences()
        self._planned = 0
        self._last_wave = -1
        self._promises = _Promises()
        self._racks: Sets | None = None

    def assign(self, state: State, station: int) -> int | None:
        self._plan_due_waves(state)
        orders = self._queues[station].orders
        return orders.popleft() if orders else None

    def call(self, state: State, station: int) -> int | None:
        self._plan_due_waves(state)
        queue = self._queues[station]
        lacking = _after_called_racks(state, station, queue.orders)
        while True:
            if short := [lines for order, lines in lacking.items() if order in queue.overdue]:
                return min(racks_with_most_lines(state, short), default=None)
            rack = self._visits.next_rack(station)
            if rack is None:
                return None
            held = state.contents(rack).keys()
            if any(not held.isdisjoint(lines) for lines in lacking.values()):
                return self._pop_visit(station) if self._visits.may_call(state, station) else None
            self._pop_visit(station)
            state.ask_again(state.time)  # another station may have left that rack to this one

    def _pop_visit(self, station: int) -> int:
        queue = self._queues[station]
        queue.overdue.update(queue.completions.popleft())
        return self._visits.pop(station)

    def _plan_due_waves(self, state: State) -> None:
        """A wave may be planned late, if no slot or robot was free. It has the same orders."""
        arrivals, wave_s = state.arrivals, state.shift.wave_s

        def wave_of(order: int) -> int:
            return max(self._last_wave + 1, math.ceil((state.stocked_s(order) or 0) / wave_s))

        while self._planned < len(arrivals):
            wave = wave_of(arrivals[self._planned])
            if state.time < wave * wave_s:
                state.ask_again(wave * wave_s)
                return
            first = self._planned
            while self._planned < len(arrivals) and wave_of(arrivals[self._planned]) == wave:
                self._planned += 1
            self._last_wave = wave
            self._plan(state, list(arrivals[first : self._planned]))

    def _plan(self, state: State, orders: list[int]) -> None:
        result = solve(
            self._instance(state, orders),
            state.stations,
            state.slots,
            self._strategy,
            seed=state.seed,
            rep=state.rep,
            time_limit=state.time_limit,
            settings=state.settings,
            stock=state.stock,
            floor=state.floor,
        )
        self.notes |= dict.fromkeys(result.notes)
        self._enqueue(state, orders, result)

    def _instance(self, state: State, orders: list[int]) -> Instance:
        wanted, quantities = _as_sets(map(state.lines, orders))
        ids = tuple(map(state.order_id, orders)), state.rack_ids, state.sku_ids
        if state.stock:
            racks, units = _as_sets(self._promises.unpromised(state))
            return Instance(wanted, racks, *ids, quantities, units)
        if self._racks is None:
            self._racks = Sets.of(state.contents(rack) for rack in range(state.num_racks))
        return Instance(wanted, self._racks, *ids, quantities)

    def _enqueue(self, state: State, orders: list[int], result: Result) -> None:
        """``orders`` has the shift's number for each of the wave's."""
        plan = result.plan
        services = list(play(result.problem, plan))
        completions: list[list[list[int]]] = [[[] for _ in s.racks] for s in plan.stations]
        seconds = [[state.floor.change_s] * len(station.racks) for station in plan.stations]
        for share, service in services:
            order = orders[service.order]
            units = {sku: (service.units or state.lines(order))[sku] for sku in service.skus}
            picking_s = work_s(state.floor, 0, units.values(), service.finished)
            seconds[share][service.visit] += picking_s
            if service.finished:
                completions[share][service.visit].append(order)
            if state.stock:
                self._promises.add(order, plan.stations[share].racks[service.visit], units)
        sequences = slot_sequences(plan, services)
        for share, station in self._stations_for(state, sequences):
            self._queues[station].orders.extend(orders[order] for order in sequences[share])
            self._queues[station].completions.extend(completions[share])
            visits = zip(plan.stations[share].racks, seconds[share], strict=True)
            self._visits.extend(station, visits)

    def _stations_for(self, state: State, shares: list[list[int]]) -> Iterable[tuple[int, int]]:
        """The largest share of a plan goes to the station that has the fewest orders left."""
        loads = [
            len(self._queues[station].orders) + len(state.open_orders(station))
            for station in range(state.stations)
        ]
        numbers = list(range(len(shares)))
        if min(loads) < max(loads):
            numbers.sort(key=lambda share: -len(shares[share]))
        return zip(numbers, sorted(range(state.stations), key=loads.__getitem__), strict=False)


class _Promises:
    """The racks from which earlier waves' orders are to get their units."""

    def __init__(self) -> None:
        self._sources: dict[int, list[tuple[int, Units]]] = defaultdict(list)

    def add(self, order: int, rack: int, units: Units) -> None:
        self._sources[order].append((rack, units))

    def unpromised(self, state: State) -> list[Units]:
        """Each rack's units, less what those orders still want: as planned, or else from any."""
        self._sources = defaultdict(
            list, {order: racks for order, racks in self._sources.items() if state.lines(order)}
        )
        left = [dict(state.contents(rack)) for rack in range(state.num_racks)]
        wanted = {order: dict(state.lines(order)) for order in self._sources}
        for order, sources in self._sources.items():
            lines = wanted[order]
            for rack, planned in sources:
                for sku in planned.keys() & lines.keys() & left[rack].keys():
                    units = min(planned[sku], lines[sku], left[rack][sku])
                    hand_over({sku: units}, lines)
                    hand_over({sku: units}, left[rack])
        for lines in wanted.values():
            for sku in list(lines):
                for rack in state.racks_with(sku, away=True):
                    hand_over(left[rack], lines)
        return left


def _after_called_racks(state: State, station: int, queued: Iterable[int]) -> dict[int, Units]:
    """The orders that will be in the slots when the called racks have left, and what they lack."""
    upcoming = iter(queued)
    lacking = {order: dict(state.lines(order)) for order in state.open_orders(station)}
    for _, order in zip(range(state.free_slots(station)), upcoming, strict=False):
        lacking[order] = dict(state.lines(order))
    for called in state.called(station):
        held = dict(state.contents(called.rack))
        to_serve = deque(lacking)
        while to_serve:
            order = to_serve.popleft()
            hand_over(held, lacking[order])
            if lacking[order]:
                continue
            del lacking[order]
            if (successor := next(upcoming, None)) is not None:
                lacking[successor] = dict(state.lines(successor))
                to_serve.append(successor)
    return lacking


def _as_sets(rows: Iterable[Mapping[int, Any]]) -> tuple[Sets, Quantities]:
    listed = list(rows)
    return Sets.of(listed), Quantities.of(row[sku] for row in listed for sku in sorted(row))
