from collections import Counter, defaultdict

import pytest
from hypothesis import given

import rmfs
from rmfs import Instance, Plan, Problem, timetable
from tests.oracles import tiny_problems


def check_against_the_program(problem, plan):
    """Set x, y, z and w of the paper's integer program from the timetable, and test each row."""
    instance, visits = problem.instance, timetable(problem, plan)
    z = [(v.station, t, v.rack) for v in visits for t in range(v.first, v.last + 1)]
    w = [
        (v.station, v.first + service.turn, service.order, sku)
        for v in visits
        for service in v.services
        for sku in service.skus
    ]
    picked = defaultdict(list)
    for station, t, order, _ in w:
        picked[station, order].append(t)
    x = list(picked)
    y = [(s, t, order) for (s, order), ts in picked.items() for t in range(min(ts), max(ts) + 1)]

    assert sorted(order for _, order in x) == list(range(instance.num_orders))
    assert max(Counter(station for station, _ in x).values()) <= problem.capacity
    assert max(Counter((station, t) for station, t, _ in y).values()) <= problem.slots
    assert max(Counter((t, rack) for _, t, rack in z).values()) == 1
    assert max(Counter((station, t) for station, t, _ in z).values()) == 1
    rack_at = {(station, t): rack for station, t, rack in z}
    assert all(sku in instance.rack_skus[rack_at[station, t]] for station, t, _, sku in w)
    lines = [(order, sku) for order, skus in enumerate(instance.order_skus) for sku in skus]
    assert sorted((order, sku) for *_, order, sku in w) == sorted(lines)
    arrivals = sum(rack_at.get((station, t - 1)) != rack for station, t, rack in z)
    assert arrivals == rmfs.replay(problem, plan)


@pytest.mark.slow
@given(tiny_problems(max_orders=12))
def test_the_timetable_of_any_plan_is_a_solution_of_the_program(problem):
    warehouse = problem.instance, problem.stations, problem.slots
    result = rmfs.solve(*warehouse, "greedy", capacity=problem.capacity)
    check_against_the_program(problem, result.plan)


@pytest.mark.parametrize("strategy", ["sim", "joint"])
def test_stations_that_compete_for_few_racks(strategy):
    settings = rmfs.Settings(ga=rmfs.GeneticSettings(6, 2), joint=rmfs.JointSettings(2000))
    result = rmfs.solve(rmfs.generate(60, 5, 8, 3), 6, 3, strategy, settings=settings)
    check_against_the_program(result.problem, result.plan)


def test_stations_that_want_each_other_s_rack_wait_and_do_not_lock():
    problem = Problem.of(Instance.from_sets(["AB"] * 3, ["A", "B"]), 3, 1)
    visits = timetable(problem, Plan.of([([0], [0, 1]), ([1], [1, 0]), ([2], [0, 1])]))
    assert [(visit.station, visit.first) for visit in visits] == [
        (0, 1), (0, 2), (1, 1), (1, 3), (2, 2), (2, 3),
    ]  # fmt: skip
