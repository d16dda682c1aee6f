"""The compiled greedy rule against the same rule on Python sets."""

import numpy as np
import pytest
from hypothesis import given

from rmfs.instances.generators import generate
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.replay import replay
from rmfs.solvers.context import Clock, Context
from rmfs.solvers.greedy import greedy
from tests.oracles import tiny_problems
from tests.oracles.plain_beam import visit


def plan_of(problem, clock=None):
    return greedy(problem, np.random.default_rng(0), Context(clock=clock or Clock())).plan


def plain_racks(orders, racks, slots):
    state, visits = visit(((), 0), frozenset(), orders, slots), []
    while active := state[0]:
        merits = [
            (sum(len(skus & rack) for skus in active), bool(active[0] & rack)) for rack in racks
        ]
        visits.append(merits.index(max(merits)))
        state = visit(state, racks[visits[-1]], orders, slots)
    return visits


def assert_follows_the_rule(problem):
    instance, stations = problem.instance, problem.stations
    dealt = [range(first, instance.num_orders, stations) for first in range(stations)]
    expected = Plan.of(
        (own, plain_racks([instance.order_skus[i] for i in own], instance.rack_skus, problem.slots))
        for own in dealt
        if own
    )
    assert plan_of(problem) == expected
    assert replay(problem, expected) <= instance.num_lines


@pytest.mark.slow
@given(tiny_problems(max_orders=9, max_stations=4))
def test_tiny_problems_follow_the_rule(problem):
    assert_follows_the_rule(problem)


@pytest.mark.parametrize(("skus", "demand"), [(10, "paper"), (100, "paper"), (300, "zipf")])
@pytest.mark.parametrize(("stations", "slots"), [(1, 1), (3, 4), (2, 10**9), (70, 2)])
def test_generated_problems_follow_the_rule(skus, demand, stations, slots):
    assert_follows_the_rule(Problem.of(generate(60, 33, skus, 20, demand=demand), stations, slots))


def test_a_tie_goes_to_the_oldest_order_and_then_to_the_first_rack():
    instance = Instance.from_sets(["A", "B"], ["", "B", "AX", "A"])
    assert plan_of(Problem.of(instance, 1, 2)) == Plan.of([([0, 1], [2, 1])])


def test_an_ended_limit_changes_nothing_and_progress_is_reported():
    problem, shares = Problem.of(generate(200), 3, 2), []
    watched = plan_of(problem, Clock(progress=lambda done, moves: shares.append(done)))
    assert watched == plan_of(problem, Clock(0))
    assert shares == sorted(shares)
    assert 0 < shares[0] < 1
