"""Stage two: a genetic algorithm over each station's order sequences, costed by beam search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rmfs.kernels.sets import Sets
from rmfs.model.bounds.order_covers import fewest_racks
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan, StationPlan
from rmfs.solvers.context import Context
from rmfs.solvers.greedy import greedy_plan
from rmfs.solvers.settings import GeneticSettings
from rmfs.solvers.two_stage.budget import Budget
from rmfs.solvers.two_stage.fitness import Fitness
from rmfs.solvers.two_stage.genetic import next_generation, random_population


def sequence_stations(
    problem: Problem, allocation: Sets, rng: np.random.Generator, context: Context, done: float = 0
) -> Plan:
    """The plan for these orders per station. ``done`` is the share of the run that came before.

    Under a time limit each station starts with its greedy plan, and keeps that unless the search
    does as well.
    """
    clock, settings, stations = context.clock, context.settings, allocation.size
    limited = clock.limit is not None
    if limited:
        # The bounds take time that a short limit may not have, and change no result.
        plans, bounds = list(greedy_plan(problem, allocation).stations), [1] * stations
    else:
        plans, bounds = [StationPlan((), ())] * stations, station_bounds(problem, allocation)
    moves = sum(len(plan.racks) for plan in plans)
    if limited:
        clock.report(done, moves)
    bar = np.linspace(done, 1, stations + 1).tolist()
    for number, bound in enumerate(bounds):
        if clock.expired():
            break
        last, elsewhere = number == stations - 1, moves - len(plans[number].racks)
        if last:
            bound = max(bound, context.lower_bound - elsewhere)
        budget = Budget(clock, 1 / (stations - number), bar[number], bar[number + 1])
        fitness = Fitness(problem, allocation.row(number), int(settings.beam_width))
        for best in evolve(fitness, settings.ga, bound, rng.spawn(1)[0], budget):
            if not limited or len(best.racks) <= len(plans[number].racks):
                plans[number], moves = best, elsewhere + len(best.racks)
            # A cost is reported only when every station has a plan.
            if (limited or last) and moves != budget.rack_moves:
                budget.rack_moves = moves
                budget.report()
    return Plan(tuple(plans))


def evolve(
    fitness: Fitness,
    settings: GeneticSettings,
    bound: int,
    rng: np.random.Generator,
    budget: Budget,
) -> Iterator[StationPlan]:
    """The best plan after each generation, until the last, the time's end or the bound is met."""
    population = random_population(settings.population, len(fitness.orders), rng)
    # One finished search is worth more than several broken off, so the first may overdraw.
    fitness.costs(population[:1], replace(budget, fraction=1.0))
    if fitness.best is None:
        return
    for generation in range(settings.generations + 1):
        costs = fitness.costs(population, budget)
        budget.done = (generation + 1) / (settings.generations + 1)
        yield fitness.best
        if costs is None or len(fitness.best.racks) <= bound or budget.tick():
            return
        population = next_generation(population, costs, settings, rng)


def station_bounds(problem: Problem, allocation: Sets) -> list[int]:
    """max(max c, 1 + ceil(Σ(c − 1) / C)) per station, where c racks are needed for an order."""
    changes, firsts = fewest_racks(problem.instance)[allocation.items] - 1, allocation.start[:-1]
    by_slots = -(-np.add.reduceat(changes, firsts) // problem.slots)
    return (1 + np.maximum(by_slots, np.maximum.reduceat(changes, firsts))).tolist()
