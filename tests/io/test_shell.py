import shlex
from types import SimpleNamespace

import pytest

from rmfs.io import shell


@pytest.fixture
def machine(monkeypatch):
    def become(platform, **environment):
        monkeypatch.setattr(shell, "sys", SimpleNamespace(platform=platform))
        monkeypatch.setattr(shell, "os", SimpleNamespace(environ=environment))

    return become


@pytest.mark.parametrize(("platform", "variables"), [("linux", {}), ("win32", {"MSYSTEM": "x"})])
def test_a_posix_shell_reads_the_arguments_back(machine, platform, variables):
    machine(platform, **variables)
    arguments = ["rmfs", "S=1,2", "K=${N}", "orders=it's here.csv", ""]
    assert shlex.split(shell.join(arguments)) == arguments


@pytest.mark.parametrize(
    ("argument", "cmd", "powershell"),
    [
        (r"orders=C:\data\a.csv", r"orders=C:\data\a.csv", r"orders=C:\data\a.csv"),
        ("out=my runs\\", r'"out=my runs\\"', r'"out=my runs\\"'),
        ("S=1,2", '"S=1,2"', '"S=1,2"'),
        ("title=a&b", '"title=a&b"', '"title=a&b"'),
        ("K=${N}", '"K=${N}"', "'K=${N}'"),
        ('title=it\'s "x"', '"title=it\'s ""x"""', "'title=it''s \"x\"'"),
        ("", '""', '""'),
    ],
)
def test_the_shells_of_windows(machine, argument, cmd, powershell):
    machine("win32", PROMPT="$P$G")
    assert shell.quote(argument) == cmd
    machine("win32")
    assert shell.quote(argument) == powershell
