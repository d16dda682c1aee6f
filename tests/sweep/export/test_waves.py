"""Every order of a file that is cut into waves is in a pick list, or is said not to be."""

from pathlib import Path

import pandas as pd
import pytest

from tests.workspace import BARE, results

pytestmark = pytest.mark.slow

LINE = f"orders=o.csv racks=r.csv N=3 S=2 C=1 strategy=podmatch n_jobs=1 {BARE} out=a"
WANTED = {"a": 3, "b": 3, "c": 2, "d": 90, "e": 1, "f": 2, "g": 9, "h": 2}


@pytest.fixture(autouse=True)
def _files(workspace):
    lines = "".join(f"{order},nut,{units}\n" for order, units in WANTED.items())
    Path("o.csv").write_text(f"order,sku,qty\n{lines}")
    Path("r.csv").write_text("rack,sku,qty\nx,nut,8\ny,nut,5\n")


def said(cli, line):
    return " ".join(cli(line).out.split())


def test_the_orders_after_the_last_full_wave_are_planned_and_not_counted(cli):
    text = said(cli, LINE)
    picks = pd.read_csv("a/picklist_all_waves.csv").set_index("order").sort_index()
    assert picks["quantity"].to_dict() == WANTED
    assert picks["wave"].tolist() == [1, 1, 1, 2, 2, 2, 3, 3]
    assert len(results("a")) == 2
    assert "has 8 of 8 orders, in 3 waves" in text
    assert "Together they take more from a rack than it holds" in text


def test_under_stock_the_last_wave_gets_what_the_others_leave(cli):
    assert "Stock leaves 2 orders unfilled" in said(cli, f"{LINE} stock=true")
    picks = pd.read_csv("a/picklist_all_waves.csv")
    filled = {order: units for order, units in WANTED.items() if order not in "dg"}
    assert picks.groupby("order")["quantity"].sum().to_dict() == filled
    assert picks.groupby("rack")["quantity"].sum().to_dict() == {"x": 8, "y": 5}
    assert pd.read_csv("a/unfilled_all_waves.csv")["order"].tolist() == ["d", "g"]


def test_with_fewer_replications_the_summary_names_the_orders_without_a_plan(cli):
    assert "lacks 5 orders, 'd' to 'h' in the file. Leave reps out" in said(cli, f"{LINE} reps=1")
