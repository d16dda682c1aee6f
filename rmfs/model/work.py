"""What a plan asks of each picker: rack changes, picks with their units, and closings."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan
from rmfs.model.quantities import Quantity

BALANCED_PCT = 2.0
"""The imbalance that ``balance=work`` allows."""


class Work(NamedTuple):
    """Seconds of work at each of the S stations, idle ones included."""

    seconds: tuple[float, ...]

    @property
    def work_max_s(self) -> float:
        """The work of the busiest station. No number of robots finishes the plan sooner."""
        return max(self.seconds)

    @property
    def imbalance_pct(self) -> float:
        """By how much the busiest station's work exceeds the mean, in percent."""
        total = math.fsum(self.seconds)
        return 100 * (self.work_max_s * len(self.seconds) - total) / total if total else 0.0

    def columns(self) -> dict[str, float]:
        """The two result columns."""
        return {"work_max_s": self.work_max_s, "imbalance_pct": self.imbalance_pct}


def work_s(
    floor: FloorSettings, visits: int, quantities: Collection[Quantity], orders: int
) -> float:
    """A picker's mean seconds for these visits, picks of these quantities, and closed orders."""
    seconds = floor.change_s * visits + floor.pick_s * len(quantities) + floor.order_s * orders
    if floor.unit_s:
        seconds += floor.unit_s * float(sum(units - 1 for units in quantities if units > 1))
    return float(seconds)


def station_work(problem: Problem, plan: Plan, floor: FloorSettings | None = None) -> Work:
    """The work of a valid plan. A pick is one line from one rack: a split line counts twice."""
    instance, floor = problem.instance, floor or FloorSettings()
    require_known_units(instance, floor)
    if plan.picks is None:
        picks = [_line_quantities(instance, station.orders) for station in plan.stations]
    else:
        picks = [_pick_quantities(station) for station in plan.picks]
    seconds = [
        work_s(floor, len(station.racks), quantities, len(station.orders))
        for station, quantities in zip(plan.stations, picks, strict=True)
    ]
    return Work((*seconds, *[0.0] * (problem.stations - len(seconds))))


def require_known_units(instance: Instance, floor: FloorSettings) -> None:
    """Raise ``InputError`` if units take time, and the orders' quantities are in doubt."""
    wanted = instance.order_quantities
    if floor.unit_s and wanted is not None and wanted.ambiguity:
        raise InputError(f"floor.unit_s needs the orders' quantities. {wanted.ambiguity}")


def _line_quantities(instance: Instance, orders: tuple[int, ...]) -> list[Quantity]:
    lines = instance.orders.positions(orders)
    if instance.order_quantities is None:
        return [1] * len(lines)
    return instance.order_quantities.take(lines).to_list()


def _pick_quantities(picks: Iterable[Pick]) -> list[Quantity]:
    totals: dict[tuple[int, int, int], Quantity] = defaultdict(int)
    for visit, order, sku, quantity in picks:
        totals[visit, order, sku] += quantity
    return list(totals.values())
