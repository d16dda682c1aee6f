"""Many calls on one evaluator, as a search makes them. These count real executions."""

from contextlib import closing
from pathlib import Path

import pytest

import rmfs
from rmfs.config.study_files import read_studies
from rmfs.sweep.designs.expansion import expand
from rmfs.sweep.evaluation import Evaluator
from tests.workspace import calls, outcome

pytestmark = pytest.mark.usefixtures("workspace")

KEYS = ["strategy=probe.plan", "N=8", "S=1,2", "cache=null"]


def test_several_calls_give_the_table_of_one_and_do_no_run_twice():
    sweep = expand(read_studies([*KEYS, "n_jobs=1"])[0])
    with closing(Evaluator(sweep)) as evaluator:
        first = evaluator.evaluate(sweep.cells, [range(1, 3), range(1)])
        whole = evaluator.evaluate(sweep.cells, range(3))
    assert first == [whole[0][1:], whole[1][:1]]
    assert len(calls()) == evaluator.planned == 6
    assert outcome(evaluator.table()) == outcome(rmfs.run_sweep(*KEYS, reps=3, n_jobs=1))


@pytest.mark.slow
def test_a_later_call_finds_the_worker_of_the_first():
    Path("own.py").write_text("import os\ndef pid(problem, plan):\n    return os.getpid()\n")
    sweep = expand(read_studies([*KEYS, "n_jobs=1", "timeout=100", "measures=[own.pid]"])[0])
    with closing(Evaluator(sweep)) as evaluator:
        for rep in range(3):
            evaluator.evaluate(sweep.cells, range(rep, rep + 1))
    assert evaluator.table()["pid"].nunique() == 1
