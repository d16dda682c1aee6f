"""``rmfs optimize``, on a strategy whose metrics have known means."""

import importlib.util
from pathlib import Path

import pandas as pd
import pytest

import rmfs
from tests.workspace import BARE, calls, outcome, results

pytestmark = pytest.mark.slow

NOISY = """
import numpy as np, probe, rmfs

def plan(problem, rng, x=0.0):
    own = np.random.default_rng([rng.integers(2**32), problem.stations, int(1000 * x)])
    metrics = {
        "loss": (x - 3) ** 2 + 0.1 * own.normal(),
        "service": 10 * problem.stations + x + own.normal(),
    }
    return rmfs.Outcome(probe.plan(problem, rng).plan, metrics=metrics)
"""
KEYS = "strategy=noisy.plan N=4 M=3 R=3 n_jobs=1"
SIZING = f"optimize {KEYS} S=1..4 strategy.x=0,5 minimize=10*S+strategy.x budget=60"


@pytest.fixture(autouse=True)
def _noisy(workspace):
    Path("noisy.py").write_text(NOISY)


def said(cli, line, status=0):
    return " ".join(cli(line, status).out.split())


def test_the_cheapest_setting_that_meets_a_requirement_is_confirmed_and_runs_again(cli):
    text = said(cli, f"{SIZING} require=service>=22.5 analysis.figures=true out=a")
    answer = "The best setting is S=2 strategy.x=5"
    assert answer in text
    assert answer in Path("a/report.html").read_text()
    assert Path("a/figures/finalists.png").exists()
    runs, winner = results("a"), pd.read_csv("a/finalists.csv").iloc[0]
    assert len(runs) == len(calls()) <= 60
    search, fresh = (runs[runs["stage"] == stage] for stage in ("search", "confirmation"))
    assert set(search["rep"]).isdisjoint(fresh["rep"])
    own = fresh[(fresh["S"] == 2) & (fresh["strategy.x"] == 5)]
    assert winner["service_mean"] == pytest.approx(own["service"].mean())

    cli(f"experiment=a/best.yaml {BARE} out=b")
    assert results("b")[["S", "strategy.x", "N"]].drop_duplicates().to_numpy().tolist() == [
        [2, 5, 4]
    ]
    assert "Station 2" in cli("plan a S=2 strategy.x=5").out


def test_it_resumes_and_repeats_from_the_store(cli):
    line = f"{SIZING} require=service>=22.5 {BARE}"
    cli(f"{line} out=a")
    done, table = len(calls()), outcome(results("a"))
    cli(f"{line} out=a")
    assert "The best setting is S=2" in said(cli, "repeat a out=b")
    assert (len(calls()), outcome(results("a")), outcome(results("b"))) == (done, table, table)


def test_own_keys_and_cases_can_be_searched_and_come_back_in_best_yaml(cli):
    keys = "+crew=1..3 S=${crew} +wage=7 cases=[{name:low,strategy.x:0},{name:high,strategy.x:5}]"
    goal = "minimize=wage*crew require=service>=22.5 budget=60"
    answer = cli(f"optimize {KEYS} {keys} {goal} {BARE} out=a")
    assert "case=high crew=2: wage*crew is 14" in " ".join(answer.out.split())
    assert "Warning" not in answer.err
    cli("experiment=a/best.yaml crew=3 out=b")
    assert (set(results("b")["S"]), set(results("b")["strategy.x"])) == ({3}, {5})


def test_it_says_when_nothing_meets_the_requirement(cli):
    text = said(cli, f"{SIZING} require=service>=50 {BARE} out=a")
    assert "No setting is shown to meet the requirements. - The closest is S=4 strategy.x=5" in text
    assert not Path("a/best.yaml").exists()


def test_optuna_finds_the_optimum_of_a_continuous_range_for_any_workers():
    keys = [*KEYS.split(), "strategy.x=interval(0.0,10.0)", "S=1,2", "maximize=-loss", "budget=80"]
    one = rmfs.optimize(*keys, cache=None, progress=False)
    two = rmfs.optimize(*keys, cache=None, n_jobs=2, backend="threads", progress=False)
    assert one.best["strategy.x"] == pytest.approx(3, abs=0.5)
    assert outcome(one.runs) == outcome(two.runs)
    assert len(one.runs) <= 80
    assert "Not every setting was tried" in one.summary


def test_a_setting_with_a_failed_run_cannot_win(cli):
    Path("raise").write_text("2")
    text = said(cli, f"{SIZING} require=service>=22.5 {BARE}", status=1)
    assert "The best setting is S=3 strategy.x=0" in text
    assert "Left out for want of numbers: 2 settings" in text


def test_a_setting_is_judged_across_instances(cli):
    # The first instance alone would prefer nothing, and only the second needs two slots.
    for name, skus in (("p", ["a", "a"]), ("q", ["ab", "ab"])):
        (folder := Path("set", name)).mkdir(parents=True)
        lines = "".join(f"{order},{sku}\n" for order, own in enumerate(skus) for sku in own)
        (folder / "orders.csv").write_text(f"order,sku\n{lines}")
        (folder / "racks.csv").write_text("rack,sku\nx,a\ny,b\n")
    keys = f"instances=set S=1 C=1,2 strategy=podmatch minimize=rack_moves n_jobs=1 {BARE}"
    assert "C=2: rack_moves is 1.5" in said(cli, f"optimize {keys} budget=28 out=a")
    cli("experiment=a/best.yaml out=b")
    assert results("b")[["instance", "C"]].to_numpy().tolist() == [["p", 2], ["q", 2]]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("strategy=greedy minimize=rack_mves", "Did you mean 'rack_moves'?"),
        ("strategy=greedy minimize=S require=on_tme_pct>=98", "Unknown key or result column"),
        ("minimize=loss budget=13", "needs at least 14"),
        ("minimize=robots", "needs a number for robots"),
        ("minimize=loss seed=1,2", "luckiest seed"),
        ("minimize=loss require=S>9", "No setting has keys"),
        ("minimize=loss precision=2", "Leave precision"),
        ("minimize=loss S=0,1", "must be"),
        ("", "needs one goal"),
    ],
)
def test_it_is_refused_before_the_first_run(cli, keys, cause):
    assert cause in cli(f"optimize {KEYS} S=1,2 {keys}", status=2).err
    assert calls() == []
    assert not Path("outputs").exists()


def test_a_name_that_a_user_s_strategy_might_give_is_refused_after_one_run(cli):
    assert "Did you mean 'loss'?" in cli(f"optimize {KEYS} S=1..4 minimize=los", status=2).err
    assert len(calls()) == 1


def test_optuna_is_needed_only_for_a_large_space(cli, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name, *more: name != "optuna" and find(name, *more)
    )
    line = f"optimize {KEYS} minimize=loss budget=20 {BARE}"
    assert ".[optimize]" in cli(f"{line} strategy.x=1..30", status=2).err
    assert "strategy.x=3" in said(cli, f"{line} strategy.x=1..4")


def test_a_sweep_does_not_ignore_a_goal(cli):
    assert "rmfs optimize" in cli(f"-m {KEYS} S=1,2 minimize=loss", status=2).err
