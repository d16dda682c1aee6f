"""A stored shift and its log, both of format 1, still open. Never edit the sample."""

import shutil
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def _sample(workspace):
    shutil.copytree(Path(__file__).parent / "v1-shift", workspace, dirs_exist_ok=True)


def test_the_log_verifies(cli):
    assert "The log is valid" in cli("verify results").out


@pytest.mark.slow
def test_the_stored_shift_gives_the_same_log(cli):
    cli("plan results out=a")
    for name in ("trips", "order_times", "picks", "refills"):
        before = pd.read_csv(f"results/{name}.csv")
        pd.testing.assert_frame_equal(pd.read_csv(f"a/{name}.csv")[before.columns], before)
