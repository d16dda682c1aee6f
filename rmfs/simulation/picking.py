"""What a picker takes from a rack: what a finished plan says, or in a shift all that is wanted.

Each change and pick has a factor by which it is longer than its mean. The factors are gamma
distributed, with ``floor.variation`` as their coefficient of variation. One belongs to an order
line, so a line takes the same time under every strategy, which keeps their runs paired.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice, repeat
from typing import Any, NamedTuple, Protocol

import numpy as np

from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan, Service
from rmfs.model.work import work_s
from rmfs.simulation.warehouse import Order, Station, Warehouse

_CONSTANT_BELOW = 1e-9  # a coefficient of variation; its gamma shape would overflow
_DRAWN_AT_ONCE = 1024


OrderPicks = tuple[int, list[tuple[int, Any, float]]]
"""An order and its picks at one visit, each as its SKU, its units and its factor."""


class Task(NamedTuple):
    """A picker's work at one visit. ``work_s`` is what is expected of it at the call."""

    work_s: float
    change_factor: float
    orders: Iterable[OrderPicks]


class Picking(Protocol):
    """``is_planned`` tells that every task is fixed before the run."""

    is_planned: bool

    def released(self, order: Order) -> None:
        """Learn of a new order."""

    def task(self, station: Station, rack: int) -> Task:
        """The work on a rack that is being called."""


class PlannedPicking:
    """Each visit has the picks that the replay of a plan gives it."""

    is_planned = True

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        services: list[tuple[int, Service]],
        floor: FloorSettings,
        rng: np.random.Generator,
    ) -> None:
        first_visit = [0, *accumulate(len(station.racks) for station in plan.stations)]
        pick_factors, change_factors = _planned_factors(problem, plan, services, floor, rng)
        visits: list[list[OrderPicks]] = [[] for _ in range(plan.num_visits)]
        closed = [0] * plan.num_visits
        for station, service in services:
            units = service.units or problem.instance.order_units[service.order]
            picks = [(sku, units[sku], next(pick_factors)) for sku in service.skus]
            visit = first_visit[station] + service.visit
            visits[visit].append((service.order, picks))
            closed[visit] += service.finished

        def task(orders: list[OrderPicks], closings: int) -> Task:
            quantities = [units for _, picks in orders for _, units, _ in picks]
            return Task(work_s(floor, 1, quantities, closings), next(change_factors), orders)

        tasks = map(task, visits, closed)
        self.tasks = [deque(islice(tasks, len(station.racks))) for station in plan.stations]

    def released(self, order: Order) -> None:
        """The plan knows all orders."""

    def task(self, station: Station, rack: int) -> Task:
        return self.tasks[station.number].popleft()


def _planned_factors(
    problem: Problem,
    plan: Plan,
    services: list[tuple[int, Service]],
    floor: FloorSettings,
    rng: np.random.Generator,
) -> tuple[Iterator[float], Iterator[float]]:
    """The factor of each pick in the services, and of each change, station after station."""
    if floor.variation < _CONSTANT_BELOW:
        return repeat(1.0), repeat(1.0)
    wanted, width = problem.instance.orders, problem.instance.num_skus
    picked = [service.order * width + sku for _, service in services for sku in service.skus]
    lines = np.searchsorted(wanted.owners() * width + wanted.items, picked)
    of_lines = _draw(floor, rng, problem.instance.num_lines)
    of_picks = _draw(floor, rng, len(lines))
    # Only the further picks of a line that is split over racks keep a draw of their own.
    distinct, first = np.unique(lines, return_index=True)
    of_picks[first] = of_lines[distinct]
    return iter(of_picks.tolist()), iter(_draw(floor, rng, plan.num_visits).tolist())


class OpenPicking:
    """A visit goes on for as long as the rack has something for an order in a slot.

    A line draws its factor at its release, so that no draw depends on a later order.
    """

    is_planned = False

    def __init__(self, warehouse: Warehouse, rng: np.random.Generator) -> None:
        self._warehouse = warehouse
        self._varies = warehouse.floor.variation >= _CONSTANT_BELOW
        self._of_lines, self._of_splits, self._of_changes = map(self._factors, rng.spawn(3))
        self._drawn: dict[tuple[int, int], float] = {}

    def released(self, order: Order) -> None:
        if self._varies:
            for sku in order.lines:
                self._drawn[order.number, sku] = next(self._of_lines)

    def task(self, station: Station, rack: int) -> Task:
        held = self._warehouse.contents[rack]
        uncovered = self._warehouse.outlook(station).uncovered.values()
        quantities = [units for lines in uncovered for sku, units in lines.items() if sku in held]
        expected_s = work_s(self._warehouse.floor, 1, quantities, 0)
        return Task(expected_s, next(self._of_changes), self._orders_served(station, rack))

    def _orders_served(self, station: Station, rack: int) -> Iterator[OrderPicks]:
        """Each is found when its turn comes: the earliest in a slot that the rack can serve."""
        held = self._warehouse.contents[rack]
        while order := _first_served(station, held):
            picks = [
                (sku, min(units, held[sku]), self._factor(order.number, sku))
                for sku, units in order.lines.items()
                if sku in held
            ]
            yield order.number, picks

    def _factor(self, order: int, sku: int) -> float:
        factor = self._drawn.pop((order, sku), None)
        return next(self._of_splits) if factor is None else factor

    def _factors(self, rng: np.random.Generator) -> Iterator[float]:
        while self._varies:
            yield from _draw(self._warehouse.floor, rng, _DRAWN_AT_ONCE).tolist()
        yield from repeat(1.0)


def _first_served(station: Station, held: dict[int, Any]) -> Order | None:
    skus = held.keys()
    for order in station.open.values():
        if not skus.isdisjoint(order.lines):
            return order
    return None


def _draw(floor: FloorSettings, rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.gamma(floor.variation**-2, floor.variation**2, count)
