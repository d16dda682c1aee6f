"""The kernel cache never serves old code, and is not emptied by edits that cannot matter."""

import ast
import importlib
import inspect
import sys
import textwrap
from collections import namedtuple
from pathlib import Path

import numba
import numpy as np
import pytest

from rmfs.kernels import cache, compile_time
from rmfs.sweep.plugins.own_code import deciding_files
from tests.workspace import ROOT

pytestmark = pytest.mark.usefixtures("workspace")

PACKAGE = {
    "constants": "FACTOR = 2",
    "python_only": "def greet(): return 'hello'",
    "callee": """
from rmfs.kernels.compiled import routine
from pack.constants import FACTOR
@routine
def inner(x, extra=0):
    return FACTOR * x + extra
""",
    "caller": """
from rmfs.kernels.compiled import kernel
from pack.callee import inner
from pack.python_only import greet
@kernel
def outer(x):
    return inner(x) + inner(extra=100, x=0)
""",
}


@pytest.fixture
def fresh(workspace, monkeypatch):
    """Imports ``pack.caller`` as a new process would."""
    monkeypatch.setattr(cache, "cache_root", lambda: workspace / "cache")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(workspace)
    Path("pack").mkdir()
    for name, source in {"__init__": "", **PACKAGE}.items():
        Path(f"pack/{name}.py").write_text(source)

    def load():
        for name in [name for name in sys.modules if name.partition(".")[0] == "pack"]:
            del sys.modules[name]
        for memo in (cache.fingerprint, cache.note_sources, cache._source):
            memo.cache_clear()
        return importlib.import_module("pack.caller")

    return load


def edit(name, old, new):
    file = Path(f"pack/{name}.py")
    file.write_text(file.read_text().replace(old, new))


@pytest.mark.slow
def test_an_edit_is_compiled_if_compiled_code_can_reach_it(fresh):
    assert fresh().outer(1) == 102
    edit("constants", "2", "3")
    assert fresh().outer(1) == 103
    edit("callee", "+ extra", "- extra")
    assert fresh().outer(1) == -97
    edit("python_only", "hello", "welcome")
    with compile_time.loading_only():
        assert fresh().outer(1) == -97


@pytest.mark.slow
def test_an_edit_after_the_import_does_not_pass_for_the_imported_code(fresh):
    old = fresh()
    edit("callee", "+ extra", "- extra")
    assert (old.outer(1), fresh().outer(1)) == (102, -98)


@pytest.mark.slow
def test_a_damaged_file_is_compiled_again(fresh):
    fresh().outer(1)
    [file] = Path("cache").rglob("outer*")
    file.write_bytes(file.read_bytes()[:-9])
    assert fresh().outer(1) == 102
    assert fresh().outer(1) == 102
    assert sum(sys.modules["pack.caller"].outer.stats.cache_hits.values()) == 1


def test_tuples_that_differ_only_in_the_order_of_their_fields_do_not_share_code(fresh):
    outer = fresh().outer
    kinds = [numba.typeof(namedtuple("Pair", fields)(1, 2)) for fields in ("a b", "b a")]
    assert len({outer._cache.file((kind,), outer.targetctx) for kind in kinds}) == 2


def kernel_modules():
    for file in sorted((ROOT / "rmfs").rglob("*.py")):
        if "\n@kernel\n" in file.read_text():
            yield ".".join(file.relative_to(ROOT).with_suffix("").parts)


def reached(function, seen):
    """Each global that compiled code reads, as (module, name), found from the source text."""
    function = getattr(function, "py_func", function)
    tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    for node in (node for statement in tree.body[0].body for node in ast.walk(statement)):
        if isinstance(node, ast.Name) and node.id in function.__globals__:
            value = function.__globals__[node.id]
            if (place := (function.__module__, node.id)) not in seen:
                seen.add(place)
                if isinstance(value, cache.Kernel) or hasattr(value, "is_routine"):
                    reached(value, seen)
    return seen


@pytest.mark.slow
def test_every_function_and_constant_that_a_kernel_reads_is_in_its_key(monkeypatch):
    """What is in the key of a kernel is in that of a run, too."""
    constants, in_run_key = 0, set(deciding_files())
    for name in kernel_modules():
        module, read = importlib.import_module(name), set()
        for value in vars(module).values():
            if isinstance(value, cache.Kernel) and value.py_func.__module__ == name:
                reached(value, read)
        before, sources = cache.fingerprint.__wrapped__(name), cache.compiled_from(name)
        assert {Path(sys.modules[source].__file__) for source in sources} <= in_run_key
        for reader, key in read:
            value = vars(sys.modules[reader])[key]
            if isinstance(value, int | float | np.number):
                constants += 1
                with monkeypatch.context() as patch:
                    patch.setattr(sys.modules[reader], key, value + 1 if value < 1 else value // 2)
                    assert cache.fingerprint.__wrapped__(name) != before, (name, key)
            elif (home := getattr(value, "__module__", "")).startswith("rmfs."):
                assert home in sources, (name, key)
    assert constants > 10
