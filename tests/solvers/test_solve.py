"""What holds for every strategy."""

import random

import pytest
from hypothesis import given, settings

import rmfs
from rmfs import InputError, Instance, InvalidPlanError, Outcome, Plan, solve
from rmfs.solvers.strategies import STRATEGIES
from tests.oracles import WORKED_EXAMPLE, brute_force, tiny_problems

QUICK = rmfs.Settings(ga=rmfs.GeneticSettings(8, 4), joint=rmfs.JointSettings(2000))
HEURISTICS = [name for name in STRATEGIES if name != "exact"]


@pytest.mark.slow
@settings(max_examples=30)
@given(tiny_problems(max_orders=5))
def test_bound_is_at_most_the_optimum_which_is_at_most_the_cost(problem):
    optimum = brute_force(problem)
    for strategy in STRATEGIES:
        warehouse = problem.instance, problem.stations, problem.slots
        result = solve(*warehouse, strategy, capacity=problem.capacity, settings=QUICK)
        assert result.lower_bound <= optimum <= result.rack_moves
        assert rmfs.replay(problem, result.plan) == result.rack_moves


@settings(max_examples=15)
@given(tiny_problems(max_orders=5))
def test_renaming_skus_never_makes_a_plan_invalid(problem):
    instance = problem.instance
    # A rack of unordered SKUs spreads the new names far beyond one machine word.
    names = random.Random(instance.num_lines).sample(range(300), 300)
    orders = [[names[sku] for sku in order] for order in instance.order_skus]
    racks = [[names[sku] for sku in rack] for rack in instance.rack_skus]
    renamed = Instance.from_sets(orders, [*racks, names[10:]])
    for strategy in STRATEGIES:
        warehouse = renamed, problem.stations, problem.slots
        result = solve(*warehouse, strategy, capacity=problem.capacity, settings=QUICK)
        assert rmfs.replay(problem, result.plan) == result.rack_moves


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_more_stations_than_orders_and_more_slots_than_orders(strategy):
    assert solve(WORKED_EXAMPLE, 50, 1000, strategy, settings=QUICK).rack_moves == 11


@pytest.mark.parametrize("strategy", HEURISTICS)
def test_a_seed_fixes_the_plan(strategy):
    instance = rmfs.generate(30)
    first, second = (solve(instance, 2, 2, strategy, seed=7, settings=QUICK) for _ in range(2))
    assert first.plan == second.plan


@pytest.mark.parametrize("strategy", HEURISTICS)
def test_no_time_at_all_still_gives_a_plan(strategy):
    result = solve(rmfs.generate(200, 80, 150, 6, demand="zipf"), 3, 4, strategy, time_limit=1e-9)
    assert result.lower_bound <= result.rack_moves <= result.problem.instance.num_lines


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (Plan.of([([0], [])]), InvalidPlanError, "unfinished"),
        (Outcome(Plan.of([([0], [0])]), lower_bound=2), InputError, "lower bound 2 is false"),
        (1, InputError, "must return an rmfs.Plan"),
    ],
)
def test_a_strategy_is_not_taken_at_its_word(answer, error, message):
    with pytest.raises(error, match=message):
        solve(Instance.from_sets(["A"], ["A"]), 1, 1, lambda problem, rng: answer)


def test_an_unknown_strategy_gets_the_valid_names():
    with pytest.raises(InputError, match=r"Did you mean 'joint'\? Choose from: fcfs, sim"):
        solve(WORKED_EXAMPLE, 2, 2, "jiont")


@pytest.mark.parametrize("rep", range(6))
def test_joint_is_never_worse_than_greedy_even_at_one_order_per_station(rep):
    instance = rmfs.generate(40, 30, 40, 6, rep=rep)
    idle = rmfs.Settings(joint=rmfs.JointSettings(0))
    joint, greedy = (solve(instance, 40, 1, name, settings=idle) for name in ("joint", "greedy"))
    assert joint.rack_moves <= greedy.rack_moves
