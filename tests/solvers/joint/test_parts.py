"""The invariants that the parts of the joint search promise each other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.instances.generators import generate
from rmfs.model.instance import Instance, Problem
from rmfs.model.replay import replay
from rmfs.solvers.context import Context
from rmfs.solvers.joint.beam import construct
from rmfs.solvers.joint.board import NONE
from rmfs.solvers.joint.catalogue import catalogue_of
from rmfs.solvers.joint.dealing import collect, deal
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.policy import Policy
from rmfs.solvers.joint.repair import repair
from rmfs.solvers.joint.schedule import plan_of
from rmfs.solvers.joint.steps import walk
from tests.oracles import brute_force, tiny_problems

# Large enough for intervals to cross the words of a board.
larger_problems = st.builds(
    Problem.of,
    st.builds(
        generate,
        st.integers(40, 120),
        st.just(25),
        st.integers(8, 25),
        st.integers(1, 4),
        demand=st.sampled_from(["paper", "sparse"]),
        seed=st.integers(0, 99),
    ),
    st.integers(1, 4),
    st.integers(1, 4),
)
problems = tiny_problems() | larger_problems


def built(catalogue, policy=None, width=1):
    effort = Effort(Context(), 10**6)
    construct(catalogue, policy or Policy(), width, effort)
    return effort.best


def dealt(catalogue, schedule, seed, weight=1.0):
    weights, tolls = np.full(catalogue.orders.size, weight), np.full(catalogue.stations, 0.1)
    return deal(catalogue, schedule, weights, tolls, np.random.default_rng(seed))


def shaken(catalogue, seed, weight):
    """A board after a hot walk, which leaves faults of every kind."""
    board = dealt(catalogue, built(catalogue), seed, weight)
    board.tally["temperature"], board.tally["rent"] = 0.4, 0.05
    walk(catalogue, board, 200_000)
    return board


def bits(words, count):
    return np.unpackbits(words.copy().view(np.uint8), bitorder="little")[:count].astype(bool)


def test_the_catalogue_keeps_only_what_matters():
    instance = Instance.from_sets(["AB", "BC", "D"], ["", "C", "ABZ", "AB", "CD", "Y", "DE"])
    catalogue = catalogue_of(Problem.of(instance, 9, 9, 9))
    assert catalogue.source.tolist() == [2, 4]
    assert catalogue.orders.to_lists() == [[0], [0, 1], [1]]
    assert (catalogue.stations, catalogue.slots, catalogue.capacity) == (3, 3, 3)


@given(tiny_problems())
def test_the_catalogue_has_the_optimum_of_its_problem(problem):
    catalogue = catalogue_of(problem)
    instance = Instance.from_sets(catalogue.orders.to_lists(), catalogue.racks.to_lists())
    reduced = Problem(instance, catalogue.stations, catalogue.slots, catalogue.capacity)
    assert brute_force(reduced) == brute_force(problem)


@given(problems, st.lists(st.floats(-2, 3), min_size=12, max_size=12), st.integers(1, 9))
def test_any_policy_builds_a_valid_plan(problem, values, width):
    catalogue = catalogue_of(problem)
    schedule = built(catalogue, Policy(*values), width)
    assert replay(problem, plan_of(catalogue, schedule, problem.stations)) == schedule.moves


@given(problems, st.integers(0, 99))
def test_dealing_and_collecting_change_nothing(problem, seed):
    catalogue = catalogue_of(problem)
    schedule = built(catalogue)
    np.testing.assert_equal(collect(dealt(catalogue, schedule, seed)), schedule)


@given(problems, st.integers(0, 99), st.sampled_from([0.3, 1.0, 5.0]))
def test_the_board_keeps_its_rules_and_its_books(problem, seed, weight):
    catalogue = catalogue_of(problem)
    board = shaken(catalogue, seed, weight)
    cells, tally, slots = board.cells, board.tally, catalogue.slots
    placed = np.flatnonzero(board.orders["pooled"] == NONE)
    first, last = board.orders["first"][placed], board.orders["last"][placed]
    index = np.arange(len(cells))[:, None]
    load = ((first <= index) & (index < last)).sum(axis=1)
    through = ((first < index) & (index < last)).sum(axis=1)
    passing = through + ((first == index) & (index == last)).any(axis=1)
    offers = np.array([bits(row, len(cells)) for row in board.offers])
    counts = np.bincount(cells["station"][first], minlength=catalogue.stations)

    assert max(load.max(), passing.max()) <= slots
    np.testing.assert_equal(cells["station"][first], cells["station"][last])
    for order, low, high in zip(placed, first, last, strict=True):
        assert offers[catalogue.orders.row(order), low : high + 1].any(axis=1).all()

    inner = np.diff(cells["station"], append=-1) == 0
    np.testing.assert_equal((cells["load"], cells["through"]), (load, through))
    np.testing.assert_equal(bits(board.words["open"], len(cells)), inner & (load < slots))
    np.testing.assert_equal(bits(board.words["passable"], len(cells)), passing < slots)
    for rack, offered in zip(cells["rack"], offers.T, strict=True):
        held = [] if rack == NONE else catalogue.racks.row(rack).tolist()
        assert np.flatnonzero(offered).tolist() == held
    assert sorted([*placed, *board.pool[: tally["pooled"]]]) == list(range(len(board.orders)))
    assert tally["visits"] == (cells["rack"] != NONE).sum()
    assert tally["span"] == load[cells["rack"] != NONE].sum()
    assert tally["excess"] == np.maximum(counts - catalogue.capacity, 0).sum()


@pytest.mark.parametrize("weight", [0.01, 1.0])
@given(problems, st.integers(0, 99))
def test_repair_makes_any_board_a_valid_plan(weight, problem, seed):
    catalogue = catalogue_of(problem)
    schedule = repair(catalogue, collect(shaken(catalogue, seed, weight)))
    assert replay(problem, plan_of(catalogue, schedule, problem.stations)) == schedule.moves
