"""The integer program of Zhao and Zhang (2025, section 3.3), on either of two time axes.

Variables, with i an order, s a station, t a time, r a rack and l an order line:

    x[s, i]        order i goes to station s
    y[s, t, i]     it is active at time t        begin[s, t, i]   and was not before
    z[s, t, r]     rack r is at the station      w[s, t, l]       line l is picked then

In ``rounds``, the paper's axis, a slot holds one order at a time, so a rack stays for several
rounds to serve refills. In ``visits``, one step is a rack's whole stay. The optimum is the same,
since a timetable turns visits into rounds without a further move, but the horizon is far shorter.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.sets import Ints
from rmfs.model.bounds.lower_bound import fewest_stations
from rmfs.model.bounds.order_covers import fewest_racks
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.solvers.exact.program import Program
from rmfs.solvers.presolve import presolve


@dataclass(frozen=True)
class Size:
    """The stations and time steps that any plan of at most ``moves`` moves fits into."""

    stations: int
    horizon: int

    @classmethod
    def of(cls, problem: Problem, moves: int, axis: str) -> "Size":
        orders = problem.instance.num_orders
        if axis == "visits":
            # Each other station in use takes a move of its own.
            horizon = moves - (fewest_stations(problem) - 1)
        else:
            # Let the stations work one after another. A round then either brings a rack or
            # serves an order that was not among the first C.
            horizon = moves + max(0, orders - problem.slots)
        return cls(min(problem.stations, orders, moves), horizon)

    def variables(self, problem: Problem) -> int:
        """About how many variables the program has."""
        instance = problem.instance
        per_step = 3 * instance.num_orders + 2 * instance.num_racks + instance.num_lines
        return self.stations * self.horizon * per_step


class Formulation:
    """The program for all plans of at most ``moves`` moves."""

    def __init__(self, problem: Problem, moves: int, axis: str) -> None:
        self.problem, self.program = problem, Program()
        size = Size.of(problem, moves, axis)
        self.steps = size.stations, size.horizon
        self.activity = *self.steps, problem.instance.num_orders
        self._allocate()
        self._activate()
        self._pick(axis)
        self.arrivals = self._over_visits() if axis == "visits" else self._over_rounds()

    def limit_moves(self, least: int, most: int) -> None:
        self.program.require((), (1, self.arrivals), at_least=least, at_most=most)

    def plan(self, values: NDArray[np.float64]) -> Plan:
        """Racks as they arrive, and orders by their first and then their last time."""
        stations = []
        for y, z in zip(values[self.y] > 0.5, values[self.z] > 0.5, strict=True):
            spans = [(np.flatnonzero(times), order) for order, times in enumerate(y.T)]
            ranked = sorted((times[0], times[-1], order) for times, order in spans if len(times))
            arrives = z & ~np.vstack([np.zeros_like(z[:1]), z[:-1]])
            stations.append(([order for *_, order in ranked], np.nonzero(arrives)[1]))
        return Plan.of(stations)

    def _allocate(self) -> None:
        stations, _, orders = self.activity
        # Stations are alike, so number them by their first orders: order i is at one of 0..i.
        allowed = np.arange(stations)[:, None] <= np.arange(orders)
        self.x = self.program.variables("x", (stations, orders), upper=allowed)
        self.program.require((orders,), (1, self.x.T), at_least=1, at_most=1)
        self.program.require((stations,), (1, self.x), at_most=self.problem.capacity)

    def _activate(self) -> None:
        """An order begins once, at its own station, and so is active in consecutive steps."""
        program, require = self.program, self.program.require
        y = self.y = program.variables("y", self.activity)
        begin = self.begin = program.variables("begin", self.activity, whole=False)
        require(self.x.shape, (1, begin.swapaxes(1, 2)), (-1, self.x), at_least=0, at_most=0)
        require(y.shape, (1, begin), (-1, y), at_most=0)
        require(y.shape, (1, y), _before(-1, y), (-1, begin), at_most=0)
        least = fewest_racks(self.problem.instance)
        require(self.x.shape, (1, y.swapaxes(1, 2)), (-least, self.x), at_least=0)

    def _pick(self, axis: str) -> None:
        """Each line is picked while its order is active and a rack that holds it is there."""
        program, require, instance = self.program, self.program.require, self.problem.instance
        owner, useful = instance.orders.owners(), _undominated(self.problem)
        cost = 1 if axis == "visits" else 0
        z = self.z = program.variables("z", (*self.steps, len(useful)), upper=useful, cost=cost)
        w = program.variables("w", (*self.steps, instance.num_lines), whole=False)
        require(self.steps, (1, z), at_most=1)
        require(self.x[:, owner].shape, (1, w.swapaxes(1, 2)), (-1, self.x[:, owner]), at_least=0)
        require(w.shape, (1, w), (-1, self.y[..., owner]), at_most=0)
        for sku in np.unique(instance.orders.items):
            picks, holders = w[..., instance.orders.items == sku], instance.racks_by_sku.row(sku)
            there = z[:, :, None, holders[useful[holders]]]
            require(picks.shape, (1, picks), (-1, there), at_most=0)

    def _over_rounds(self) -> Ints:
        program, require, z = self.program, self.program.require, self.z
        require(self.steps, (1, self.y), at_most=self.problem.slots)
        require(z.shape[1:], (1, np.moveaxis(z, 0, -1)), at_most=1)
        arrivals = program.variables("arrive", z.shape, cost=1)
        require(z.shape, (1, z), _before(-1, z), (-1, arrivals), at_most=0)
        return arrivals

    def _over_visits(self) -> Ints:
        """At most C orders stay over a rack change. One that begins finds a slot that is not
        held by an order which passes through the whole visit.
        """
        program, require, slots = self.program, self.program.require, self.problem.slots
        y, begin, z = self.y, self.begin, self.z
        slots = min(slots, y.shape[2])
        present = program.variables("present", self.steps, whole=False)
        require(self.steps, (1, z), (-1, present), at_least=0, at_most=0)
        require(present[:, 1:].shape, (1, present[:, 1:]), (-1, present[:, :-1]), at_most=0)
        require(y.shape, (1, y), (-1, present[..., None]), at_most=0)
        require(self.steps, (1, y), (-1, begin), (-slots, present), at_most=0)

        passes = program.variables("passes", y[:, :-1].shape, whole=False)
        stays = (1, y[:, 1:]), (-1, begin[:, 1:])
        require(passes.shape, *stays, (-1, begin[:, :-1]), (-1, passes), at_most=0)
        held = program.variables("held", passes.shape[:2], upper=slots, whole=False)
        require(held.shape, (1, passes), (-1, held), at_most=0)
        require(passes.shape, (1, held[..., None]), (1, begin[:, :-1]), at_most=slots)
        return z


def _before(factor: int, variables: Ints) -> tuple[Any, Ints]:
    """The term for the same variables one step earlier, which is nothing at the first step."""
    later = np.arange(variables.shape[1]) > 0
    return factor * later[:, None], np.roll(variables, 1, axis=1)


def _undominated(problem: Problem) -> NDArray[np.bool_]:
    """The racks that the presolve keeps. The others keep their numbers, and may not come."""
    instance = problem.instance
    kept = presolve(instance.orders, instance.racks_by_sku, merge_twins=False).rack_numbers
    return np.isin(np.arange(instance.num_racks), kept)
