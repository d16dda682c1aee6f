import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import rmfs
from rmfs.config.keys import KEY_TYPES
from tests.workspace import QUICK, ROOT, calls, outcome, results

pytestmark = pytest.mark.slow


def test_the_headline_sweep_at_a_small_size(cli):
    said = cli("-m S=1,2,3,4 K=1..8 strategy=sim,assoc N=8 ga.generations=1 sa.swaps=2 n_jobs=1")
    [folder] = Path("outputs").glob("2*")
    assert said.out.endswith(f"Results are in {folder}\n")
    assert "320 of 320 runs" in said.err
    assert "\r" not in said.err
    table = results(folder)
    assert len(table) == 320
    assert (table["lower_bound"] <= table["rack_moves"]).all()
    assert len(pd.read_csv(folder / "summary.csv")) == 64
    comparisons = pd.read_csv(folder / "comparisons.csv")
    assert (len(comparisons), set(comparisons["baseline"])) == (32, {"sim"})
    assert {file.suffix for file in (folder / "figures").iterdir()} == {".png", ".pdf"}
    assert (folder / "report.html").exists()


def test_a_row_is_what_the_library_gives(cli):
    cli(f"strategy=greedy seed=4 {QUICK} out=a")
    result = rmfs.solve(rmfs.generate(12, seed=4, rep=3), 3, 2, "greedy", seed=4, rep=3)
    assert results("a")["rack_moves"][3] == result.rack_moves


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ga.populaton=3", "Did you mean 'ga.population'?"),
        ("generations=3", "Did you mean 'ga.generations'?"),
        ("k=3", "Did you mean 'K'?"),
        ("strategy=sim,asoc", "Did you mean 'assoc'?"),
        ("demand=spares", "Did you mean 'sparse'?"),
        ("backend=thread", "Did you mean 'threads'?"),
        ("experiment=fig9", "Unknown experiment 'fig9'"),
        ("K=8..1", "Write K=1..8"),
        ("S=2,0", "S (stations) must be a whole number of at least 1, not 0"),
        ("S=two", "S must be a whole number"),
        ("S=1.5", "S must be a whole number"),
        ("S=true", "S must be a whole number"),
        ("R=2 K=5,1 M=10", "cannot hold all M=10 SKUs"),
        ("S=4,2 Q=30", "Set Q to at least 50"),
        ("K=1..1000000000", "5,000,000,000 runs, above the limit"),
        ("reps=1000000000", "above the limit"),
        ("reps=0", "reps must be"),
        ("reps=2,3", "Give it one value"),
        ("n_jobs=0", "n_jobs must be"),
        ("time_limit=-1", "time_limit must be"),
        ("sa.cooling=0.5,1", "sa.cooling must be"),
        ("sa.cooling=0.5..0.9", "design.method"),
        ("demand=zipf demand.exponent=1,-1", "demand.exponent must be"),
        ("strategy=by_score", "Set strategy.score._target_"),
        ("orders=none.csv", "none.csv"),
        ("racks=probe.py", "racks= needs orders="),
        ("R=${nothing}", "Cannot resolve"),
        ("hydra.run.dir=x", "Use out="),
        ("S=1,2 design.method=sobol", "two keys or more"),
        ("out=probe.py", "is a file"),
        ("out=probe.py/inside", "Cannot write to"),
        ("cache=probe.py/inside", "Choose another cache="),
        ("--frobnicate", "See rmfs --help"),
        ("S 3", "Write key=value"),
    ],
)
def test_bad_input_gets_one_message_before_any_run(cli, line, message):
    said = cli(f"-m strategy=probe.plan {line}", status=2)
    assert message in said.err.splitlines()[-1]
    assert said.err.count("Error:") == 1
    assert calls() == []
    assert not list(Path().glob("outputs/2*"))


def test_it_says_when_plans_are_optimal(cli):
    said = cli(f"-m strategy=probe.plan,joint K=1 C=1 S=1 {QUICK} N=2").out
    assert "and so are optimal: joint 100%." in said


def test_several_values_need_multirun(cli):
    assert "Add -m" in cli("S=1,2", status=2).err


def test_cfg_job_prints_a_config_that_is_itself_a_study(cli):
    printed = cli("--cfg job S=5 K=1..3 strategy=greedy,probe.plan ga.population=7").out
    config = yaml.safe_load(printed)
    assert (config["S"], config["K"], config["ga"]["population"]) == (5, "1..3", 7)
    Path("again.yaml").write_text(printed)
    assert cli("experiment=again.yaml --cfg job").out == printed


def test_help_has_examples_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", str(ROOT / "run.py"), "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "K=1..8" in done.stdout
    assert "numpy" not in done.stderr


def test_the_docs_name_every_key():
    docs = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    assert [key for key in KEY_TYPES if f"`{key}" not in docs and key != "backend.name"] == []


def test_several_experiments_each_keep_their_sweep(cli):
    cli(f"-m experiment=fig4,fig5 strategy=greedy reps=1 {QUICK} out=a")
    assert results("a/fig4")["S"].tolist() == list(range(1, 9))
    assert results("a/fig5")["C"].tolist() == list(range(1, 11))


def test_an_out_that_holds_something_else_is_not_touched(cli):
    Path("a").mkdir()
    Path("a/results.csv").write_text("mine")
    Path("a/notes.txt").write_text("mine")
    assert "overwrite=true" in cli(f"strategy=greedy {QUICK} out=a", status=2).err
    assert Path("a/results.csv").read_text() == "mine"
    cli(f"strategy=greedy {QUICK} out=a overwrite=true")
    assert (len(results("a")), Path("a/notes.txt").read_text()) == (5, "mine")


def test_the_runs_outlive_an_analysis_that_fails(cli):
    said = cli(f"strategy=greedy {QUICK} cache=null analysis.measure=secnds out=a", status=2).err
    assert "Did you mean 'seconds'" in said
    cli("analyze a out=a measure=seconds")
    assert pd.read_csv("a/summary.csv")["n"].tolist() == [5]


def test_a_sweep_may_grow_in_its_folder_but_not_shrink(cli):
    cli(f"-m strategy=greedy S=1,2 {QUICK} out=a")
    cli(f"-m strategy=greedy S=1,2,3 reps=6 {QUICK} out=a")
    cli(f"-m strategy=greedy S=1,2 {QUICK} out=a", status=2)
    assert len(results("a")) == 18


def test_a_folder_records_its_making_and_repeats_from_anywhere(cli, monkeypatch):
    cli(f"-m strategy=greedy,probe.plan K=2..3 strategy.weight=2 {QUICK} out=a")
    provenance = json.loads(Path("a/provenance.json").read_text())
    assert provenance["format"] == 1
    assert "K=2..3" in provenance["command"]
    assert provenance["config"]["ga"]["population"] == 60
    assert provenance["versions"]["pandas"] == pd.__version__
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert "Warning" not in cli("repeat ../a out=b").err
    assert outcome(results("b")) == outcome(results("../a"))
    with Path("../probe.py").open("a") as probe:
        probe.write("# edited")
    assert "have changed: the code of probe.plan" in cli("repeat ../a").err


def test_analyze_needs_no_solving_and_keeps_the_baseline(cli):
    cli(f"-m strategy=probe.plan,greedy S=1,2 {QUICK} out=a")
    cli("analyze a out=b")
    assert Path("b/comparisons.csv").read_text() == Path("a/comparisons.csv").read_text()
    assert set(pd.read_csv("b/comparisons.csv")["baseline"]) == {"probe.plan"}
    cli("analyze a out=a measure=seconds")
    assert (len(results("a")), len(calls())) == (20, 10)
    assert pd.read_csv("a/summary.csv")["mean"].max() < 10


def test_analyze_takes_anyone_s_csv(cli):
    Path("theirs.csv").write_text("strategy,rep,rack_moves\nx,0,4\nx,1,6\ny,1,3\ny,0,2\n")
    cli("analyze theirs.csv out=b figures=false")
    assert pd.read_csv("b/comparisons.csv")["improvement_pct"].tolist() == [50]


def test_a_folder_of_a_later_release_is_refused(cli):
    Path("a").mkdir()
    Path("a/provenance.json").write_text('{"format": 2}')
    assert "later rmfs" in cli("repeat a", status=2).err
