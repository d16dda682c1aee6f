"""What the user typed stays text until a key needs a number."""

import pandas as pd
import pytest

from tests.config.sweeps import grid, sweep_of, write
from tests.workspace import BARE, QUICK

# Each name's folder has this many orders.
ORDERS = {"1.1": 1, "1.10": 2, "007": 3, "7": 4, "1e3": 5, "NO": 6, "${N}": 7, "14:00": 8}
NUMERALS = [name for name in ORDERS if name != "${N}"]


@pytest.fixture(autouse=True)
def _instances(workspace):
    for name, orders in ORDERS.items():
        write(f"set/{name}/orders.csv", "order,sku\n" + "".join(f"o{i},x\n" for i in range(orders)))
        write(f"set/{name}/racks.csv", "rack,sku\nr,x\n")


@pytest.mark.parametrize("name", NUMERALS)
def test_a_name_in_a_path_keeps_its_spelling_wherever_it_is_set(name):
    path = "orders=set/${week}/orders.csv"
    write("key.yaml", f"week: {name}")
    write("case.yaml", f"cases: [{{week: {name}}}]")
    write("site/a.yaml", f"# @package _global_\nweek: {name}")
    write("g/config.yaml", f"week: {name}")
    sources = (f"+week={name}", "experiment=key.yaml", "experiment=case.yaml", "+site=a")
    for sweep in (*(sweep_of(text, path) for text in sources), sweep_of(path, config_path="g")):
        assert [(n, str(week)) for n, week in grid(sweep, "N", "week")] == [(ORDERS[name], name)]


def test_the_same_key_is_a_number_where_one_is_needed():
    uses = "strategy.weight=${w}", "sa.cooling=${w}", "K=${eval:10*${w}}", "out=run-${w}"
    sweep = sweep_of("+w=0.20", "strategy=probe.plan", *uses)
    assert (grid(sweep, "w", "sa.cooling", "K"), sweep.config.out) == ([(0.2, 0.2, 2)], "run-0.20")
    assert sweep.cells[0].strategy.parameters == {"weight": 0.2}


def test_the_printed_config_keeps_spellings_and_commas(cli):
    write("s.yaml", 'week: [1.10, 7]\norders: set/${week}/orders.csv\nlabel: ["a,b;c"]')
    write("again.yaml", cli("--cfg job experiment=s.yaml").out)
    for name in ("s", "again"):
        assert grid(sweep_of(f"experiment={name}.yaml"), "N", "label") == [
            (2, "a,b;c"),
            (4, "a,b;c"),
        ]


def test_instances_and_options_are_names():
    assert dict(grid(sweep_of("instances=set"), "instance", "N")) == ORDERS
    write("s.yaml", "instances: set\ninstance: [1.10, 007, NO]")
    assert grid(sweep_of("experiment=s.yaml"), "N") == [(2,), (3,), (6,)]
    write("site/1.1.yaml", "S: 1")
    write("site/1.10.yaml", "S: 2")
    assert grid(sweep_of("+site=1.10,1.1"), "S") == [(2,), (1,)]


def test_an_interpolation_in_the_working_folder_s_name_is_text(monkeypatch):
    monkeypatch.chdir("set/${N}")
    assert grid(sweep_of("orders=orders.csv"), "N") == [(7,)]
    assert grid(sweep_of("+x=ers", "orders=ord${x}.csv"), "N") == [(7,)]


@pytest.mark.parametrize("variable", ["5", None])
def test_an_environment_variable_is_text_set_or_not(variable, monkeypatch):
    if variable:
        monkeypatch.setenv("RMFS_WEIGHT", variable)
    [cell] = sweep_of("strategy=probe.plan", "strategy.weight=${oc.env:RMFS_WEIGHT,5}").cells
    assert cell.strategy.parameters == {"weight": "5"}


@pytest.mark.slow
def test_plan_finds_the_instance_by_its_spelling(cli):
    cli(f"-m instances=set strategy=greedy S=1 C=1 n_jobs=1 {BARE} out=a")
    for number, name in enumerate(["1.10", "1.1", "007", "7"]):
        assert f"instance={name} " in cli(f"plan a instance={name} C=1.0 out=p{number}").out
        assert len(pd.read_csv(f"p{number}/picklist.csv")) == ORDERS[name]
    assert "No run has" in cli("plan a instance=1.100", status=2).err


@pytest.mark.slow
@pytest.mark.parametrize("names", ["1.1,1.10", "007,7", "007,008"])
def test_names_stay_apart_and_spelled_through_results_and_analysis(cli, names):
    cli(f"-m +week={names} strategy=greedy reps=2 {QUICK} out=a")
    cli("analyze a out=b")
    for folder in "ab":
        summary = pd.read_csv(f"{folder}/summary.csv", dtype=str)
        assert sorted(summary["week"]) == sorted(names.split(","))
    assert f"week={names.split(',')[1]} " in cli(f"plan a week={names.split(',')[1]}").out
