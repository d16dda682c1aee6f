"""The operators of the genetic algorithm (Zhao and Zhang 2025, Algorithm 3).

A population is a matrix with one sequence of a station's orders in each row.
"""

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.sets import Ints
from rmfs.solvers.settings import GeneticSettings
from rmfs.solvers.two_stage.scores import Floats


def random_population(size: int, orders: int, rng: np.random.Generator) -> Ints:
    """So many sequences, each drawn uniformly."""
    return rng.permuted(np.tile(np.arange(orders), (size, 1)), axis=1)


def next_generation(
    population: Ints, costs: Ints, settings: GeneticSettings, rng: np.random.Generator
) -> Ints:
    """Select by rank, pair at random, cross and mutate. The best survives, as the first row."""
    ranking = costs.argsort(kind="stable")
    chosen_ranks = select(len(costs), rng.random())
    parents = population[ranking[rng.permutation(chosen_ranks)]]
    children = parents.copy()
    cross(parents, children, rng.random((len(costs) // 2, 3)), float(settings.crossover))
    mutate(children, rng.random((len(costs), 3)), float(settings.mutation))
    children[0] = population[ranking[0]]
    return children


def select(size: int, spin: float) -> Ints:
    """Stochastic universal sampling of ``size`` ranks, where rank r has fitness ``size`` − r.

    Evenly spaced pointers, shifted by ``spin`` in [0, 1), fall on the fitnesses laid end to end.
    """
    ends = np.arange(size, 1, -1).cumsum()
    return ends.searchsorted((np.arange(size) + spin) * ((size + 1) / 2), side="right")


@kernel
def cross(parents: Ints, children: Ints, draws: Floats, probability: float) -> None:
    """Order crossover of rows 2k and 2k + 1, whose three ``draws`` decide whether and where."""
    orders = parents.shape[1]
    kept_by = np.empty(orders, np.int64)  # Per order, the last row whose segment held it.
    for order in range(orders):
        kept_by[order] = -1
    for row in range(2 * len(draws)):
        pair = row // 2
        if draws[pair, 0] < probability:
            one, other = int(draws[pair, 1] * orders), int(draws[pair, 2] * orders)
            _inherit(parents, children, row, min(one, other), max(one, other) + 1, kept_by)


@routine
def _inherit(parents: Ints, children: Ints, row: int, low: int, high: int, kept_by: Ints) -> None:
    """Positions ``low:high`` stay. The others get the remaining orders in the mate's sequence."""
    for position in range(low, high):
        kept_by[parents[row, position]] = row
    mate = row ^ 1
    free = 0
    for position in range(parents.shape[1]):
        order = parents[mate, position]
        if kept_by[order] != row:
            if free == low:
                free = high
            children[row, free] = order
            free += 1


@kernel
def mutate(population: Ints, draws: Floats, probability: float) -> None:
    """Swap two distinct positions of a row. Its three ``draws`` decide whether and which."""
    orders = population.shape[1]
    for row in range(len(population)):
        if draws[row, 0] < probability:
            one = int(draws[row, 1] * orders)
            other = (one + 1 + int(draws[row, 2] * (orders - 1))) % orders
            moved = population[row, one]
            population[row, one] = population[row, other]
            population[row, other] = moved
