import shlex
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from rmfs.cli.main import run
from tests.workspace import PROBE

# Seeded, so that a failure repeats; no deadline, since a first call compiles.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """An empty working folder with the module ``probe``. What is imported from it is forgotten."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "probe.py").write_text(PROBE)
    yield tmp_path
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture
def cli(workspace, capsys):
    """Run a command line in this process, and check its exit status."""

    def call(line, status=0):
        actual = run(shlex.split(line))
        out, err = capsys.readouterr()
        assert actual == status, out + err
        return SimpleNamespace(out=out, err=err)

    return call
