import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

import rmfs
from rmfs import Instance, Problem
from rmfs.model.bounds import spacing
from rmfs.model.bounds.lower_bound import cover_bound, lower_bound, slot_bound, visits_per_sku
from rmfs.model.bounds.visit_prices import Prices, proven_moves
from tests.oracles import brute_force, tiny_problems


def spacing_bound(problem):
    return spacing.spacing_bound(problem, visits_per_sku(problem), float(slot_bound(problem)))


def simple_bounds(problem):
    return max(math.ceil(slot_bound(problem)), cover_bound(problem))


@pytest.mark.slow
@given(tiny_problems())
def test_it_never_exceeds_the_optimum_with_or_without_a_cap_on_orders(problem):
    for capped in (problem, replace(problem, capacity=problem.instance.num_orders)):
        assert spacing_bound(capped) <= brute_force(capped)


def test_four_racks_cannot_all_be_neighbours():
    problem = Problem.of(Instance.from_sets(combinations("ABCD", 2), "ABCD"), 1, 2)
    assert [simple_bounds(problem), spacing_bound(problem), brute_force(problem)] == [4, 5, 6]


def tight_problem(seed):
    """Orders cut from one sequence of racks until no slot is left, and that sequence's length."""
    rng = np.random.default_rng(seed)
    moves, slots, size = rng.integers(8, 40), int(rng.integers(2, 11)), 1 + seed % 3
    sequence = rng.permutation(moves) % (moves - seed % 4)
    free, orders = np.full(moves - 1, slots), []
    for span in range(1, 6):
        for first in np.repeat(np.arange(moves - span), 1 + seed % 5 // 4):
            if free[first : first + span].all():
                free[first : first + span] -= 1
                visits = {first, first + span, rng.choice([first, first, first + span // 2])}
                orders.append({sequence[visit] * size + rng.integers(size) for visit in visits})
    racks = np.arange(moves * size).reshape(moves, size).tolist()
    return Problem.of(Instance.from_sets(orders, racks), 1, slots), moves


@pytest.mark.parametrize("seed", range(60))
def test_it_never_exceeds_a_plan_that_leaves_no_slot_idle(seed):
    problem, moves = tight_problem(seed)
    assert spacing_bound(problem) <= moves


@pytest.mark.parametrize("seed", range(20))
def test_any_prices_at_all_prove_no_more_than_is_true(seed):
    (problem, moves), rng = tight_problem(seed), np.random.default_rng(seed)
    offers = spacing._offers(problem.instance, visits_per_sku(problem), problem.slots)
    waits, by_slots = np.arange(3) / (2 * problem.slots), float(slot_bound(problem))
    for scale in (0.01, 0.1, 1, 10):
        sizes = len(offers.need), problem.instance.num_racks, 1
        prices = Prices(*(scale * rng.uniform(-0.1, 1, size) for size in sizes))
        assert proven_moves(offers, waits, by_slots, prices) <= moves + 1e-9


def test_on_a_long_tail_it_is_the_bound_that_a_run_reports():
    problem = Problem.of(rmfs.generate(2000, 600, 2000, 20, demand="zipf"), 2, 6)
    assert lower_bound(problem) == spacing_bound(problem) > 1.05 * simple_bounds(problem)


def test_it_is_not_tried_where_most_racks_serve_most_orders():
    assert not spacing.is_promising(rmfs.generate(100))
