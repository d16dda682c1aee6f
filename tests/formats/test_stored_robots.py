"""A folder with stock, balance and robots, as dd0a2df wrote it. Never edit the sample."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.workspace import results

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _sample(workspace):
    shutil.copytree(Path(__file__).parent / "v1-robots", workspace, dirs_exist_ok=True)


def test_it_is_analysed(cli):
    cli("analyze results measure=makespan_s out=a")
    means = results("results").groupby(["robots", "strategy"])["makespan_s"].mean()
    summary = pd.read_csv("a/summary.csv").set_index(["robots", "strategy"])
    assert summary["mean"].to_dict() == pytest.approx(means.to_dict())


def test_it_repeats_with_the_same_numbers(cli):
    cli("repeat results out=a")
    before = results("results").drop(columns=["seconds", "run"])
    pd.testing.assert_frame_equal(results("a")[before.columns], before)


def test_it_gives_the_plan_and_the_trips_of_a_run(cli):
    cli("plan results robots=6 strategy=joint rep=1 out=a")
    assert Path("a/plan.json").read_text() == Path("plan/plan.json").read_text()
    before = pd.read_csv("plan/trips.csv")
    pd.testing.assert_frame_equal(pd.read_csv("a/trips.csv")[before.columns], before)
