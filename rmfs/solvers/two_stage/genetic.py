"""The genetic algorithm over one station's order sequences (Zhao and Zhang 2025, Algorithm 3).

A population is a matrix with a sequence in each row.
"""

from collections.abc import Callable, Iterator

import numpy as np

from rmfs.model.compiled import inlined, kernel
from rmfs.model.sets import Ints
from rmfs.solvers.settings import GeneticSettings
from rmfs.solvers.two_stage.scores import Floats

Costs = Callable[[Ints], Ints]
"""The rack moves of each row, or of as many leading rows as there was time for."""


def evolve(
    orders: int, costs_of: Costs, settings: GeneticSettings, rng: np.random.Generator
) -> Iterator[tuple[Ints, int]]:
    """The best sequence and its cost, in the random first population and in each generation."""
    size = settings.population
    population = rng.permuted(np.tile(np.arange(orders), (size, 1)), axis=1)
    for _ in range(settings.generations + 1):
        costs = costs_of(population)
        if len(costs):
            best = costs.argmin()
            yield population[best], int(costs[best])
        if len(costs) < size:
            return
        ranking = costs.argsort(kind="stable")
        parents = ranking[rng.permutation(select(size, rng.random()))]
        children = population[parents]
        vary(children, rng.random((size, 6)), float(settings.crossover), float(settings.mutation))
        children[0] = population[best]
        population = children


@kernel
def select(size: int, spin: float) -> Ints:
    """Stochastic universal sampling of ``size`` ranks, where rank r has fitness ``size`` − r.

    Evenly spaced pointers, shifted by ``spin`` in [0, 1), fall on the fitnesses laid end to end.
    """
    chosen = np.empty(size, np.int64)
    rank, reach = 0, size
    for pointer in range(size):
        while reach < (pointer + spin) * (size + 1) / 2:
            rank += 1
            reach += size - rank
        chosen[pointer] = rank
    return chosen


@kernel
def vary(population: Ints, draws: Floats, crossover: float, mutation: float) -> None:
    """Cross each pair of neighbouring rows, then mutate each row, with these probabilities.

    A row's six ``draws`` in [0, 1) decide whether and where to cross, and likewise to mutate.
    """
    size, orders = population.shape
    parents = population.copy()
    inherited = np.full(orders, -1)
    for row in range(size):
        mate, pair = row ^ 1, row & ~1
        if mate < size and draws[pair, 0] < crossover:
            one, other = int(draws[pair, 1] * orders), int(draws[pair, 2] * orders)
            low, high = min(one, other), max(one, other) + 1
            for place in range(low, high):
                inherited[parents[row, place]] = row
            place = high % orders
            for k in range(orders):
                order = parents[mate, (high + k) % orders]
                if inherited[order] != row:
                    population[row, place] = order
                    place = (place + 1) % orders
        if draws[row, 3] < mutation:
            one = int(draws[row, 4] * orders)
            other = (one + 1 + int(draws[row, 5] * (orders - 1))) % orders
            population[row, one], population[row, other] = population[row, other], population[row, one]
