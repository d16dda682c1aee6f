import subprocess
import sys
from pathlib import Path

import hydra
import pytest
from hydra.core.global_hydra import GlobalHydra

from rmfs import InputError
from rmfs.config.study_files import read_studies
from tests.config.sweeps import grid, sweep_of, write
from tests.workspace import ROOT

pytestmark = pytest.mark.usefixtures("workspace")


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "runs"),
    {"fig3": 92, "fig4": 80, "fig5": 100, "fig6": 80, "fig7": 320, "stations": 120,
     "table4": 40, "table5": 30, "table7": 90, "sensitivity": 1536}.items(),
)  # fmt: skip
def test_each_shipped_study_expands(name, runs):
    assert sweep_of(f"experiment={name}").size == runs


@pytest.mark.parametrize(
    "text",
    [
        "",
        "K: 2 # é",
        "K: [1",
        "- 1",
        "KK: 3",
        "K: 3\nK: 4",
        "cases: 3",
        "K: {a: 1}",
        "x: &a [*a]",
        "defaults: a",
    ],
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


@pytest.mark.slow
@pytest.mark.parametrize("base", ["1.2", None])
def test_hydra_s_version_base_is_left_as_found(base):
    write("s.yaml", "defaults: [fig4]\nK: range(1,3)")
    code = (
        "from hydra import version; from rmfs.config.study_files import read_studies\n"
        f"{base!r} and version.setbase({base!r}); found = version.getbase()\n"
        "read_studies(['experiment=s.yaml']); assert version.getbase() is found"
    )
    subprocess.run([sys.executable, "-c", code], check=True, env={"PYTHONPATH": str(ROOT)})


@pytest.mark.parametrize(
    ("parent", "entry"),
    [
        ("s/parent.yaml", "parent"),
        ("s/parent.yml", "parent, _self_"),
        ("parent.yaml", "../parent"),
        ("s/common/parent.yaml", "common/parent"),
        ("g/experiment/parent.yaml", "/experiment/parent"),
        ("g/experiment/parent.yaml", "{experiment: parent}"),
        ("g/parent.yaml", "config, parent"),
    ],
)
def test_a_study_inherits_its_parent_and_its_own_keys_win(parent, entry):
    Path("g").mkdir()
    write(parent, "defaults: [{override /demand: zipf}]\nN: 20\nS: [1, 2]\nga: {population: 8}")
    write("s/child.yaml", f"defaults: [{entry}]\nN: 30\nga: {{generations: 2}}")
    sweep = sweep_of("experiment=s/child.yaml", folders=["g"])
    keys = "N", "S", "demand", "ga.population", "ga.generations"
    assert grid(sweep, *keys) == [(30, 1, "zipf", 8, 2), (30, 2, "zipf", 8, 2)]


def test_a_parent_after_self_wins_and_a_shipped_study_can_be_one():
    write("s.yaml", "defaults: [_self_, table5]\nN: 30\nseed: 4")
    assert set(grid(sweep_of("experiment=s.yaml"), "N", "seed")) == {(20, 4)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "message"), [("absent", "Could not load 'absent'"), ("s", "include each other")]
)
def test_a_parent_that_cannot_be_had(entry, message):
    write("s.yaml", f"defaults: [{entry}]\nN: 30")
    with pytest.raises(InputError, match=message):
        sweep_of("experiment=s.yaml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_on_windows(encoding):
    Path("s.yaml").write_text("# @package _global_\r\nS: 5\r\n", encoding)
    assert grid(sweep_of("experiment=s.yaml"), "S") == [(5,)]


def test_hydra_s_keys_in_a_study_act_as_ours():
    write(
        "s.yaml",
        "defaults: [{override /hydra/launcher: joblib}]\n"
        "hydra: {launcher: {n_jobs: 3}, sweep: {dir: 'runs/${now:%%}'}, job: {chdir: false}}",
    )
    config = sweep_of("experiment=s.yaml").config
    assert (config.n_jobs, config.out, config.backend.name) == (3, "runs/%", "loky")


@pytest.mark.parametrize(
    ("text", "ours"),
    [
        ("hydra: {run: {dir: x}}", "out="),
        ("hydra: {job: {chdir: true}}", "out="),
        ("hydra: {launcher: {prefer: threads}}", "backend="),
        ("hydra.searchpath: [x]", "--config-dir"),
        ("defaults: [{override hydra/sweeper: optuna}]", "design.method"),
    ],
)
def test_any_other_key_of_hydra_s_is_refused_with_ours(text, ours):
    write("s.yaml", text)
    with pytest.raises(InputError, match=ours):
        sweep_of("experiment=s.yaml")


def test_a_user_s_file_takes_the_place_of_a_shipped_option():
    write("g/strategy/greedy.yaml", "_target_: probe.plan\nweight: 2")
    [cell] = sweep_of("strategy=greedy", folders=["g"]).cells
    assert (cell.strategy.target.name, cell.strategy.parameters) == ("probe.plan", {"weight": 2})
    assert sweep_of("strategy=greedy").cells[0].abilities.name == "greedy"


def test_an_option_inherits_from_another():
    write("g/strategy/base.yaml", "_target_: probe.plan\nweight: 2")
    write("g/strategy/heavy.yaml", "defaults: [base]\nweight: 3")
    sweep = sweep_of("strategy=base,heavy", folders=["g"])
    assert [cell.strategy.parameters["weight"] for cell in sweep.cells] == [2, 3]


def test_a_study_s_lists_and_mappings_that_are_one_value():
    write(
        "s.yaml",
        "robots: 2\nshift: true\nshift.wave_s: 60\narrivals: {rate: 9, profile: [2, 3]}\n"
        "due: {cutoffs: [14:00, 17:30]}\n"
        "analysis: {measure: [rack_moves, seconds], labels: {sim: 1.10, floor.speed: 'a, b'}}",
    )
    sweep = sweep_of("experiment=s.yaml")
    [(profile, cutoffs)] = grid(sweep, "arrivals.profile", "due.cutoffs")
    assert (profile, cutoffs) == ([2, 3], ["14:00", "17:30"])
    assert sweep.config.analysis.labels == {"sim": "1.10", "floor.speed": "a, b"}


def test_a_mapping_sets_the_keys_below_it():
    [cell] = sweep_of("ga={population:30,generations:10}").cells
    assert (cell.settings.ga.population, cell.settings.ga.generations) == (30, 10)
    with pytest.raises(InputError, match=r"Did you mean 'ga\.population'"):
        sweep_of("ga={populaton:30}")


def test_several_mappings_are_one_dimension():
    sweep = sweep_of("ga={population:30,generations:10},{population:8}")
    assert sweep.dimensions == ["ga"]
    assert grid(sweep, "ga.population", "ga.generations") == [(30, 10), (8, 100)]


def test_a_component_written_out_sweeps_only_its_own_parameters():
    write(
        "s.yaml",
        "strategy:\n- {name: a, _target_: probe.plan, weight: [1, 2]}\n"
        "- {name: b, _target_: probe.plan, weight: 5}\n- probe.plan\n- greedy",
    )
    sweep = sweep_of("experiment=s.yaml")
    assert [cell.strategy.parameters.get("weight") for cell in sweep.cells[:4]] == [1, 2, 5, None]
    assert grid(sweep, "strategy", "strategy.weight") == [
        *[("a", 1), ("a", 2), ("b", 5), ("probe.plan", None)],
        *[("greedy", 1), ("greedy", 2)],
    ]
    overridden = sweep_of("experiment=s.yaml", "strategy.weight=3")
    assert (len(overridden.cells), set(grid(overridden, "strategy.weight"))) == (4, {(3,)})


def test_two_components_of_one_name_are_refused():
    with pytest.raises(InputError, match="a name of its own"):
        sweep_of("strategy={_target_:probe.plan,weight:1},{_target_:probe.plan,weight:2}")


def test_glob_leaves_out_a_strategy_that_needs_a_key_and_says_so():
    shipped = {file.stem for file in (ROOT / "conf/strategy").glob("*.yaml")}
    sweep = sweep_of("strategy=glob(*)")
    assert sweep.strategies == sorted(shipped - {"by_score"})
    assert ["by_score" in note and "strategy.score" in note for note in sweep.warnings] == [True]
    write("near.py", "def score(instance, i, j):\n    return 0.0")
    assert "by_score" in sweep_of("strategy=glob(*)", "strategy.score=near.score").strategies


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        ("read.decimal=,", "read.decimal", ","),
        ("read.order_column=1", "read.order_column", "1"),
        ("read.sku_column=a=[b], c", "read.sku_column", "a=[b], c"),
        ("analysis.title=1..3, (x)", "analysis.title", "1..3, (x)"),
        ("strategy.data_files=[a.csv,b.csv]", "strategy.data_files", ["a.csv", "b.csv"]),
        ("strategy.table={1:[2,3]}", "strategy.table", {1: [2, 3]}),
        ("+table={a:[2,3]}", "table.a", [2, 3]),
        ("read.where=Status=Open,Late", "read.where", "Status=Open,Late"),
        ("read.where=arrival<=3600", "read.where", "arrival<=3600"),
        ("read.sku_column=sku+size", "read.sku_column", "sku+size"),
        ("require=on_time_pct>=98", "require", "on_time_pct>=98"),
        ("require=[a>=98,b<2.50]", "require", ["a>=98", "b<2.50"]),
        ("minimize=30*robots+50*S", "minimize", "30*robots+50*S"),
        ("analysis.measure=a,b", "analysis.measure", "a,b"),
        ("analysis.labels={sim:Ähnlichkeit}", "analysis.labels.sim", "Ähnlichkeit"),
        ("analysis.labels.floor.speed=a, b", "analysis.labels.floor.speed", "a, b"),
        ("arrivals.profile=[2,3.50]", "arrivals.profile", [2.0, 3.5]),
        ("history=200", "history", 200),
        ("read.header=false", "read.header", False),
        ("analysis.width=8.5", "analysis.width", 8.5),
        ("analysis.by=K", "analysis.by", ["K"]),
        ("measures=[a.b,c.d]", "measures", ["a.b", "c.d"]),
        ("measures={_target_:a.b,x:1}", "measures", [{"_target_": "a.b", "x": 1}]),
    ],
)
def test_text_arrives_as_typed(text, key, value):
    [study] = read_studies([text])
    assert study.values[key] == [value]


@pytest.mark.parametrize(
    "text",
    [
        "storage=random,popular",
        "balance=orders,work",
        "stock=null,false",
        "stock_cover=null,2",
        "robots=2..3",
        "floor.speed=1,2",
    ],
)
def test_the_keys_of_the_floor_are_dimensions(text):
    key = text.partition("=")[0]
    sweep = sweep_of(text)
    assert (sweep.dimensions, len(set(grid(sweep, key)))) == ([key], 2)
