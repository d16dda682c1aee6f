"""Waves are admitted as the whole file is, and their shares fit into the racks."""

import pytest

import rmfs
from rmfs.model.stock.admission import admit
from rmfs.model.stock.waves import stocked_waves
from tests.oracles.stock import varied


@pytest.mark.parametrize("seed", range(16))
def test_waves_alone_are_admitted_as_in_turn_and_overdraw_nothing_together(seed):
    instance, size = varied(seed)[0], 1 + seed % 4
    waves = [admit(wave) for wave in stocked_waves(instance, size)]
    planned = instance.order_ids[: len(waves) * size]
    assert len(waves) == instance.num_orders // size
    assert all(wave.num_orders + len(wave.unfilled) == size for wave in waves)
    assert [short for wave in waves for short in wave.shortages] == [
        short for short in admit(instance).shortages if short.order in planned
    ]
    for rack, held in enumerate(instance.rack_units):
        for sku, units in held.items():
            assert sum(wave.rack_units[rack].get(sku, 0) for wave in waves) <= units


def test_with_plenty_each_wave_may_use_every_rack():
    instance = rmfs.Instance.from_sets([{"A": 2}] * 6, [{"A": 12}, {"A": 500}])
    assert [wave.rack_units for wave in stocked_waves(instance, 2)] == [({0: 4}, {0: 4})] * 3


def test_sharing_splits_no_line_without_need():
    instance = rmfs.Instance.from_sets([{"A": 4}] * 3, [{"A": 4}] * 3)
    assert [wave.rack_quantities.to_list() for wave in stocked_waves(instance, 1)] == [[4]] * 3
