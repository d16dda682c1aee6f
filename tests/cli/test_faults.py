"""Sweeps that are killed, interrupted or crowded, through the real command."""

import json
import os
import signal
from pathlib import Path

import pandas as pd
import psutil
import pytest

from tests.workspace import BARE, calls, finish, held_workers, outcome, results, start, wait_for

pytestmark = pytest.mark.slow

SWEEP = f"-m strategy=probe.plan N=10 S=1..4 C=1,2 reps=2 {BARE}"


@pytest.fixture
def undisturbed(cli):
    cli(f"{SWEEP} n_jobs=1 cache=null out=undisturbed")
    Path("calls").unlink()
    return outcome(results("undisturbed"))


def stored():
    return len(list(Path("outputs/store").rglob("*.json")))


def held_midway(extra="out=a"):
    """A sweep whose four runs before S=3 are stored, and whose two workers are now held."""
    Path("hold").write_text("3")
    process = start(f"{SWEEP} n_jobs=2 {extra}")
    workers = held_workers(2)
    wait_for(lambda: stored() == 4)
    return process, workers


def gone(pids):
    def running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(running, pids))


def test_a_killed_sweep_resumes_and_repeats_no_finished_run(undisturbed):
    process, workers = held_midway()
    process.kill()
    wait_for(lambda: gone(workers))
    finish(process, -signal.SIGKILL)
    Path("hold").write_text("")
    assert "4 stored, 12 to do" in finish(start(f"{SWEEP} n_jobs=2 out=a"))
    assert outcome(results("a")) == undisturbed
    assert len(calls()) == 16


def test_ctrl_c_writes_what_is_done_and_leaves_no_worker(undisturbed, cli):
    process, workers = held_midway()
    assert "Another sweep is writing to a" in cli(f"{SWEEP} out=a", status=2).err
    os.killpg(process.pid, signal.SIGINT)
    said = finish(process, 130)
    assert gone(workers)
    assert "Stopped after 4 of 16 runs" in said
    assert "run the same command again" in said
    assert (len(results("a")), len(pd.read_csv("a/summary.csv"))) == (4, 4)
    Path("hold").write_text("")
    cli(f"{SWEEP} n_jobs=1 out=a")
    assert outcome(results("a")) == undisturbed


def test_a_worker_killed_from_outside_is_reported_and_costs_no_result(undisturbed):
    process, workers = held_midway()
    os.kill(workers[0], signal.SIGKILL)
    wait_for(lambda: gone(workers))
    Path("hold").write_text("")
    assert "A worker was killed (SIGKILL" in finish(process)
    assert outcome(results("a")) == undisturbed
    assert len(calls()) == 16
    assert "SIGKILL" in json.loads(Path("a/provenance.json").read_text())["warnings"][0]


@pytest.mark.usefixtures("workspace")
def test_a_run_that_kills_its_worker_fails_alone():
    Path("die").write_text("2")
    finish(start(f"{SWEEP} C=1 reps=1 n_jobs=2 out=a"), status=1)
    table = results("a")
    assert table["status"].tolist() == ["ok", "failed", "ok", "ok"]
    assert "SIGKILL" in table["error"][1]


def test_a_run_that_raises_is_shown_recorded_and_left_out_of_pairs(cli):
    Path("raise").write_text("2")
    said = cli(f"{SWEEP} strategy=greedy,probe.plan C=1 n_jobs=1 out=a", status=1)
    assert "Failed: S=2 strategy=probe.plan rep=0: ZeroDivisionError: as told" in said.err
    assert "2 of 16 runs failed" in said.err
    assert "probe.py" in Path("a/failures.log").read_text()
    assert results("a")["rack_moves"].isna().sum() == 2
    assert pd.read_csv("a/comparisons.csv")["n"].tolist() == [2, 0, 2, 2]


def test_two_sweeps_at_once_share_a_store_and_not_a_folder(undisturbed):
    Path("hold").write_text("3")
    processes = [start(f"{SWEEP} n_jobs=1") for _ in range(2)]
    held_workers(2)
    Path("hold").write_text("")
    for process in processes:
        finish(process)
    folders = [path.parent for path in Path("outputs").glob("*/results.csv")]
    assert [outcome(results(folder)) for folder in folders] == [undisturbed] * 2
    assert stored() == 16
