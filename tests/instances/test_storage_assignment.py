import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs import InputError, generate
from rmfs.instances.storage_assignment import assign_storage, correlated
from rmfs.kernels.sets import Sets


@pytest.mark.slow
@given(st.integers(1, 30), st.integers(1, 40), st.integers(1, 9), st.integers(0, 20))
def test_storages_differ_only_in_which_skus_share_a_rack(orders, skus, rack_size, spare):
    sizes = orders, -(-skus // rack_size) + spare, skus, rack_size
    usual = generate(*sizes, demand="zipf", seed=spare)
    for storage in ("popular", "correlated"):
        instance = generate(*sizes, demand="zipf", storage=storage, seed=spare)
        assert instance.order_skus == usual.order_skus
        assert instance.racks.sizes().tolist() == usual.racks.sizes().tolist()
        assert set(instance.racks.items) == set(range(skus))


def test_popular_skus_are_on_more_racks():
    def agreement(storage):
        instance = generate(2000, 200, 100, 8, demand="zipf", storage=storage)
        demand = np.bincount(instance.orders.items, minlength=100)
        return np.corrcoef(demand, instance.racks_by_sku.sizes())[0, 1]

    assert abs(agreement("random")) < 0.3 < 0.9 < agreement("popular")


@pytest.mark.parametrize("seed", range(5))
def test_skus_that_are_always_ordered_together_share_a_rack(seed):
    rng = np.random.default_rng(seed)
    kits = [set(kit) for kit in rng.permutation(30).reshape(10, 3).tolist()]
    racks = correlated(kits * 2, 10, 30, 3, rng)
    assert sorted(racks.to_lists()) == sorted(map(sorted, kits))


def test_an_own_storage_gets_the_arguments_that_it_names():
    def by_order(rack_size, orders):
        assert rack_size == 5
        return orders

    instance = generate(4, 4, 5, 5, storage=by_order)
    assert instance.rack_skus == instance.order_skus


@pytest.mark.parametrize(
    ("racks", "message"),
    [
        ([[0, 1]], "gave 1 rack. Return R=2"),
        ([[0, 1], [3]], "the SKU 3. Use numbers from 0 to 2"),
        ([[0, 1], [-1]], "the SKU -1"),
        ([[0, 1, 2], [0]], "3 SKUs on rack 0. Put at most K=2"),
        ([[0], [2]], "on no rack: 1"),
        ([[0, 1.5], [2]], "whole SKU numbers"),
        ([["a"], [2]], "whole SKU numbers"),
        (None, "whole SKU numbers"),
    ],
)
def test_an_own_storage_is_checked(racks, message):
    with pytest.raises(InputError, match=message):
        assign_storage(lambda: racks, Sets.of([[0, 1]]), 2, 3, 2, None)
