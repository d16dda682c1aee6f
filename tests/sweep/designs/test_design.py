import math
from pathlib import Path

import pandas as pd
import pytest

import rmfs
from tests.workspace import BARE, results

ISHIGAMI = """
from math import sin
import rmfs

def value(problem, rng, x1=0.0, x2=0.0, x3=0.0):
    y = sin(x1) + 7 * sin(x2) ** 2 + 0.1 * x3**4 * sin(x1)
    return rmfs.Outcome(rmfs.Plan.of([([0], [0])]), metrics={"y": y})
"""


@pytest.mark.slow
def test_sobol_indices_of_the_ishigami_function_through_the_whole_engine(cli):
    Path("ishigami.py").write_text(ISHIGAMI)
    ranges = " ".join(f"strategy.x{i}={-math.pi}..{math.pi}" for i in (1, 2, 3))
    cli(
        f"-m strategy=ishigami.value {ranges} design.method=sobol design.samples=1024 "
        f"N=1 R=1 M=1 reps=1 n_jobs=1 cache=null analysis.measure=y {BARE} out=a"
    )
    first = 0.5 * (1 + 0.1 * math.pi**4 / 5) ** 2
    second, joint = 49 / 8, 0.01 * math.pi**8 * (1 / 18 - 1 / 50)
    total = first + second + joint
    indices = pd.read_csv("a/sensitivity.csv").sort_values("parameter")
    assert indices["S1"].tolist() == pytest.approx([first / total, second / total, 0], abs=0.04)
    expected = [(first + joint) / total, second / total, joint / total]
    assert indices["ST"].tolist() == pytest.approx(expected, abs=0.04)

    results("a").sample(frac=1, random_state=0).to_csv("a/results.csv", index=False)
    cli("analyze a out=b")
    pd.testing.assert_frame_equal(
        pd.read_csv("b/sensitivity.csv"), pd.read_csv("a/sensitivity.csv")
    )


@pytest.mark.slow
def test_morris_over_integers_finds_the_key_that_does_nothing(cli):
    cli(
        f"-m strategy=greedy C=1..8 BW=1..50 design.method=morris design.samples=6 "
        f"N=20 reps=1 n_jobs=1 {BARE} out=a"
    )
    effect = pd.read_csv("a/sensitivity.csv").set_index("parameter")["mu_star"]
    assert effect["BW"] == 0 < effect["C"]


@pytest.mark.usefixtures("workspace")
def test_each_integer_of_a_range_is_sampled_equally_often():
    runs = rmfs.run_sweep("S=1..4", "C=2,4", "design.method=sobol", "reps=1", dry_run=True)
    assert runs["S"].value_counts().to_dict() == {1: 64, 2: 64, 3: 64, 4: 64}


@pytest.mark.usefixtures("workspace")
def test_a_log_tag_is_sampled_on_a_log_scale():
    runs = rmfs.run_sweep(
        *("+x=tag(log,interval(0.001,10))", "time_limit=${x}", "BW=tag(log,1..256)"),
        *("sa.swaps=int(interval(1,4))", "design.method=sobol", "design.samples=16", "reps=1"),
        dry_run=True,
    )
    assert runs["time_limit"].tolist() == pytest.approx(
        (0.001 * 10 ** (4 * runs["unit.x"])).tolist()
    )
    assert (runs["BW"] - 256 ** runs["unit.BW"]).abs().max() < 1
    assert runs["sa.swaps"].value_counts().to_dict() == {1: 20, 2: 20, 3: 20, 4: 20}


@pytest.mark.usefixtures("workspace")
def test_a_baseline_stands_at_every_point_but_no_other_strategy_is_sampled():
    own = {"name": "own", "_target_": "probe.plan", "weight": "1..4"}
    keys = {"S": "1..3", "design": {"method": "morris", "samples": 2}, "reps": 1, "dry_run": True}
    weights = rmfs.run_sweep(strategy=["greedy", own], **keys).groupby("strategy")[
        "strategy.weight"
    ]
    assert weights.get_group("greedy").tolist() == weights.get_group("own").tolist()
    with pytest.raises(rmfs.InputError, match="in all cells"):
        rmfs.run_sweep(strategy=["probe.plan", own], **keys)
