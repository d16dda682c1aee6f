"""The beam search builds valid plans."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.model.replay import replay
from rmfs.solvers.joint.beam.policy import Policy
from rmfs.solvers.joint.reduced import reduce_problem
from rmfs.solvers.joint.schedule import plan_of
from tests.solvers.joint.cases import built, problems


@pytest.mark.slow
@given(problems, st.lists(st.floats(-2, 3), min_size=12, max_size=12), st.integers(1, 9))
def test_any_policy_builds_a_valid_plan(problem, values, width):
    reduced = reduce_problem(problem)
    schedule = built(reduced, Policy(*values), width)
    assert replay(problem, plan_of(reduced, schedule, problem.stations)) == schedule.moves
