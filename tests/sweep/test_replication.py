"""``precision`` through a real sweep."""

from pathlib import Path

import pandas as pd
import pytest

import rmfs
from tests.workspace import QUICK, calls, results

pytestmark = pytest.mark.slow

LINE = f"-m strategy=greedy,probe.plan S=1,3 {QUICK} out=a"


def said(cli, line):
    return " ".join(cli(line).out.split())


def test_each_cell_gets_what_its_first_stage_asks_for(cli):
    text = said(cli, f"{LINE} precision=25")
    pairs = pd.read_csv("a/comparisons.csv")
    assert pairs["n"].min() > 5
    assert results("a").groupby("S")["rep"].nunique().tolist() == pairs["n"].tolist()
    first = results("a").query("strategy == 'greedy' and rep < 5").groupby("S")["rack_moves"]
    share = (pairs["diff_ci_high"] - pairs["diff_mean"]) / first.mean().to_numpy()
    assert share.between(0.22, 0.25).all()
    assert f"took {pairs['n'].min()} to {pairs['n'].max()} replications a cell" in text

    cli("analyze a out=b")
    assert Path("b/comparisons.csv").read_text() == Path("a/comparisons.csv").read_text()
    said(cli, f"{LINE} precision=25")
    assert len(calls()) == pairs["n"].sum()


def test_the_cap_is_said(cli):
    text = said(cli, f"{LINE} precision=0.1 max_reps=7")
    assert "not reached in 4 cells, stopped by max_reps=7" in text
    assert len(results("a")) == 28


@pytest.mark.usefixtures("workspace")
def test_runs_that_do_not_vary_get_no_more(capsys):
    table = rmfs.run_sweep("strategy=greedy", N=2, M=1, R=1, S=1, precision=1, n_jobs=1)
    assert len(table) == 5
    assert "no replication differed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("precision=0", "precision must be"),
        ("precision=2 reps=1", "at least 2"),
        ("precision=2 reps=9 max_reps=8", "max_reps=8"),
        ("max_reps=8", "precision"),
    ],
)
def test_bad_keys_stop_the_sweep_before_any_run(cli, keys, cause):
    assert cause in cli(f"{LINE} {keys}", status=2).err
    assert calls() == []
