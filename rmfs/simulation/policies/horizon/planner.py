"""One decision: from the state of the floor and the last plan, by annealing, to the next plan."""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.records import table
from rmfs.kernels.sets import Ints, Sets
from rmfs.simulation.policies.horizon.backlog import Backlog, Order, as_float
from rmfs.simulation.policies.horizon.constants import Constants
from rmfs.simulation.state import State
from rmfs.solvers.context import Clock
from rmfs.solvers.joint.stock import state as records
from rmfs.solvers.joint.stock.annealing import refine
from rmfs.solvers.joint.stock.conversion import Draft, Task, draft_of, sequences_of, state_of
from rmfs.solvers.joint.stock.parameters import WORK_PER_STEP

Floats = NDArray[np.float64]

_VISITS_HANDED_OVER = 16
"""Of each station's plan, beyond the called racks. The next plan comes long before they run out."""

_UNIT_BITS = 40


@dataclass(slots=True)
class PlannedVisit:
    """A visit as the policy carries it out."""

    rack: int
    latest_s: float  # until when it may wait
    seconds: float  # at the station
    orders: list[int]  # those that take a slot at it, the first one last


class StationPlan(NamedTuple):
    """A station's next visits, from its called racks on. The lowest ``rank`` gets a robot first."""

    visits: list[PlannedVisit]
    rank: tuple[bool, float]


class Distances:
    """The robots' times, as the plans reckon with them."""

    def __init__(self, state: State, constants: Constants) -> None:
        self.carry_s = np.zeros((state.num_racks, state.stations))
        for rack in range(state.num_racks):
            self.measure(state, rack)
        self.mean_carry_s = float(self.carry_s.mean())
        self.approach_s = constants.approach * self.mean_carry_s
        at_station_s = state.floor.change_s + state.floor.pick_s
        self.trip_s = max(1.0, self.approach_s + 2 * self.mean_carry_s + at_station_s)

    def measure(self, state: State, rack: int) -> None:
        """Read a rack's times again, as after a trip it may have another home."""
        self.carry_s[rack] = [state.carry_s(rack, station) for station in range(state.stations)]


class Planner:
    """It keeps the last plan, in the shift's order numbers and units, as the start for the next."""

    def __init__(self, state: State, constants: Constants, patience: float) -> None:
        self.distances = Distances(state, constants)
        self.backlog = Backlog(constants, self.distances.trip_s, patience)
        self._constants = constants
        self._patience = patience
        self._holders = _holders(state)
        self._last = Draft.empty(state.stations)
        self._last_units = np.zeros(0)
        self._saved_steps = 0.0

    def add(self, state: State, number: int) -> Order:
        """Note a new order, which pays for some more steps of the search."""
        self._saved_steps += self._constants.steps_per_order
        most = self._constants.steps_per_order * self._constants.most_orders
        self._saved_steps = min(self._saved_steps, most)
        return self.backlog.add(state, number)

    def would_gain_by_thinking(self) -> bool:
        """Whether so many steps are saved that the plan is still far from settled."""
        return self._saved_steps >= self._constants.most_steps

    def plan(
        self, state: State, finished: list[int], home_s: dict[int, float]
    ) -> list[StationPlan]:
        """Plan the whole backlog again.

        Args:
            state: The floor. Each station's called racks are the next ones of the last plan.
            finished: How many of the last plan's visits each station has finished.
            home_s: When each rack that is out is expected home.
        """
        clock = Clock(state.time_limit)
        self.backlog.update(state)
        called = [state.called(station) for station in range(state.stations)]
        if not self.backlog.planned:
            return self._only_called(state)
        numbers = np.array(sorted(self.backlog.planned))
        orders = [self.backlog.planned[number] for number in numbers.tolist()]
        task, scale = self._task(state, numbers, orders)
        draft = self._remainder(np.array(finished), numbers, scale)
        arrive_s = np.zeros(len(draft.racks.items))
        for first, racks in zip(draft.racks.start.tolist(), called, strict=False):
            arrive_s[first : first + len(racks)] = [rack.arrive_s for rack in racks]
        times = self._times(state, orders, arrive_s, home_s)
        search = state_of(task, draft, int(state.rng.integers(2**63)), times)

        work, temperature = self._effort(state, len(orders))
        refine(search, work, temperature, self._constants.cold, clock)
        draft, visits = draft_of(search)
        self._last = draft._replace(orders=numbers[draft.orders])
        self._last_units = draft.units / scale[draft.skus]
        return _handed_over(search, draft, visits, task.called, numbers)

    def _only_called(self, state: State) -> list[StationPlan]:
        """The plan if nothing is left to pick."""
        racks = [[rack.rack for rack in state.called(s)] for s in range(state.stations)]
        self._last = Draft.empty(state.stations)._replace(racks=sequences_of(racks))
        self._last_units = np.zeros(0)
        return [
            StationPlan([PlannedVisit(rack, state.time, 0.0, []) for rack in own], (True, 0.0))
            for own in racks
        ]

    def _task(self, state: State, numbers: Ints, orders: list[Order]) -> tuple[Task, Floats]:
        """What is to be planned, and for each SKU the factor that made its units whole numbers."""
        lines = sequences_of([order.skus for order in orders])
        wanted = np.ones(len(lines.items), np.int64)
        held = np.full(len(self._holders.items), len(orders))
        scale = np.ones(state.num_skus)
        if state.stock:
            units = np.fromiter(chain.from_iterable(order.units for order in orders), np.float64)
            wanted, held, scale = _whole_units(state, lines.items, units, self._holders)
        in_slots = [
            [order for order in state.open_orders(station) if order in self.backlog.planned]
            for station in range(state.stations)
        ]
        pinned = sequences_of(in_slots)
        task = Task(
            orders=lines,
            wanted=wanted,
            holders=self._holders,
            held=held,
            num_racks=state.num_racks,
            slots=state.slots,
            capacity=len(orders) + 1,
            pinned=Sets(pinned.start, np.searchsorted(numbers, pinned.items)),
            called=np.array([len(state.called(station)) for station in range(state.stations)]),
        )
        return task, scale

    def _remainder(self, finished: Ints, numbers: Ints, scale: Floats) -> Draft:
        """The last plan without the visits and orders that are done."""
        last = self._last
        stations = last.racks.owners()
        is_left = np.arange(len(stations)) - last.racks.start[stations] >= finished[stations]
        start = last.racks.start - np.cumsum([0, *finished])
        new_visits = np.cumsum(is_left) - 1
        positions = np.minimum(np.searchsorted(numbers, last.orders), len(numbers) - 1)
        kept = is_left[last.visits] & (numbers[positions] == last.orders)
        skus = last.skus[kept]
        units = np.minimum(self._last_units[kept] * scale[skus], 2.0**_UNIT_BITS)
        racks = Sets(start, last.racks.items[is_left])
        visits = new_visits[last.visits[kept]]
        return Draft(racks, positions[kept], visits, skus, np.ceil(units).astype(np.int64))

    def _times(
        self, state: State, orders: list[Order], arrive_s: Floats, home_s: dict[int, float]
    ) -> records.Times:
        constants, distances = self._constants, self.distances
        columns = Order(*zip(*orders, strict=True))
        load = min(1.0, self.backlog.load(state))
        robots = state.robots / state.stations
        timing = table(
            records.TIMING,
            1,
            now_s=state.time,
            change_s=state.floor.change_s,
            pick_s=sum(columns.seconds) / sum(map(len, columns.skus)),
            approach_s=distances.approach_s,
            carry_s=distances.mean_carry_s,
            trip_s=distances.trip_s,
            robots=min(robots, state.floor.queue or robots),
            stretch=constants.stretch + constants.busy_stretch * load**constants.power,
            lead_s=max(distances.trip_s, sum(columns.lead_s) / len(orders)),
            discount=constants.discount * self._patience,
            distance_price=constants.distance_price,
            clash_price=constants.clash_price,
        )
        prices = np.array([constants.aim_price, constants.due_price, constants.express_price])
        caps = constants.aim_cap, constants.due_cap, constants.express_cap
        deadlines = table(
            records.DEADLINE, len(orders), aim_s=columns.aim_s, limit_s=columns.limit_s
        )
        deadlines["kind"] = columns.kind
        rack_home_s = np.zeros(state.num_racks)
        rack_home_s[list(home_s)] = list(home_s.values())
        return records.Times(
            timing=timing,
            lateness=table(
                records.LATENESS, len(prices), price=prices / distances.trip_s, cap=caps
            ),
            orders=deadlines,
            visits=table(records.VISIT_TIME, len(arrive_s), arrive_s=arrive_s),
            home_s=rack_home_s,
            carry_s=distances.carry_s,
        )

    def _effort(self, state: State, orders: int) -> tuple[int, float]:
        """The work and the first temperature of this decision, which is hot if much is new."""
        constants = self._constants
        self._saved_steps = min(self._saved_steps, constants.steps_per_order * orders)
        newness = self._saved_steps / (constants.steps_per_order * orders)
        temperature = constants.warm + newness * (constants.hot - constants.warm)
        most = min(constants.most_steps, constants.most_steps_per_order * orders)
        steps = max(constants.fewest_steps, min(most, constants.spending * self._saved_steps))
        self._saved_steps = max(0.0, self._saved_steps - steps)
        if state.settings.joint.steps is not None:
            steps = state.settings.joint.steps
        return int(WORK_PER_STEP * steps), temperature


def _holders(state: State) -> Sets:
    """The racks of each SKU. Before the first call, none has run out."""
    return sequences_of([state.racks_with(sku, away=True) for sku in range(state.num_skus)])


def _whole_units(
    state: State, skus: Ints, units: Floats, holders: Sets
) -> tuple[Ints, Ints, Floats]:
    """The lines' and the bins' units as whole numbers, and each SKU's factor, a power of two."""
    demand = np.bincount(skus, units, state.num_skus)
    scale = np.ldexp(1.0, np.minimum(_UNIT_BITS - np.frexp(demand)[1], 1000))
    wanted = np.maximum(1, units * scale[skus]).astype(np.int64)

    bin_skus = holders.owners()
    bins = np.flatnonzero(demand[bin_skus] > 0)
    bin_skus = bin_skus[bins]
    pairs = zip(holders.items[bins].tolist(), bin_skus.tolist(), strict=True)
    left = np.array([as_float(state.contents(rack).get(sku, 0)) for rack, sku in pairs])
    held = np.zeros(len(holders.items), np.int64)
    held[bins] = np.ceil(np.minimum(left, 2 * demand[bin_skus]) * scale[bin_skus])

    # The stock fills every waiting order. Where rounding hides that, the fullest bin makes it up.
    lack = np.bincount(skus, wanted, state.num_skus) - np.bincount(
        bin_skus, held[bins], state.num_skus
    )
    for sku in np.flatnonzero(lack > 0).tolist():
        own = held[holders.start[sku] : holders.start[sku + 1]]
        own[own.argmax()] += int(lack[sku])
    return wanted, held, scale


def _handed_over(
    search: records.State, draft: Draft, visits: Ints, called: Ints, numbers: Ints
) -> list[StationPlan]:
    """Each station's first visits, with the orders that take a slot at each."""
    orders, deadlines = search.orders, search.times.orders
    stations = search.visits["station"][orders["last"]]
    plans, planned = [], {}
    for station, first in enumerate(draft.racks.start[:-1].tolist()):
        end = min(draft.racks.start[station + 1], first + called[station] + _VISITS_HANDED_OVER)
        own = visits[first:end]
        racks = draft.racks.items[first:end].tolist()
        times = search.times.visits[own][["latest_s", "seconds"]].tolist()
        own_visits = [
            PlannedVisit(rack, *time, []) for rack, time in zip(racks, times, strict=True)
        ]
        planned |= dict(zip(own.tolist(), own_visits, strict=True))
        here = deadlines[stations == station]
        express = here[here["kind"] == records.EXPRESS_DUE]
        pressing = express if len(express) else here
        plans.append(
            StationPlan(own_visits, (not len(express), pressing["limit_s"].min(initial=np.inf)))
        )

    # An order that stays on takes its slot after those that the visit serves alone.
    soon = np.flatnonzero(np.isin(orders["first"], list(planned)))
    stays = orders["first"][soon] != orders["last"][soon]
    in_turn = soon[np.lexsort((deadlines["limit_s"][soon], -deadlines["kind"][soon], stays))][::-1]
    for visit, number in zip(
        orders["first"][in_turn].tolist(), numbers[in_turn].tolist(), strict=True
    ):
        planned[visit].orders.append(number)
    return plans
