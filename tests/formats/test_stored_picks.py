"""A plan of format 2, as first written, still opens. Never edit the sample."""

import shutil
from pathlib import Path


def test_a_plan_with_picks_verifies(cli, workspace):
    shutil.copytree(Path(__file__).parent / "v2" / "plan", workspace, dirs_exist_ok=True)
    said = cli("verify plan.json orders=orders.csv racks=racks.csv").out
    assert "The plan is valid: 3 rack moves" in said
    assert "1 order unfilled" in said
