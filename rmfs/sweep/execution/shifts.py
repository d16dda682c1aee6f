"""What a run has beside the usual when it is a shift, and its log in the form of a plan."""

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from typing import Any

from rmfs.instances.arrivals import TimeRules
from rmfs.model.instance import Instance, Problem, Shortage
from rmfs.model.layout import Layout
from rmfs.model.plan import Pick, Plan, StationPlan
from rmfs.model.shift import ReplenishSettings, ShiftSettings
from rmfs.model.stock.admission import part_of, shortages_by_order
from rmfs.simulation.log import Simulation


@dataclass(frozen=True)
class Shift:
    """The keys that decide a shift, beside those that decide any run."""

    robots: int
    rules: TimeRules
    settings: ShiftSettings
    replenish: ReplenishSettings
    layout: Layout | None

    def identity(self) -> list[Any]:
        """The layout is left out, as the floor's identity has it."""
        return [self.robots, asdict(self.rules), asdict(self.settings), asdict(self.replenish)]

    def filled_orders(self, instance: Instance) -> Instance:
        """The orders that stock can fill in this shift. ``shortages`` tell of the others.

        The instance has its orders in the sequence of their releases, as a sweep's always does.
        """
        if self.replenish.stations:
            refused = _beyond_full_racks(instance)
        else:
            refused = shortages_by_order(instance)
        return part_of(instance, range(instance.num_orders), refused)


def _beyond_full_racks(instance: Instance) -> dict[int, list[Shortage]]:
    """The lines that want more than all racks hold when they are full."""
    full: Counter[int] = Counter()
    for contents in instance.rack_units:
        full.update(contents)
    refused = defaultdict(list)
    for order, lines in enumerate(instance.order_units):
        for sku, units in lines.items():
            if units > full[sku]:
                names = instance.order_ids[order], instance.sku_ids[sku]
                refused[order].append(Shortage(*names, units, full[sku]))
    return dict(refused)


def as_plan(problem: Problem, simulation: Simulation) -> Plan:
    """Each station's orders as they took slots and its racks as they came, with picks under stock.

    A measure of plans can so be taken of a shift too.
    """
    instance, stations = problem.instance, range(1, problem.stations + 1)
    order_of, rack_of, sku_of = (
        {name: number for number, name in enumerate(ids)}
        for ids in (instance.order_ids, instance.rack_ids, instance.sku_ids)
    )
    orders, racks, begins_s, picks = (defaultdict[Any, list](list) for _ in range(4))
    filled = (row for row in simulation.order_times if row.station is not None)
    for row in sorted(filled, key=lambda row: row.start_s or 0.0):
        orders[row.station].append(order_of[row.order])
    for trip in simulation.trips:
        racks[trip.station].append(rack_of[trip.rack])
        begins_s[trip.station].append(trip.begin_s)
    for pick in simulation.picks:
        visit = bisect_right(begins_s[pick.station], pick.start_s) - 1
        line = order_of[pick.order], sku_of[pick.sku]
        picks[pick.station].append(Pick(visit, *line, pick.quantity))
    return Plan(
        tuple(StationPlan(tuple(orders[station]), tuple(racks[station])) for station in stations),
        tuple(tuple(picks[station]) for station in stations) if problem.stock else None,
    )
