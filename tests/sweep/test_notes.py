"""What a sweep leaves out or assumes reaches the terminal and the report alike."""

import html
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ORDERS = "order,sku,qty\na,nut,3\nb,nut,3\nc,bolt,1\n"


@pytest.fixture
def told(cli):
    """What both the terminal and the report say for a sweep, as a test of a phrase."""

    def sweep(keys):
        out = cli(f"-m {keys} strategy=podmatch n_jobs=1 analysis.figures=false out=a").out
        texts = out, html.unescape(Path("a/report.html").read_text("utf-8"))
        return lambda phrase: [phrase in " ".join(text.split()) for text in texts].count(True)

    return sweep


def test_a_fleet_s_notes_have_the_orders_left_out_and_the_limits_of_the_model(told):
    Path("o.csv").write_text(ORDERS)
    Path("r.csv").write_text("rack,sku,qty\nx,nut,4\n")
    places = told("orders=o.csv racks=r.csv stock=true read.drop_unstocked=true robots=1,2")
    assert places("Stock leaves 1 order unfilled") == 2
    assert places("left out 1 order with SKUs on no rack") == 2
    assert places("no congestion") == 2


def test_a_folder_of_instances_is_not_called_one_instance(told):
    for name, units in (("p", 9), ("q", 8)):
        (folder := Path("set", name)).mkdir(parents=True)
        (folder / "orders.csv").write_text(ORDERS)
        (folder / "racks.csv").write_text(f"rack,sku,qty\nx,nut,{units}\ny,bolt,1\n")
    places = told("instances=set reps=2")
    assert places("one fixed instance") == 0
    assert places("Each of the 2 instances is fixed") == 2
