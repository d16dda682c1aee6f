from pathlib import Path

import pytest

from rmfs import InputError
from tests.config.sweeps import grid, sweep_of, write
from tests.workspace import BARE, outcome, results


@pytest.fixture(autouse=True)
def _instances(workspace):
    for name, orders in {"b-2": 4, "b-10": 3, "007": 2}.items():
        write(f"set/{name}/orders.csv", "order,sku\n" + "".join(f"o{i},x\n" for i in range(orders)))
        write(f"set/{name}/racks.csv", "rack,sku\nr,x\n")
    write("set/index.csv", "name,orders,S,C,best\nb-2,4,2,1,2\nb-10,3,1,4,\n007,2,1,1,1\n")


def test_instance_is_the_one_dimension():
    sweep = sweep_of("instances=set")
    assert grid(sweep, "instance", "N", "S", "C", "best") == [
        ("b-2", 4, 2, 1, 2),
        ("b-10", 3, 1, 4, None),
        ("007", 2, 1, 1, 1),
    ]
    assert (sweep.dimensions, sweep.config.reps, sweep.warnings) == (["instance"], 1, [])


def test_given_keys_win_and_best_holds_only_for_the_indexed_problem():
    sweep = sweep_of("instances=set", "instance=b-2", "S=1,2")
    assert (grid(sweep, "S", "C", "best"), sweep.dimensions) == ([(1, 1, None), (2, 1, 2)], ["S"])
    assert "best is left empty" in sweep.warnings[0]


@pytest.mark.parametrize(
    ("wish", "names"),
    [("007,b-2", ["007", "b-2"]), ("b-*", ["b-2", "b-10"]), ("glob(*,exclude=b*)", ["007"])],
)
def test_choosing_instances(wish, names):
    assert grid(sweep_of(f"instance={wish}", "instances=set"), "instance") == [(n,) for n in names]


def test_without_an_index_the_defaults_hold():
    Path("set/index.csv").unlink()
    write("s/s.yaml", "instances: ../set\nC: 5")
    sweep = sweep_of("experiment=s/s.yaml")
    assert grid(sweep, "instance", "S", "C") == [("007", 3, 5), ("b-10", 3, 5), ("b-2", 3, 5)]


def test_what_folder_and_index_disagree_on_is_said():
    write("set/index.csv", "\ufeffName;s;c;best_known\r\nb-2;2;1;2\r\ngone;1;1;1\r\n")
    Path("set/007/racks.csv").unlink()
    sweep = sweep_of("instances=set")
    assert grid(sweep, "instance", "S", "best") == [("b-2", 2, 2), ("b-10", 3, None)]
    assert [note.rpartition(" for ")[2][-10:] for note in sweep.warnings] == ["gone, 007.", "b-10."]


@pytest.mark.parametrize(
    ("line", "index", "message"),
    [
        ("instances=absent", None, "no folder"),
        ("instances=set/007", None, "no subfolder"),
        ("instances=set instance=b-3", None, "Did you mean 'b-2'"),
        ("instance=007", None, "Add instances="),
        ("instances=set orders=set/007/orders.csv", None, "Leave orders= out"),
        ("instances=set K=1,2", None, "K cannot be swept"),
        ("instances=set storage=random,popular", None, "storage cannot be swept"),
        ("instances=set", "S,C\n1,1", "column 'name'"),
        ("instances=set", "name,S\n007,two", "line 2: S must be"),
        ("instances=set", "name,S\n007,1\n007,2", "line 3"),
    ],
)
def test_bad_input(line, index, message):
    if index:
        write("set/index.csv", index)
    with pytest.raises(InputError, match=message):
        sweep_of(*line.split())


@pytest.mark.slow
def test_a_folder_of_results_repeats_and_gives_plans(cli):
    cli(f"-m instances=set strategy=greedy,probe.plan n_jobs=1 {BARE} out=a")
    write("set/index.csv", "name,S\n007,2")
    cli("repeat a out=b")
    assert outcome(results("b")) == outcome(results("a"))
    cli("plan a instance=b-10 strategy=greedy out=c")
    assert Path("c/picklist.csv").exists()
    printed = Path("a/config.yaml").read_text()
    assert cli("experiment=a/config.yaml --cfg job").out.count("instances:") == 1
    assert "\nS:" not in printed
