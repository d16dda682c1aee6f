"""The joint strategy, as its callers see it."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.instances.generators import generate, zipf
from rmfs.model.instance import Instance, Problem
from rmfs.model.replay import replay
from rmfs.solvers.context import Clock, Context
from rmfs.solvers.greedy import greedy
from rmfs.solvers.joint import joint
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.beam.levels import advance
from rmfs.solvers.joint.search import improve, warm_ups
from rmfs.solvers.settings import JointSettings, Settings
from tests.oracles import WORKED_EXAMPLE, brute_force, tiny_problems

MEDIUM = Problem.of(generate(300, 80, 150, 10, demand="zipf"), 3, 4)

SHAPES = {
    "one order": Problem.of(Instance.from_sets(["AB"], ["A", "B"]), 1, 1),
    "empty racks, unordered SKUs": Problem.of(
        Instance.from_sets(["AB", "B", "C"], ["", "AZ", "Y", "BC", ""]), 2, 1
    ),
    "more stations than orders": Problem.of(generate(30, demand="sparse"), 1000, 2),
    "more slots than orders": Problem.of(generate(200, 60, 150, 8, demand="zipf"), 2, 10**9),
    "no limit on orders": Problem.of(generate(60), 5, 2, 10**9),
    "one slot": Problem.of(generate(80, 40, 60, 6, demand="zipf"), 2, 1),
    "one rack per SKU": Problem.of(generate(80, 30, 90, 3, demand="zipf"), 2, 3),
    "dense orders": Problem.of(generate(30, 100, 200, 8), 2, 3),
    "orders of 590 lines": Problem.of(
        generate(8, 200, 1300, 20, demand=partial(zipf, extra_lines=589)), 2, 2
    ),
    "thousands of equal orders": Problem.of(generate(5000, 20, 6, 3, demand="sparse"), 3, 3),
}


class TickingClock(Clock):
    """A second passes with each report."""

    seconds = 0

    def elapsed(self):
        return self.seconds

    def report(self, done, rack_moves=None):
        self.seconds += 1


def plan(problem, steps=None, seed=0, clock=None, bound=0, workers=1):
    context = Context(Settings(joint=JointSettings(steps)), clock or Clock(), bound, workers)
    return joint(problem, np.random.default_rng(seed), context).plan


def moves(problem, *args, **kwargs):
    return replay(problem, plan(problem, *args, **kwargs))


def reports(problem, steps, **kwargs):
    heard = []
    plan(problem, steps, clock=Clock(progress=lambda *report: heard.append(report)), **kwargs)
    return heard


@pytest.mark.slow
@given(tiny_problems(), st.sampled_from([0, 1, 500, 5_000]), st.integers(0, 99))
def test_any_effort_gives_a_valid_plan(problem, steps, seed):
    assert moves(problem, steps, seed) >= brute_force(problem)


@pytest.mark.slow
@given(tiny_problems(), st.integers(0, 99))
def test_the_default_effort_solves_tiny_problems(problem, seed):
    optimum = brute_force(problem)
    assert moves(problem, seed=seed, bound=optimum) == optimum


def test_the_worked_example_of_the_paper():
    assert moves(Problem.of(WORKED_EXAMPLE, 2, 2)) == 4


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_no_shape_of_problem_ends_worse_than_greedy(name):
    problem = SHAPES[name]
    baseline = replay(problem, greedy(problem, np.random.default_rng(0), Context()).plan)
    assert moves(problem, 200_000) <= min(baseline, moves(problem, 0))


def test_spare_stations_stay_empty_where_that_saves_moves():
    problem = Problem.of(Instance.from_sets(["A"] * 6, ["A"]), 3, 1, 6)
    assert moves(problem) == 1


def test_spare_stations_are_used_where_that_saves_moves():
    problem = Problem.of(Instance.from_sets("AABBCC", "ABC"), 3, 1, 3)
    assert moves(problem) == 3


@pytest.mark.parametrize("steps", [0, 300, 3_000])
def test_no_rack_comes_twice_in_a_row(steps):
    for seed in range(10):
        problem = Problem.of(generate(60, 5, 8, 3, seed=seed), 6, 3)
        found = plan(problem, steps)
        assert replay(problem, found) >= 1
        assert all(np.diff(station.racks).all() for station in found.stations)


@pytest.mark.slow
def test_effort_pays():
    assert moves(MEDIUM, 300_000) < 0.9 * moves(MEDIUM, 0)


@pytest.mark.slow
def test_a_seed_fixes_the_plan():
    first, again, other = (plan(MEDIUM, 100_000, seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
def test_the_plan_does_not_depend_on_the_cores():
    assert plan(MEDIUM, 300_000) == plan(MEDIUM, 300_000, workers=3)


def test_the_first_plan_needs_no_luck():
    assert plan(MEDIUM, 0, seed=1) == plan(MEDIUM, 0, seed=2)


def test_a_first_plan_at_the_bound_ends_the_search():
    assert len(reports(MEDIUM, 10**9, bound=moves(MEDIUM, 0))) == len(reports(MEDIUM, 0))


@pytest.mark.slow
def test_the_search_stops_as_it_reaches_the_bound():
    bound = moves(MEDIUM, 300_000) + 2
    heard = reports(MEDIUM, 300_000, bound=bound)
    assert sum(best is not None and best <= bound for _, best in heard) <= 2
    assert heard[-1][0] < 1


@pytest.mark.slow
def test_progress_rises_to_one_while_the_best_cost_falls():
    shares, costs = zip(*reports(MEDIUM, 200_000), strict=True)
    known = [cost for cost in costs if cost is not None]
    assert list(shares) == sorted(shares)
    assert shares[-1] == 1
    assert known == sorted(known, reverse=True)


@pytest.mark.slow
@pytest.mark.parametrize("steps", [None, 10**12])
def test_the_clock_ends_the_search(steps):
    clock = TickingClock(limit=40)
    assert moves(MEDIUM, steps, clock=clock) < moves(MEDIUM, 0)
    assert 40 <= clock.seconds <= 41


@pytest.mark.parametrize("seed", range(3))
def test_an_ample_time_limit_never_ends_worse_than_the_default_effort(seed):
    problem = Problem.of(generate(12, 10, 10, 3, seed=7), 2, 2)
    default = plan(problem, seed=seed)
    bound = replay(problem, default)
    assert plan(problem, seed=seed, clock=Clock(60), bound=bound) == default


def test_the_clock_also_ends_the_search_of_default_effort():
    clock = TickingClock(limit=10)
    moves(Problem.of(generate(50), 3, 3), clock=clock)
    assert 10 <= clock.seconds <= 12


@pytest.mark.slow
@pytest.mark.parametrize("orders", [200, 3000], ids=["by rivals", "in parts"])
def test_a_long_plan_is_annealed_alike_on_any_number_of_cores(orders):
    instance = generate(orders, 900, 6000, 8, demand=partial(zipf, extra_lines=2.5))
    problem = Problem.of(instance, 8, 3)
    start = plan(problem, 0)
    alone, shared = (improved(problem, start, 400_000, workers) for workers in (1, 2))
    assert alone == shared
    assert replay(problem, alone) < replay(problem, start)


def test_the_steps_end_the_search_before_the_clock():
    clock = TickingClock(limit=10**9)
    assert plan(MEDIUM, 50_000, clock=clock) == plan(MEDIUM, 50_000)


@pytest.mark.parametrize("name", SHAPES)
def test_a_plan_comes_back_when_time_is_up_from_the_start(name):
    assert moves(SHAPES[name], clock=TickingClock(limit=0)) >= 1


@pytest.mark.slow
def test_a_very_long_plan_on_a_large_catalogue_is_searched_in_little_memory():
    """To anneal it would take a bit for each of 22,000 SKUs at each of 23,000 visits."""
    skus = np.random.default_rng(0).integers(30_000, size=(20_000, 2))
    problem = Problem.of(Instance.from_sets(skus.tolist(), np.arange(30_000)[:, None]), 4, 3)
    plan(MEDIUM, 0)  # This loads the kernels.
    tracemalloc.start()
    try:
        heard = reports(problem, 400_000)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert min(share for share, cost in heard if cost == heard[-1][1]) < 1
    assert peak < 60e6


def test_warm_up_compiles_all_that_a_search_needs():
    for warm_up in warm_ups(MEDIUM):
        warm_up()
    plan(MEDIUM, 50_000)
    assert len(advance.signatures) == len(walk.signatures) == 1


def improved(problem, start, steps, workers=1):
    context = Context(Settings(joint=JointSettings(steps)), workers=workers)
    return improve(problem, start, np.random.default_rng(0), context)


@pytest.mark.slow
@given(tiny_problems(), st.sampled_from([0, 2_000]))
def test_improving_never_makes_a_plan_worse(problem, steps):
    start = greedy(problem, np.random.default_rng(0), Context()).plan
    assert replay(problem, improved(problem, start, steps)) <= replay(problem, start)


def test_improving_goes_on_from_a_plan_that_a_short_search_would_not_reach():
    start = plan(MEDIUM, 10_000)
    assert improved(MEDIUM, start, 0) is start
    assert replay(MEDIUM, improved(MEDIUM, start, 150_000)) < replay(MEDIUM, start)
