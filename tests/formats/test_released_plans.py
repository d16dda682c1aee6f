"""A seed gives the plans and trips that it gave in the last release."""

import json
from pathlib import Path

import pytest

from tests.formats.released_plans import CASES, fingerprints

RELEASED = json.loads(Path(__file__).with_name("released_plans.json").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_strategy_at_default_effort_gives_the_released_plan_and_trips(case):
    assert fingerprints(case) == RELEASED[case]
