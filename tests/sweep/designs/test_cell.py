"""Plans are solved once, and measured as often as asked. These count real executions."""

import json
from pathlib import Path

import pandas as pd
import pytest

import rmfs
from rmfs.io.readers.layout import read_layout
from tests.workspace import QUICK, calls, results

MEASURES = """
def longest(problem, plan):
    return max(len(station.racks) for station in plan.stations)

def both(problem, plan):
    return {"first": len(plan.stations[0].racks), "used": len(plan.stations)}

def rack_moves(problem, plan):
    return 1

def words(problem, plan):
    return "many"

def makespan_s(problem, plan):
    return 7

def sees_floor(problem, rng, context):
    import probe, rmfs
    return rmfs.Outcome(probe.plan(problem, rng).plan, metrics={"seen": context.floor.speed})

longest.better = "higher"
both.better = {"used": "lower"}
"""


@pytest.fixture(autouse=True)
def _own(workspace):
    Path("own.py").write_text(MEASURES)


def sweep(*overrides, **keys):
    return rmfs.run_sweep("strategy=probe.plan", "N=8", "reps=2", "n_jobs=1", *overrides, **keys)


def test_a_measure_is_added_to_stored_plans():
    plain = sweep("S=1")
    table = sweep("S=1", "measures=[own.longest,own.both]")
    assert len(calls()) == 2
    assert table["reused"].all()
    assert table["longest"].tolist() == table["first"].tolist() == plain["rack_moves"].tolist()
    assert table["used"].tolist() == [1, 1]
    assert table["draw"].equals(plain["draw"])
    assert "longest" not in sweep("S=1")


def test_a_measure_applies_to_built_in_strategies_and_may_be_a_function():
    def stations(problem, plan):
        return problem.stations

    table = sweep("strategy=greedy", "S=1,2", measures=[stations])
    assert table["stations"].equals(table["S"])


def test_an_edited_measure_is_taken_again():
    sweep("measures=[own.longest]")
    Path("own.py").write_text("def longest(problem, plan):\n    return -1\n")
    assert sweep("measures=[own.longest]")["longest"].tolist() == [-1, -1]
    assert len(calls()) == 2


@pytest.mark.parametrize(
    ("measures", "cause"),
    [("own.rack_moves", "name of a result column"), ("own.words", "must be a number")],
)
def test_a_faulty_measure_fails_its_runs_and_keeps_their_plans(measures, cause):
    assert sweep(f"measures=[{measures}]")["error"].str.contains(cause).all()
    assert sweep()["reused"].all()


def test_a_metric_keeps_the_name_of_a_newer_column(capsys):
    assert sweep("measures=[own.makespan_s]", "robots=2")["makespan_s"].tolist() == [7, 7]
    assert "'makespan_s' keeps its name" in capsys.readouterr().err


@pytest.mark.parametrize("cache", ["null", "store"])
def test_robots_and_floor_share_one_plan(cache):
    table = sweep("robots=1,4", "floor.speed=1,2", "floor.pick_s=10,20", f"cache={cache}")
    assert (len(calls()), table["run"].nunique()) == (2, 16)
    for key in ("robots", "floor.speed"):
        assert table.groupby(key)["makespan_s"].mean().is_monotonic_decreasing
    work = table.pivot_table("work_max_s", "rep", "floor.pick_s")
    assert (work[20] > work[10]).all()


@pytest.mark.parametrize("robots", ["null", "2"])
def test_a_strategy_that_can_read_the_floor_gets_the_one_asked_for(robots, capsys):
    for speeds in ("0.5", "1.5,0.5,3"):
        table = sweep("strategy=own.sees_floor", f"floor.speed={speeds}", f"robots={robots}")
        assert table["seen"].equals(table["floor.speed"])
    assert len(calls()) == 6
    assert "no effect" not in capsys.readouterr().err


def test_the_layout_that_a_strategy_can_read_counts_by_its_contents():
    for y in (2, 2, 3):
        Path("floor.csv").write_text(f"kind,id,x,y\nrack,r1,0,0\nstation,1,0,{y}\n")
        sweep("strategy=own.sees_floor", "floor.layout=floor.csv", R=1, M=1, S=1, reps=1)
    assert len(calls()) == 2


@pytest.mark.slow
def test_a_measure_declares_which_way_is_better(cli):
    cli(f"strategy=probe.plan measures=[own.longest,own.both] {QUICK} out=a")
    directions = json.loads(Path("a/provenance.json").read_text())["directions"]
    assert directions == {"longest": "higher", "used": "lower"}
    Path("own.py").write_text(MEASURES.replace('"higher"', '"more"'))
    assert "'lower' or 'higher'" in cli("measures=[own.longest]", status=2).err


def test_a_sweep_simulates_as_python_does():
    row = sweep("strategy=greedy", "robots=3", "floor.variation=0.5", "seed=4").iloc[1]
    result = rmfs.solve(rmfs.generate(8, seed=4, rep=1), 3, 2, "greedy")
    floor = rmfs.FloorSettings(variation=0.5)
    run = rmfs.simulate(result.problem, result.plan, 3, floor=floor, seed=4, rep=1)
    assert row["makespan_s"] == run.makespan_s


@pytest.mark.parametrize(("balance", "plans"), [("orders", 2), ("work", 4)])
def test_work_times_decide_a_plan_only_when_it_is_balanced_by_work(balance, plans):
    sweep("floor.pick_s=10,20", f"balance={balance}")
    assert len(calls()) == plans


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("robots=0", "robots must be"),
        ("robots=2 floor.pick_s=-1", "floor.pick_s must be"),
        ("robots=2 floor.layout=floor.csv", "lacks 49 racks"),
        ("stock=true", "stock_cover=1.5"),
        ("stock=false stock_cover=2", "implies stock=true"),
        ("balance=time", "Unknown balance"),
    ],
)
def test_bad_keys_stop_the_sweep_before_any_run(cli, keys, cause):
    Path("floor.csv").write_text("kind,id,x,y\nrack,r1,0,0\nstation,1,0,2\n")
    assert cause in cli(f"strategy=probe.plan {keys}", status=2).err
    assert calls() == []


@pytest.mark.slow
def test_what_is_left_out_of_a_layout_file_is_said(cli):
    racks = "".join(f"rack,r{number},{number},0\n" for number in (1, 2))
    Path("floor.csv").write_text(f"Hall 3\n\nkind,id,x,y\n{racks}station,1,0,2\n")
    [note] = read_layout("floor.csv").notes
    said = cli(f"strategy=probe.plan R=2 M=2 S=1 robots=2 floor.layout=floor.csv {QUICK}").out
    assert note in " ".join(said.split())


def test_a_floor_key_without_robots_gets_a_warning(capsys):
    sweep("floor.speed=3")
    assert "floor.speed has no effect" in capsys.readouterr().err


def test_stock_cover_keeps_the_orders_and_leaves_some_unfilled_below_one():
    table = sweep("strategy=podmatch", "stock_cover=0.5,1,3", "N=30")
    assert (table["N"] == 30).all()
    assert ((table["unfilled"] > 0) == (table["stock_cover"] < 1)).all()


def test_storages_are_paired_and_an_own_one_gets_its_keys():
    Path("shelves.py").write_text(
        "def blocks(racks, skus, width=1):\n"
        "    return [[(r + i) % skus for i in range(width)] for r in range(racks)]\n"
    )
    table = sweep("strategy=greedy", "storage=shelves.blocks", "storage.width=1,10", "K=10")
    assert (table.query("`storage.width` == 10")["rack_moves"] == 3).all()
    assert table["fingerprint"].nunique() == 4
    assert sweep("strategy=greedy,probe.plan", "S=1,2")["fingerprint"].nunique() == 2


@pytest.mark.slow
def test_convergence_ends_at_each_run_s_cost(cli):
    cli(f"-m strategy=greedy,probe.plan convergence=true reps=2 {QUICK} out=a")
    last = pd.read_csv("a/convergence.csv").groupby("run")["rack_moves"].last()
    assert last.to_dict() == results("a").set_index("run")["rack_moves"].to_dict()
