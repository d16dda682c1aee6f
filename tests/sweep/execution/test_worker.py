"""A run's output is its own, and so are the global random generators."""

import io
import logging
import random
import sys
from pathlib import Path

import numpy as np
import pytest

import rmfs
from rmfs.sweep.execution import output
from tests.workspace import BARE, results

pytestmark = pytest.mark.usefixtures("workspace")
WHERE = [
    "n_jobs=1",
    "n_jobs=2 backend=threads",
    pytest.param("n_jobs=2", marks=pytest.mark.slow),
    pytest.param("n_jobs=1 timeout=100", marks=pytest.mark.slow),
]

NOISY = """
import logging, random, sys, time
from random import random as draw
import numpy as np
import probe, rmfs
print("imported", random.random())

def plan(problem, rng):
    first = random.random()
    print("out", problem.stations)
    time.sleep(0.02)
    print("err", problem.stations, file=sys.stderr)
    logging.getLogger("mine").info("log %d", problem.stations)
    draws = {"python": first + draw(), "numpy": np.random.rand()}
    return rmfs.Outcome(probe.plan(problem, rng).plan, metrics=draws)
"""


@pytest.mark.slow
@pytest.mark.parametrize("where", WHERE)
def test_output_and_global_draws_do_not_depend_on_the_back_end(cli, where):
    Path("noisy.py").write_text(NOISY)
    cli(f"-m strategy=noisy.plan N=8 S=1,2 reps=2 cache=null {BARE} {where} out=a")
    table = results("a")
    for stations, run in zip(table["S"], table["run"], strict=True):
        out, err, log = Path(f"a/logs/{run}.log").read_text().splitlines()
        assert (out, err) == (f"out {stations}", f"err {stations}")
        assert log.endswith(f"[mine][INFO] log {stations}")
    alone = rmfs.run_sweep("strategy=noisy.plan", N=8, S=3, reps=2, n_jobs=1, cache=None)
    for column in ("python", "numpy"):
        assert alone[column].nunique() == 2
        assert table[column].tolist() == pytest.approx(alone[column].tolist() * 2, rel=1e-5)


@pytest.mark.parametrize("backend", ["loky", "threads"])
def test_the_caller_finds_its_process_as_it_left_it(backend):
    def state():
        root = logging.getLogger()
        generators = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
        imports = list(sys.path), list(sys.meta_path), "noisy" in sys.modules
        return generators, imports, sys.stdout, sys.stderr, root.level, list(root.handlers)

    Path("noisy.py").write_text(NOISY.replace('print("imported", random.random())', ""))
    rmfs.run_sweep("strategy=greedy", N=8, reps=1, cache=None)
    before, workers = state(), 1 if backend == "loky" else 2
    rmfs.run_sweep("strategy=noisy.plan", N=8, reps=2, n_jobs=workers, backend=backend)
    assert state() == before


@pytest.mark.slow
def test_a_worker_keeps_what_a_child_process_prints(cli):
    Path("mine.py").write_text(
        "import os, probe\ndef plan(problem, rng):\n"
        "    os.system('echo from a shell')\n    return probe.plan(problem, rng)"
    )
    cli(f"-m strategy=mine.plan N=8 reps=2 n_jobs=2 {BARE} out=a")
    assert [log.read_text() for log in Path("a/logs").iterdir()] == ["from a shell\n"] * 2


def test_of_a_long_output_the_start_and_the_end_are_kept():
    text = output.text_of(io.BytesIO(b"first" + bytes(3 * output.MOST_BYTES) + b"last"))
    assert (text[:5], text[-4:]) == ("first", "last")
    assert "[2,000,009 bytes left out]" in text


def test_runs_get_the_cores_that_the_sweep_leaves_idle():
    def cores(problem, rng, context):
        plan = rmfs.solve(problem.instance, problem.stations, problem.slots, "greedy").plan
        return rmfs.Outcome(plan, metrics={"cores": context.workers})

    for runs, each in ((1, 5), (2, 2), (6, 1)):
        table = rmfs.run_sweep(
            strategy=[cores], N=8, reps=runs, n_jobs=5, backend="threads", cache=None
        )
        assert set(table["cores"]) == {each}


@pytest.mark.slow
def test_a_plan_is_exported_with_the_instance_that_global_draws_gave_its_run(cli):
    Path("dice.py").write_text(
        "import random\n"
        "def roll(orders, skus, rng):\n"
        "    return [[random.randrange(skus)] for _ in range(orders)]"
    )
    cli(f"demand=dice.roll N=20 strategy=greedy reps=2 n_jobs=1 {BARE} out=a")
    cli("plan a rep=1 out=plan")
    cli("generate demand=dice.roll N=20 rep=1 out=again")
    files = "orders=again/orders.csv racks=again/racks.csv"
    assert "The plan is valid" in cli(f"verify plan/plan.json {files}").out
    assert Path("plan/instance/orders.csv").read_text() == Path("again/orders.csv").read_text()
