"""Features that must work together: shifts, files, sampled designs and the Python API."""

import json
from pathlib import Path

import pytest

import rmfs
from tests.workspace import BARE, results

DAY = f"N=12 demand=sparse S=1 arrivals.rate=200 robots=2 reps=1 n_jobs=1 {BARE}"
FILES = "orders=orders.csv racks=racks.csv S=1 C=2 n_jobs=1 analysis.figures=false"
WRAPPER = """
import functools
from rmfs.solvers.strategies import builtin

podmatch = builtin("podmatch")

@functools.wraps(podmatch, assigned=())
def mine(problem, rng, context, weight=1):
    return podmatch(problem, rng, context=context)

mine.__signature__ = __import__("inspect").signature(mine, follow_wrapped=False)
"""


@pytest.fixture(autouse=True)
def _files(workspace):
    """Three days of two orders, on which a second slot saves different numbers of moves."""
    days = {13: ("a", "b"), 14: ("ab", "ab"), 15: ("a", "a")}
    lines = [
        f"{day}-{order},{sku},2026-03-{day} 08:00"
        for day, orders in days.items()
        for order, skus in enumerate(orders)
        for sku in skus
    ]
    Path("orders.csv").write_text("\n".join(["Order,SKU,Created", *lines]))
    Path("racks.csv").write_text("Rack,SKU\nr1,a\nr2,b\n")


class Counting:
    """Takes the oldest order, and counts how many it has taken."""

    def __init__(self, name):
        self.name, self.metrics = name, {"taken": 0}

    def assign(self, state, station):
        order = next(iter(state.waiting), None)
        self.metrics["taken"] += order is not None
        return order

    def call(self, state, station):
        return next((r for sku in state.missing(station) for r in state.racks_with(sku)), None)


def test_the_terminal_says_once_how_times_were_read_and_the_report_keeps_it(cli):
    said = cli(f"{FILES} shift=true robots=1 strategy=greedy out=a")
    assert (said.out + said.err).count("Second 0 is") == 1
    assert "Second 0 is" in Path("a/report.html").read_text("utf-8")
    assert "Second 0 is" in cli("analyze a out=b figures=false").out


@pytest.mark.parametrize("parts", ["N=2", "shift=true robots=1 shift.per=day"])
def test_the_advice_offers_no_more_replications_than_the_file_has(cli, parts):
    keys = FILES.replace("C=2", "C=1,2 analysis.compare=C strategy=greedy")
    text = " ".join(cli(f"-m {keys} {parts} reps=2 out=a").out.split())
    assert "The file has orders for only 3" in text
    assert " reps=3 " in text


@pytest.mark.parametrize("key", ["analysis.measure=rack_moves,seconds", "analysis.compare=C"])
def test_what_a_sampled_design_cannot_analyse_is_refused_before_the_runs(cli, key):
    line = f"-m K=1..4 C=1..3 design.method=morris design.samples=2 {key} out=a"
    assert "A sampled design has indices" in cli(line, status=2).err
    assert not Path("a").exists()


def test_a_folder_stored_without_the_limits_of_the_simulation_gets_them(cli):
    cli(f"{DAY} strategy=greedy out=a")
    path = Path("a/provenance.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"notes": []}))
    assert "no congestion" in cli("analyze a out=b figures=false").out


def test_the_times_of_joints_decisions_are_columns_of_ours(cli):
    assert "Your metric" not in cli(f"{DAY} strategy=joint joint.steps=100 out=a").out
    assert results("a")[["decisions", "decision_max_s"]].gt(0).all(axis=None)


def test_each_run_gets_its_own_copy_of_a_policy_object(cli):
    policies = [Counting("one"), Counting("two")]
    runs = rmfs.run_sweep(*DAY.split(), strategy=policies, reps=2, out="a", progress=False)
    assert runs["strategy"].tolist() == ["one", "one", "two", "two"]
    assert runs["taken"].tolist() == [12] * 4
    assert policies[0].metrics == {"taken": 0}
    assert "does not hold a policy object" in cli("repeat a out=b", status=1).err


@pytest.mark.parametrize("parameter", ["", "strategy.weight=2"])
def test_a_shift_says_that_it_never_called_a_wrapper(cli, parameter):
    Path("wrapper.py").write_text(WRAPPER)
    text = " ".join(cli(f"{DAY} strategy=wrapper.mine {parameter} out=a").out.split())
    assert "never called the wrapper" in text


def test_verify_points_to_the_day_that_a_log_is_of(cli):
    cli(f"{FILES} shift=true shift.per=day robots=1 strategy=greedy out=a")
    refusal = cli("verify a orders=orders.csv racks=racks.csv", status=1).out
    assert "leave out orders= and racks=" in refusal
    assert "were not used" not in refusal
    assert "The log is valid" in cli("verify a").out
