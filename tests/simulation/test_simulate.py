import functools
import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rmfs.model.errors import InputError, InvalidPlanError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.layout import Layout, grid
from rmfs.model.plan import Plan
from rmfs.model.work import station_work
from rmfs.simulation.simulate import simulate


def visiting(*sequences):
    """Stations that see these racks in turn, with a one-line order for each visit."""
    racks = 1 + max(rack for sequence in sequences for rack in sequence)
    orders = [[rack] for sequence in sequences for rack in sequence]
    instance = Instance.from_sets(orders, [[rack] for rack in range(racks)])
    numbers = iter(range(len(orders)))
    plan = Plan.of(([next(numbers) for _ in sequence], sequence) for sequence in sequences)
    return Problem(instance, len(sequences), 1, len(orders)), plan


def placed(racks, stations):
    homes = {f"r{number}": home for number, home in enumerate(racks, start=1)}
    return Layout("test", homes, dict(enumerate(stations, start=1)))


@functools.cache
def equally_loaded(stations, visits):
    """No rack comes again before it has long been home."""
    return visiting(*([50 * s + visit % 50 for visit in range(visits)] for s in range(stations)))


def at_one_spot(stations, robots, visits, variation=0):
    """A round trip of 60 s, and one pick of 15 s a visit."""
    floor = FloorSettings(speed=1, lift_s=0, change_s=0, pick_s=15, variation=variation)
    layout = placed([(30, 0)] * 50 * stations, [(0, 0)] * stations)
    return simulate(*equally_loaded(stations, visits), robots, floor=floor, layout=layout)


def test_a_trip_by_hand():
    problem, plan = visiting([0, 1])
    floor = FloorSettings(speed=2, lift_s=1)
    done = simulate(problem, plan, 1, floor=floor, layout=placed([(2, 4), (8, 2)], [(0, 0)]))
    assert done.trips == ((1, 1, "r1", 0, 7, 7, 22, 26), (1, 1, "r2", 26, 36, 36, 51, 57))
    assert done.columns() == pytest.approx(
        {
            "makespan_s": 51,
            "orders_per_hour": 2 * 3600 / 51,
            "picker_busy_pct": 100 * 30 / 51,
            "robot_busy_pct": 100,
            "robot_driving_pct": 100 * 21 / 51,
            "robot_queueing_pct": 0,
            "distance_m": 3 * 6 + 8 + 2 * 10,
        }
    )


@pytest.mark.parametrize("speed", [1e12, math.inf])
def test_one_instant_robot_takes_all_work_and_all_lifts_but_the_last(speed):
    problem, plan = visiting([0, 1, 2, 0], [1, 0, 3])
    done = simulate(problem, plan, 1, floor=FloorSettings(speed=speed))
    assert done.makespan_s == pytest.approx(7 * 15 + 2 * 2.2 * 7 - 2.2)


@pytest.mark.parametrize("robots", [2, 3, 50])
def test_instant_robots_without_lift_time_never_keep_a_picker_waiting(robots):
    problem, plan = visiting([0, 1, 2, 0, 1, 0])
    done = simulate(problem, plan, robots, floor=FloorSettings(speed=1e12, lift_s=0))
    assert done.makespan_s == pytest.approx(6 * 15)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stations", "robots"),
    [(1, 1), (1, 2), (1, 4), (1, 5), (1, 8), (3, 2), (3, 7), (3, 12), (3, 20)],
)
def test_constant_times_keep_pickers_as_busy_as_the_cycle_allows(stations, robots):
    expected = 100 * min(1, robots * 15 / (stations * (60 + 15)))
    assert at_one_spot(stations, robots, 600).picker_busy_pct == pytest.approx(expected, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("robots", [8, 11, 14])
def test_robots_in_lockstep_give_that_share_until_a_station_runs_out_of_work(robots):
    """Every call is then a tie, so the last station stays one robot short, and finishes late."""
    trips = at_one_spot(3, robots, 600).trips
    until = max(trip.end_s for trip in trips if trip.station == 1)
    busy_pct = 100 * 15 * sum(trip.end_s <= until for trip in trips) / (3 * until)
    assert busy_pct == pytest.approx(100 * robots * 15 / (3 * (60 + 15)), abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(("robots", "expected"), [(1, 20.00), (2, 38.46), (4, 68.93), (8, 96.96)])
def test_exponential_picks_give_the_machine_repair_queue(robots, expected):
    done = at_one_spot(1, robots, 15_000, variation=1)
    assert done.picker_busy_pct == pytest.approx(expected, abs=1)


def test_the_station_with_the_least_work_called_goes_first():
    instance = Instance.from_sets(["ABC", "D", "E", "F", "G"], ["ABC", "D", "E", "F", "G"])
    plan = Plan.of([([0, 1], [0, 1]), ([2, 3, 4], [2, 3, 4])])
    trips = simulate(Problem.of(instance, 2, 1), plan, 5).trips
    assert [(trip.station, trip.start_s) for trip in trips] == [(s, 0) for s in (1, 2, 2, 2, 1)]


def test_the_nearest_free_robot_is_taken_and_a_tie_goes_to_the_lower_number():
    problem, plan = visiting([0, 2], [1])
    layout = placed([(9, 1), (9, 2), (5, 1)], [(0, 0), (10, 0)])
    assert [trip.robot for trip in simulate(problem, plan, 6, layout=layout).trips] == [2, 4, 1]


def test_robots_that_come_free_at_one_instant_are_all_considered():
    problem, plan = visiting([0], [1, 2])
    layout = placed([(0, 3), (30, 3), (30, 6)], [(0, 0), (30, 0)])
    first, second, third = simulate(problem, plan, 2, layout=layout).trips
    assert first.free_s == second.free_s == third.start_s
    assert third.robot == second.robot == 2


def test_a_station_waits_for_its_rack_and_does_not_call_past_it():
    problem, plan = visiting([0], [0, 1])
    first, second, third = simulate(problem, plan, 3, floor=FloorSettings(queue=None)).trips
    assert (second.station, second.rack, third.rack) == (2, "r1", "r2")
    assert first.free_s == second.start_s == third.start_s


def test_a_line_takes_the_same_time_in_every_plan_and_fleet():
    problem, forward = visiting([0, 1, 2], [3, 4])
    other = Plan.of([([4, 0], [4, 0]), ([2, 3, 1], [2, 3, 1])])
    floor = FloorSettings(change_s=0, variation=0.5)

    def times(plan, robots, **keys):
        trips = simulate(problem, plan, robots, floor=floor, **keys).trips
        return {trip.rack: trip.end_s - trip.begin_s for trip in trips}

    assert times(forward, 1) == pytest.approx(times(other, 4))
    assert times(forward, 1) != pytest.approx(times(forward, 1, rep=1))


def test_variation_is_that_of_each_change_and_pick():
    orders = [[f"{rack}-{line}" for line in range(4)] for rack in range(1500)]
    problem = Problem.of(Instance.from_sets(orders, orders), 1, 1)
    plan = Plan.of([(range(1500), range(1500))])
    trips = simulate(problem, plan, 2, floor=FloorSettings(variation=0.4)).trips
    times = np.array([trip.end_s - trip.begin_s for trip in trips])
    assert times.mean() == pytest.approx(45, rel=0.02)
    assert times.std() == pytest.approx(0.4 * math.sqrt(5**2 + 4 * 10**2), rel=0.06)


def test_the_grid_is_square_seeded_and_has_its_stations_along_one_side():
    racks, stations = grid(16, 2, 2.0, np.random.default_rng(0))
    assert set(map(tuple, racks)) == {(x, y) for x in (0, 2, 4, 6) for y in (2, 4, 6, 8)}
    assert stations.tolist() == [[1, 0], [5, 0]]
    problem, plan = visiting(range(16))
    same, again, other = (simulate(problem, plan, 2, seed=s).positions.racks for s in (0, 0, 1))
    assert same.tolist() == again.tolist() != other.tolist()


@st.composite
def random_plans(draw):
    """Few racks, so that stations share them; a station may be idle, and a visit pick nothing."""
    sequence = st.lists(st.integers(0, 3), max_size=7)
    problem, plan = visiting(*draw(st.lists(sequence, min_size=1, max_size=4).filter(any)))
    return replace(problem, slots=draw(st.integers(1, 3))), plan


FLOORS = st.builds(
    FloorSettings,
    speed=st.sampled_from([0.1, 1.5, math.inf]),
    lift_s=st.sampled_from([0, 2.2]),
    change_s=st.sampled_from([0, 5]),
    pick_s=st.sampled_from([0, 0.1, 10]),
    variation=st.sampled_from([0, 0.3, 2]),
    gap_m=st.sampled_from([0, 1.5]),
)


def grouped(trips, field):
    groups = defaultdict(list)
    for trip in trips:
        groups[getattr(trip, field)].append(trip)
    return groups


@pytest.mark.slow
@settings(max_examples=200)
@given(random_plans(), st.integers(1, 9), FLOORS, st.integers(0, 99))
def test_every_plan_ends_with_nothing_in_two_places_at_once(planned, robots, floor, seed):
    problem, plan = planned
    done = simulate(problem, plan, robots, floor=floor, seed=seed)
    assert all(list(trip[3:]) == sorted(trip[3:]) for trip in done.trips)
    assert {trip.robot for trip in done.trips} <= set(range(1, robots + 1))
    for trips in [*grouped(done.trips, "robot").values(), *grouped(done.trips, "rack").values()]:
        assert all(one.free_s <= two.start_s for one, two in pairwise(trips))

    at_station, work = grouped(done.trips, "station"), []
    for number, station in enumerate(plan.stations, start=1):
        trips = at_station[number]
        assert [trip.rack for trip in trips] == [f"r{rack + 1}" for rack in station.racks]
        assert all(one.end_s <= two.begin_s for one, two in pairwise(trips))
        work.append(sum(trip.end_s - trip.begin_s for trip in trips))
    assert done.makespan_s >= max(work) - 1e-9
    available = problem.stations * done.makespan_s
    assert done.picker_busy_pct / 100 * available == pytest.approx(sum(work), abs=1e-9)
    if not floor.variation:
        assert work == pytest.approx(station_work(problem, plan, floor).seconds)


@pytest.mark.parametrize("robots", [0, -1, 2.5, True, None, 10**9])
def test_a_fleet_that_cannot_be_is_refused(robots):
    with pytest.raises(InputError, match="robots must be"):
        simulate(*visiting([0]), robots)


def test_an_invalid_plan_gets_no_finish_time():
    problem, _ = visiting([0, 1])
    with pytest.raises(InvalidPlanError):
        simulate(problem, Plan.of([([0, 1], [0])]), 1)
