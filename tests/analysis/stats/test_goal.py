import math

import pytest

from rmfs.analysis.stats.goal import Goal
from rmfs.model.errors import InputError

RUN = {"robots": 8, "S": 3, "floor.speed": 1.5, "on_time_pct": 98, "change": -2}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("30*robots+50*S", 390),
        ("floor(floor.speed) + 1e2", 101),
        ("change**2", 4),
        ("robots if S>2 else 0", 8),
    ],
)
def test_a_goal_is_arithmetic_over_names(text, value):
    assert Goal.of(text, None, ()).row(RUN) == [value]
    assert Goal.of(None, text, ()).row(RUN) == [-value]


@pytest.mark.parametrize("numbers", [{}, {"S": None}, {"S": math.nan}, {"S": 0}, {"S": "1"}])
def test_a_run_without_a_number_has_no_goal(numbers):
    assert math.isnan(Goal.of("1/S", None, ()).row(numbers)[0])


@pytest.mark.parametrize(
    ("require", "met"),
    [
        ("on_time_pct>=98", True),
        ("on_time_pct>=98%", True),
        ("on_time_pct>98", False),
        ("on_time_pct>=90;robots<8", False),
        (["on_time_pct>=90", "robots<=3*S"], True),
        ("robots/S<=2.5", False),
        ("S=3", True),
        ("S=2", False),
    ],
)
def test_a_requirement_has_a_margin(require, met):
    assert (min(Goal.of("S", None, require).row(RUN)[1:]) >= 0) == met


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ((None, None, ()), "needs one goal"),
        (("S", "S", ()), "needs one goal"),
        (("30*", None, ()), "minimize needs arithmetic"),
        (("print(S)", None, ()), "minimize needs arithmetic"),
        (("S", None, "on_time_pct"), "is no condition"),
        (("S", None, "S>=1,robots<=2"), "semicolon"),
        (("S", None, "S!=1"), "cannot be shown by an interval"),
    ],
)
def test_what_cannot_be_read_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        Goal.of(*keys)
