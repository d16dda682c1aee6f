"""Each of the two searches alone must find a plan of the optimum, and refute one visit fewer."""

import numpy as np
import pytest
from hypothesis import given

import rmfs
from rmfs import ExactSettings, Instance, Plan, Problem, Settings
from rmfs.solvers.exact.one_station import deepening
from rmfs.solvers.exact.one_station.order_kinds import kinds_of
from rmfs.solvers.exact.one_station.racks_first import RacksFirst
from rmfs.solvers.exact.one_station.slot_states import SlotStates, failure_table
from rmfs.solvers.presolve import presolve
from tests.oracles import brute_force, tiny_problems

pytestmark = pytest.mark.slow

COLD = Settings(exact=ExactSettings(warm_start=False))


def by_states(kinds, visits):
    return SlotStates(kinds, visits, failure_table(2**12))


each_search = pytest.mark.parametrize("search_for", [RacksFirst, by_states])


def optimum(search_for, problem, work=2**20):
    """The fewest visits for which the search finds a plan, which is replayed."""
    presolved = presolve(problem.instance.orders, problem.instance.racks_by_sku)
    kinds, orders = kinds_of(presolved, problem.slots)
    for visits in range(1, problem.instance.num_lines + 1):
        search = search_for(kinds, visits)
        while not search.advance(work):
            pass
        if found := search.result():
            sequence = [orders[kind].pop() for kind in found[0]]
            plan = Plan.of([(sequence, presolved.rack_numbers[found[1]])])
            assert rmfs.replay(problem, plan) == visits
            return visits
    raise AssertionError("A visit for each line always makes a plan.")


@each_search
@given(tiny_problems(max_stations=1))
def test_it_equals_brute_force(search_for, problem):
    assert optimum(search_for, problem) == brute_force(problem)


@each_search
def test_an_order_that_passes_through_a_visit_keeps_others_from_it(search_for):
    instance = Instance.from_sets(["ABC", "A", "B", "C"], "ABC")
    assert [optimum(search_for, Problem.of(instance, 1, slots)) for slots in (1, 2)] == [4, 3]


@each_search
@pytest.mark.parametrize("seed", range(6))
def test_orders_of_more_lines_than_the_tables_hold(search_for, seed):
    rng = np.random.default_rng(seed)
    racks = [np.flatnonzero(row) for row in (np.arange(1, 32) >> np.arange(5)[:, None]) & 1]
    orders = [rng.choice(31, size, replace=False) for size in (25, 16, 12, 2)]
    problem = Problem.of(Instance.from_sets(orders, racks), 1, 1 + seed % 2)
    assert optimum(search_for, problem) == brute_force(problem)


@pytest.mark.parametrize("seed", range(36))
def test_beyond_brute_force_the_two_agree_however_often_they_are_stopped(seed):
    demand, orders = [("paper", 7), ("sparse", 16), ("zipf", 12)][seed % 3]
    instance = rmfs.generate(orders, 8, 7, 3, demand=demand, seed=seed)
    problem = Problem.of(instance, 1, 1 + seed // 3 % 2 + (demand == "paper"))
    assert optimum(RacksFirst, problem, work=2**12) == optimum(by_states, problem, work=2**14)


@given(tiny_problems())
def test_for_several_stations_it_gives_a_true_bound(problem):
    proof = deepening.Deepening(problem, 1)
    while proof.plan is None:
        proof.take_turns()
    assert proof.bound <= brute_force(problem)


def test_no_order_waits_from_one_station_to_the_next():
    instance = Instance.from_sets(["AB", "BC"], "ABC")
    proofs = [deepening.Deepening(Problem.of(instance, stations, 2), 3) for stations in (1, 2)]
    for proof in proofs:
        proof.take_turns()
    assert [proof.bound for proof in proofs] == [3, 4]


def test_a_hundred_orders_are_proved_above_the_bound_of_every_run():
    instance = rmfs.generate(100, demand="sparse")
    result = rmfs.solve(instance, 1, 6, "exact", settings=COLD)
    assert result.optimal
    assert result.rack_moves > rmfs.lower_bound(result.problem)


def test_a_plan_of_more_visits_than_a_word_has_bits():
    chain = [[sku, sku + 1] for sku in range(69)]
    instance = Instance.from_sets(chain[::2] + chain[1::2], [[sku] for sku in range(70)])
    result = rmfs.solve(instance, 1, 1, "exact", settings=COLD)
    assert (result.rack_moves, result.optimal) == (70, True)


def test_when_time_runs_out_the_bound_is_still_true():
    result = rmfs.solve(rmfs.generate(100), 1, 6, "exact", time_limit=0.05, settings=COLD)
    assert not result.optimal
    assert result.lower_bound >= rmfs.lower_bound(result.problem)


def test_an_unfinished_proof_for_a_problem_too_large_for_the_integer_program_says_so():
    settings = Settings(exact=ExactSettings(warm_start=False, max_variables=10))
    result = rmfs.solve(rmfs.generate(100), 1, 6, "exact", time_limit=0.1, settings=settings)
    assert not result.optimal
    assert ["without a proof" in note for note in result.notes] == [True]


def test_it_leaves_long_plans_of_several_stations_and_very_long_orders_to_the_integer_program():
    short, long = (Instance.from_sets([range(n)] * 2, [[i] for i in range(n)]) for n in (62, 63))
    assert deepening.applies(Problem.of(short, 1, 1), 124)
    assert not deepening.applies(Problem.of(short, 2, 1), 124)
    assert not deepening.applies(Problem.of(long, 1, 1), 126)
