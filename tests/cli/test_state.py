"""``state=FILE`` on the command line, with the files of its how-to."""

import json
import re
from pathlib import Path

import pytest

import rmfs
from tests.manual import follow
from tests.workspace import BARE, ROOT

pytestmark = pytest.mark.slow

PAGE = "docs/how-to/plan-from-a-state.md"
NAMES = "orders.csv", "racks.csv", "state.csv", "now/picklist.csv", "now/racks_left.csv"
TABLES = re.findall(r"```csv\n(.*?)```", (ROOT / PAGE).read_text(), re.DOTALL)
FILES = dict(zip(NAMES, TABLES, strict=True))
KEYS = f"orders=orders.csv racks=racks.csv S=2 C=2 stock=true n_jobs=1 {BARE}"


@pytest.fixture(autouse=True)
def inputs(workspace):
    for name in ("orders.csv", "racks.csv", "state.csv"):
        Path(name).write_text(FILES[name])


def test_the_how_to_shows_the_real_files_and_its_plan_passes_the_check(cli):
    follow(PAGE, cli, f"n_jobs=1 {BARE}")
    for name in ("now/picklist.csv", "now/racks_left.csv"):
        assert Path(name).read_text(encoding="utf-8-sig") == FILES[name]
    verify = "verify now orders=orders.csv racks=racks.csv"
    assert "The plan is valid" in cli(verify).out
    Path("other.csv").write_text(FILES["state.csv"].replace("1,rack,R3", "1,rack,R1"))
    assert (
        "must begin with the racks that it has called"
        in cli(f"{verify} state=other.csv", status=1).out
    )


def test_the_next_state_can_name_a_rack_that_the_last_plan_emptied(cli):
    cli(f"{KEYS} strategy=podmatch out=first")
    Path("later.csv").write_text("order,sku,quantity\nC1,POT,1\nC2,TEA,1\n")
    Path("state.csv").write_text("station,kind,id\n1,rack,R2\n")
    files = "orders=later.csv racks=first/racks_left.csv state=state.csv"
    cli(f"{KEYS} {files} strategy=podmatch out=b")
    assert json.loads(Path("b/plan.json").read_text())["stations"][0]["racks"][0] == "R2"
    assert "C1,POT,1,0" in Path("b/unfilled.csv").read_text()


def test_a_changed_state_voids_the_stored_run(cli):
    command = f"{KEYS} state=state.csv strategy=podmatch"
    cli(command)
    assert "1 stored" in cli(command).err
    Path("state.csv").write_text("station,kind,id\n2,rack,R3\n")
    assert "0 stored" in cli(command).err


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("strategy=sim", "sim cannot plan from a state"),
        ("S=1", "station 2, but S is 1"),
        ("N=2", "waves"),
        ("arrivals.rate=60 robots=2", "A shift starts with empty stations"),
    ],
)
def test_what_does_not_fit_a_state_is_refused_before_any_run(cli, keys, message):
    answer = cli(f"{KEYS} state=state.csv strategy=podmatch {keys}", status=2)
    assert message in answer.err
    assert "to do" not in answer.err


def test_a_state_reads_the_same_however_it_is_saved():
    text = (
        "Floor at 14:00\r\nID;Station;Kind\r\nB2;1;Order\r\nR3;1;RACK\r\nA9;2,0;order\r\nR2;2;rack"
    )
    Path("saved.csv").write_bytes(text.encode("utf-16"))
    assert rmfs.read_state("saved.csv") == rmfs.read_state("state.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,id\n1,B2\n", "needs one column 'kind'"),
        ("station,kind,id\n1,order,B2\n0,rack,R1\n", "line 3.*whole number from 1"),
        ("station,kind,id\n1,robot,B2\n", "line 2.*Choose from: order, rack"),
    ],
)
def test_a_bad_line_is_named(text, message):
    Path("state.csv").write_text(text)
    with pytest.raises(rmfs.InputError, match=message):
        rmfs.read_state("state.csv")
