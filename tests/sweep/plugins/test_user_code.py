"""A stored run is reused only if the same code would make it again."""

import importlib
import os
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import rmfs
from tests.workspace import BARE, ROOT, results

pytestmark = pytest.mark.usefixtures("workspace")
SMALL = {"N": 8, "reps": 1, "n_jobs": 1}

SCRIPT = """
import functools, threading, rmfs
{top}
def mine(problem, rng):
    {inside}
    plan = rmfs.solve(problem.instance, problem.stations, problem.slots, "greedy").plan
    return rmfs.Outcome(plan, metrics={{"weight": weight()}})
if __name__ == "__main__":
    table = rmfs.run_sweep(strategy=[{strategy}], N=8, reps=2, n_jobs=WORKERS)
"""
PLAIN = "def weight():\n    return 111"
CACHED = f"import functools\n@functools.cache\n{PLAIN}"
LOCKED = "import threading\nLOCK = threading.Lock()\ndef weight():\n    with LOCK: return 111"
METHOD = "class Rule:\n    @property\n    def w(self): return 111\nweight = lambda: Rule().w"
IMPORT = "from helper import weight"
EDITS = {
    "cached helper": (CACHED, IMPORT, "", "mine"),
    "import inside the function": (PLAIN, "", IMPORT, "mine"),
    "import by a constant name": (PLAIN, "", "weight = __import__('helper').weight", "mine"),
    "named through __main__": ("", PLAIN, "", "'__main__.mine'"),
    "module with a lock": (LOCKED, IMPORT, "", "mine"),
    "cached helper in the script": ("", CACHED, "", "mine"),
    "class in the script": ("", METHOD, "", "mine"),
    "by name, with a lock": (LOCKED, "", IMPORT, "'script.mine'"),
    "table read on import": (
        "",
        "W = int(Path('w').read_text())\nweight = lambda: W",
        "",
        "'script.mine'",
    ),
}


def write(case):
    helper, top, inside, strategy = EDITS[case]
    Path("helper.py").write_text(helper)
    Path("w").write_text("111")
    top = f"from pathlib import Path\n{top}"
    Path("script.py").write_text(SCRIPT.format(top=top, inside=inside, strategy=strategy))


def edit():
    for file in map(Path, ("helper.py", "script.py", "w")):
        file.write_text(file.read_text().replace("111", "222"))


@pytest.fixture
def script(workspace, monkeypatch):
    """Runs script.py as a new process would, and gives its weights and whether it reused."""
    monkeypatch.syspath_prepend(workspace)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(workers=1):
        sys.modules.pop("helper", None)
        importlib.invalidate_caches()
        table = runpy.run_path("script.py", {"WORKERS": workers}, "__main__")["table"]
        assert set(table["status"]) == {"ok"}, table["error"][0]
        return *set(table["weight"]), *set(table["reused"])

    return run


@pytest.mark.slow
@pytest.mark.parametrize("case", EDITS)
def test_an_edit_is_computed_again_and_nothing_else_is(script, case):
    write(case)
    assert [script(), script()] == [(111, False), (111, True)]
    edit()
    assert script() == (222, False)


@pytest.mark.slow
def test_workers_that_outlive_a_sweep_run_the_new_code_too(script):
    for case in EDITS:
        write(case)
        edit()
        assert script(workers=2) == (222, False), case
        write(case)
        assert script(workers=2) == (111, False), case


def test_a_script_may_change_its_sweep_and_keep_its_runs(script):
    write("class in the script")
    script()
    Path("script.py").write_text("# A remark\n" + Path("script.py").read_text() + "other = 1")
    assert script() == (111, True)


@pytest.mark.slow
def test_a_fingerprint_is_the_same_in_every_process():
    code = (
        "import dataclasses, enum\nfrom rmfs.sweep.plugins.user_code import load_object\n"
        "from random import shuffle\nKind = enum.Enum('Kind', 'a b')\n"
        "@dataclasses.dataclass(frozen=True)\nclass Rule:\n    name: str\n"
        "RULES = {Rule(name) for name in 'abcdef'}\n"
        "target = load_object(lambda x: (x in {'u', 'v', 'w'}, RULES, shuffle, Kind.a), ())\n"
        "print(target.code, target.unkeyed)"
    )
    environments = [os.environ | {"PYTHONHASHSEED": seed} for seed in "12"]
    one, two = (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=e) for e in environments
    )
    assert one == two
    assert one.split()[1] == b"None"


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_an_edit_during_the_sweep_reaches_none_of_its_runs(workers):
    Path("helper.py").write_text(PLAIN)
    rewrite = "Path('helper.py').write_text('weight = lambda: 222')"
    inside = f"from pathlib import Path; {rewrite}; {IMPORT}"
    Path("script.py").write_text(SCRIPT.format(top="", inside=inside, strategy=""))
    keys = {"strategy": "script.mine", "N": 8, "reps": 4, "n_jobs": workers}
    assert set(rmfs.run_sweep(**keys)["weight"]) == {111}
    assert set(rmfs.run_sweep(**keys)["weight"]) == {222}


@pytest.mark.slow
def test_two_studies_each_run_the_module_beside_them(cli):
    for folder, weight in (("x", 1), ("y", 2), (".", 3)):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "helper.py").write_text(f"weight = lambda: {weight}")
        Path(folder, "mine.py").write_text(SCRIPT.format(top="", inside=IMPORT, strategy=""))
    for name in "xy":
        Path(f"{name}/{name}.yaml").write_text("strategy: mine.mine\nN: 8\nreps: 1")
    cli(f"-m experiment=x/x.yaml,y/y.yaml n_jobs=1 {BARE} out=a")
    assert [results(f"a/{name}")["weight"][0] for name in "xy"] == [1, 2]


def test_a_package_and_a_module_that_extends_the_path_are_followed():
    for folder in ("pack/inner", "lib"):
        Path(folder).mkdir(parents=True)
    Path("lib/helper.py").write_text(PLAIN)
    Path("pack/inner/rule.py").write_text(f"import sys\nsys.path.append('lib')\n{IMPORT}")
    top = "from .inner.rule import weight"
    Path("pack/script.py").write_text(SCRIPT.format(top=top, inside="", strategy=""))
    assert rmfs.run_sweep(strategy="pack.script.mine", **SMALL)["weight"][0] == 111
    assert rmfs.run_sweep(strategy="pack.script.mine", **SMALL)["reused"][0]
    Path("lib/helper.py").write_text("weight = lambda: 222")
    assert rmfs.run_sweep(strategy="pack.script.mine", **SMALL)["weight"][0] == 222


def test_a_function_given_as_a_parameter_counts_by_its_code():
    Path("mine.py").write_text(
        "import probe\ndef plan(problem, rng, rule):\n    return probe.plan(problem, rng, rule())"
    )
    lock = threading.Lock()
    tables = [
        rmfs.run_sweep("strategy=mine.plan", **{"strategy.rule": lambda n=n: lock and n}, **SMALL)
        for n in (1, 1, 2)
    ]
    assert [table["reused"][0] for table in tables] == [False, True, False]


@pytest.mark.parametrize(
    ("top", "inside", "reason"),
    [
        ("", "weight = __import__('help' + 'er'[:problem.slots + 2]).weight", "__import__"),
        ("", "names = {}; exec(open('helper.py').read(), names); weight = names['weight']", "exec"),
        ("ONES = (1 for _ in iter(int, 1))\nweight = lambda: 111 * next(ONES)", "", "generator"),
    ],
)
@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_what_cannot_be_fingerprinted_is_not_reused(script, capsys, top, inside, reason):
    Path("helper.py").write_text(PLAIN)
    Path("script.py").write_text(SCRIPT.format(top=top, inside=inside, strategy="mine"))
    assert [script(), script()] == [(111, False)] * 2
    assert reason in capsys.readouterr().err.partition("cannot be fingerprinted")[2]


@pytest.mark.parametrize("declared", ["in code", "in config"])
def test_a_data_file_enters_the_key(declared):
    Path("mine.py").write_text(
        "import probe\nfrom pathlib import Path\ndef plan(problem, rng):\n"
        "    return probe.plan(problem, rng, int(Path('w').read_text()))\n"
        + ("plan.data_files = ['w']" if declared == "in code" else "")
    )
    keys = ["strategy=mine.plan", *(["strategy.data_files=[w]"] if declared == "in config" else [])]
    with pytest.raises(rmfs.InputError, match="data file w, which is missing"):
        rmfs.run_sweep(*keys, **SMALL)
    reused = []
    for weight in "112":
        Path("w").write_text(weight)
        reused += rmfs.run_sweep(*keys, **SMALL)["reused"].tolist()
    assert reused == [False, True, False]


def test_no_run_starts_on_data_that_changed_during_the_sweep():
    Path("w").write_text("1")
    Path("mine.py").write_text(
        "import probe\nfrom pathlib import Path\ndef plan(problem, rng):\n"
        "    Path('w').write_text('22')\n    return probe.plan(problem, rng)\nplan.data_files = 'w'"
    )
    table = rmfs.run_sweep("strategy=mine.plan", N=8, reps=2, n_jobs=1)
    assert "has changed since the sweep began" in table["error"][1]
