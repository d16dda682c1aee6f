import math

import pytest

import rmfs
from rmfs import FloorSettings
from tests.simulation.shifts import placed, shift_of


def one_trip(rack, **keys):
    """The robot starts at the station, at (0, 0), and drives 2 m/s."""
    floor = FloorSettings(speed=2, lift_s=0, **keys)
    return shift_of("A", "A", floor=floor, layout=placed([rack], [(0, 0)]))


@pytest.mark.parametrize(
    ("rack", "keys", "empty_s", "loaded_s"),
    [
        ((20, 0), {"acceleration": 0.5}, 14, 14),  # 4 s up, 12 m at full speed, 4 s down
        ((2, 0), {"acceleration": 0.5}, 4, 4),  # 1 m up in 2 s, and as long down
        ((20, 0), {"turn_s": 3}, 10, 10),
        ((20, 2), {"turn_s": 3}, 14, 14),
        ((20, 2), {"acceleration": 0.5, "turn_s": 3}, 21, 21),
        ((20, 0), {"detour": 1.5}, 10, 15),
        ((20, 0), {"acceleration": 0.5, "turn_s": 3, "aisle_turns": 1}, 14, 9 + 3 + 9),
        ((0, 0), {"acceleration": 0.5, "turn_s": 3, "aisle_turns": 2}, 0, 0),
    ],
)
def test_a_trip_takes_what_physics_says(rack, keys, empty_s, loaded_s):
    (trip,) = one_trip(rack, **keys).trips
    assert trip.arrive_s == pytest.approx(empty_s + loaded_s)
    assert trip.free_s - trip.end_s == pytest.approx(loaded_s)


def test_without_a_top_speed_only_the_acceleration_counts():
    floor = FloorSettings(speed=math.inf, acceleration=1, lift_s=0)
    shift = shift_of("A", "A", floor=floor, layout=placed([(9, 0)], [(0, 0)]))
    assert shift.trips[0].arrive_s == 12


def test_a_detour_is_driven_with_a_rack_only():
    assert one_trip((20, 0), detour=1.5).distance_m == 20 + 2 * 30


@pytest.mark.parametrize(
    ("keys", "return_s"),
    [({"put_s": 6}, 14), ({"put_s": 60}, 10), ({"put_s": 6, "order_s": 1}, 20)],
)
def test_the_robot_leaves_during_the_last_pick_unless_it_must_stay_for_a_closing(keys, return_s):
    (trip,) = one_trip((40, 0), **keys).trips
    assert trip.free_s - trip.end_s == pytest.approx(return_s)


def test_a_rack_goes_to_the_nearest_free_place_which_becomes_its_home():
    layout = placed([(10, 0), (30, 0)], [(0, 0)], places=((4, 0), (50, 0)))
    floor = FloorSettings(speed=1, lift_s=0, rack_return="nearest")
    shift = shift_of("ABA", "AB", floor=floor, layout=layout)
    assert shift.homes.tolist() == [[4, 0], [10, 0]]
    assert [trip.free_s - trip.end_s for trip in shift.trips] == [4, 10, 4]
    assert shift.positions.racks.tolist() == [[10, 0], [30, 0]]


def test_a_place_is_free_only_once_its_rack_is_lifted():
    """The robot for r2 comes from afar, and is still on its way when r1 leaves the station."""
    layout = placed([(10, 0), (0, 1)], [(0, 0), (500, 0)])
    floor = FloorSettings(speed=1, rack_return="nearest")
    shift = shift_of("AB", "AB", stations=2, robots=2, floor=floor, layout=layout)
    assert shift.homes.tolist() == [[10, 0], [0, 1]]


def test_returning_to_the_nearest_place_shortens_the_ways():
    result = rmfs.solve(rmfs.generate(300, 100, 200, 6, demand="zipf"), 2, 3, "podmatch")
    home, nearest = (
        rmfs.simulate(result.problem, result.plan, 6, floor=FloorSettings(rack_return=rule))
        for rule in ("home", "nearest")
    )
    assert nearest.distance_m < home.distance_m
    assert sorted(nearest.homes.tolist()) == sorted(home.homes.tolist())


def test_stations_that_a_layout_lacks_stand_before_and_behind_the_racks():
    replenish = rmfs.ReplenishSettings(stations=1)
    layout = placed([(0, 10), (8, 20)], [])
    racks = [{"A": 1}, {"A": 1}]
    shift = shift_of("A", racks, stations=2, stock=True, replenish=replenish, layout=layout)
    assert shift.sites.stations.tolist() == [[2, 8.5], [6, 8.5]]
    assert shift.sites.replenishment.tolist() == [[4, 21.5]]
    assert "no row of kind replenishment" in shift.notes[0]
