import csv
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.instances.generators import generate
from rmfs.io.plan_json import load_plan, verify_plan
from rmfs.io.readers import read_instance
from rmfs.model.errors import InputError, InvalidPlanError
from rmfs.model.instance import Instance
from rmfs.model.plan import Plan
from rmfs.sweep.export.plan_files import save_instance, write_plan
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


def test_a_generated_instance_reads_back_with_the_same_numbering(tmp_path):
    instance = generate(30, 12, 15, 4)
    again = read_instance(*save_instance(instance, tmp_path))
    assert (tmp_path / "orders.csv").read_text().startswith("order,sku\n")
    for ids in ("order_ids", "rack_ids", "sku_ids"):
        assert getattr(again, ids) == getattr(instance, ids)
    assert (again.order_skus, again.rack_skus) == (instance.order_skus, instance.rack_skus)


IDS = st.text("=+-@'\",;|07aé订", min_size=1, max_size=4)


@pytest.mark.slow
@given(st.dictionaries(IDS, st.sets(IDS, min_size=1, max_size=3), min_size=1, max_size=4))
def test_awkward_ids_and_empty_racks_read_back(tmp_path, orders):
    racks = {"empty": set(), **orders}
    again = read_instance(*save_instance(Instance.from_sets(orders, racks), tmp_path))
    assert (again.order_ids, again.rack_ids) == (tuple(orders), tuple(racks))
    named = [{again.sku_ids[sku] for sku in skus} for skus in again.order_skus + again.rack_skus]
    assert named == [*orders.values(), *racks.values()]


def test_an_id_that_would_not_read_back_is_refused(tmp_path):
    with pytest.raises(InputError, match="' x' would read back as 'x'"):
        save_instance(Instance.from_sets({" x": "A"}, ["A"]), tmp_path)
