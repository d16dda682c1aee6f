"""The options that a user of Hydra expects of the command."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.config.sweeps import write
from tests.workspace import QUICK, ROOT, results


def test_info_names_the_files_in_their_order(cli):
    write("g/site/small.yaml", "# @package _global_\nN: 20")
    said = cli("-cd g +site=small strategy=joint experiment=fig4 --info").out
    names = ["search path", "Defaults List", "strategy/joint", "site/small", "fig4.yaml", "N: 20"]
    places = [said.rindex(name) for name in names]
    assert places == sorted(places)
    assert "strategy/sim" in cli("--info defaults").out


def test_cfg_of_one_package(cli):
    assert cli("--cfg job -p ga ga.population=7").out.startswith("# @package ga\npopulation: 7\n")
    assert cli("--cfg job --package N").out == "100\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rmfs time_l", "time_limit="),
        ("python run.py -m S=2 strategy=sim,jo", "strategy=sim,joint"),
        ("rmfs g", "ga."),
        ("rmfs ga.p", "ga.population="),
        ("rmfs -cd g +si", "+site="),
        ("rmfs -cd g +site=", "+site=small"),
        ("rmfs experiment=table", "experiment=table4 experiment=table5 experiment=table7"),
        ("rmfs orders=g/si", "orders=g/site/"),
    ],
)
def test_completion(cli, monkeypatch, line, words):
    write("g/site/small.yaml", "N: 20")
    monkeypatch.setenv("COMP_LINE", line)
    assert cli("-sc query=bash").out.split() == words.split()


@pytest.mark.slow
@pytest.mark.usefixtures("workspace")
def test_completion_in_bash():
    script = f"""
        PATH="{Path(sys.executable).parent}:$PATH"
        cp "{ROOT}/run.py" . && eval "$(python run.py -sc install=bash)"
        COMP_LINE="python run.py demand=z" COMP_CWORD=2; hydra_bash_completion; echo $COMPREPLY
    """
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    assert subprocess.check_output(["bash", "-c", script], env=variables) == b"demand=zipf\n"


def test_multirun_mode_stands_for_the_flag(cli):
    assert "10 runs" in cli("hydra.mode=MULTIRUN S=1,2 --dry-run").out


@pytest.mark.slow
def test_each_study_runs_the_module_beside_it(cli):
    for name, weight in {"x": 1, "y": 2}.items():
        write(f"{name}/{name}.yaml", "strategy: mine.plan\nreps: 1")
        write(
            f"{name}/mine.py",
            "import dataclasses, probe\n\ndef plan(problem, rng):\n"
            f"    return dataclasses.replace(probe.plan(problem, rng), metrics={{'w': {weight}}})",
        )
    cli(f"-m experiment=x/x.yaml,y/y.yaml {QUICK} out=a")
    assert [results(f"a/{name}")["w"].item() for name in "xy"] == [1, 2]
