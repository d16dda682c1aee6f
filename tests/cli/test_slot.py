"""From past orders to new racks: ``rmfs slot``, and ``history`` and ``storage`` in a sweep."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.manual import follow
from tests.workspace import BARE, ROOT, results

pytestmark = pytest.mark.slow

SLOT = "slot racks=racks.csv history=past.csv S=1 C=1 strategy=greedy"
QUICK = f"S=1 C=1 strategy=greedy n_jobs=1 {BARE}"
SWEEP = f"-m orders=later.csv racks=racks.csv {QUICK}"

RACKS = "A,tea,1\nA,007,2\nB,mug,3\nB,=nut,4.5\nC,bolt,5\nC,idle,6\n"
PAST = [["tea", "mug"], ["=nut", "bolt"], ["tea", "mug", "gone"], ["tea", "mug"]] * 5


def write_orders(name, orders, prefix="p"):
    lines = [f"{prefix}{n},{sku}" for n, order in enumerate(orders) for sku in order]
    Path(name).write_text("\n".join(["order,sku", *lines]))


def read(path):
    return pd.read_csv(path, dtype=str)


def contents(path):
    return {tuple(sorted(skus)) for _, skus in read(path).groupby("rack")["sku"]}


def said(answer):
    return " ".join((answer.out + answer.err).split())


@pytest.fixture(autouse=True)
def _files(workspace):
    Path("racks.csv").write_text("rack,sku,qty\n" + RACKS)
    write_orders("past.csv", PAST)
    write_orders("later.csv", [["tea", "mug"], ["=nut", "bolt"], ["007"]], prefix="n")


def test_slot_writes_the_users_ids_and_units_and_the_changes_that_lead_there(cli):
    answer = said(cli(f"{SLOT} out=a"))
    assert contents("a/racks.csv") == {("mug", "tea"), ("'=nut", "bolt"), ("007", "idle")}
    places = {tuple(line.replace("=", "'=").split(",")) for line in RACKS.split()}
    for _, sku, source, target, units in read("a/changes.csv").itertuples(index=False):
        places.remove((source, sku, units))
        places.add((target, sku, units))
    assert places == set(read("a/racks.csv").itertuples(index=False, name=None))
    assert "1 SKU on no rack: 'gone'" in answer
    assert "no order for 2 SKUs" in answer


def test_the_saving_is_that_of_orders_which_the_fit_has_not_seen(cli):
    write_orders("past.csv", [["tea", "mug"]] * 16 + [["tea", "007"]] * 4)
    answer = said(cli(f"{SLOT} out=a"))
    assert "take 1 rack move on your racks and 5 on those of that fit. That saves nothing" in answer


def test_release_times_decide_which_orders_are_the_latest(cli):
    pairs = [("tea", "007")] * 4 + [("tea", "mug")] * 16
    lines = [f"p{n},{sku},2026-03-{28 - n:02} 08:00" for n, two in enumerate(pairs) for sku in two]
    Path("past.csv").write_text("\n".join(["order,sku,created", *lines]))
    assert "take 1 rack move on your racks" in said(cli(f"{SLOT} out=a"))


def test_the_busiest_rack_gets_the_nearest_place(cli):
    rows = "station,1,0,0\nrack,A,0,9\nrack,B,0,5\nrack,C,0,2\nrack,spare,1,1\n"
    Path("floor.csv").write_text("kind,id,x,y\n" + rows)
    cli(f"{SLOT} change=0.34 floor.layout=floor.csv out=a")
    rack_of = read("a/racks.csv").set_index("sku")["rack"]
    layout = pd.read_csv("a/layout.csv").set_index("id")["y"]
    assert len(read("a/changes.csv")) == 2
    assert layout[rack_of["tea"]] == layout[rack_of["mug"]] == 2
    assert sorted(layout) == [0, 1, 2, 5, 9]
    cli(f"orders=later.csv racks=a/racks.csv floor.layout=a/layout.csv robots=1 {QUICK}")


def test_one_sweep_shows_what_each_share_of_change_buys(cli):
    answer = cli(f"{SWEEP} history=past.csv storage=current,optimized storage.change=0,1 out=a")
    moves = results("a").set_index(["storage", "storage.change"])["rack_moves"]
    assert moves["current", 0] == moves["current", 1] == moves["optimized", 0] > 3
    assert moves["optimized", 1] == 3
    assert "has seen" not in said(answer)


def test_a_plan_on_new_racks_comes_with_those_racks_and_their_stock(cli):
    cli(f"{SLOT} out=a")
    cli(f"{SWEEP} history=past.csv storage=optimized stock=true out=b")
    [racks] = Path("b").rglob("instance/racks.csv")
    assert racks.read_text() == Path("a/racks.csv").read_text()
    cli(f"{SWEEP} history=past.csv storage=optimized stock=true N=2 out=c")
    picks = read("c/picklist_all_waves.csv")
    assert len(picks.merge(read(racks), on=["rack", "sku"])) == len(picks) == 5


def test_another_history_voids_the_runs_that_learnt_from_it(cli):
    line = f"{SWEEP} history=past.csv storage=current,optimized"
    cli(line)
    write_orders("past.csv", PAST[:-1])
    assert "1 stored, 1 to do" in said(cli(line))


@pytest.mark.parametrize(
    ("keys", "note", "is_said"),
    [
        ("N=9 storage=random,popular,correlated", "storage=popular,correlated has seen", True),
        ("N=9 storage=popular history=20", "has seen", False),
        ("N=9 storage=popular history=20,null", "storage=popular has seen", True),
        ("N=9 history=20", "history has no effect", True),
        ("orders=later.csv racks=racks.csv storage=optimized", "history=FILE lets it", True),
        ("orders=later.csv storage=popular history=later.csv", "has 3 of the orders", True),
        ("orders=later.csv storage=popular history=past.csv", "of the orders to be", False),
    ],
)
def test_a_note_says_if_a_rule_has_seen_the_orders(cli, keys, note, is_said):
    assert (note in said(cli(f"-m {keys} reps=1 {QUICK}"))) == is_said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (SLOT.replace("past", "other"), "shares no SKU with the racks"),
        (f"{SWEEP} history=other.csv storage=optimized", "shares no SKU with the racks"),
        (f"{SLOT} change=10", "change must be"),
        (f"{SWEEP} storage=optimized storage.change=-1", "storage.change must be"),
        (f"{SWEEP} storage=optimized history=100", "name a file of earlier orders"),
        (f"{SWEEP} storage=current,popular", "storage=current,optimized"),
        ("slot racks=racks.csv S=1 C=1", "needs history="),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, line, message):
    write_orders("other.csv", [["TEA", "MUG"]])
    assert message in cli(f"{line} out=a", status=2).err
    assert not Path("a").exists()


def test_a_users_demand_keeps_its_catalogue_in_the_history(cli):
    page = (ROOT / "docs/reference/storage.md").read_text()
    Path("mine.py").write_text(page.partition("```python\n")[2].partition("```")[0])
    sizes = "N=40 R=10 M=20 K=2 demand=mine.kits history=300 reps=3"
    cli(f"-m {sizes} storage=current,optimized {QUICK} out=a")
    moves = results("a").groupby("storage")["rack_moves"].sum()
    assert moves["optimized"] < 0.85 * moves["current"]


def test_the_how_to_shows_what_its_commands_give(cli):
    shutil.copytree(ROOT / "examples", "examples")
    slot, *_ = follow("docs/how-to/reslot.md", cli, f"reps=1 n_jobs=1 joint.steps=50 {BARE}")
    assert slot.out.split("\n\n")[0] in (ROOT / "docs/how-to/reslot.md").read_text()
    moves = results("outputs/rules").set_index("storage")["rack_moves"]
    assert moves["optimized"] < 0.6 * moves["random"]
