"""A run that does not end is ended, and the rest go on."""

import os
import signal
from pathlib import Path

import psutil
import pytest

import rmfs
from tests.workspace import BARE, finish, held_workers, results, start, wait_for

pytestmark = [pytest.mark.usefixtures("workspace"), pytest.mark.slow]

STUCK = """
import itertools, os, subprocess, sys, time
from pathlib import Path
import probe

def plan(problem, rng):
    print("stations:", problem.stations)
    if problem.stations == 2 and not Path("mended").exists():
        helper = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        Path("pids").write_text(f"{os.getpid()} {helper.pid}")
        sum(itertools.repeat(0))  # compiled code that never lets go of the GIL
    return probe.plan(problem, rng)
"""


def gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("where", ["n_jobs=1", "n_jobs=2", "n_jobs=1 backend=dask"])
def test_it_is_ended_with_all_that_it_started_and_tried_again_by_the_next_sweep(cli, where):
    Path("stuck.py").write_text(STUCK)
    sweep = f"-m strategy=stuck.plan N=8 S=1,2,3 reps=1 {BARE}"
    cli(f"{sweep} {where} timeout=2 out=a", status=1)
    table = results("a")
    assert table["status"].tolist() == ["ok", "timeout", "ok"]
    logs = [Path(f"a/logs/{run}.log").read_text() for run in table["run"]]
    assert (logs[0], logs[2]) == ("stations: 1\n", "stations: 3\n")
    assert logs[1].startswith("stations: 2\n")
    assert 'stuck.py", line 11 in plan' in logs[1]
    wait_for(lambda: all(map(gone, Path("pids").read_text().split())))

    Path("mended").touch()
    cli(f"{sweep} n_jobs=1 out=b")
    assert results("b")["reused"].tolist() == [True, False, True]


def test_threads_refuse_it_before_any_run():
    with pytest.raises(rmfs.InputError, match="a thread cannot be killed"):
        rmfs.run_sweep("strategy=probe.plan", "backend=threads", "timeout=2")
    assert not Path("calls").exists()


def test_a_crash_is_no_timeout():
    Path("die").write_text("1")
    table = rmfs.run_sweep("strategy=probe.plan", "S=1", N=8, reps=1, timeout=100)
    assert table["status"].tolist() == ["failed"]
    assert "signal 9" in table["error"][0]


def test_the_limit_does_not_count_imports_or_the_compiling_of_kernels():
    Path("slow.py").write_text(
        "import time, probe\n"
        "from rmfs.kernels import compile_time\n"
        "time.sleep(1.2)\n"
        "def plan(problem, rng):\n"
        "    with compile_time.preparing(compiles=True):\n"
        "        time.sleep(1.6)\n"
        "    return probe.plan(problem, rng)"
    )
    table = rmfs.run_sweep("strategy=slow.plan", N=8, reps=1, timeout=1)
    assert table["status"].tolist() == ["ok"]
    assert table["seconds"][0] < 1


def test_ctrl_c_leaves_no_child():
    Path("hold").write_text("2")
    process = start(f"-m strategy=probe.plan N=8 S=1,2 reps=1 n_jobs=1 timeout=500 {BARE} out=a")
    [child] = held_workers(1)
    os.killpg(process.pid, signal.SIGINT)
    finish(process, status=130)
    assert gone(child)
