"""The page on adding a dimension, followed from top to bottom."""

import json
import re
from pathlib import Path

import pytest

from tests.config.sweeps import write
from tests.workspace import BARE, ROOT, results

BLOCK = re.compile(r"(?:`([\w/.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SMALL = f"reps=2 n_jobs=1 ga.generations=1 sa.swaps=2 joint.steps=50 {BARE}"


@pytest.mark.slow
def test_every_command_runs(cli):
    page = (ROOT / "docs/how-to/add-a-dimension.md").read_text()
    for file, language, text in BLOCK.findall(page):
        if file:
            write(file, text)
        elif language == "python":
            exec(text, {})
        else:
            for line in (line.removeprefix("rmfs ") for line in text.splitlines()):
                is_sweep = line.startswith(("-m", "experiment="))
                assert "Warning" not in cli(f"{line} {SMALL * is_sweep}").err
    assert results("dense").groupby("K")["R"].first().to_dict() == {1: 60, 2: 30, 3: 20, 4: 15}
    assert json.loads(Path("hot/provenance.json").read_text())["analysis"]["by"] == [
        "site",
        "hot_pct",
    ]
    table = results("hot")
    assert (table["storage.share"] == table["hot_pct"] / 100).all()
    assert table["racks_used"].between(1, table["rack_moves"]).all()
