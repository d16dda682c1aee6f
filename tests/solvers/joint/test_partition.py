"""With many slots, joint finds the allocation at which no rack goes to two stations."""

import numpy as np
import pytest

import rmfs

pytestmark = pytest.mark.slow

BRIEF = rmfs.Settings(joint=rmfs.JointSettings(200_000))


def planted(orders):
    """Each order wants 3 of the 15 racks of one of four groups, and half want a best seller."""
    rng = np.random.default_rng(0)
    wanted = [15 * (n % 4) + rng.choice(15, 3, replace=False) for n in range(orders)]
    wanted = [[*order, 60] if rng.random() < 0.5 else list(order) for order in wanted]
    return rmfs.Instance.from_sets(wanted, [[sku] for sku in range(61)])


@pytest.mark.parametrize(("orders", "stations"), [(120, 4), (118, 4), (120, 9)])
def test_planted_groups_each_get_a_station(orders, stations):
    result = rmfs.solve(planted(orders), stations, 30, capacity=30, settings=BRIEF)
    assert result.rack_moves == 4 * 16


@pytest.mark.parametrize("steps", [1, 3000, 30_000])
def test_any_effort_gives_a_valid_plan_where_skus_have_several_racks(steps):
    instance = rmfs.generate(150, 40, 120, 10, demand="families")
    settings = rmfs.Settings(joint=rmfs.JointSettings(steps))
    result = rmfs.solve(instance, 4, 24, settings=settings)
    assert result.rack_moves <= rmfs.solve(instance, 4, 24, "greedy").rack_moves
