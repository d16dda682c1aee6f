"""Stage two: a genetic algorithm over each station's order sequences, costed by beam search."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from rmfs.model.instance import Problem
from rmfs.model.order_covers import fewest_racks
from rmfs.model.plan import Plan, StationPlan
from rmfs.model.sets import Ints, Sets
from rmfs.solvers.context import Context
from rmfs.solvers.greedy import greedy_plan
from rmfs.solvers.settings import GeneticSettings
from rmfs.solvers.two_stage.budget import Budget
from rmfs.solvers.two_stage.genetic import next_generation, random_population
from rmfs.solvers.two_stage.packed_beam import PackedSearch
from rmfs.solvers.two_stage.packed_tables import fits
from rmfs.solvers.two_stage.sparse_beam import SparseSearch
from rmfs.solvers.two_stage.station import Station

Search = Callable[[Ints, Budget], Iterator[tuple[Ints, Ints]]]

MEMORY_BYTES = 2**24
"""When the remembered sequences of a station outgrow this, they are forgotten."""


class Judge:
    """Costs one station's sequences, each distinct one once, and keeps the first of the best.

    Orders with the same SKUs are of one kind, and sequences of the same kinds cost the same.
    """

    def __init__(self, station: Station, width: int) -> None:
        self.orders = station.orders.size
        self.best: tuple[Ints, Ints] | None = None
        self.least = math.inf
        self._search: Search = (PackedSearch if fits(station, width) else SparseSearch)(
            station, width
        )
        kinds: dict[tuple[int, ...], int] = {}
        self._kind = np.array(
            [kinds.setdefault(tuple(skus), len(kinds)) for skus in station.orders.to_lists()],
            dtype=np.min_scalar_type(self.orders),
        )
        self._known: dict[bytes, int] = {}

    def costs(self, population: Ints, budget: Budget) -> Ints | None:
        """The rack moves of each sequence, or None if the time ends first."""
        if len(self._known) * self._kind.nbytes > MEMORY_BYTES:
            self._known.clear()
        keys = self._kind[population].view(f"V{self._kind.nbytes}").ravel().tolist()
        new: dict[bytes, int] = {}
        for row, key in enumerate(keys):
            if key not in self._known:
                new.setdefault(key, row)
        sequences = population[list(new.values())]
        found: list[int] = []
        for costs, racks in self._search(sequences, budget):
            if len(racks) < self.least:
                self.best, self.least = (sequences[len(found) + costs.argmin()], racks), len(racks)
            found += costs.tolist()
        if len(found) < len(new):
            return None
        self._known.update(zip(new, found, strict=True))
        return np.array([self._known[key] for key in keys])


def evolve(
    judge: Judge, settings: GeneticSettings, bound: int, rng: np.random.Generator, budget: Budget
) -> Iterator[int]:
    """Breed until the last generation, the end of the time, or a cost that meets the bound.

    Yields the number of generations costed so far. The judge has the best sequence.
    """
    population = random_population(settings.population, judge.orders, rng)
    # One finished search is worth more than several broken off, so the first may overdraw.
    judge.costs(population[:1], replace(budget, fraction=1.0))
    for generation in range(settings.generations + 1):
        costs = judge.costs(population, budget)
        yield generation + 1
        if costs is None or judge.least <= bound or budget.tick():
            return
        population = next_generation(population, costs, settings, rng)


def sequence_stations(
    problem: Problem, allocation: Sets, rng: np.random.Generator, context: Context, done: float = 0
) -> Plan:
    """The plan for these orders per station. ``done`` is the share of the run that came before.

    Under a time limit each station starts with its greedy plan, and keeps that unless the search
    does as well.
    """
    clock, settings, stations = context.clock, context.settings, allocation.size
    if clock.limit is None:
        plans, bounds = [StationPlan((), ())] * stations, station_bounds(problem, allocation)
    else:
        # The bounds take time that a short limit may not have, and change no result.
        plans, bounds = list(greedy_plan(problem, allocation).stations), [1] * stations
    moves = sum(len(plan.racks) for plan in plans)
    bar = np.linspace(done, 1, stations + 1).tolist()
    for number in range(stations):
        if clock.expired():
            break
        budget = Budget(clock, 1 / (stations - number), bar[number], bar[number + 1])
        orders, fallback = allocation.row(number), len(plans[number].racks) or math.inf
        station = Station.of(problem.instance, orders, problem.slots)
        judge, others = Judge(station, int(settings.beam_width)), moves - len(plans[number].racks)
        # Once the other stations are settled, a bound on the whole plan bounds the last one.
        last = number == stations - 1
        bound = max(bounds[number], context.lower_bound - others if last else 0)
        budget.rack_moves = None if clock.limit is None else moves
        for generations in evolve(judge, settings.ga, bound, rng.spawn(1)[0], budget):
            budget.done = generations / (settings.ga.generations + 1)
            if last or clock.limit is not None:
                budget.rack_moves = others + int(min(judge.least, fallback))
        if judge.best is not None and judge.least <= fallback:
            sequence, racks = judge.best
            plans[number] = StationPlan(
                tuple(orders[sequence].tolist()), tuple(station.rack_numbers[racks].tolist())
            )
            moves = others + len(racks)
    return Plan(tuple(plans))


def station_bounds(problem: Problem, allocation: Sets) -> list[int]:
    """max(max c, 1 + ceil(Σ(c − 1) / C)) per station, where c racks are needed for an order."""
    changes, firsts = fewest_racks(problem.instance)[allocation.items] - 1, allocation.start[:-1]
    by_slots = -(-np.add.reduceat(changes, firsts) // problem.slots)
    return (1 + np.maximum(by_slots, np.maximum.reduceat(changes, firsts))).tolist()
