"""The search with picks hears the clock while it repairs, and makes the best of a state."""

import itertools

import numpy as np
import pytest

import rmfs
from rmfs.model.errors import InvalidPlanError
from rmfs.solvers.context import Clock, Context
from rmfs.solvers.joint import joint

pytestmark = pytest.mark.slow


class Countdown(Clock):
    """A clock on which a second passes at each report, so that no test depends on real time."""

    def __init__(self, limit):
        super().__init__(limit)
        self.reports = 0

    def elapsed(self):
        return float(self.reports)

    def report(self, done, rack_moves=None):
        self.reports += 1


def test_a_limit_at_any_point_gives_a_valid_plan_and_a_note_if_it_is_the_rules():
    instance = rmfs.with_stock(rmfs.generate(300), 1.2)
    rule = rmfs.solve(instance, 3, 2, "podmatch", stock=True)
    noted = set()
    for limit in (2, 3, 5, 200):
        clock = Countdown(limit)
        outcome = joint(rule.problem, np.random.default_rng(0), Context(clock=clock))
        assert rmfs.replay(rule.problem, outcome.plan) <= rule.rack_moves
        assert clock.reports <= limit + 3
        assert not outcome.notes or outcome.plan == rule.plan
        noted.add(bool(outcome.notes))
    assert noted == {True, False}


def fewest_moves(problem):
    """By trying every plan for one station that begins with the state."""
    (start,) = problem.state
    others = [order for order in range(problem.instance.num_orders) if order not in start.orders]
    for count in itertools.count():
        for racks in itertools.product(range(problem.instance.num_racks), repeat=count):
            for orders in itertools.permutations(others):
                plan = rmfs.Plan.of([((*start.orders, *orders), (*start.racks, *racks))])
                try:
                    return rmfs.replay(problem, plan)
                except InvalidPlanError:
                    continue


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_from_a_state_is_the_best_one(seed):
    instance = rmfs.generate(5, 4, 5, 2, demand="sparse", seed=seed)
    state = [(1, "order", "o1"), (1, "order", "o2"), (1, "rack", "r1")][seed % 2 :]
    result = rmfs.solve(instance, 1, 2, state=state)
    assert result.rack_moves == fewest_moves(result.problem)
