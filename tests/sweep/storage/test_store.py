"""These count real executions."""

import errno
import shutil
from pathlib import Path

import pytest

import rmfs
from tests.workspace import QUICK, calls, outcome, results

pytestmark = pytest.mark.usefixtures("workspace")


def sweep(*overrides, **keys):
    return rmfs.run_sweep("strategy=probe.plan", "N=8", "reps=2", "n_jobs=1", *overrides, **keys)


def test_only_new_runs_are_computed_in_whatever_order_they_are_listed():
    first = sweep("S=1,2", "C=1")
    wider = sweep("C=2,1", "S=3,2,1", "reps=3")
    assert len(calls()) == len(set(calls())) == len(wider) == 18
    assert not first["reused"].any()
    assert set(wider[wider["reused"]]["run"]) == set(first["run"])
    assert set(wider[wider["reused"]]["seconds"]) == set(first["seconds"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "seed=1",
        "K=4",
        "Q=8",
        "BW=3",
        "ga.population=9",
        "time_limit=5",
        "demand=sparse",
        "strategy.weight=2",
    ],
)
def test_whatever_can_decide_a_result_is_in_the_key(change):
    sweep()
    sweep(change)
    assert len(calls()) == 4


@pytest.mark.parametrize("change", ["analysis.alpha=0.01", "Q=3", "strategy.name=other"])
def test_what_cannot_is_not(change):
    sweep()
    assert sweep(change)["reused"].all()


def test_a_baseline_runs_once_across_keys_that_it_does_not_read():
    table = sweep("strategy=greedy", "ga.population=10,20,30")
    assert (len(table), table["run"].nunique()) == (6, 2)


def test_an_edit_to_a_module_that_the_strategy_imports_recomputes():
    Path("mine.py").write_text(
        "import probe\nfrom tuning import WEIGHT\n"
        "def plan(problem, rng):\n    return probe.plan(problem, rng, WEIGHT)\n"
    )
    Path("tuning.py").write_text("WEIGHT = 1")
    before = sweep("strategy=mine.plan")
    Path("tuning.py").write_text("WEIGHT = 2")
    assert sweep("strategy=mine.plan")["rack_moves"].equals(2 * before["rack_moves"])


def test_files_count_by_their_contents():
    Path("a.csv").write_text("order,sku,rack\n1,a,x\n2,b,y\n")
    shutil.copy("a.csv", "b.csv")
    assert not sweep(orders="a.csv", racks="a.csv", N=None)["reused"].any()
    assert sweep(orders="b.csv", racks="b.csv", N=None)["reused"].all()
    Path("a.csv").write_text("order,sku,rack\n1,a,x\n2,a,y\n")
    assert not sweep(orders="a.csv", racks="a.csv", N=None)["reused"].any()


def test_a_failure_is_not_stored():
    Path("raise").write_text("2")
    assert sweep("S=1,2")["status"].tolist() == ["ok", "ok", "failed", "failed"]
    Path("raise").unlink()
    assert sweep("S=1,2")["reused"].tolist() == [True, True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: "",
        lambda text: "[]",
        lambda text: text.replace('"rack_moves":', '"rack_moves":1'),
    ],
)
def test_a_damaged_entry_is_recomputed_with_a_warning(cli, damage):
    cli(f"strategy=probe.plan {QUICK} out=a")
    entry = next(Path("outputs/store").rglob("*.json"))
    entry.write_text(damage(entry.read_text()))
    assert "is damaged" in cli(f"strategy=probe.plan {QUICK} out=b").err
    assert len(calls()) == 6
    assert outcome(results("a")) == outcome(results("b"))


def test_no_cache_stores_nothing():
    sweep(cache=None)
    assert not Path("outputs").exists()


def test_size_and_clear_leave_other_files_alone(cli):
    sweep(cache="shelf")
    Path("shelf/notes.json").write_text("mine")
    assert "holds 2 runs" in cli("cache cache=shelf").out
    assert "Removed 2 runs" in cli("cache clear cache=shelf").out
    assert [file.name for file in Path("shelf").rglob("*.json")] == ["notes.json"]


def test_a_dry_run_counts_and_does_nothing(cli):
    sweep("S=1")
    said = cli("-m strategy=probe.plan N=8 reps=2 S=1..3 --dry-run out=never").out
    assert "6 runs (3 cells × 2 replications): 2 stored, 4 to do." in said
    assert len(calls()) == 2
    assert not Path("never").exists()


def test_a_full_disk_stops_the_sweep_and_keeps_what_is_done(cli, monkeypatch):
    write_text = Path.write_text

    def fill_up(path, *args, **kwargs):
        if path.suffix == ".tmp" and len(calls()) > 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_text(path, *args, **kwargs)

    monkeypatch.setattr(Path, "write_text", fill_up)
    assert "No space left on device" in cli(f"strategy=probe.plan {QUICK} out=a", status=2).err
    assert len(results("a")) == 3
