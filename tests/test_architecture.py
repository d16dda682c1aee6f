"""Data flows one way: each folder imports only what it may, and there is no cycle."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.workspace import ROOT

BASE = {"kernels", "model"}
RUN = BASE | {"io", "instances", "solvers", "simulation"}
BELOW_THE_SWEEP = RUN | {"analysis", "plotting", "config"}
MAY_IMPORT = {
    "kernels": set(),
    "model": {"kernels"},
    "io": BASE,
    "instances": BASE | {"io"},
    "solvers": BASE,
    "simulation": BASE | {"io", "instances", "solvers"},
    # The figures draw the statistics, and the report holds the figures.
    "analysis": {"model", "io", "plotting"},
    "plotting": BASE | {"io", "simulation", "analysis"},
    "config": RUN | {"analysis", "hydra", "omegaconf"},
    "sweep": BELOW_THE_SWEEP,
    "cli": BELOW_THE_SWEEP | {"sweep"},
}
# A subfolder may import those of its siblings that stand before it.
SUBFOLDERS = {
    "io": "tables readers",
    "analysis": "data stats report",
    "solvers": "balance podmatch two_stage joint exact",
    "solvers.joint": "beam annealing cover stock",
    "sweep": "plugins execution designs storage export search",
}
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
@pytest.mark.parametrize("parent", sorted(f"rmfs.{name}" for name in SUBFOLDERS))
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


@pytest.mark.slow
def test_a_worker_imports_nothing_that_only_the_sweep_needs():
    code = "import sys, rmfs.sweep.execution.job; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"hydra", "pandas", "matplotlib", "seaborn", "statsmodels"} & set(loaded)


@pytest.mark.slow
def test_figures_draw_the_statistics_and_know_nothing_of_the_report():
    assert children("rmfs.analysis", imported_by("rmfs.plotting")) <= {"data", "stats", "options"}
    for folder in ("data", "stats", "options"):
        assert "plotting" not in children("rmfs", imported_by(f"rmfs.analysis.{folder}"))
