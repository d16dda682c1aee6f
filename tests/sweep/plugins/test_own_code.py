"""An edit to rmfs voids the stored runs exactly if it can change their results."""

import ast
import shutil
from pathlib import Path

import pytest

from rmfs.solvers.strategies import STRATEGIES
from rmfs.sweep.plugins.own_code import PACKAGE, deciding_code, deciding_files
from tests.workspace import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def package(tmp_path):
    return shutil.copytree(PACKAGE, tmp_path / "rmfs", ignore=shutil.ignore_patterns("__pycache__"))


def key_after(package, *edits):
    """The code's part of a run's key, after adding a line to each of these files."""
    for file, line in edits:
        file.parent.mkdir(exist_ok=True)
        with file.open("a", encoding="utf-8") as source:
            source.write(f"\n{line}\n")
    deciding_code.cache_clear()
    return deciding_code(package)


def test_figures_reports_config_and_commands_void_no_run(package):
    folders = ["plotting", "analysis", "config", "cli", "sweep/export", "sweep/storage"]
    files = [file for folder in folders for file in (package / folder).rglob("*.py")]
    files += [package / name for name in ("sweep/notes.py", "io/plan_files.py", "__init__.py")]
    before = key_after(package)
    assert key_after(package, *((file, "COLOUR = 'red'") for file in files)) == before


def test_a_constant_that_a_run_reads_voids_it(package):
    keys = {key_after(package)}
    names = ["solvers/greedy.py", "model/floor.py", "kernels/sets.py", "sweep/execution/job.py"]
    for name in names:
        keys.add(key_after(package, (package / name, "STEPS = 2")))
    assert len(keys) == 1 + len(names)


def test_a_new_module_counts_as_soon_as_a_run_can_reach_it(package):
    new, caller = package / "io/tuning.py", package / "solvers/greedy.py"
    before = key_after(package)
    assert key_after(package, (new, "STEPS = 1")) == before
    imported = key_after(package, (caller, "def f():\n    from rmfs.io import (\n  tuning,\n)"))
    edited = key_after(package, (new, "STEPS = 2"))
    in_new_folder = key_after(package, (package / "policies/oldest.py", "STEPS = 1"))
    assert len({before, imported, edited, in_new_folder}) == 4


def test_every_module_of_ours_that_a_run_can_import_is_in_its_key():
    def file_of(name):
        path = ROOT.joinpath(*name.split("."))
        return next(filter(Path.is_file, [path.with_suffix(".py"), path / "__init__.py"]), None)

    queue = ["rmfs.sweep.execution.job", "rmfs.sweep.designs.sources", *STRATEGIES.values()]
    reached = set()
    while queue:
        if (file := file_of(queue.pop())) is not None and file not in reached:
            reached.add(file)
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom):
                    queue += [node.module, *(f"{node.module}.{name.name}" for name in node.names)]
    assert ROOT / "rmfs/kernels/sets.py" in reached
    assert reached <= set(deciding_files())
