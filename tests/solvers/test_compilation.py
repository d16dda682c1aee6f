"""A first run says that it compiles, shares that work out, and foresees what it will call."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from rmfs.solvers.compilation import NOTICE
from tests.workspace import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("workspace")]

TOYS = """
import os
from rmfs.kernels.compiled import kernel
@kernel
def one(): return 1
@kernel
def two(): return 2
def first(): one()
def second():
    two()
    if two.stats.cache_misses:
        print(os.getpid(), file=open("compiled-by", "w"))
"""
SHARED = """
import os, toys
from rmfs.solvers import compilation
compilation._cores = lambda: 2
def first():
    toys.first()
    if toys.one.stats.cache_misses:  # Stay busy until the helper has the other.
        from tests.workspace import wait_for
        wait_for(lambda: os.path.exists("compiled-by"))
compilation.run_warm_ups([first, toys.second])
print(os.getpid())
"""
FORESEEN = """
import rmfs
from rmfs.kernels.cache import Kernel
from rmfs.solvers.compilation import prepare
from rmfs.solvers.strategies import builtin
instance = rmfs.read_instance("{examples}/orders.csv", "{examples}/racks.csv")
prepare(builtin("{strategy}"), rmfs.Problem.of(instance, 2, 4))
load = Kernel.compile
Kernel.compile = lambda kernel, types: print(kernel.__name__) or load(kernel, types)
rmfs.solve(instance, 2, 4, "{strategy}")
"""


def python(script, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_a_first_run_says_so_once_and_another_process_helps(workspace):
    Path("toys.py").write_text(TOYS)
    first, later = (python(SHARED, NUMBA_CACHE_DIR=str(workspace / "kernels")) for _ in range(2))
    assert (first.stderr, later.stderr) == (NOTICE + "\n", "")
    assert Path("compiled-by").read_text() not in (first.stdout, later.stdout)


@pytest.mark.parametrize("strategy", ["joint", "sim"])
def test_the_example_calls_no_kernel_that_was_not_prepared(strategy):
    script = FORESEEN.format(examples=(ROOT / "examples").as_posix(), strategy=strategy)
    assert python(script).stdout == ""
