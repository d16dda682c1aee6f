"""One decision: from the state of the floor and the last plan, by annealing, to the next plan."""

from dataclasses import replace

import numpy as np

from rmfs.kernels.records import table
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.layout import Floats
from rmfs.simulation.policies.horizon import constants
from rmfs.simulation.policies.horizon.backlog import Backlog, Order, WholeUnits
from rmfs.simulation.policies.horizon.pace import Pace
from rmfs.simulation.policies.horizon.schedule import PlannedVisit, Schedule, schedules_of
from rmfs.simulation.state import State
from rmfs.solvers.context import Clock, Context
from rmfs.solvers.joint.stock import state as records
from rmfs.solvers.joint.stock.annealing import refine
from rmfs.solvers.joint.stock.conversion import Draft, Task, draft_of, sequences_of, state_of
from rmfs.solvers.joint.stock.parameters import WORK_PER_STEP
from rmfs.solvers.joint.stock.search import extended
from rmfs.solvers.settings import JointSettings


class Planner:
    """It keeps the last plan, in the shift's order numbers and units, as the start for the next."""

    def __init__(self, state: State, patience: float) -> None:
        self.pace = Pace(state)
        self.backlog = Backlog(self.pace.trip_s, patience)
        self._patience = patience
        # Nothing has been picked yet, so no rack has run out of a SKU.
        skus = range(state.num_skus)
        self._holders = sequences_of([state.racks_with(sku, away=True) for sku in skus])
        self._last = Draft.empty(state.stations)
        self._last_quantities = np.zeros(0)
        self._saved_steps = 0.0

    def add(self, state: State, number: int) -> Order:
        """Note a new order, which pays for some more steps of the search."""
        order = self.backlog.add(state, number)
        self.pace.note_arrival(state, number, order.seconds)
        self._saved_steps += constants.STEPS_PER_ORDER
        return order

    def is_unsettled(self) -> bool:
        """Whether so many steps are saved that another decision pays, though nothing happens."""
        return self._saved_steps >= constants.MOST_STEPS

    def plan(self, state: State, finished: list[int], home_s: dict[int, float]) -> list[Schedule]:
        """Plan the whole backlog again.

        Args:
            state: The floor. Each station's called racks are the next ones of the last plan.
            finished: How many of the last plan's visits each station has finished.
            home_s: When each rack that is out is expected home.
        """
        clock = Clock(state.time_limit)
        self.pace.note_picks(state, self.backlog.update(state))
        if not self.backlog.planned:
            return self._nothing_to_pick(state)
        numbers = np.array(sorted(self.backlog.planned))
        orders = [self.backlog.planned[number] for number in numbers.tolist()]
        lines = sequences_of([order.skus for order in orders])
        units = WholeUnits.of(state, orders, lines.items, self._holders)
        task = self._task(state, numbers, lines, units)
        draft = self._remainder(np.array(finished), numbers, units)

        steps, temperature = self._effort(state, len(orders))
        batch = self._batch(state, task, draft, orders)
        if len(batch) >= constants.BATCH:
            settings = replace(state.settings, joint=JointSettings(steps))
            draft = extended(task, draft, batch, state.rng, Context(settings, clock.share(0.5)))
            steps = 0
        times = self._times(state, orders, draft, home_s)
        search = state_of(task, draft, int(state.rng.integers(2**63)), times)
        refine(search, WORK_PER_STEP * steps, temperature, constants.COOLING, clock)

        draft, visits = draft_of(search)
        self._last = draft._replace(orders=numbers[draft.orders])
        self._last_quantities = draft.units / units.scale[draft.skus]
        return schedules_of(search, Sets(draft.racks.start, visits), task.called, numbers)

    def _nothing_to_pick(self, state: State) -> list[Schedule]:
        """The plan that has only the called racks."""
        racks = [[call.rack for call in state.called(s)] for s in range(state.stations)]
        self._last = Draft.empty(state.stations)._replace(racks=sequences_of(racks))
        self._last_quantities = np.zeros(0)
        return [Schedule(list(map(PlannedVisit, own)), len(own), len(own)) for own in racks]

    def _task(self, state: State, numbers: Ints, lines: Sets, units: WholeUnits) -> Task:
        stations, planned = range(state.stations), self.backlog.planned
        in_slots = [[order for order in state.open_orders(s) if order in planned] for s in stations]
        pinned = sequences_of(in_slots)
        return Task(
            orders=lines,
            wanted=units.wanted,
            holders=self._holders,
            held=units.held,
            num_racks=state.num_racks,
            slots=state.slots,
            capacity=len(numbers) + 1,  # a shift has no Q
            pinned=Sets(pinned.start, np.searchsorted(numbers, pinned.items)),
            called=np.array([len(state.called(station)) for station in stations]),
        )

    def _remainder(self, finished: Ints, numbers: Ints, units: WholeUnits) -> Draft:
        """The last plan without the visits and the orders that are done."""
        last = self._last
        stations = last.racks.owners()
        is_left = np.arange(len(stations)) - last.racks.start[stations] >= finished[stations]
        racks = Sets(last.racks.start - np.cumsum([0, *finished]), last.racks.items[is_left])
        renumbered = np.cumsum(is_left) - 1
        orders = np.minimum(np.searchsorted(numbers, last.orders), len(numbers) - 1)
        kept = is_left[last.visits] & (numbers[orders] == last.orders)
        skus = last.skus[kept]
        amounts = units.of_picks(skus, self._last_quantities[kept])
        return Draft(racks, orders[kept], renumbered[last.visits[kept]], skus, amounts)

    def _batch(self, state: State, task: Task, draft: Draft, orders: list[Order]) -> Ints:
        """The new orders that would be on time in any sequence, at the end of the plan."""
        is_new = np.ones(len(orders), np.bool_)
        is_new[draft.orders] = is_new[task.pinned.items] = False
        if is_new.sum() < constants.BATCH:
            return np.zeros(0, np.int64)
        visits_s = len(orders) * self.pace.trip_s / 2
        picks_s = sum(order.seconds for order in orders)
        end_s = state.time + visits_s / state.robots + picks_s / min(state.stations, state.robots)
        return np.flatnonzero(is_new & (np.array([order.limit_s for order in orders]) > end_s))

    def _times(
        self, state: State, orders: list[Order], draft: Draft, home_s: dict[int, float]
    ) -> records.Times:
        pace = self.pace
        _, _, seconds, leads_s, aims_s, limits_s, kinds = zip(*orders, strict=True)
        lead_s = max(pace.trip_s, sum(leads_s) / len(orders))
        robots = state.robots / state.stations
        visits_per_line = len(self._last.racks.items) / max(1, len(self._last.orders))
        timing = table(
            records.TIMING,
            1,
            now_s=state.time,
            change_s=state.floor.change_s,
            pick_s=sum(seconds) / sum(len(order.skus) for order in orders),
            approach_s=pace.approach_s,
            carry_s=pace.mean_carry_s,
            trip_s=pace.trip_s,
            robots=min(robots, state.floor.queue or robots),
            stretch=pace.stretch(state, visits_per_line),
            lead_s=lead_s,
            discount=constants.DISCOUNT * self._patience,
            distance_price=constants.DISTANCE_PRICE,
            clash_price=constants.CLASH_PRICE,
        )
        aim_price = max(constants.LEAST_AIM_PRICE, constants.AIM_PRICE * pace.trip_s / lead_s)
        per_trip = np.array([aim_price, constants.DUE_PRICE, constants.EXPRESS_PRICE])
        caps = constants.AIM_CAP, constants.DUE_CAP, constants.EXPRESS_CAP
        lateness = table(records.LATENESS, len(caps), price=per_trip / pace.trip_s, cap=caps)
        deadlines = table(records.DEADLINE, len(orders), aim_s=aims_s, limit_s=limits_s)
        deadlines["kind"] = kinds
        arrive_s = _arrivals(state, draft, pace)
        visits = table(records.VISIT_TIME, len(arrive_s), arrive_s=arrive_s)
        racks_home_s = np.zeros(state.num_racks)
        racks_home_s[list(home_s)] = list(home_s.values())
        return records.Times(timing, lateness, deadlines, visits, racks_home_s, pace.carry_s)

    def _effort(self, state: State, orders: int) -> tuple[int, float]:
        """This decision's steps, and its first temperature, which is hot if much is new."""
        full_savings = constants.STEPS_PER_ORDER * orders
        saved = min(self._saved_steps, full_savings)
        temperature = constants.WARM + (constants.HOT - constants.WARM) * saved / full_savings
        most = min(constants.MOST_STEPS, constants.MOST_STEPS_PER_ORDER * orders)
        steps = max(constants.FEWEST_STEPS, min(most, int(constants.SPENDING * saved)))
        self._saved_steps = max(0.0, saved - steps)
        asked = state.settings.joint.steps
        return steps if asked is None else asked, temperature


def _arrivals(state: State, draft: Draft, pace: Pace) -> Floats:
    """For each visit of a called rack, when the rack has come and the picker is free for it."""
    arrive_s = np.zeros(len(draft.racks.items))
    for station in range(state.stations):
        for visit, call in enumerate(state.called(station), start=draft.racks.start[station]):
            arrive_s[visit] = max(call.arrive_s, pace.picking_until_s[station])
    return arrive_s
