"""The reduced problem has the optimum of the whole."""

import pytest
from hypothesis import given

from rmfs.model.instance import Instance, Problem
from rmfs.solvers.joint.reduced import reduce_problem
from tests.oracles import brute_force, tiny_problems


def test_the_reduced_problem_keeps_only_what_matters():
    instance = Instance.from_sets(["AB", "BC", "D"], ["", "C", "ABZ", "AB", "CD", "Y", "DE"])
    reduced = reduce_problem(Problem.of(instance, 9, 9, 9))
    assert reduced.rack_numbers.tolist() == [2, 4]
    assert reduced.orders.to_lists() == [[0], [0, 1], [1]]
    assert (reduced.stations, reduced.slots, reduced.capacity) == (3, 3, 3)


@pytest.mark.slow
@given(tiny_problems())
def test_the_reduced_problem_has_the_optimum_of_its_problem(problem):
    reduced = reduce_problem(problem)
    instance = Instance.from_sets(reduced.orders.to_lists(), reduced.racks.to_lists())
    reduced = Problem(instance, reduced.stations, reduced.slots, reduced.capacity)
    assert brute_force(reduced) == brute_force(problem)
