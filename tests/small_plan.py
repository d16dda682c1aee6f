import pytest

from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan


@pytest.fixture
def problem():
    orders = {"007": "AB", "7": "A", "=1+1": "A", "Crème": "AC"}
    return Problem.of(Instance.from_sets(orders, {"10": "A", "$r^$": "BC"}), 2, 2, 3)


@pytest.fixture
def plan():
    """Both stations want rack 10 first. The first keeps it two rounds, so the second waits."""
    return Plan.of([([0, 1, 2], [0, 1]), ([3], [0, 1])])
