"""A shift is a run like any other: stored, paired, measured, exported and verified."""

import json
from pathlib import Path

import pandas as pd
import pytest

import rmfs
from tests.workspace import BARE, outcome, results

DAY = f"N=40 demand=sparse S=2 arrivals.rate=200 robots=3 n_jobs=1 {BARE}"
FILES = f"orders=orders.csv racks=racks.csv S=1 C=2 robots=2 strategy=greedy n_jobs=1 {BARE}"
ORDERS = [
    "late,tea,1,2026-03-03 08:00,2026-03-03 08:00:05",
    "=b,mug,2,2026-03-02 09:30,2026-03-02 12:00",
    "a,tea,2,2026-03-02 09:00,2026-03-02 12:00",
    "a,mug,1,2026-03-02 09:00,2026-03-02 12:00",
]
MINE = """
class Oldest:
    def __init__(self, greeting="hello"):
        with open("built", "a") as built:
            built.write(greeting + "\\n")

    def assign(self, state, station):
        return next(iter(state.waiting), None)

    def call(self, state, station):
        return next((r for sku in state.missing(station) for r in state.racks_with(sku)), None)

def slow(simulation, over):
    return sum(row.done_s - row.release_s > over for row in simulation.order_times)

def visits(problem, plan, simulation):
    return {"planned": sum(len(s.racks) for s in plan.stations), "made": len(simulation.trips)}
"""


def write_orders(lines):
    Path("orders.csv").write_text("\n".join(["Order,SKU,Qty,Created,Ship by", *lines]))


@pytest.fixture(autouse=True)
def _files(workspace):
    write_orders(ORDERS)
    Path("racks.csv").write_text("Rack,SKU,Qty\nr1,tea,2\nr2,mug,5\n")
    Path("mine.py").write_text(MINE)


def test_a_sweep_gives_what_the_public_function_gives(cli):
    cli(f"{DAY} strategy=podmatch express.share=0.3 reps=2 out=a")
    times = rmfs.draw_times(40, 200, express_share=0.3, rep=1)
    shift = rmfs.run_shift(rmfs.generate(40, demand="sparse", rep=1), 2, 2, 3, times=times, rep=1)
    columns = shift.columns()
    assert results("a").iloc[1][list(columns)].to_dict() == pytest.approx(columns)


def test_a_policy_is_built_once_per_run_and_a_new_measure_plays_nothing_again(cli):
    line = f"{DAY} strategy=mine.Oldest strategy.greeting=hi reps=2"
    cli(f"{line} out=a")
    measures = "'measures=[mine.visits,{_target_:mine.slow,over:${over}}]'"
    cli(f"-m {line} +over=0,100000 {measures} out=b")
    assert Path("built").read_text().split() == ["hi", "hi"]
    table = results("b")
    assert table["slow"].tolist() == [40, 40, 0, 0]
    assert table["planned"].tolist() == table["made"].tolist() == table["rack_moves"].tolist()


def test_a_measure_sees_the_simulation_of_a_finished_plan(cli):
    line = f"N=20 strategy=greedy reps=1 n_jobs=1 {BARE} measures=[mine.visits]"
    cli(f"{line} robots=2 out=a")
    assert results("a")["made"].equals(results("a")["rack_moves"])
    assert "Add robots=N" in cli(line, status=2).err


@pytest.mark.parametrize(
    "key", ["robots=4", "due.after_s=60", "shift.warmup_s=100", "floor.speed=1", "express.share=1"]
)
def test_each_key_of_a_shift_is_in_the_key_of_its_runs(cli, key):
    cli(f"{DAY} strategy=greedy reps=1")
    assert "1 stored" in cli(f"{DAY} strategy=greedy reps=1 --dry-run").out
    assert "0 stored" in cli(f"{DAY} strategy=greedy reps=1 {key} --dry-run").out


def test_one_cell_leads_with_the_share_on_time_and_writes_clock_times(cli):
    said = cli(f"{FILES} shift=true out=a").out
    assert said.split("\n\n")[1].split()[:3] == ["On", "time", "66.7%"]
    log = pd.read_csv("a/order_times.csv")
    assert log["order"].tolist() == ["a", "'=b", "late"]
    assert log["release_s"].tolist() == [0, 1800, 23 * 3600]
    assert log["due_time"][0] == "2026-03-02 12:00:00"
    assert "2 of 3 orders on time" in cli("verify a orders=orders.csv racks=racks.csv").out


def test_the_order_of_a_files_rows_does_not_matter(cli):
    line = f"{FILES} shift=true floor.variation=0.5 express.share=0.5"
    cli(f"{line} out=a")
    write_orders(reversed(ORDERS))
    cli(f"{line} cache=null out=b")
    assert Path("a/picks.csv").read_text() == Path("b/picks.csv").read_text()


def test_each_day_is_a_replication_with_the_whole_stock(cli):
    cli(f"{FILES} shift=true stock=true out=all")
    assert results("all")["unfilled"].tolist() == [1]
    assert pd.read_csv("all/unfilled.csv")["order"].tolist() == ["late"]
    cli(f"{FILES} shift=true stock=true shift.per=day out=days")
    assert results("days")["unfilled"].tolist() == [0, 0]
    assert results("days")["on_time_pct"].tolist() == [100, 0]
    cli("plan days rep=1 out=second")
    assert pd.read_csv("second/order_times.csv")["release_time"].tolist() == ["2026-03-03 08:00:00"]


def test_departures_are_on_the_clock_of_each_day(cli):
    cli(f"{FILES} shift=true shift.per=day due.cutoffs=[10:30,14:00] out=a")
    cli("plan a rep=1 out=b")
    assert pd.read_csv("a/order_times.csv")["due_time"][0] == "2026-03-02 14:00:00"
    assert pd.read_csv("b/order_times.csv")["due_time"][0] == "2026-03-03 10:30:00"


def test_without_shift_the_summary_says_that_the_times_were_not_used(cli):
    assert "shift=true" in cli(f"{FILES} out=a").out
    assert any(
        "shift=true" in n for n in json.loads(Path("a/provenance.json").read_text())["notes"]
    )


@pytest.mark.slow
def test_plan_writes_the_log_of_any_run_and_verify_finds_a_change(cli):
    keys = "stock_cover=0.6 replenish.stations=1 strategy=greedy,podmatch reps=2"
    cli(f"-m {DAY} {keys} C=2,3 out=a")
    assert "On time" in cli("plan a C=3 strategy=podmatch rep=1").out
    cli("plan a C=3 strategy=podmatch rep=1 out=log")
    for name in ("day", "cycle_times", "activity", "floor"):
        assert Path(f"log/figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    assert len(pd.read_csv("log/refill_trips.csv")) == results("a")["replenishment_moves"].iloc[-1]
    assert "The log is valid" in cli("verify log").out

    picks = pd.read_csv("log/picks.csv")
    picks.loc[7, "end_s"] += 1
    picks.to_csv("log/picks.csv", index=False)
    assert repr(picks["order"][7]) in cli("verify log", status=1).out


def test_a_log_from_elsewhere_needs_only_the_three_tables(cli):
    cli(f"{FILES} shift=true out=a")
    Path("b").mkdir()
    for name, columns in (("trips", 8), ("order_times", 6), ("picks", 7)):
        table = pd.read_csv(f"a/{name}.csv").iloc[::-1, :columns].rename(columns=str.upper)
        table.to_csv(f"b/{name}.csv", sep=";", decimal=",", index=False)
    line = "verify b orders=orders.csv racks=racks.csv"
    assert "Not checked: the number of slots" in cli(line).out
    assert "'late'" in cli(f"{line} stock=true", status=1).out
    Path("b/picks.csv").write_text(
        "station,rack,order,sku,quantity,start_s,end_s\n1,r1,a,tea,1,x,2"
    )
    assert "line 2: start_s is 'x'" in cli(line, status=2).err


@pytest.mark.slow
def test_workers_give_the_same_shifts(cli):
    line = f"-m {DAY} strategy=mine.Oldest,podmatch reps=2 cache=null"
    cli(f"{line} out=a")
    cli(f"{line} n_jobs=2 timeout=100 out=b")
    assert outcome(results("a")) == outcome(results("b"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("shift=true", "robots=8"),
        ("arrivals.rate=9 robots=2 shift=false", "implies shift=true"),
        ("shift=true robots=2 Q=90", "Leave Q out"),
        ("shift=true robots=2 balance=work", "balance does not apply"),
        ("due.after_s=60 robots=2", "belong to a running shift"),
        ("strategy=mine.Oldest", "is a policy"),
        ("shift=true robots=2 shift.per=day", "orders="),
        ("shift=true robots=2 replenish.stations=1", "stock_cover"),
        (f"{FILES} shift=true shift.per=day reps=3", "2 days"),
    ],
)
def test_keys_that_make_no_shift_are_refused_before_any_run(cli, keys, message):
    assert message in cli(keys, status=2).err
    assert not Path("outputs").exists()
