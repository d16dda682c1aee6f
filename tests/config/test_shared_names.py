"""A user's own key, group or metric keeps a name that rmfs has too."""

import json
from pathlib import Path

import pytest

import rmfs
from rmfs import InputError
from rmfs.config.shared_names import SHARED
from tests.config.sweeps import grid, sweep_of, write
from tests.workspace import QUICK, outcome, results

pytestmark = pytest.mark.usefixtures("workspace")


def is_warned(sweep, key):
    return any(text.startswith(f"{key} is taken as your own") for text in sweep.warnings)


@pytest.mark.parametrize("key", [*SHARED, "on_time_pct"])
def test_with_a_plus_any_such_key_is_the_user_s_and_ours_keeps_its_default(key):
    sweep, plain = sweep_of(f"+{key}=1,2", f"K=${{{key}}}"), sweep_of("K=1,2")
    assert (grid(sweep, key, "K"), sweep.dimensions) == ([(1, 1), (2, 2)], [key])
    assert is_warned(sweep, key)
    assert sweep.config == plain.config
    assert [cell.key(0) for cell in sweep.cells] == [cell.key(0) for cell in plain.cells]


@pytest.mark.parametrize(
    ("text", "key", "values"),
    [
        ("shift: [1, 2]\nK: ${shift}", "shift", [1, 2]),
        ("shift: true\nK: ${eval:1+${shift}}", "shift", [True]),
        ("+shift: true", "shift", [True]),
        ("cases: [{shift: night, N: 10}, {shift: day, N: 20}]", "shift", ["night", "day"]),
        ("arrivals: {rate: [1, 2]}\nK: ${arrivals.rate}", "arrivals.rate", [1, 2]),
        ("hydra: {sweeper: {params: {+shift: '1,2', K: '${shift}'}}}", "shift", [1, 2]),
        ("due.after_s: 2\nstrategy: heavy", "due.after_s", [2]),
        ("history: [1, 2]\nK: ${history}", "history", [1, 2]),
        ("budget: 100\njoint.steps: ${budget}", "budget", [100]),
        ("history: long", "history", ["long"]),
        ("shift: [early]", "shift", ["early"]),
    ],
)
def test_in_a_study_file(text, key, values):
    write("strategy/heavy.yaml", "_target_: probe.plan\nweight: ${due.after_s}")
    if "early" in text:
        write("shift/early.yaml", "S: 1")
    write("s.yaml", text)
    sweep = sweep_of("experiment=s.yaml")
    assert grid(sweep, key) == [(value,) for value in values]
    assert is_warned(sweep, key)
    assert [cell.shift for cell in sweep.cells] == [None] * len(values)


def test_an_own_key_with_the_name_of_a_file_key_is_no_path():
    write("g/ohio/orders.csv", "order,sku\n1,a\n")
    write("g/s.yaml", "state: [ohio]\norders: ${state}/orders.csv")
    assert grid(sweep_of("experiment=g/s.yaml"), "state", "N") == [("ohio", 1)]


def test_the_command_line_overrides_a_study_s_own_key_without_a_plus():
    write("s.yaml", "shift: 1\nK: ${shift}")
    assert grid(sweep_of("experiment=s.yaml", "shift=4"), "K") == [(4,)]


def test_in_a_config_path_and_from_python():
    write("g/config.yaml", "due: {after_s: 4}\nK: ${due.after_s}")
    sweep = sweep_of(config_path="g")
    assert (grid(sweep, "K"), is_warned(sweep, "due.after_s")) == ([(4,)], True)
    runs = rmfs.run_sweep(shift=[1, 2], K="${shift}", reps=1, dry_run=True)
    assert runs["K"].tolist() == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "robots: 3\narrivals.rate: 50\nN: ${arrivals.rate}",
        "robots: 3\nshift: true\nshift.wave_s: 50\nN: ${shift.wave_s}\narrivals: {rate: 9}",
        "robots: 3\nshift: true\nK: ${eval:1+${shift}}\narrivals.rate: 9\nN: 50\nshift.wave_s: 60",
    ],
)
def test_a_study_that_means_our_keys_may_refer_to_them(text):
    write("s.yaml", text)
    sweep = sweep_of("experiment=s.yaml")
    assert (grid(sweep, "N"), sweep.warnings) == ([(50,)], [])
    assert sweep.cells[0].shift is not None


@pytest.mark.parametrize(
    ("text", "message"),
    [("arrivals.rat: 600", r"Did you mean 'arrivals\.rate'"), ("arrivals.rate: fast", "a number")],
)
def test_a_slip_in_our_key_is_still_an_error(text, message):
    write("s.yaml", f"robots: 3\n{text}")
    with pytest.raises(InputError, match=message):
        sweep_of("experiment=s.yaml")


@pytest.mark.parametrize("key", ["label", "queue", "rate", "shifts"])
def test_an_idle_key_that_resembles_a_newer_one_is_no_error(key):
    write("s.yaml", f"{key}: 2")
    assert "Did you mean" in sweep_of("experiment=s.yaml").warnings[0]


def test_a_group_of_such_a_name_needs_no_plus():
    write("shift/early.yaml", "S: 1")
    assert grid(sweep_of("shift=early"), "shift", "S") == [("early", 1)]


def test_a_floor_group_of_the_user_s_stays_theirs():
    write("floor/slow.yaml", "speed: 1")
    write("floor/default.yaml", "speed: 3")
    sweep = sweep_of("+floor=glob(*)")
    assert grid(sweep, "floor", "floor.speed") == [("default", 3), ("slow", 1)]
    assert "Your files for floor" in sweep.warnings[0]
    assert grid(sweep_of("floor=rawsim,slow"), "floor.acceleration") == [(1,), (None,)]


def test_the_printed_config_keeps_both_meanings_apart(cli):
    line = "+shift=1,2 'K=${shift}' robots=3 arrivals.rate=60 'due.cutoffs=[14:00,17:30]'"
    write("again.yaml", cli(f"--cfg job {line}").out)
    sweep = sweep_of("experiment=again.yaml")
    assert grid(sweep, "K", "arrivals.rate") == [(1, 60), (2, 60)]
    assert sweep.study.claimed == ["shift"]


@pytest.mark.slow
@pytest.mark.parametrize("key", ["shift", "on_time_pct"])
def test_a_folder_from_before_the_name_was_ours(cli, key):
    cli(f"-m +{key}=1,2 'K=${{{key}}}' strategy=greedy reps=2 {QUICK} out=a")
    provenance = json.loads(Path("a/provenance.json").read_text())
    study = provenance["study"]
    for name in ("version", "claimed", "layers", "spellings", "working_folder"):
        del study[name]
    for config in study["composed"].values():
        for name in [*SHARED, "floor.queue"]:
            config.pop(name, None)
    Path("a/provenance.json").write_text(json.dumps(provenance))
    assert f"{key} is taken as your own" in cli("repeat a out=b").err
    assert outcome(results("b")) == outcome(results("a"))
    assert "queue: null" in Path("b/config.yaml").read_text()
    cli("analyze b out=c")
    assert Path("c/summary.csv").read_text() == Path("a/summary.csv").read_text()
