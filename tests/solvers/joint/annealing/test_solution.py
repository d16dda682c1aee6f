"""The invariants that the moves of the annealer keep."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.model.replay import replay
from rmfs.solvers.joint.annealing.encoding import decode, encode
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.annealing.repair import repair
from rmfs.solvers.joint.annealing.solution import NONE
from rmfs.solvers.joint.reduced import reduce_problem
from rmfs.solvers.joint.schedule import plan_of
from tests.solvers.joint.cases import built, problems

pytestmark = pytest.mark.slow


def encoded(reduced, schedule, seed, weight=1.0):
    weights, excess_penalties = np.full(reduced.orders.size, weight), np.full(reduced.stations, 0.1)
    return encode(reduced, schedule, weights, excess_penalties, np.random.default_rng(seed))


def shaken(reduced, seed, weight):
    """A solution after a hot walk, which leaves faults of every kind."""
    solution = encoded(reduced, built(reduced), seed, weight)
    solution.status["temperature"], solution.status["slot_cost"] = 0.4, 0.05
    walk(reduced, solution, 200_000)
    return solution


def bits(words, count):
    return np.unpackbits(words.copy().view(np.uint8), bitorder="little")[:count].astype(bool)


@given(problems, st.integers(0, 99))
def test_encoding_and_decoding_change_nothing(problem, seed):
    reduced = reduce_problem(problem)
    schedule = built(reduced)
    np.testing.assert_equal(decode(encoded(reduced, schedule, seed)), schedule)


@given(problems, st.integers(0, 99), st.sampled_from([0.3, 1.0, 5.0]))
def test_the_solution_keeps_its_rules_and_its_books(problem, seed, weight):
    reduced = reduce_problem(problem)
    solution = shaken(reduced, seed, weight)
    cells, status, slots = solution.cells, solution.status, reduced.slots
    placed = np.flatnonzero(solution.orders["pooled"] == NONE)
    first, last = solution.orders["first"][placed], solution.orders["last"][placed]
    index = np.arange(len(cells))[:, None]
    load = ((first <= index) & (index < last)).sum(axis=1)
    through = ((first < index) & (index < last)).sum(axis=1)
    passing = through + ((first == index) & (index == last)).any(axis=1)
    offers = np.array([bits(row, len(cells)) for row in solution.offers])
    counts = np.bincount(cells["station"][first], minlength=reduced.stations)

    assert max(load.max(), passing.max()) <= slots
    np.testing.assert_equal(cells["station"][first], cells["station"][last])
    for order, low, high in zip(placed, first, last, strict=True):
        assert offers[reduced.orders.row(order), low : high + 1].any(axis=1).all()

    inner = np.diff(cells["station"], append=-1) == 0
    np.testing.assert_equal((cells["load"], cells["through"]), (load, through))
    np.testing.assert_equal(bits(solution.words["open"], len(cells)), inner & (load < slots))
    np.testing.assert_equal(bits(solution.words["passable"], len(cells)), passing < slots)
    for rack, offered in zip(cells["rack"], offers.T, strict=True):
        held = [] if rack == NONE else reduced.racks.row(rack).tolist()
        assert np.flatnonzero(offered).tolist() == held
    assert sorted([*placed, *solution.pool[: status["pooled"]]]) == list(
        range(len(solution.orders))
    )
    assert status["visits"] == (cells["rack"] != NONE).sum()
    assert status["span"] == load[cells["rack"] != NONE].sum()
    assert status["excess"] == np.maximum(counts - reduced.capacity, 0).sum()


@pytest.mark.parametrize("weight", [0.01, 1.0])
@given(problems, st.integers(0, 99))
def test_repair_makes_any_solution_a_valid_plan(weight, problem, seed):
    reduced = reduce_problem(problem)
    schedule = repair(reduced, decode(shaken(reduced, seed, weight)))
    assert replay(problem, plan_of(reduced, schedule, problem.stations)) == schedule.moves
