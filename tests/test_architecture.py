"""Data flows one way, and a folder shows its parts at a glance."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.workspace import ROOT

BASE = {"kernels", "model"}
BELOW_THE_SWEEP = BASE | {"instances", "stock", "floor", "solvers", "plans", "analysis", "config"}
MAY_IMPORT = {
    "kernels": set(),
    "model": {"kernels"},
    "instances": BASE,
    "stock": BASE,
    "floor": BASE | {"instances"},
    "solvers": BASE | {"stock", "floor"},
    "plans": BASE | {"instances", "stock"},
    "analysis": {"model", "instances"},
    "config": {"model", "instances", "floor", "solvers", "analysis", "hydra", "omegaconf"},
    "sweep": BELOW_THE_SWEEP,
    "cli": BELOW_THE_SWEEP | {"sweep"},
}
# A subfolder may import those of its siblings that stand before it.
SUBFOLDERS = {
    "analysis": "data stats plots figures report",
    "analysis.report": "findings tables",
    "config": "interpolation from_hydra grids",
    "instances.readers": "formats columns layouts",
    "solvers": "podmatch two_stage joint joint_stock exact balance",
    "solvers.joint": "beam annealing cover",
    "sweep": "plugins execution grid storage",
}
# These name the same role wherever they stand.
ROLES = {"__init__", "files", "insertion", "moves", "options", "search", "settings", "state"}
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for file in (ROOT / "rmfs").glob("*/**/*.py")
}
PACKAGES = {name for name, file in MODULES.items() if file.name == "__init__.py"}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def imported_by(package):
    files = (file for name, file in MODULES.items() if f"{name}.".startswith(f"{package}."))
    return {name for file in files for name in imports(file)}


def children(package, names):
    """The first part below ``package`` of each name that lies in it."""
    inside = (name for name in names if name.startswith(f"{package}."))
    return {name.removeprefix(f"{package}.").partition(".")[0] for name in inside}


@pytest.mark.slow
@pytest.mark.parametrize("layer", sorted(children("rmfs", PACKAGES)))
def test_a_layer_imports_only_those_below_it(layer):
    names = imported_by(f"rmfs.{layer}")
    watched = {name.partition(".")[0] for name in names} & {"hydra", "omegaconf", "tests"}
    assert (children("rmfs", names) | watched) - {layer, "__version__"} <= MAY_IMPORT[layer]


@pytest.mark.slow
@pytest.mark.parametrize("parent", sorted(p for p in PACKAGES if len(children(p, PACKAGES)) > 1))
def test_a_subfolder_imports_only_the_siblings_before_it(parent):
    order = SUBFOLDERS[parent.removeprefix("rmfs.")].split()
    assert set(order) == children(parent, PACKAGES)
    for place, folder in enumerate(order, start=1):
        assert not children(parent, imported_by(f"{parent}.{folder}")) & set(order[place:]), folder


@pytest.mark.slow
def test_there_is_no_import_cycle():
    graph = {name: set(imports(file)) & MODULES.keys() for name, file in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


@pytest.mark.slow
def test_the_tests_do_not_import_the_benchmarks():
    names = {name for file in (ROOT / "tests").rglob("*.py") for name in imports(file)}
    assert "benchmarks" not in {name.partition(".")[0] for name in names}


def test_a_folder_holds_about_a_dozen_modules_at_most():
    sizes = Counter(file.parent for file in MODULES.values() if file.stem != "__init__")
    assert [folder for folder, size in sizes.items() if size > 13] == []


def test_no_two_modules_have_one_name_for_different_things():
    """A command's module has the name of the command."""
    names = Counter(file.stem for file in MODULES.values() if file.parent.name != "cli")
    assert {name for name, count in names.items() if count > 1} <= ROLES


@pytest.mark.slow
def test_a_worker_imports_nothing_that_only_the_sweep_needs():
    code = "import sys, rmfs.sweep.execution.job; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"hydra", "pandas", "matplotlib", "seaborn", "statsmodels"} & set(loaded)
