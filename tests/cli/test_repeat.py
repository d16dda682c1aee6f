"""``repeat`` and ``pack``: the same numbers in another place, or a word that they are not."""

import getpass
import platform
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.config.sweeps import write
from tests.workspace import BARE, QUICK, results

pytestmark = pytest.mark.slow
SAME = "The numbers came out the same"

MINE = """
from pathlib import Path
import rmfs
from helpers.scale import SCALE

def weighted(problem, plan):
    print(__file__)
    return SCALE * int(Path("weights/w.txt").read_text())

weighted.data_files = ["weights"]
"""
STUDY = """
week: [1.10, 2]
orders: ${week}/orders.csv
racks: ../elsewhere/racks.csv
site: small
strategy: greedy
robots: 2
floor.layout: layout.csv
measures: [mine.weighted]
"""


@pytest.fixture
def project(cli, workspace, monkeypatch):
    """Results in ``home/project/out/a``, from files in and beside the project."""
    for week, orders in {"1.10": "1,a\n2,b\n3,a\n", "2": "1,b\n2,b\n"}.items():
        write(f"home/project/{week}/orders.csv", f"order,sku\n{orders}")
    write("home/elsewhere/racks.csv", "rack,sku\nr,a\nq,b\n")
    monkeypatch.chdir("home/project")
    write("layout.csv", "kind,id,x,y\nrack,r,0,3\nrack,q,1,3\nstation,1,0,0\n")
    write("study/s.yaml", STUDY)
    write("study/site/small.yaml", "S: 1")
    write("study/mine.py", MINE)
    write("study/helpers/scale.py", "SCALE = 3")
    write("weights/w.txt", "2")
    write("private.txt", "not an input")
    cli(
        f"experiment=study/s.yaml n_jobs=1 analysis.figures=false cache={workspace}/store out=out/a"
    )
    monkeypatch.chdir(workspace)
    return Path("home/project/out/a")


def test_repeat_says_whether_the_numbers_are_the_same(cli):
    write("o.csv", "order,sku\n1,a\n2,b\n")
    cli(f"-m orders=o.csv S=1,2 strategy=greedy n_jobs=1 {BARE} out=a")
    assert f"{SAME} in 2 runs. 2 of them came from the run store" in cli("repeat a").out
    assert cli("repeat a cache=null").out.endswith(f"{SAME} in 2 runs.\n")
    assert "cannot be compared" in cli("repeat a S=3").out
    write("o.csv", "order,sku\n1,a\n2,b\n3,c\n4,d\n5,e\n")
    answer = cli("repeat a out=a")
    assert "have changed" in answer.err
    assert "The numbers differ in 2 of 2 runs" in answer.out


def test_repeat_finds_one_changed_number(cli):
    cli(f"-m S=1,2 strategy=greedy reps=2 {QUICK} out=a")
    table = results("a")
    moves = table.loc[3, "rack_moves"]
    table.loc[3, "rack_moves"] += 1
    table.to_csv("a/results.csv", index=False)
    said = cli("repeat a").out
    assert "differ in 1 of 4 runs, in rack_moves" in said
    assert f"At S=2 strategy=greedy rep=1, rack_moves was {moves + 1} and is {moves}." in said


def test_a_folder_that_moved_with_its_inputs(cli, project):
    Path("home").rename("moved on")
    answer = cli(f"repeat 'moved on/project/out/a' cache=null {BARE} out=b")
    assert (f"{SAME} in 2 runs" in answer.out, "Warning" in answer.err) == (True, False)
    cli("plan 'moved on/project/out/a' week=2 out=c")
    assert Path("c/picklist.csv").exists()


def test_results_that_moved_alone_use_the_inputs_that_stayed(cli, project):
    Path("far/away").mkdir(parents=True)
    project.rename("far/away/a")
    write("far/2/orders.csv", "order,sku\n9,a\n")  # Where an input would be, but another file.
    assert f"{SAME} in 2 runs" in cli(f"repeat far/away/a cache=null {BARE}").out


def test_a_pack_repeats_anywhere_and_names_nobody(cli, project, workspace):
    assert cli(f"pack {project} out=p.zip").err == ""
    with zipfile.ZipFile("p.zip") as pack:
        names = pack.namelist()
        texts = {name: pack.read(name).decode() for name in names}
        pack.extractall("review")
    assert {"inputs/study/s.yaml", "inputs/study/site/small.yaml", "requirements.txt"} <= set(names)
    assert not [name for name in names if "private" in name]
    for secret in (str(workspace), workspace.name, platform.node(), f"/{getpass.getuser()}/"):
        assert [name for name, text in texts.items() if secret in name + text] == [], secret
    shutil.rmtree("home")
    answer = cli(f"repeat review cache=null {BARE} out=b")
    assert (f"{SAME} in 2 runs" in answer.out, "Warning" in answer.err) == (True, False)
    assert results("b")["weighted"].tolist() == [6, 6]
    cli("pack review out=again.zip")
    with zipfile.ZipFile("again.zip") as again:
        assert {name for name in names if name.startswith("inputs")} <= set(again.namelist())


def test_paths_that_are_labels_leave_the_tables_too(cli, workspace, monkeypatch):
    files = [workspace / "secret_place" / name for name in ("a.csv", "b.csv")]
    for file in files:
        write(file, f"order,sku\n1,a\n{file.stem},b\n")
    Path("work").mkdir()
    monkeypatch.chdir("work")
    cli(f"-m orders={files[0]},{files[1]} strategy=greedy n_jobs=1 analysis.figures=false out=a")
    cli("pack a")
    with zipfile.ZipFile("a.zip") as pack:
        assert [name for name in pack.namelist() if b"secret" in pack.read(name)] == []
        assert b"inputs-2/a.csv" in pack.read("report.html")
        pack.extractall("review")
    assert f"{SAME} in 2 runs" in cli(f"repeat review {BARE}").out


def test_a_pack_is_refused_or_warned_of(cli, project):
    write("p.zip", "kept")
    assert "exists already" in cli(f"pack {project} out=p.zip", status=2).err
    assert "must name a zip file" in cli(f"pack {project} out=p", status=2).err
    write("home/project/weights/w.txt", "5")
    assert "w.txt" in cli(f"pack {project} out=q.zip").err
    Path("home/elsewhere/racks.csv").unlink()
    assert "racks.csv" in cli(f"pack {project} out=p.zip overwrite=true", status=2).err
    assert Path("p.zip").read_text() == "kept"
