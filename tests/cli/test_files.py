"""From a warehouse's files to a plan, and back through ``verify``."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from tests.workspace import BARE, QUICK, ROOT, results

pytestmark = pytest.mark.slow

FILES = "orders=orders.csv racks=racks.csv"
FAST = f"n_jobs=1 joint.steps=2000 {BARE}"


@pytest.fixture(autouse=True)
def _examples(workspace):
    for name in ("orders.csv", "racks.csv"):
        shutil.copy(ROOT / "examples" / name, workspace)


def test_the_best_plan_is_written_and_verifies(cli):
    said = cli(
        f"-m {FILES} S=2 C=3 strategy=podmatch,joint n_jobs=1 analysis.report=false out=a"
    ).out
    moves = results("a").set_index("strategy")["rack_moves"]
    plan = json.loads(Path("a/plan.json").read_text())
    assert plan["rack_moves"] == moves["joint"] < moves["podmatch"]
    assert f"{100 * (1 - moves['joint'] / moves['podmatch']):.1f}% (podmatch takes" in said
    assert Path("a/picklist.csv").exists()
    assert Path("a/figures/timeline.png").exists()
    verdict = cli(f"verify a/plan.json {FILES}").out
    assert f"valid only if stock is ignored: {moves['joint']} rack moves" in verdict

    plan["stations"][1]["racks"].pop()
    Path("cut.json").write_text(json.dumps(plan))
    assert "Station 2: order" in cli(f"verify cut.json {FILES}", status=1).out


@pytest.mark.parametrize(
    "name", ["my orders, (März) [2].csv", "a=b.csv", "1..3", "it's.csv", "$5 {x}"]
)
def test_a_path_is_taken_as_typed(cli, name):
    shutil.copy("orders.csv", name)
    words = shlex.join([f"orders={name}", f"out=to {name}"])
    cli(f"{words} racks=racks.csv strategy=greedy {FAST}")
    assert results(f"to {name}")["orders"].tolist() == [name]


def test_a_sweep_says_what_a_station_and_more_slots_buy(cli):
    said = " ".join(cli(f"-m {FILES} S=1,2 C=2,4 strategy=greedy,joint {FAST} out=a").out.split())
    joint = results("a").query("strategy == 'joint'")
    moves, rounds = (joint.groupby("S")[name].mean() for name in ("rack_moves", "rounds"))
    assert rounds[2] < rounds[1]
    assert (
        f"From S=1 to 2, joint changes rack moves by {100 * (moves[2] / moves[1] - 1):+.1f}% and "
        f"rounds to finish by {100 * (rounds[2] / rounds[1] - 1):+.1f}%, averaged over C."
    ) in said
    assert "From C=2 to 4, joint changes rack moves by -" in said


def test_several_files_can_be_swept(cli):
    shutil.copy("orders.csv", "more.csv")
    cli(f"-m orders=orders.csv,more.csv racks=racks.csv strategy=greedy {FAST} out=a")
    assert results("a")["orders"].tolist() == ["orders.csv", "more.csv"]


def test_replications_of_one_instance_are_said_to_cover_solver_noise_only(cli):
    assert "solver noise only" in cli(f"{FILES} strategy=greedy reps=2 n_jobs=1 {BARE}").out


def test_waves_are_replications(cli):
    Path("long.csv").write_text(
        "order,sku,rack\n" + "".join(f"{o},{s},{s}\n" for o in range(7) for s in range(o // 2 + 1))
    )
    line = f"orders=long.csv racks=long.csv N=2 S=1 strategy=joint {FAST}"
    assert "leaves the last 1 order unused" in " ".join(cli(f"{line} out=a").out.split())
    assert results("a")["rack_moves"].tolist() == [1, 2, 3]
    assert "3 full waves" in cli(f"{line} reps=4", status=2).err
    assert "the file has 7 orders" in cli(f"{line} N=8", status=2).err


def test_orders_without_racks_get_generated_ones(cli):
    cli(f"-m orders=orders.csv R=60 K=1,8 strategy=greedy {FAST} out=a")
    small, large = results("a")["rack_moves"]
    assert small > large
    cli(f"orders=orders.csv R=60 strategy=greedy {FAST} out=b")
    cli("verify b/plan.json orders=orders.csv racks=b/instance/racks.csv")


def test_a_key_that_the_files_fix_cannot_be_swept(cli):
    assert "leave racks= out" in cli(f"-m {FILES} K=1..3", status=2).err


def test_an_ordered_sku_on_no_rack(cli):
    Path("o.csv").write_text("order,sku\n1,a\n2,ghost\n")
    Path("r.csv").write_text("rack,sku\nx,a\n")
    line = f"orders=o.csv racks=r.csv strategy=greedy {FAST} out=a"
    assert "ghost" in cli(line, status=2).err
    cli(f"{line} read.drop_unstocked=true")
    assert results("a")["N"].tolist() == [1]


def test_any_run_s_plan_can_be_shown_and_exported_without_the_store(cli):
    cli(f"-m S=1,2 strategy=greedy,probe.plan {QUICK} cache=null out=a")
    moves = results("a").query("S == 2 and strategy == 'greedy' and rep == 3")["rack_moves"].item()
    assert f": {moves} rack moves" in cli("plan a S=2 strategy=greedy rep=3").out
    assert "Add a value for S (1, 2)" in cli("plan a strategy=greedy", status=2).err
    assert "Choose S from: 1, 2" in cli("plan a S=9", status=2).err
    cli("plan a S=2 strategy=greedy rep=3 out=p")
    cli("generate N=12 rep=3 out=g")
    assert Path("g/orders.csv").read_text() == Path("p/instance/orders.csv").read_text()
    said = cli("verify p/plan.json orders=g/orders.csv racks=g/racks.csv").out
    assert f"valid: {moves} rack moves" in said


def test_a_plan_outlives_its_input_files(cli):
    cli(f"{FILES} strategy=greedy {FAST} out=a")
    Path("orders.csv").unlink()
    assert "no pick list" in cli("plan a out=p").out
    assert json.loads(Path("p/plan.json").read_text()) == json.loads(
        Path("a/plan.json").read_text()
    )
