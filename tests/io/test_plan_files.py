import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.instances.generators import generate
from rmfs.io.plan_files import save_instance
from rmfs.io.readers import read_instance
from rmfs.model.errors import InputError
from rmfs.model.instance import Instance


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
