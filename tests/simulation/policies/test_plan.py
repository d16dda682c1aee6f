"""The rule by which stations that follow a plan share a rack."""

import pytest

import rmfs
from rmfs import FloorSettings
from tests.simulation.test_simulate import visiting


@pytest.mark.parametrize(("queue", "stations"), [(None, [1, 2]), (12, [2, 1])])
def test_a_rack_does_not_wait_in_a_queue_while_another_station_could_use_it(queue, stations):
    """Station 1 needs rack 0 as its sixth, and station 2 as its second, after a rack that's out."""
    problem, plan = visiting([1, 2, 3, 4, 5, 0], [1, 0])
    trips = rmfs.simulate(problem, plan, 20, floor=FloorSettings(queue=queue)).trips
    assert [trip.station for trip in trips if trip.rack == "r1"] == stations


def test_of_two_stations_that_need_a_rack_at_once_the_one_with_more_work_gets_it():
    trips = rmfs.simulate(*visiting([0], [0, 1, 2]), 5).trips
    assert [trip.station for trip in trips if trip.rack == "r1"] == [2, 1]


@pytest.mark.slow
def test_more_robots_do_no_harm():
    result = rmfs.solve(rmfs.generate(400, 80, 200, 10, demand="zipf"), 4, 4, "podmatch")

    def output(robots, **keys):
        floor = FloorSettings(**keys)
        return rmfs.simulate(result.problem, result.plan, robots, floor=floor).orders_per_hour

    best = 0
    for robots in (4, 8, 16, 64):
        now, unlimited = output(robots), output(robots, queue=None)
        assert now >= 0.95 * max(best, unlimited)
        best = max(best, now)
    assert unlimited < 0.9 * best
