from itertools import combinations

import highspy
import numpy as np
import pytest
from hypothesis import given

import rmfs
from rmfs import Context, ExactSettings, Problem, Settings
from rmfs.solvers.context import Clock
from rmfs.solvers.exact import exact
from rmfs.solvers.exact.formulation import Formulation
from rmfs.solvers.exact.whole_cover import whole_cover_bound
from tests.oracles import WORKED_EXAMPLE, brute_force, tiny_problems
from tests.oracles.optimum import tiny_problem


def optimum_of(problem, moves, axis):
    formulation = Formulation(problem, moves, axis)
    solver = formulation.program.solver()
    solver.run()
    plan = formulation.plan(np.array(solver.getSolution().col_value))
    assert rmfs.replay(problem, plan) == round(solver.getObjectiveValue())
    return rmfs.replay(problem, plan)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_with_no_help_from_joint_or_the_dynamic_program_it_equals_brute_force(seed):
    problem = tiny_problem(seed)
    context = Context(Settings(exact=ExactSettings(warm_start=False, dynamic_program=False)))
    outcome = exact(problem, np.random.default_rng(0), context)
    assert rmfs.replay(problem, outcome.plan) == outcome.lower_bound == brute_force(problem)


@pytest.mark.slow
@pytest.mark.parametrize("axis", ["visits", "rounds"])
@pytest.mark.parametrize("seed", range(100, 112))
def test_the_shortest_horizon_still_holds_the_optimum(seed, axis):
    problem = tiny_problem(seed, most_orders=4)
    optimum = brute_force(problem)
    assert optimum_of(problem, optimum, axis) == optimum


@pytest.mark.parametrize("axis", ["visits", "rounds"])
def test_one_rack_serves_every_station_and_every_refill(axis):
    problem = Problem.of(rmfs.Instance.from_sets(["A"] * 6, ["A"]), 2, 1)
    assert optimum_of(problem, 2, axis) == 2


def test_the_worked_example_is_proved_optimal_at_four_moves():
    result = rmfs.solve(WORKED_EXAMPLE, 2, 2, "exact")
    assert (result.rack_moves, result.optimal) == (4, True)


def test_when_time_runs_out_it_says_not_optimal_and_keeps_a_valid_bound():
    settings = Settings(exact=ExactSettings(warm_start=False))
    result = rmfs.solve(rmfs.generate(14, 12, 8), 2, 2, "exact", time_limit=1e-6, settings=settings)
    assert not result.optimal
    assert result.lower_bound == rmfs.lower_bound(result.problem)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [None, 1000])
def test_where_the_model_is_too_large_it_returns_the_plan_of_joint_and_says_so(limit):
    instance = rmfs.generate(16, 20, 12)
    small = Settings(exact=ExactSettings(max_variables=10, dynamic_program=False))
    result = rmfs.solve(instance, 4, 3, "exact", seed=3, time_limit=limit, settings=small)
    assert result.plan == rmfs.solve(instance, 4, 3, "joint", seed=3).plan
    assert not result.optimal
    assert ["exact.max_variables=10" in note for note in result.notes] == [True]


def test_a_model_that_is_too_large_to_write_is_not_passed_over_in_silence(tmp_path):
    settings = Settings(exact=ExactSettings(write=str(tmp_path / "model.lp"), max_variables=10))
    result = rmfs.solve(WORKED_EXAMPLE, 2, 2, "exact", settings=settings)
    assert "not written" in result.notes[-1]
    assert not list(tmp_path.iterdir())


def test_the_cover_in_whole_numbers_is_above_its_linear_program():
    """Each SKU is on two of five racks, so halves of all would do, but four must come whole."""
    pairs = list(combinations(range(5), 2))
    racks = [[sku for sku, pair in enumerate(pairs) if rack in pair] for rack in range(5)]
    problem = Problem.of(rmfs.Instance.from_sets([[sku] for sku in range(10)], racks), 1, 1)
    assert rmfs.lower_bound(problem) == 3
    assert [whole_cover_bound(problem, 3, moves, Clock()) for moves in (4, 9)] == [4, 4]


@pytest.mark.slow
@given(tiny_problems())
def test_the_cover_in_whole_numbers_never_exceeds_the_optimum(problem):
    assert whole_cover_bound(problem, 1, 99, Clock()) <= brute_force(problem)


def out_of_memory(solver):
    raise MemoryError


@pytest.mark.parametrize(
    ("run", "error"),
    [(out_of_memory, MemoryError), (lambda solver: highspy.HighsStatus.kError, RuntimeError)],
)
def test_a_failure_of_highs_fails_the_run(run, error, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", run)
    context = Context(Settings(exact=ExactSettings(warm_start=False, dynamic_program=False)))
    with pytest.raises(error):
        exact(Problem.of(rmfs.generate(14, 12, 8), 2, 2), np.random.default_rng(0), context)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_the_written_model_has_the_same_optimum(name, tmp_path):
    settings = Settings(exact=ExactSettings(write=str(tmp_path / "new" / name)))
    rmfs.solve(WORKED_EXAMPLE, 2, 2, "exact", settings=settings)
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(tmp_path / "new" / name))
    reader.run()
    assert reader.getObjectiveValue() == pytest.approx(4)
    assert "z_1_1_1" in reader.getLp().col_names_
