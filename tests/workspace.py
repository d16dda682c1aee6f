"""A strategy that tests can watch and sabotage, and ways to drive the real command."""

import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
BARE = "analysis.figures=false analysis.report=false"
QUICK = f"N=12 n_jobs=1 {BARE}"

PROBE = '''
import os, signal, time
from pathlib import Path
import rmfs

def plan(problem, rng, weight=1):
    """Logs each execution. Files named hold, raise or die, holding an S, act on runs of that S."""
    def told(word):
        return Path(word).exists() and Path(word).read_text() == str(problem.stations)

    if told("hold"):
        Path(f"held-{os.getpid()}").touch()
        while told("hold"):
            time.sleep(0.02)
    if told("raise"):
        raise ZeroDivisionError("as told")
    if told("die"):
        os.kill(os.getpid(), signal.SIGKILL)
    instance, stations = problem.instance, []
    sequence = rng.permutation(instance.num_orders)
    for station in range(problem.stations):
        orders = sequence[station :: problem.stations]
        racks = [rng.choice(instance.stock.row(s)) for o in orders for s in instance.orders.row(o)]
        stations.append((orders, racks * weight))
    draw = rng.random()
    with open("calls", "a") as calls:
        calls.write(f"{problem.stations} {problem.slots} {draw}\\n")
    return rmfs.Outcome(rmfs.Plan.of(stations), metrics={"draw": draw})
'''


def calls():
    """A line per execution of the probe."""
    return Path("calls").read_text().splitlines() if Path("calls").exists() else []


def results(folder):
    return pd.read_csv(Path(folder) / "results.csv")


def outcome(table):
    """What must not depend on how a sweep was run."""
    return table.drop(columns=["seconds", "reused"]).to_csv(index=False)


def start(line):
    """The real command, in a process group of its own as in a terminal."""
    command = [sys.executable, str(ROOT / "run.py"), *shlex.split(line)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    # A shell starts a background job deaf to Ctrl-C, and children would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, text=True, start_new_session=True, **pipes)
    finally:
        signal.signal(signal.SIGINT, before)


def finish(process, status=0):
    try:
        output = process.communicate(timeout=200)[0]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    assert process.returncode == status, output
    assert "Traceback" not in output, output
    return output


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def held_workers(count):
    """The process ids of the workers that the probe holds, once there are this many."""
    files = wait_for(lambda: len(found := list(Path().glob("held-*"))) >= count and found)
    return [int(file.name.removeprefix("held-")) for file in files]
