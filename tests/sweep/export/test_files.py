import csv
from collections import Counter

import pytest
from hypothesis import given

from rmfs.io.plan_json import load_plan, verify_plan
from rmfs.model.errors import InputError, InvalidPlanError
from rmfs.model.plan import Plan
from rmfs.sweep.export.files import write_plan
from tests.oracles import tiny_problems


def test_the_files_of_a_plan(problem, plan, tmp_path):
    document, picklist, png, pdf = write_plan(problem, plan, tmp_path / "new")
    assert verify_plan(problem.instance, load_plan(document)) == 4
    assert picklist.read_text(encoding="utf-8").splitlines() == [
        "\ufeffstation,round,rack,order,slot,sku",
        "1,1,10,007,1,A",
        "1,1,10,7,2,A",
        "1,2,10,'=1+1,2,A",
        "1,3,$r^$,007,1,B",
        "2,3,10,Crème,1,A",
        "2,4,$r^$,Crème,1,C",
    ]
    assert png.read_bytes().startswith(b"\x89PNG")
    assert pdf.read_bytes().startswith(b"%PDF")


@pytest.mark.slow
@given(tiny_problems())
def test_a_pick_list_has_each_line_once_and_nothing_in_two_places(tmp_path, tiny):
    instance = tiny.instance
    shares = [range(first, instance.num_orders, tiny.stations) for first in range(tiny.stations)]
    tours = Plan.of((share, [*range(instance.num_racks)] * len(share)) for share in shares)
    _, path = write_plan(tiny, tours, tmp_path, timeline=False)
    picks = list(csv.DictReader(path.read_text().splitlines()))

    def pairs(ids, sets):
        return [(ids[i], instance.sku_ids[sku]) for i, skus in enumerate(sets) for sku in skus]

    def distinct(*columns):
        return len({tuple(pick[column] for column in columns) for pick in picks})

    lines = Counter(pairs(instance.order_ids, instance.order_skus))
    assert Counter((pick["order"], pick["sku"]) for pick in picks) == lines
    stock = set(pairs(instance.rack_ids, instance.rack_skus))
    assert {(pick["rack"], pick["sku"]) for pick in picks} <= stock
    assert distinct("round", "rack", "station") == distinct("round", "rack")
    assert distinct("round", "station", "slot", "order") == distinct("round", "station", "slot")


def test_an_invalid_plan_writes_nothing(problem, tmp_path):
    with pytest.raises(InvalidPlanError):
        write_plan(problem, Plan.of([([0], [0])]), tmp_path / "new")
    assert not list(tmp_path.iterdir())


def test_a_folder_that_cannot_be_written(problem, plan, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write"):
        write_plan(problem, plan, tmp_path / "file")
