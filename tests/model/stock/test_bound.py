"""The cover by units never exceeds the fewest racks that hold the demand."""

from itertools import combinations

import pytest

import rmfs
from rmfs.model.stock.admission import admit
from rmfs.model.stock.bound import unit_cover_bound
from tests.oracles.stock import varied


@pytest.mark.parametrize("seed", range(20))
def test_it_is_at_most_the_smallest_cover(seed):
    instance = admit(varied(seed)[0])

    def total(rows, sku):
        return sum(row.get(sku, 0) for row in rows)

    fewest = min(
        size
        for size in range(1, instance.num_racks + 1)
        for racks in combinations(instance.rack_units, size)
        if all(total(racks, s) >= total(instance.order_units, s) for s in range(instance.num_skus))
    )
    assert fewest - 1 <= unit_cover_bound(instance) <= fewest


def test_part_of_a_bin_takes_a_whole_rack():
    instance = rmfs.Instance.from_sets([{"A": 25, "B": 25}], [{"A": 10}] * 4 + [{"B": 10}] * 4)
    assert unit_cover_bound(instance) == 6
