"""From files with quantities to a plan that can be picked."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.workspace import BARE, results

pytestmark = pytest.mark.slow

FILES = "orders=o.csv racks=r.csv"
LINE = f"{FILES} S=1 C=2 strategy=podmatch n_jobs=1 {BARE}"


@pytest.fixture(autouse=True)
def _files(workspace):
    Path("o.csv").write_text("order,sku,qty\na,nut,3\nb,nut,3\nc,nut,2\nd,nut,1\n")
    Path("r.csv").write_text("rack,sku,qty\nx,nut,4\ny,nut,3\n")


def test_an_overdrawn_rack_is_the_first_thing_said(cli):
    said = " ".join(cli(f"{LINE} out=a").out.split())
    assert said.index("stock=true") < said.index("Rack moves")
    assert "on 3 lines" in said
    assert json.loads(Path("a/plan.json").read_text())["format"] == 1
    assert pd.read_csv("a/picklist.csv").columns[-1] == "quantity"
    assert "stock=true" in cli(f"{LINE} out=b").out, "a stored run warns too"
    assert "2 of 2 plans cannot be picked" in cli(f"-m {LINE} C=1,2 out=c").out


def test_with_stock_the_plan_verifies_and_names_what_is_unfilled(cli):
    said = cli(f"{LINE} stock=true robots=1 out=a").out
    [row] = results("a").to_dict("records")
    assert (row["N"], row["Q"], row["unfilled"], row["rack_moves"]) == (4, 3, 1, 2)
    assert "1 order unfilled" in said
    assert Path("a/unfilled.csv").read_text().split() == ["order,sku,wanted,available", "c,nut,2,1"]
    assert pd.read_csv("a/trips.csv")["end_s"].max() == pytest.approx(row["makespan_s"])
    assert "valid" in cli(f"verify a/plan.json {FILES}").out
    cli("plan a out=p")
    assert Path("p/picklist.csv").read_text() == Path("a/picklist.csv").read_text()


def test_waves_share_the_stock(cli):
    cli(f"{LINE} stock=true N=2 out=a")
    assert results("a")["unfilled"].tolist() == [0, 1]
    for rep in (0, 1):
        cli(f"plan a rep={rep} out=p{rep}")
    picks = pd.concat(pd.read_csv(f"p{rep}/picklist.csv") for rep in (0, 1))
    assert picks.groupby("rack")["quantity"].sum().to_dict() == {"x": 4, "y": 3}


def test_other_quantities_are_another_run(cli):
    cli(f"{LINE} stock=true out=a")
    Path("r.csv").write_text("rack,sku,qty\nx,nut,9\ny,nut,3\n")
    cli(f"{LINE} stock=true out=b")
    assert results("b")[["unfilled", "rack_moves"]].to_numpy().tolist() == [[0, 1]]


def test_a_sku_that_has_run_out_leaves_its_orders_unfilled(cli):
    Path("o.csv").write_text("order,sku,qty\na,nut,3\nb,bolt,1\n")
    Path("r.csv").write_text("rack,sku,qty\nx,nut,4\nx,bolt,0\n")
    cli(f"{LINE} stock=true out=a")
    assert results("a")["unfilled"].tolist() == [1]


def test_stock_needs_the_racks_quantities(cli):
    assert "stock=true" in cli(f"{LINE} stock_cover=2", status=2).err
    Path("r.csv").write_text("rack,sku\nx,nut\n")
    assert "quantit" in cli(f"{LINE} stock=true", status=2).err


def test_uneven_work_names_the_key_that_mends_it(cli):
    Path("o.csv").write_text("order,sku\n1,a\n1,b\n1,c\n2,a\n3,a\n3,b\n3,c\n4,a\n")
    Path("r.csv").write_text("rack,sku\nx,a\nx,b\nx,c\n")
    assert "balance=work" in cli(f"{LINE} S=2 strategy=greedy out=a").out
    cli(f"{LINE} S=2 balance=work out=b")
    assert results("b")["imbalance_pct"].tolist() == [0]
