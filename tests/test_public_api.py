"""Each public name is documented, and its example runs."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import pytest

import rmfs
from tests.workspace import ROOT

pytestmark = pytest.mark.usefixtures("workspace")


@pytest.mark.parametrize("name", rmfs.__all__)
def test_a_docstring_names_every_parameter_and_the_result(name):
    public = getattr(rmfs, name)
    text = inspect.getdoc(public)
    if not (inspect.isclass(public) and issubclass(public, Exception)):
        parameters = [p for p in inspect.signature(public).parameters if not p.startswith("_")]
        assert [p for p in parameters if not re.search(rf"^ +\**{p}:", text, re.MULTILINE)] == []
    assert inspect.isclass(public) or "Returns:" in text
    assert f"`{name}" in (ROOT / "docs/reference/python.md").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", rmfs.__all__)
def test_a_docstring_s_example_runs(name):
    examples = doctest.DocTestFinder().find(getattr(rmfs, name), name, globs={"rmfs": rmfs})
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in examples:
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.slow
def test_the_script_goes_from_a_sweep_to_a_figure():
    script = ROOT / "examples/own_figure.py"
    pairs = runpy.run_path(str(script))["pairs"]
    assert (pairs["improvement_pct"] > 0).all()
    assert Path("saving.png").read_bytes().startswith(b"\x89PNG")
    code = script.read_text().partition("\n\n")[2]
    assert code in (ROOT / "docs/how-to/own-figure.md").read_text()
