"""Data flows one way."""

import ast
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter

import pytest

from tests.workspace import ROOT

BELOW_THE_SWEEP = {"model", "instances", "solvers", "plans", "analysis"}
MAY_IMPORT = {layer: {"model"} for layer in BELOW_THE_SWEEP} | {
    "plans": {"model", "instances"},
    "sweep": BELOW_THE_SWEEP | {"hydra", "omegaconf"},
    "cli": BELOW_THE_SWEEP | {"sweep"},
}
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for file in (ROOT / "rmfs").glob("*/**/*.py")
}


def imports(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


@pytest.mark.parametrize("layer", sorted(MAY_IMPORT))
def test_a_layer_imports_only_those_below_it(layer):
    names = {name for m in MODULES if m.split(".")[1] == layer for name in imports(m)}
    used = {
        name.removeprefix("rmfs.").split(".")[0]
        for name in names
        if name.startswith(("rmfs.", "hydra", "omegaconf"))
    }
    assert used - {layer} <= MAY_IMPORT[layer]


def test_there_is_no_import_cycle():
    graph = {module: set(imports(module)) & MODULES.keys() for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_a_worker_imports_nothing_that_only_the_sweep_needs():
    code = "import sys, rmfs.sweep.execution.job; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"hydra", "pandas", "matplotlib", "seaborn", "statsmodels"} & set(loaded)


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {name for name, file in MODULES.items() if file.name == "__init__.py"} <= set(listed)
