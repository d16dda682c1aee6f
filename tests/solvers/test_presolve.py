"""The presolve drops and merges only what cannot matter."""

import numpy as np
import pytest
from hypothesis import given

from rmfs.model.instance import Instance
from rmfs.solvers.presolve import presolve
from tests.oracles import tiny_problems

INSTANCE = Instance.from_sets(["AB", "BC", "D"], ["", "C", "ABZ", "AB", "CD", "Y", "DE"])


def test_unordered_skus_and_dominated_racks_go():
    presolved = presolve(INSTANCE.orders, INSTANCE.racks_by_sku, merge_twins=False)
    assert presolved.rack_numbers.tolist() == [2, 4]
    assert presolved.racks.to_lists() == [[0, 1], [2, 3]]
    assert presolved.orders.to_lists() == [[0, 1], [1, 2], [3]]
    assert presolved.stand_ins(np.arange(7)).tolist() == [-1, 1, 0, 0, 1, -1, 1]


def test_twin_skus_become_one():
    assert presolve(INSTANCE.orders, INSTANCE.racks_by_sku).orders.to_lists() == [[0], [0, 1], [1]]


@pytest.mark.slow
@given(tiny_problems())
def test_a_stand_in_offers_all_that_its_rack_does_and_none_contains_another(problem):
    instance = problem.instance
    wanted = frozenset().union(*instance.order_skus)
    offers = [skus & wanted for skus in instance.rack_skus]
    presolved = presolve(instance.orders, instance.racks_by_sku)
    left = [offers[rack] for rack in presolved.rack_numbers]
    for offer, stand_in in zip(offers, presolved.stand_ins(np.arange(len(offers))), strict=True):
        assert offer <= left[stand_in] if offer else stand_in == -1
    assert all(sum(one <= other for other in left) == 1 for one in left)
