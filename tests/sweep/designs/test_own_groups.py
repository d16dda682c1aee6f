import shutil
from pathlib import Path

import hydra
import pytest

from rmfs import InputError
from tests.config.sweeps import grid, sweep_of, write
from tests.workspace import QUICK, ROOT, outcome, results

GLOBAL = "# @package _global_\n"


@pytest.fixture(autouse=True)
def _sites(workspace):
    write("g/site/small.yaml", f"{GLOBAL}N: 20\nS: 2")
    write("g/site/large.yaml", f"{GLOBAL}N: 40\nS: 4\nga: {{population: 8}}")


def with_sites(*overrides):
    return sweep_of(*overrides, folders=["g"])


@pytest.mark.slow
@pytest.mark.parametrize("options", ["small,large", "choice(small,large)", "[small,large]"])
def test_a_group_is_one_dimension_and_its_keys_follow_it(options):
    sweep = with_sites(f"+site={options}")
    assert grid(sweep, "site", "N", "S", "ga.population") == [
        ("small", 20, 2, 60),
        ("large", 40, 4, 8),
    ]
    assert (sweep.dimensions, sweep.warnings) == (["site"], [])


def test_the_command_line_wins_over_a_group_in_either_order():
    assert grid(with_sites("S=1", "+site=glob(*)", "C=5"), "N", "S") == [(40, 1), (20, 1)]
    assert (
        "changes nothing"
        in with_sites("+site=glob(*)", "N=9", "S=1", "ga.population=4").warnings[0]
    )


def test_a_group_on_the_command_line_wins_over_a_study_but_ends_no_sweep():
    write("s.yaml", "N: 30\nS: [1, 3]")
    assert grid(with_sites("experiment=s.yaml", "+site=small"), "N", "S") == [(20, 1), (20, 3)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "orders"),
    [
        ("site: small", 30),
        ("defaults: [{site: small}]", 30),
        ("defaults: [{/site: small}, _self_]", 30),
        ("defaults: [_self_, {site: small}]", 20),
        ("cases: [{site: small}]", 30),
    ],
)
def test_a_study_chooses_an_option(text, orders):
    write("g/s.yaml", f"{text}\nN: 30")
    assert grid(sweep_of("experiment=g/s.yaml"), "site", "N", "S") == [("small", orders, 2)]
    assert grid(sweep_of("experiment=g/s.yaml", "site=large"), "S") == [(4,)]


def test_a_study_s_group_wins_over_its_parent_and_says_where_it_loses():
    write("g/s.yaml", "defaults: [table5]\nsite: [small, large]\nS: 1\nstrategy: greedy")
    sweep = sweep_of("experiment=g/s.yaml")
    assert grid(sweep, "N", "S") == [(20, 1), (40, 1)]
    assert sweep.warnings == [f"S does not follow site: {Path('g/s.yaml')} sets it."]


def test_one_case_s_keys_leave_the_group_of_another_alone():
    write("g/s.yaml", "cases: [{N: 7}, {site: large}]")
    assert grid(sweep_of("experiment=g/s.yaml"), "site", "N") == [(None, 7), ("large", 40)]


def test_a_group_in_its_own_package_acts_through_interpolation():
    write("g/fleet/few.yaml", "S: 1\nspeeds: [1, 2]")
    write("g/fleet/many.yaml", "S: 5\nspeeds: [3, 4]")
    sweep = with_sites("+fleet=few,many", "C=${fleet.S}", "K=${fleet.speeds[1]}")
    assert grid(sweep, "fleet", "fleet.S", "S", "C", "K") == [
        ("few", 1, 3, 1, 2),
        ("many", 5, 3, 5, 4),
    ]
    assert grid(with_sites("+fleet=few", "fleet.S=7", "C=${fleet.S}"), "C") == [(7,)]
    with pytest.raises(InputError, match=r"Did you mean 'fleet\.speeds'"):
        with_sites("+fleet=few", "fleet.sped=7")


def test_a_group_for_one_of_our_packages():
    write("g/ga/quick.yaml", "population: 8")
    write("g/ga/slow.yaml", "generations: 500")
    sweep = with_sites("+ga=quick,slow")
    assert grid(sweep, "ga", "ga.population", "ga.generations") == [
        ("quick", 8, 100),
        ("slow", 60, 500),
    ]


def test_a_file_of_our_keys_needs_no_header_and_can_do_what_a_study_does():
    write("g/mine/a.yaml", "K: 1..2\nstrategy: [greedy, joint]\nreps: 2")
    write("g/mine/b.yaml", "defaults: [{override /demand: zipf}]\ncases: [{N: 8}, {N: 9}]")
    sweep = with_sites("+mine=a")
    assert (sweep.dimensions, sweep.size) == (["K"], 8)
    assert grid(with_sites("+mine=b"), "demand", "N") == [("zipf", 8), ("zipf", 9)]
    with pytest.raises(InputError, match="reps holds for the whole sweep"):
        with_sites("+mine=a,b")


@pytest.mark.slow
@pytest.mark.parametrize(
    "overrides",
    [
        ["+site=large"],
        ["+site=hub"],
        ["+site=hub", "fleet=many"],
        ["fleet=many", "+site=hub"],
        ["+site=small", "+fleet=many"],
        ["+fleet=many", "+site=small"],
        ["+site=small", "+fleet@_global_=plain"],
    ],
)
def test_groups_compose_as_in_hydra(overrides):
    write("g/site/hub.yaml", f"{GLOBAL}defaults: [large, {{/fleet: few}}, _self_]\nN: 60")
    write("g/fleet/few.yaml", f"{GLOBAL}C: 1\nN: 7")
    write("g/fleet/many.yaml", f"{GLOBAL}C: 9\nS: 5")
    write("g/fleet/plain.yaml", "C: 6")
    with hydra.initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        theirs = hydra.compose("config", [*overrides, f"hydra.searchpath=['{Path.cwd()}/g']"])
    assert grid(with_sites(*overrides), "N", "S", "C") == [(theirs.N, theirs.S, theirs.C)]


@pytest.mark.parametrize("options", ["smal", "large,smal"])
def test_a_misspelt_option_is_refused(options):
    with pytest.raises(InputError, match="Did you mean 'small'"):
        with_sites(f"+site={options}")


def test_a_key_may_share_its_name_with_a_folder():
    write("density/s.yaml", "density: [1, 2]\nK: ${density}")
    assert grid(sweep_of("experiment=density/s.yaml"), "K") == [(1,), (2,)]


@pytest.mark.slow
def test_a_config_path_replaces_the_defaults():
    write("g/config.yaml", "defaults: [_self_, {strategy: joint}, {site: small}]\nx: 4\nK: ${x}")
    assert grid(sweep_of(config_path="g"), "strategy", "N", "K") == [("joint", 20, 4)]
    sweep = sweep_of("site=large", "x=1,2", config_path="g")
    assert grid(sweep, "N", "K") == [(40, 1), (40, 2)]


def test_a_copy_of_our_conf_serves_as_config_path(cli):
    shutil.copytree(ROOT / "conf", "mine")
    assert cli("--config-path mine --cfg job").out == cli("--cfg job").out


@pytest.mark.slow
def test_the_printed_config_is_the_same_sweep(cli):
    line = "+site=small,large 'ga={generations:2},{generations:3}' C=1,2"
    write("again.yaml", cli(f"--config-dir g --cfg job {line}").out)
    keys = "site", "N", "S", "C", "ga.generations", "ga.population"
    original = with_sites(*line.replace("'", "").split())
    assert sorted(grid(with_sites("experiment=again.yaml"), *keys)) == sorted(grid(original, *keys))


@pytest.mark.slow
def test_a_folder_repeats_after_the_group_is_gone(cli):
    cli(f"-m --config-dir g +site=small,large strategy=greedy reps=1 {QUICK} out=a")
    shutil.rmtree("g")
    cli("repeat a out=b")
    assert outcome(results("b")) == outcome(results("a"))
    assert results("b")["site"].tolist() == ["small", "large"]
    cli("repeat a site=large out=c")
    assert results("c")["S"].tolist() == [4]
