import os
import signal
from pathlib import Path

import dask
import joblib
import psutil
import pytest

import rmfs
from rmfs.config.schema import BackendConfig
from rmfs.sweep.execution import workers
from rmfs.sweep.execution.dask_backend import local_cluster
from rmfs.sweep.execution.workers import backend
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
def test_a_cell_does_not_depend_on_what_else_is_swept():
    keys = {"N": 16, "reps": 2, "n_jobs": 1, "cache": None, "ga": {"generations": 3}}
    wide = rmfs.run_sweep(S=[2, 1], K=range(2, 5), strategy="fcfs,sim,assoc", **keys)
    narrow = rmfs.run_sweep(S=2, K=3, strategy="assoc", **keys)
    assert outcome(wide[wide["run"].isin(narrow["run"])]) == outcome(narrow)
    at_one_station = wide[wide["S"] == 1].groupby(["K", "rep"])["rack_moves"]
    assert set(at_one_station.nunique()) == {1}


@pytest.mark.usefixtures("workspace")
def test_quick_runs_start_no_worker_and_a_slow_one_is_handed_on(monkeypatch):
    started = []

    def in_threads(config, size, warn):
        started.append(config.name)
        return backend(BackendConfig("threads"), size, warn)

    def sweep(seconds, n_jobs):
        """A sweep during which every stopwatch of the workers shows these seconds."""
        monkeypatch.setattr(workers, "stopwatch", lambda: lambda: seconds)
        return outcome(rmfs.run_sweep("N=20", "ga.generations=3", n_jobs=n_jobs, cache=None))

    monkeypatch.setattr(workers, "backend", in_threads)
    alone = sweep(0, n_jobs=1)
    assert (sweep(0, n_jobs=2), started) == (alone, [])
    assert (sweep(1, n_jobs=2), started) == (alone, ["loky"])


@pytest.mark.usefixtures("workspace")
def test_under_a_timeout_a_run_has_the_cap_on_threads_of_any_worker(monkeypatch):
    for name in joblib.ParallelBackendBase.MAX_NUM_THREADS_VARS:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "7")
    Path("own.py").write_text(
        "import os, joblib\ndef caps(problem, plan):\n"
        "    names = joblib.ParallelBackendBase.MAX_NUM_THREADS_VARS\n"
        "    return {name: int(os.environ[name]) for name in names}\n"
    )
    table = rmfs.run_sweep(
        "strategy=probe.plan", "measures=[own.caps]", N=4, reps=2, n_jobs=2, timeout=100
    )
    assert set(table.pop("MKL_NUM_THREADS")) == {7}
    assert set(table.filter(like="THREADS").stack()) == {max(1, joblib.cpu_count() // 2)}
