"""Plans that start from a small cover reach optima that are known by construction."""

import numpy as np
import pytest

from rmfs.model.replay import replay
from rmfs.solvers.context import Context
from rmfs.solvers.joint import joint
from rmfs.solvers.settings import JointSettings, Settings
from tests.oracles.constructed import planted, tight_slots, triangle_cover

pytestmark = pytest.mark.slow


def plan(problem, bound, steps=None, workers=1):
    context = Context(Settings(joint=JointSettings(steps)), lower_bound=bound, workers=workers)
    return joint(problem, np.random.default_rng(0), context).plan


@pytest.mark.parametrize("points", [9, 14])
def test_the_smallest_cover_of_the_triangles_is_found(points):
    problem, optimum = triangle_cover(points)
    assert replay(problem, plan(problem, optimum)) == optimum


@pytest.mark.parametrize("seed", range(3))
def test_each_rack_comes_once_where_the_slots_barely_allow_it(seed):
    problem, optimum = tight_slots(20, 20, 0.2, seed)
    assert replay(problem, plan(problem, optimum)) == optimum


def test_hidden_rack_sequences_are_nearly_recovered_on_any_number_of_cores():
    problem, optimum = planted(2, 60, 8, 4)
    alone, shared = (plan(problem, optimum, 1_000_000, workers) for workers in (1, 2))
    assert alone == shared
    assert replay(problem, alone) <= 1.05 * optimum
