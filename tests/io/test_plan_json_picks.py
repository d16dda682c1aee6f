"""A plan with picks as files, and its check from the command line."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import rmfs
from rmfs.io.plan_json import load_plan, plan_from_dict, plan_to_dict, verify_plan
from rmfs.model.stock.overdraft import OverdraftWarning
from tests.oracles.stock import SHORT, scarce

VERIFY = "verify plan.json orders=orders.csv racks=racks.csv"


def written(stock, instance=SHORT):
    result = rmfs.solve(instance, 1, 2, "podmatch", stock=stock)
    rmfs.save_instance(instance, ".")
    return [path.name for path in rmfs.write_plan(result.problem, result.plan, ".", timeline=False)]


def lines(name):
    return Path(name).read_text().splitlines()


def test_the_files_under_stock(cli):
    assert written(stock=True) == ["plan.json", "picklist.csv", "unfilled.csv"]
    assert lines("unfilled.csv") == ["order,sku,wanted,available", "S-3,TEA,4,0"]
    assert lines("picklist.csv") == [
        "station,round,rack,order,slot,sku,quantity",
        "1,1,R1,S-1,1,TEA,4",
        "1,1,R1,S-4,2,MUG,1",
        "1,2,R1,S-2,1,TEA,1",
        "1,3,R2,S-2,1,TEA,3",
    ]
    document = load_plan("plan.json")
    assert document["format"] == 2
    last = {"visit": 2, "order": "S-2", "sku": "TEA", "quantity": 3}
    assert document["stations"][0]["picks"][-1] == last
    assert "leaves 1 order unfilled" in cli(VERIFY).out


def test_without_stock_the_format_stays_and_the_overdraft_is_told(cli):
    with pytest.warns(OverdraftWarning, match="2 lines of 2 orders.*stock=true"):
        assert written(stock=False) == ["plan.json", "picklist.csv"]
    assert lines("picklist.csv")[1] == "1,1,R1,S-1,1,TEA,4"
    assert load_plan("plan.json")["format"] == 1
    assert "cannot be picked" in cli(VERIFY).out
    assert "'S-3' cannot be filled" in cli(f"{VERIFY} stock=true", status=1).out


def test_a_plan_without_picks_is_held_against_the_stock_when_asked():
    document = {"C": 2, "stations": [{"orders": ["S-1", "S-2", "S-4"], "racks": ["R1", "R2"]}]}
    with pytest.raises(rmfs.InvalidPlanError, match="'S-2' takes 4 of 'TEA' from rack 'R1'"):
        verify_plan(SHORT, document, stock=True)


def test_a_plan_that_fills_no_order(cli):
    written(stock=True, instance=rmfs.Instance.from_sets([{"A": 2}], [{"A": 1}]))
    assert "valid: 0 rack moves" in cli(VERIFY).out


@pytest.mark.parametrize("unit", [Fraction(1, 10), Fraction(1, 3), 1 + Fraction(1, 10**20), 10**25])
def test_quantities_come_back_from_json_exactly(unit):
    result = rmfs.solve(scarce(0, unit=unit), 2, 2, "podmatch", stock=True)
    document = json.loads(json.dumps(plan_to_dict(result.problem, result.plan)))
    assert plan_from_dict(result.problem.instance, document) == result.plan


def test_a_long_decimal_in_a_plan_file_is_not_rounded(cli):
    written(stock=True)
    text = Path("plan.json").read_text()
    Path("plan.json").write_text(
        text.replace('"quantity": 3', '"quantity": 3.00000000000000000001')
    )
    assert "but gets 4.00000000000000000001" in cli(VERIFY, status=1).out


@pytest.mark.parametrize(
    ("picks", "cause"),
    [
        (None, 'no list of "picks"'),
        ([3], "is not a pick"),
        ([{"visit": 1, "order": "S-1", "sku": "TEA"}], "is not a pick"),
        ([{"visit": 1.5, "order": "S-1", "sku": "TEA", "quantity": 4}], "is not a pick"),
        ([{"visit": 1, "order": "S-1", "sku": "TEA", "quantity": "all"}], "is not a pick"),
        ([{"visit": 1, "order": "S-1", "sku": "POT", "quantity": 4}], "no SKU 'POT'"),
    ],
)
def test_malformed_picks(picks, cause):
    station = {"orders": ["S-1"], "racks": ["R1"], "picks": picks}
    with pytest.raises(rmfs.InputError, match=cause):
        verify_plan(SHORT, {"format": 2, "C": 2, "stations": [station]})


def test_an_instance_reads_back_with_its_quantities(tmp_path):
    instance = rmfs.Instance.from_sets([{"A": 1.125}], [{"A": 2.375}, {}])
    again = rmfs.read_instance(*rmfs.save_instance(instance, tmp_path))
    assert (again.order_units, again.rack_units) == (instance.order_units, instance.rack_units)
    assert again.order_quantities.ambiguity is None
