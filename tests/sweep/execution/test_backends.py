import math
import os
import signal
from pathlib import Path

import dask
import psutil
import pytest

import rmfs
from rmfs.config.schema import BackendConfig
from rmfs.sweep.execution import dispatch
from rmfs.sweep.execution.backends import backend
from rmfs.sweep.execution.dask_backend import local_cluster
from tests.workspace import BARE, finish, held_workers, outcome, results, start

pytestmark = pytest.mark.slow

SWEEP = "S=1..3 N=16 reps=2 ga.generations=3 strategy=probe.plan,sim,assoc cache=null"


@pytest.fixture
def alone(cli):
    cli(f"-m {SWEEP} {BARE} n_jobs=1 out=alone")
    return outcome(results("alone"))


@pytest.mark.parametrize("name", ["loky", "threads"])
def test_two_workers_give_the_results_of_one(alone, name):
    finish(start(f"-m {SWEEP} {BARE} n_jobs=2 backend={name} out=a"))
    assert outcome(results("a")) == alone


def test_so_does_a_dask_cluster_on_loopback_that_loses_a_worker(alone):
    Path("hold").write_text("2")
    process = start(f"-m {SWEEP} {BARE} n_jobs=2 backend=dask out=a")
    victim = held_workers(1)[0]
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    servers = [c for p in family for c in p.net_connections() if c.status == "LISTEN"]
    assert {server.laddr.ip for server in servers} == {"127.0.0.1"}
    # Workers get the user's code from the sweep, and not from a shared disk.
    Path("probe.py").unlink()
    os.kill(victim, signal.SIGKILL)
    Path("hold").write_text("")
    assert "was lost" in finish(process)
    assert outcome(results("a")) == alone


@pytest.mark.usefixtures("workspace")
def test_on_a_given_scheduler_a_run_that_kills_its_worker_fails_alone():
    Path("die").write_text("2")
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        local_cluster(1) as cluster,
    ):
        where = f"backend=dask backend.address={cluster.scheduler_address}"
        finish(start(f"-m strategy=probe.plan N=8 S=1,2 reps=1 {BARE} {where} out=a"), status=1)
    assert results("a")["status"].tolist() == ["ok", "failed"]


@pytest.mark.usefixtures("workspace")
def test_quick_runs_start_no_worker_and_a_slow_one_is_handed_on(monkeypatch):
    started = []

    def in_threads(config, workers, warn):
        started.append(config.name)
        return backend(BackendConfig("threads"), workers, warn)

    monkeypatch.setattr(dispatch, "backend", in_threads)
    monkeypatch.setattr(dispatch, "_WORKER_START", math.inf)
    tables = []
    for patience, workers in ((math.inf, []), (0, ["loky"])):
        monkeypatch.setattr(dispatch, "_QUICK_RUN", patience)
        tables.append(outcome(rmfs.run_sweep("N=20", "ga.generations=3", n_jobs=2, cache=None)))
        assert started == workers
    assert tables[0] == tables[1]


@pytest.mark.usefixtures("workspace")
def test_a_cell_does_not_depend_on_what_else_is_swept():
    keys = {"N": 16, "reps": 2, "n_jobs": 1, "cache": None, "ga": {"generations": 3}}
    wide = rmfs.run_sweep(S=[2, 1], K=range(2, 5), strategy="fcfs,sim,assoc", **keys)
    narrow = rmfs.run_sweep(S=2, K=3, strategy="assoc", **keys)
    assert outcome(wide[wide["run"].isin(narrow["run"])]) == outcome(narrow)
    at_one_station = wide[wide["S"] == 1].groupby(["K", "rep"])["rack_moves"]
    assert set(at_one_station.nunique()) == {1}
