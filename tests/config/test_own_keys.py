import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from omegaconf import OmegaConf

import rmfs
from rmfs import InputError
from rmfs.config import compose, yaml_files
from tests.config.sweeps import grid, sweep_of, write
from tests.workspace import QUICK, ROOT, outcome, results

pytestmark = pytest.mark.usefixtures("workspace")


@pytest.fixture
def add_to_config(workspace, monkeypatch):
    """Edit a copy of our conf/, which takes its place."""
    conf = shutil.copytree(ROOT / "conf", workspace / "checkout/conf")
    for module in (compose, yaml_files):
        monkeypatch.setattr(module, "packaged", lambda n: conf if n == "conf" else ROOT / n)

    def add(lines, group=""):
        text = (ROOT / "conf/config.yaml").read_text()
        write(conf / "config.yaml", text.replace("loky\n", f"loky\n{group}\n", 1) + lines)

    return add


def test_an_own_key_is_the_axis_and_its_followers_are_not():
    sweep = sweep_of("+density=1,2", "K=${density}", "ga.population=${eval:10*${K}}")
    assert grid(sweep, "density", "K", "ga.population") == [(1, 1, 10), (2, 2, 20)]
    assert (sweep.dimensions, sweep.warnings) == (["density"], [])


def test_an_own_key_in_a_study_is_a_key_like_any_other():
    write("s.yaml", "density: 2\nK: ${density}\nR: ${eval:max(20, 60 // ${density})}")
    assert grid(sweep_of("experiment=s.yaml"), "density", "K", "R") == [(2, 2, 30)]
    assert grid(sweep_of("experiment=s.yaml", "density=1,4"), "K", "R") == [(1, 60), (4, 20)]


def test_an_own_key_in_config_yaml_is_a_key_like_any_other(add_to_config):
    add_to_config("density: 2\nsa: {swaps: '${density}'}")
    assert grid(sweep_of(), "density", "sa.swaps") == [(2, 2)]
    add_to_config("density: 3\nsa: {swaps: '${density}'}")
    assert grid(sweep_of(), "density", "sa.swaps") == [(3, 3)]
    sweep = sweep_of("density=1,4")
    assert (grid(sweep, "sa.swaps"), sweep.dimensions) == ([(1,), (4,)], ["density"])


def test_hydra_s_keys_in_config_yaml_act(add_to_config):
    add_to_config("hydra: {launcher: {n_jobs: 3}, sweeper: {params: {K: '1,2', +x: 5, S: '${x}'}}}")
    sweep = sweep_of()
    assert (grid(sweep, "K", "S"), sweep.config.n_jobs) == ([(1, 5), (2, 5)], 3)
    assert grid(sweep_of("K=4"), "K") == [(4,)]


@pytest.mark.slow
def test_an_own_group_in_config_yaml(add_to_config):
    add_to_config("", group="  - site: small")
    write("checkout/conf/site/small.yaml", "# @package _global_\nN: 20\nS: 2")
    write("checkout/conf/site/large.yaml", "# @package _global_\nN: 40")
    assert grid(sweep_of(), "site", "N", "S") == [("small", 20, 2)]
    assert grid(sweep_of("site=small,large"), "N", "S") == [(20, 2), (40, 3)]
    assert grid(sweep_of("~site"), "N") == [(100,)]


def test_an_own_key_from_python():
    runs = rmfs.run_sweep(
        w=[1, 2], strategy="probe.plan", reps=1, dry_run=True, **{"strategy.weight": "${w}"}
    )
    assert runs[["w", "strategy.weight"]].values.tolist() == [[1, 1], [2, 2]]


def test_an_own_key_chooses_an_option_a_file_or_a_row_of_a_table():
    write("s/a.csv", "order,sku\n1,x\n")
    write("s/b.csv", "order,sku\n1,x\n2,x\n")
    write(
        "s/s.yaml",
        "week: [a, b]\norders: ${week}.csv\nstrategy: ${rules.${week}}\nrules: {a: sim, b: joint}",
    )
    sweep = sweep_of("experiment=s/s.yaml")
    assert (grid(sweep, "N", "strategy"), sweep.warnings) == ([(1, "sim"), (2, "joint")], [])


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("time_limt", "time_limit"),
        ("stratgy", "strategy"),
        ("k", "K"),
        ("population", "ga.population"),
        ("anlysis.title", "analysis.title"),
    ],
)
def test_a_typo_is_refused_wherever_it_stands(key, meant):
    write("s.yaml", f"{key}: 2")
    for attempt in (
        lambda: sweep_of(f"{key}=2"),
        lambda: sweep_of("experiment=s.yaml"),
        lambda: rmfs.run_sweep(dry_run=True, **{key: 2}),
    ):
        with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
            attempt()
    assert meant in sweep_of(f"+{key}=2").warnings[0]


def test_on_the_command_line_a_new_key_needs_a_plus():
    with pytest.raises(InputError, match=r"write \+density="):
        sweep_of("density=2", "K=${density}")


def test_an_own_key_that_nothing_refers_to_gets_a_warning(capsys):
    write("s.yaml", "density: 2\nremark: First try (of two), 3 o'clock")
    assert "Nothing refers to density, remark" in sweep_of("experiment=s.yaml").warnings[0]
    rmfs.run_sweep(density=2, dry_run=True, progress=False)
    assert "Warning: Nothing refers to density" in capsys.readouterr().err


def test_overriding_the_only_reference_makes_no_typo_of_a_key():
    write("s.yaml", "alpha: 2\nK: ${alpha}")
    assert grid(sweep_of("experiment=s.yaml", "K=4"), "K") == [(4,)]


@pytest.mark.parametrize("key", ["rack_moves", "seconds", "rep", "status", "point", "unit.S"])
def test_a_clash_with_a_result_column_is_refused(key):
    with pytest.raises(InputError, match="is a column of the results"):
        sweep_of(f"+{key}=1,2", f"K=${{{key}}}")


def test_a_key_of_the_whole_sweep_cannot_follow_one_that_varies():
    assert sweep_of("+x=2", "reps=${x}").config.reps == 2
    with pytest.raises(InputError, match="reps holds for the whole sweep"):
        sweep_of("+x=2,3", "K=${x}", "reps=${K}")


def test_a_measure_s_parameter_follows_a_key():
    write("own.py", "def size(problem, plan, k=1):\n    return k")
    [cell] = sweep_of("measures={_target_:own.size,k:${N}}").cells
    assert cell.measures.functions[0][1].parameters == {"k": 100}


@pytest.mark.parametrize(
    "text", ["{a:own.size,b:{_target_:own.size,k:2}}", "[{name:a,_target_:own.size},{b:own.size}]"]
)
def test_a_mapping_names_the_columns_of_measures(text):
    write("own.py", "def size(problem, plan, k=1):\n    return k")
    [cell] = sweep_of(f"measures={text}").cells
    assert [name for name, _ in cell.measures.functions] == ["a", "b"]


@pytest.mark.parametrize("text", ["small sites, large racks", "try 1..3 next", "K (racks"])
def test_a_remark_in_a_study_is_not_swept(text):
    write("s.yaml", f"name: {text}")
    assert grid(sweep_of("experiment=s.yaml"), "name") == [(text,)]


@pytest.mark.parametrize(
    ("text", "advice"),
    [("K=${size}", r"add it: \+size="), ("K=", "single quotes"), ("measures.k=1", "_target_")],
)
def test_a_slip_gets_its_fix(text, advice):
    with pytest.raises(rmfs.InputError, match=advice):
        sweep_of(text)


def test_values_that_coincide_once_resolved_run_once():
    assert grid(sweep_of("N=20,50", "R=${N},50"), "N", "R") == [(20, 20), (20, 50), (50, 50)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("${eval:2*${N}}", 40),
        ("${eval:'2*${N}'}", 40),
        ("'${eval:\"2 * ${N}\"}'", 40),
        ("${eval:max(10, ceil(${N}/3), floor(2.5)) + int(1.9) + round(2.4) + min(1,2)}", 14),
        ("${eval:${N}/2}", 10),
        ("${eval:10 + 5*(${N} >= 20) + (1 < ${N} < 3)}", 15),
        ("${eval:30 if ${N} == 20 and not ${N} < 0 else 1}", 30),
        ("${eval:${eval:0-4}**2}", 16),
        ("${oc.env:KK}", 12),
        ("${oc.env:NOT_SET_AT_ALL,14}", 14),
        ("${oc.decode:${oc.env:KK}}", 12),
        ("${eval:2*${oc.env:KK}}", 24),
        ("${oc.select:absent,${N}}", 20),
        ("${oc.select:N}", 20),
    ],
)
def test_resolvers(text, value, monkeypatch):
    monkeypatch.setenv("KK", "12")
    [(racks,)] = grid(sweep_of("N=20", f"R={text}"), "R")
    assert (racks, type(racks)) == (value, int)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("open('made','w')", "takes only numbers"),
        ("abs(-20)", "takes only numbers"),
        ("(20).real", "takes only numbers"),
        ("[20][0]", "takes only numbers"),
        ("2*N", "Refer to a key"),
        ("${demand.name}", "takes only numbers"),
        ("1/0", "division by zero"),
        ("9**9**9", "too large"),
        ("41/2", "R must be a whole number"),
        ("${R}", "Cannot resolve"),
        ("${oc.env:NOT_SET_AT_ALL}", "NOT_SET_AT_ALL"),
    ],
)
def test_eval_is_arithmetic_and_nothing_else(formula, message):
    with pytest.raises(InputError, match=message):
        sweep_of(f"R=${{eval:{formula}}}")
    assert not Path("made").exists()


def test_a_caller_s_own_eval_is_neither_used_nor_replaced():
    OmegaConf.register_new_resolver("eval", lambda text: 99)
    try:
        assert grid(sweep_of("R=${eval:2*${N}}"), "R") == [(200,)]
        assert OmegaConf.create({"x": "${eval:1}"}).x == 99
    finally:
        OmegaConf.clear_resolver("eval")


def test_cfg_job_keeps_what_follows_a_swept_key(cli):
    line = "--cfg job +density=1,2 'K=${density}' 'R=${N}'"
    printed = cli(line).out
    config = yaml.safe_load(printed)
    assert (config["density"], config["K"], config["R"]) == ([1, 2], "${density}", 100)
    assert yaml.safe_load(cli(f"{line} --resolve").out)["K"] == 1
    write("again.yaml", printed)
    assert grid(sweep_of("experiment=again.yaml"), "K") == [(1,), (2,)]


@pytest.mark.slow
def test_a_folder_with_an_own_key_is_analysed_repeated_and_gives_plans(cli, monkeypatch):
    monkeypatch.setenv("RACKS", "60")
    followers = "'K=${density}' 'R=${eval:${oc.env:RACKS}//${density}}'"
    cli(f"-m +density=1,2,3 {followers} S=1,2 strategy=greedy,probe.plan reps=2 {QUICK} out=a")
    monkeypatch.delenv("RACKS")
    assert json.loads(Path("a/provenance.json").read_text())["analysis"]["by"] == ["density", "S"]
    summary = pd.read_csv("a/summary.csv")
    assert (len(summary), "density" in summary, "K" in summary) == (12, True, False)
    assert "density" in Path("a/variance.csv").read_text()
    cli("repeat a out=b")
    assert outcome(results("b")) == outcome(results("a"))
    cli("repeat a density=4 out=c")
    assert set(results("c")["R"]) == {15}
    cli("plan a density=2 S=1 strategy=greedy out=d")
    assert Path("d/picklist.csv").exists()
    cli("analyze a out=e")
    assert Path("e/summary.csv").read_text() == Path("a/summary.csv").read_text()
