"""What earlier releases wrote still opens. Add samples for a new version; never edit these."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from rmfs.sweep.storage.store import Store
from tests.workspace import results


@pytest.fixture(autouse=True)
def _version_1(workspace):
    shutil.copytree(Path(__file__).parent / "v1", workspace, dirs_exist_ok=True)


def test_a_results_folder_is_analysed(cli):
    cli("analyze results out=a")
    means = results("results").groupby("S")["rack_moves"].mean()
    assert pd.read_csv("a/summary.csv")["mean"].tolist() == means.tolist()


def test_a_results_folder_repeats(cli):
    cli("repeat results out=a")
    columns = ["S", "rep", "rack_moves"]
    assert results("a")[columns].equals(results("results")[columns])


def test_the_same_sweep_may_take_the_place_of_its_earlier_results(cli):
    assert "Replacing the earlier results" in cli("repeat results out=results").err


def test_a_results_folder_gives_its_plans(cli):
    cli("plan results S=2 out=a")
    assert Path("a/plan.json").read_text() == Path("plan/plan.json").read_text()
    assert Path("a/picklist.csv").exists()


def test_a_plan_verifies(cli):
    said = cli("verify plan/plan.json orders=plan/orders.csv racks=plan/racks.csv").out
    assert "The plan is valid" in said


def test_a_store_entry_loads():
    [entry] = Path("store").rglob("*.json")
    row = results("results").set_index("run").loc[entry.stem]
    assert Store("store").load(entry.stem).plan["rack_moves"] == row["rack_moves"]
