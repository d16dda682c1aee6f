"""The operators of the genetic algorithm."""

import numpy as np
import pytest

from rmfs.solvers.settings import GeneticSettings
from rmfs.solvers.two_stage.genetic import cross, mutate, next_generation, random_population, select


@pytest.mark.parametrize("size", [1, 2, 7, 60])
def test_sampling_gives_each_rank_its_expected_share_to_within_one(size):
    expected = 2 * np.arange(size, 0, -1) / (size + 1)
    spins = [*np.arange(1000) / 1000, np.nextafter(1, 0)]
    copies = np.array([np.bincount(select(size, spin), minlength=size) for spin in spins])
    assert np.all(abs(copies - expected) < 1)
    assert copies.mean(axis=0) == pytest.approx(expected, abs=0.005)


def test_crossover_keeps_a_segment_and_takes_the_rest_in_the_mates_sequence():
    parents = np.array([[0, 1, 2, 3, 4, 5], [5, 3, 1, 4, 0, 2]] * 2)
    children = parents.copy()
    cross(parents, children, np.array([[0.4, 3.5 / 6, 2.5 / 6], [0.6, 0.5, 0.5]]), 0.5)
    assert children[:2].tolist() == [[5, 1, 2, 3, 4, 0], [0, 2, 1, 4, 3, 5]]
    assert children[2:].tolist() == parents[2:].tolist()


def test_mutation_swaps_two_distinct_positions():
    population = np.tile(np.arange(4), (3, 1))
    mutate(population, np.array([[0.0, 0.0, 0.0], [0.0, 0.99, 0.99], [0.2, 0.0, 0.0]]), 0.1)
    assert population.tolist() == [[1, 0, 2, 3], [0, 1, 3, 2], [0, 1, 2, 3]]


@pytest.mark.parametrize(("size", "orders"), [(1, 5), (2, 1), (7, 2), (60, 34)])
def test_children_are_sequences_and_the_best_survives(size, orders):
    rng = np.random.default_rng(0)
    population = random_population(size, orders, rng)
    for _ in range(20):
        costs = rng.integers(10, size=size)
        best = population[costs.argmin()].tolist()
        population = next_generation(population, costs, GeneticSettings(mutation=1), rng)
        assert population[0].tolist() == best
        assert np.sort(population).tolist() == [list(range(orders))] * size


def test_selection_alone_favours_the_cheap():
    rng = np.random.default_rng(0)
    population = random_population(60, 60, rng)
    settings = GeneticSettings(crossover=0, mutation=0)
    children = next_generation(population, population[:, 0], settings, rng)
    assert set(map(tuple, children)) <= set(map(tuple, population))
    assert children[:, 0].mean() < 0.8 * population[:, 0].mean()
