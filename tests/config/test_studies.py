from pathlib import Path

import hydra
import pytest
from hydra.core.global_hydra import GlobalHydra

from rmfs import InputError
from rmfs.config.study_files import read_studies
from rmfs.sweep.grid.expansion import expand
from tests.workspace import ROOT

pytestmark = pytest.mark.usefixtures("workspace")


def sweep_of(*overrides, folders=()):
    [study] = read_studies(overrides, folders)
    return expand(study)


def grid(sweep, *keys):
    return [tuple(cell.columns[key] for key in keys) for cell in sweep.cells]


@pytest.mark.parametrize(
    "text",
    [
        "K: 1..2\nstrategy: [sim, assoc]",
        "K: [1, 2]\nstrategy: sim,assoc",
        "K: range(1,3)\nstrategy: choice(sim,assoc)",
        "# @package _global_\nhydra:\n  mode: MULTIRUN\n  sweeper:\n    params:\n"
        "      K: 1..2\n      strategy: sim,assoc",
    ],
)
def test_ways_to_write_a_study(text):
    Path("my study.yaml").write_text(text)
    cells = grid(sweep_of("experiment=my study.yaml"), "K", "strategy")
    assert cells == [(1, "sim"), (1, "assoc"), (2, "sim"), (2, "assoc")]


@pytest.mark.parametrize("name", ["experiment=mine", "+experiment=mine"])
def test_a_study_in_a_config_folder(name):
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/mine.yaml").write_text("defaults:\n  - override /demand: zipf\nS: 5")
    assert grid(sweep_of(name, folders=[Path("conf")]), "S", "demand") == [(5, "zipf")]


def test_a_study_finds_its_data_beside_it():
    Path("site").mkdir()
    Path("site/lines.csv").write_text("order,sku,rack\n1,a,x\n2,b,y\n")
    Path("site/s.yaml").write_text("orders: lines.csv\nracks: lines.csv")
    sweep = sweep_of("experiment=site/s.yaml")
    assert (grid(sweep, "N", "R"), sweep.config.reps) == ([(2, 2)], 1)


def test_the_command_line_overrides_a_study_and_its_cases():
    sweep = sweep_of("experiment=table7", "R=70", "strategy=greedy", "reps=30")
    assert grid(sweep, "N", "R") == [(50, 70), (50, 70), (100, 70)]
    assert (sweep.dimensions, sweep.size) == (["case"], 90)


def test_cases_cross_with_a_grid():
    sweep = sweep_of("cases=[{N:10,S:1},{N:20,S:2}]", "C=1,2")
    assert grid(sweep, "case", "C")[1:3] == [("N=10 S=1", 2), ("N=20 S=2", 1)]


def test_interpolations_follow_each_cell():
    assert grid(sweep_of("N=20,30", "R=${N}"), "N", "R") == [(20, 20), (30, 30)]


def test_any_nested_key_is_a_dimension():
    sweep = sweep_of("ga.population=30,60", "demand=paper,sparse", "sa.cooling=0.9")
    assert sweep.dimensions == ["ga.population", "demand"]
    assert [cell.settings.ga.population for cell in sweep.cells] == [30, 30, 60, 60]
    assert set(grid(sweep, "sa.cooling")) == {(0.9,)}


def test_a_value_listed_twice_runs_once():
    assert grid(sweep_of("time_limit=1,1.0,2"), "time_limit") == [(1.0,), (2.0,)]


@pytest.mark.parametrize(
    ("name", "runs"),
    {"fig3": 92, "fig4": 80, "fig5": 100, "fig6": 80, "fig7": 320, "stations": 120,
     "table4": 40, "table5": 30, "table7": 90, "sensitivity": 1536}.items(),
)  # fmt: skip
def test_each_shipped_study_expands(name, runs):
    assert sweep_of(f"experiment={name}").size == runs


@pytest.mark.parametrize(
    "text", ["", "K: 2 # é", "K: [1", "- 1", "KK: 3", "K: 3\nK: 4", "cases: 3", "K: {a: 1}"]
)
def test_a_bad_study_file_is_named(text):
    Path("bad.yaml").write_text(text, "cp1252")
    with pytest.raises(InputError, match=r"bad\.yaml"):
        sweep_of("experiment=bad.yaml")


def test_a_caller_s_own_hydra_is_left_in_place():
    with hydra.initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        outer = GlobalHydra.instance().hydra
        sweep_of("S=2")
        assert GlobalHydra.instance().hydra is outer
