from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import rmfs
from rmfs.kernels.sets import Sets
from rmfs.model.bounds.multicover import multicover_bound


def lp_rounded_up(racks, needs, amounts=None):
    holds = np.zeros((len(needs), racks.size))
    holds[racks.items, racks.owners()] = 1 if amounts is None else amounts
    limits = (0, None if amounts is None else 1)
    holds = np.minimum(holds, needs[:, None])
    return np.ceil(linprog(np.ones(racks.size), -holds, -needs, bounds=limits).fun - 1e-6)


def random_racks(seed):
    rng = np.random.default_rng(seed)
    skus, size = rng.integers(5, 120), rng.integers(2, 15)
    return rmfs.generate(1, skus // size + rng.integers(1, 100), skus, size, seed=seed).racks, rng


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_is_the_linear_program_rounded_up(seed):
    racks, rng = random_racks(seed)
    needs = rng.integers(seed % 2, 2 + seed % 5, racks.items.max() + 1)
    assert multicover_bound(racks, needs) == lp_rounded_up(racks, needs)


@pytest.mark.parametrize("seed", range(25))
def test_with_units_each_rack_counts_once(seed):
    racks, rng = random_racks(seed)
    amounts = rng.integers(0, 40, len(racks.items)) / 4
    totals = np.bincount(racks.items, amounts)
    needs = totals * rng.choice([0, 0.1, 0.3, 0.5, 1 if seed % 2 else 0.2], len(totals))
    assert multicover_bound(racks, needs, amounts=amounts) == lp_rounded_up(racks, needs, amounts)


def test_a_value_that_is_a_whole_number_is_not_rounded_past():
    # Each SKU is on 2 of 12 racks, so half of every rack is the best fractional cover.
    racks = Sets.of(combinations(range(12), 2)).transpose(12)
    assert multicover_bound(racks, np.ones(66)) == 6


def test_a_higher_known_bound_stands_and_no_need_takes_no_rack():
    racks = Sets.of([[0, 1], [1, 2]])
    assert [multicover_bound(racks, [1, 1, 1], known) for known in (0, 2, 7)] == [2, 2, 7]
    assert multicover_bound(racks, [0, 0, 0], amounts=[1, 1, 1, 1]) == 0
