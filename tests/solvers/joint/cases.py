"""Problems and first plans for the tests of the joint search."""

from hypothesis import strategies as st

from rmfs.instances.generators import generate
from rmfs.model.instance import Problem
from rmfs.solvers.context import Context
from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.policy import Policy
from rmfs.solvers.joint.effort import Effort
from tests.oracles import tiny_problems

# Large enough for intervals to cross the words of a solution.
larger_problems = st.builds(
    Problem.of,
    st.builds(
        generate,
        st.integers(40, 120),
        st.just(25),
        st.integers(8, 25),
        st.integers(1, 4),
        demand=st.sampled_from(["paper", "sparse"]),
        seed=st.integers(0, 99),
    ),
    st.integers(1, 4),
    st.integers(1, 4),
)
problems = tiny_problems() | larger_problems


def built(reduced, policy=None, width=1):
    effort = Effort.of(Context(), 10**6)
    construct(reduced, policy or Policy(), width, effort)
    return effort.best
