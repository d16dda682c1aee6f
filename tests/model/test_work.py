import math
from dataclasses import replace
from pathlib import Path

import pytest

from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan
from rmfs.model.work import station_work

INSTANCE = Instance.from_sets(["AB", "A", "B"], ["A", "B", "A"])
PLAN = Plan.of([([0, 1], [0, 1]), ([2], [1])])


def test_work_is_changes_plus_picks():
    work = station_work(Problem.of(INSTANCE, 2, 2), PLAN)
    assert work.seconds == (2 * 5 + 3 * 10, 5 + 10)
    assert work.columns() == {"work_max_s": 40, "imbalance_pct": pytest.approx(100 * 12.5 / 27.5)}


@pytest.mark.parametrize("listed", [PLAN, Plan.of([*PLAN.stations, ([], [])])])
def test_an_idle_station_counts_in_the_mean(listed):
    work = station_work(Problem.of(INSTANCE, 3, 2, 2), listed, FloorSettings(change_s=0, pick_s=1))
    assert work.seconds == (3, 1, 0)
    assert work.imbalance_pct == 125


def test_a_line_split_over_two_racks_is_two_picks():
    first = (Pick(0, 0, 0, 1), Pick(0, 1, 0, 1), Pick(1, 0, 0, 1), Pick(2, 0, 1, 1))
    plan = replace(Plan.of([([0, 1], [0, 2, 1]), ([2], [1])]), picks=(first, (Pick(0, 2, 1, 1),)))
    assert station_work(Problem.of(INSTANCE, 2, 2), plan).seconds == (3 * 5 + 4 * 10, 15)


def test_no_work_is_no_imbalance():
    floor = FloorSettings(change_s=0, pick_s=0)
    assert station_work(Problem.of(INSTANCE, 2, 2), PLAN, floor).imbalance_pct == 0


@pytest.mark.parametrize("key", ["speed", "lift_s", "change_s", "pick_s", "variation", "gap_m"])
@pytest.mark.parametrize("value", [-1, math.nan, "fast", True, None])
def test_a_bad_setting_is_named(key, value):
    with pytest.raises(InputError, match=f"floor.{key} must be"):
        FloorSettings(**{key: value})


@pytest.mark.parametrize("keys", [{"speed": 0}, {"pick_s": math.inf}, {"layout": 3}])
def test_a_setting_that_could_never_finish_is_refused(keys):
    with pytest.raises(InputError, match="must be"):
        FloorSettings(**keys)


def test_a_layout_may_be_a_path():
    assert FloorSettings(layout=Path("floor.csv")) == FloorSettings(layout="floor.csv")
