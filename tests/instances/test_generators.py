import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs import InputError, generate

DEMANDS = ["paper", "sparse", "zipf"]


@given(
    st.integers(1, 30),
    st.integers(1, 90),
    st.integers(1, 9),
    st.integers(0, 3),
    st.sampled_from(DEMANDS),
)
def test_every_sku_is_stocked_and_no_rack_is_too_full(orders, skus, rack_size, spare, demand):
    racks = -(-skus // rack_size) + spare
    instance = generate(orders, racks, skus, rack_size, demand=demand, seed=orders)
    assert (instance.num_orders, instance.num_racks) == (orders, racks)
    assert set(instance.racks.items) == set(range(skus))
    assert 1 <= instance.racks.sizes().min() <= instance.racks.sizes().max() <= rack_size


def test_racks_that_only_just_hold_the_catalogue():
    assert generate(5, 25, 100, 4).racks.sizes().tolist() == [4] * 25
    with pytest.raises(InputError, match="Raise R to 26, or K to 5"):
        generate(5, 25, 101, 4)


@pytest.mark.parametrize("demand", DEMANDS)
def test_a_replication_has_the_same_orders_whatever_the_racks(demand):
    orders = generate(demand=demand, rep=2).order_skus
    assert generate(racks=20, rack_size=7, demand=demand, rep=2).order_skus == orders
    assert generate(demand=demand, rep=3).order_skus != orders
    assert generate(demand=demand, seed=1, rep=2).order_skus != orders


def test_the_racks_do_not_depend_on_the_orders():
    assert generate(10, demand="sparse").rack_skus == generate(200).rack_skus


def test_the_paper_s_skus_are_in_a_fifth_to_four_fifths_of_the_orders():
    share = np.bincount(generate(4000, 200, 200).orders.items) / 4000
    assert 0.17 < share.min() < 0.25
    assert 0.75 < share.max() < 0.85
    assert share.mean() == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("demand", ["sparse", "zipf"])
def test_small_orders_have_1_6_lines_on_average(demand):
    assert generate(20_000, demand=demand).num_lines / 20_000 == pytest.approx(1.6, abs=0.02)


def test_zipf_popularity_falls_with_rank():
    counts = np.bincount(generate(100_000, 1000, 1000, demand="zipf").orders.items)
    slope = np.polyfit(np.log(np.arange(5, 201)), np.log(counts[4:200]), 1)[0]
    assert slope == pytest.approx(-0.8, abs=0.03)


def test_rack_sizes_are_uniform():
    sizes = np.bincount(generate(1, 8000, 10, 4).racks.sizes())[1:]
    assert sizes == pytest.approx([2000] * 4, rel=0.07)


def test_a_demand_function_that_gives_unknown_skus_is_refused():
    with pytest.raises(InputError, match="SKU numbers from 0 to 9"):
        generate(3, demand=lambda orders, skus, rng: [[skus]] * orders)
