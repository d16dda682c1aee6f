from dataclasses import replace
from itertools import combinations, combinations_with_replacement, count

import pytest
from hypothesis import given

import rmfs
from rmfs import Instance, Problem
from rmfs.model.bounds.lower_bound import cover_bound, lower_bound, slot_bound
from rmfs.model.bounds.order_covers import fewest_racks
from tests.oracles import brute_force, tiny_problems


def smallest_cover(order, racks):
    covers = (
        size
        for size in count(1)
        for some in combinations(racks, size)
        if order <= set().union(*some)
    )
    return next(covers)


@pytest.mark.slow
@given(tiny_problems())
def test_no_bound_exceeds_the_optimum(problem):
    assert max(slot_bound(problem), cover_bound(problem)) <= lower_bound(problem)
    assert lower_bound(problem) <= brute_force(problem)


@pytest.mark.slow
@given(tiny_problems())
def test_no_bound_exceeds_the_optimum_when_a_station_may_take_every_order(problem):
    problem = replace(problem, capacity=problem.instance.num_orders)
    assert lower_bound(problem) <= brute_force(problem)


@pytest.mark.parametrize("rep", range(5))
def test_small_orders_are_covered_exactly(rep):
    instance = rmfs.generate(30, 12, 12, 4, rep=rep)
    expected = [smallest_cover(order, instance.rack_skus) for order in instance.order_skus]
    assert fewest_racks(instance).tolist() == expected


@pytest.mark.parametrize("lines", [60, 63, 66, 600])
def test_an_order_beyond_one_machine_word_gets_a_valid_and_useful_bound(lines):
    thirds = [range(first, first + 3) for first in range(lines - 2)]
    assert fewest_racks(Instance.from_sets([range(lines)], thirds)).tolist() == [lines // 3]


def test_the_slot_bound_follows_its_formula():
    instance = Instance.from_sets(["ABC", "ABC", "AB", "A", "C"], ["A", "B", "C"])
    # Two stations, and (2 + 2 + 1) / 2 changes.
    assert slot_bound(Problem.of(instance, 2, 2)) == 2 + 2.5


@given(tiny_problems())
def test_the_cover_bound_of_a_small_problem_is_within_one_of_the_best_multicover(problem):
    orders, racks = problem.instance.order_skus, problem.instance.rack_skus
    needs = {s: -(-sum(s in o for o in orders) // problem.capacity) for s in set().union(*orders)}
    sizes = (
        size
        for size in count(1)
        for some in combinations_with_replacement(racks, size)
        if all(sum(sku in rack for rack in some) >= need for sku, need in needs.items())
    )
    assert next(sizes) - cover_bound(problem) in (0, 1)
