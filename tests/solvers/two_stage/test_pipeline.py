"""The strategies from end to end: known plans, edge cases, shortcuts and time limits."""

import functools

import numba
import numpy as np
import pytest
from hypothesis import given
from numba.core.dispatcher import Dispatcher

from rmfs.instances.generators import generate
from rmfs.kernels.sets import Sets
from rmfs.model.instance import Instance, Problem
from rmfs.model.replay import replay
from rmfs.solvers import presolve
from rmfs.solvers.context import Clock, Context
from rmfs.solvers.greedy import greedy
from rmfs.solvers.settings import AnnealingSettings, GeneticSettings, Settings
from rmfs.solvers.two_stage import (
    allocation,
    assoc,
    by_score,
    fcfs,
    genetic,
    scores,
    sim,
    warm_ups,
)
from rmfs.solvers.two_stage.beam import packed_beam
from rmfs.solvers.two_stage.sequencing import Fitness, sequence_stations, station_bounds
from tests.oracles import WORKED_EXAMPLE, brute_force, tiny_problems
from tests.oracles.plain_beam import beam_search

QUICK = Settings(5, AnnealingSettings(swaps=2), GeneticSettings(population=8, generations=5))
FEW_SKUS = Problem.of(generate(45), 3, 2)
MANY_SKUS = Problem.of(generate(300, 60, 400, 30, demand="zipf"), 3, 4)

near_in_time = functools.partial(by_score, score=lambda instance, i, j: i - j)
each_strategy = pytest.mark.parametrize("strategy", [fcfs, sim, assoc, near_in_time])
each_search = pytest.mark.parametrize("problem", [FEW_SKUS, MANY_SKUS], ids=["packed", "sparse"])


class ReportClock(Clock):
    """Each report, and so each slice of work, takes one second."""

    def __init__(self, limit=None):
        self.reports = []
        super().__init__(limit, lambda done, moves: self.reports.append((done, moves)))

    def elapsed(self):
        return float(len(self.reports))


def run(strategy, problem, settings=QUICK, clock=None, seed=0, lower_bound=0):
    context = Context(settings, clock or Clock(), lower_bound)
    return strategy(problem, np.random.default_rng(seed), context)


def moves(strategy, problem, *args, **kwargs):
    return replay(problem, run(strategy, problem, *args, **kwargs).plan)


def test_similarity_solves_the_worked_example_in_four_moves():
    problem = Problem.of(WORKED_EXAMPLE, 2, 2)
    outcome = run(sim, problem, Settings())
    assert replay(problem, outcome.plan) == 4
    assert outcome.metrics == {"score": pytest.approx(8.5)}


def test_the_printed_association_split_takes_five_moves():
    problem, split = Problem.of(WORKED_EXAMPLE, 2, 2), Sets.of([range(5), range(5, 10)])
    plan = sequence_stations(problem, split, np.random.default_rng(0), Context())
    assert replay(problem, plan) == 5


def test_fcfs_deals_the_orders_out_in_turn():
    outcome = run(fcfs, Problem.of(WORKED_EXAMPLE, 3, 2))
    dealt = [sorted(station.orders) for station in outcome.plan.stations]
    assert dealt == [[0, 3, 6, 9], [1, 4, 7], [2, 5, 8]]
    assert outcome.metrics == {}


def test_an_own_score_decides_the_allocation():
    outcome = run(near_in_time, Problem.of(WORKED_EXAMPLE, 2, 2), Settings())
    assert sorted(sorted(station.orders) for station in outcome.plan.stations) == [
        [0, 1, 2, 3, 4],
        [5, 6, 7, 8, 9],
    ]
    assert outcome.metrics == {"score": -40}


@each_search
def test_each_station_gets_the_plain_beams_racks_for_its_sequence(problem):
    instance = problem.instance
    for station in run(assoc, problem).plan.stations:
        orders = [instance.order_skus[order] for order in station.orders]
        assert list(station.racks) == beam_search(orders, instance.rack_skus, problem.slots, 5)


def test_the_strategies_agree_at_one_station():
    problem = Problem.of(generate(30), 1, 2)
    assert len({run(strategy, problem).plan for strategy in (fcfs, sim, assoc, near_in_time)}) == 1


@each_search
def test_the_seed_fixes_the_plan_under_any_ample_limit(problem):
    plan = run(sim, problem).plan
    assert run(sim, problem, clock=ReportClock(10**6)).plan == plan
    assert run(sim, problem, seed=1).plan != plan


def test_generations_improve_on_the_random_population():
    problem = Problem.of(generate(60, demand="sparse"), 1, 2)
    costs = [moves(fcfs, problem, Settings(ga=GeneticSettings(generations=n))) for n in (0, 5, 50)]
    assert costs[0] >= costs[1] > costs[2]


@pytest.mark.slow
@given(tiny_problems(max_orders=4, max_stations=1))
def test_one_tiny_station_is_solved_exactly_and_its_bound_holds(problem):
    optimum = brute_force(problem)
    assert moves(fcfs, problem, Settings(100, ga=GeneticSettings(generations=5))) == optimum
    assert station_bounds(problem, Sets.of([range(problem.instance.num_orders)]))[0] <= optimum


def test_a_station_stops_at_its_bound():
    endless = Settings(ga=GeneticSettings(generations=10**9))
    assert moves(fcfs, Problem.of(Instance.from_sets(["AB"] * 6, "AB"), 2, 1), endless) == 8


def test_a_known_lower_bound_saves_work_and_changes_no_plan():
    problem, settings = Problem.of(generate(30), 2, 2), Settings(ga=GeneticSettings(generations=40))
    full, told = ReportClock(), ReportClock()
    plan = run(fcfs, problem, settings, full).plan
    assert run(fcfs, problem, settings, told, lower_bound=replay(problem, plan)).plan == plan
    assert told.elapsed() < full.elapsed()


@pytest.mark.parametrize(("memory_bytes", "searches"), [(1000, 2), (0, 4)])
def test_sequences_that_differ_in_equal_orders_only_are_searched_once(memory_bytes, searches):
    # With so many SKUs, each search reports once.
    one, other = range(40), range(40, 80)
    problem = Problem.of(Instance.from_sets([one, one, other], [one, other]), 1, 1)
    clock = ReportClock()
    fitness = Fitness(problem, np.arange(3), 5, memory_bytes)
    for _ in range(2):
        costs = fitness.costs(np.array([[0, 2, 1], [1, 2, 0], [2, 1, 0]]), clock)
        assert costs.tolist() == [3, 3, 2]
    assert len(clock.reports) == searches


@each_strategy
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        pytest.param(Problem.of(Instance.from_sets(["A"], ["A"]), 1, 1), 1, id="one order"),
        pytest.param(Problem.of(WORKED_EXAMPLE, 100_000, 2), 11, id="S above N"),
        pytest.param(Problem.of(WORKED_EXAMPLE, 1, 10**9, 10**9), 3, id="huge C and Q"),
        pytest.param(
            Problem.of(Instance.from_sets(["AB", "BA"], ["", "XA", "", "BY", "Z"]), 2, 1),
            4,
            id="empty racks and unordered SKUs",
        ),
        pytest.param(
            Problem.of(
                Instance.from_sets([range(590), [0]], [range(k, 590, 59) for k in range(59)]), 1, 2
            ),
            59,
            id="an order of 590 lines",
        ),
    ],
)
def test_unusual_problems_get_their_optimum(strategy, problem, expected):
    assert moves(strategy, problem) == expected


@pytest.mark.parametrize(
    "settings",
    [
        Settings(1, ga=GeneticSettings(population=1)),
        Settings(1_000_000, ga=GeneticSettings(population=3, generations=0)),
        Settings(sa=AnnealingSettings(levels=0), ga=GeneticSettings(crossover=0, mutation=1)),
    ],
)
def test_unusual_settings_give_valid_plans(settings):
    assert 4 <= moves(sim, Problem.of(WORKED_EXAMPLE, 2, 2), settings) <= 12


@pytest.mark.slow
@each_strategy
@each_search
@pytest.mark.parametrize("limit", [1e-9, 20, 100])
def test_a_limit_ends_an_endless_search_with_a_valid_plan(strategy, problem, limit):
    endless = Settings(5, AnnealingSettings(swaps=10**9), GeneticSettings(generations=10**9))
    clock = ReportClock(limit)
    plan = run(strategy, problem, endless, clock).plan
    assert replay(problem, plan) <= problem.instance.num_lines
    # Adding up the score of a small instance is never broken off, and takes a few slices.
    assert 0.9 * limit <= clock.elapsed() <= max(1.1 * limit, 25)


@each_search
def test_with_no_time_the_plan_is_greedy_and_with_some_every_station_is_better(problem):
    fallback = run(greedy, problem).plan
    assert run(fcfs, problem, clock=ReportClock(0)).plan == fallback
    plan = run(fcfs, problem, Settings(), ReportClock(30)).plan
    for searched, ruled in zip(plan.stations, fallback.stations, strict=True):
        assert len(searched.racks) < len(ruled.racks)


def test_a_single_long_search_is_broken_off():
    problem, clock = Problem.of(generate(5000, 300, 1000, 30, demand="zipf"), 1, 4), ReportClock(2)
    assert run(fcfs, problem, Settings(), clock).plan == run(greedy, problem).plan
    assert clock.elapsed() <= 3


@pytest.mark.slow
def test_annealing_that_is_short_of_time_still_ends_cold():
    slow = Settings(sa=AnnealingSettings(swaps=10**7), ga=GeneticSettings(1, 0))
    hurried = run(sim, FEW_SKUS, slow, ReportClock(200)).metrics["score"]
    assert hurried > 0.98 * run(sim, FEW_SKUS, Settings(ga=slow.ga)).metrics["score"]


def test_a_score_that_there_is_no_time_to_add_up_is_left_out():
    assert run(sim, MANY_SKUS, clock=ReportClock(1e-9)).metrics == {}
    assert "score" in run(sim, FEW_SKUS, clock=ReportClock(1e-9)).metrics


@pytest.mark.parametrize("limit", [None, 10**6])
def test_progress_rises_and_ends_with_the_plans_cost(limit):
    clock = ReportClock(limit)
    cost = moves(sim, MANY_SKUS, clock=clock)
    shares = [done for done, _ in clock.reports]
    costs = [cost for _, cost in clock.reports if cost is not None]
    assert shares == sorted(shares)
    assert costs == sorted(costs, reverse=True)
    assert clock.reports[-1] == (pytest.approx(1), cost)


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        Problem.of(generate(100), 3, 2),
        Problem.of(generate(100, 200), 3, 2),
        Problem.of(generate(30), 2, 3),
        Problem.of(generate(30), 2, 10),
        Problem.of(generate(30, 50, 100), 2, 2),
    ],
)
@pytest.mark.parametrize("strategy", [fcfs, sim, assoc])
def test_the_warm_ups_call_the_very_kernels_that_the_run_calls(strategy, problem, monkeypatch):
    calls = set()

    def recording(kernel):
        def call(*arguments):
            calls.add((kernel.__name__, *map(numba.typeof, arguments)))
            return kernel(*arguments)

        return call

    for module in (allocation, genetic, packed_beam, presolve, scores):
        for name, value in vars(module).items():
            if isinstance(value, Dispatcher):
                monkeypatch.setattr(module, name, recording(value))
    for warm_up in warm_ups(problem, strategy.__name__):
        warm_up()
    prepared = calls.copy()
    calls.clear()
    run(strategy, problem, Settings(2, AnnealingSettings(levels=1), GeneticSettings(4, 2)))
    assert calls == prepared


@pytest.mark.parametrize("limit", [None, 10**6])
def test_a_plan_that_meets_its_bound_at_once_is_reported_too(limit):
    clock = ReportClock(limit)
    cost = moves(sim, Problem.of(WORKED_EXAMPLE, 2, 2), clock=clock)
    assert [cost for _, cost in clock.reports if cost][-1] == cost
