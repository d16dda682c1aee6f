"""Pair scores against the paper's examples and against their definitions on Python sets."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from rmfs.instances.generators import generate
from rmfs.model.errors import InputError
from rmfs.model.instance import Instance
from rmfs.solvers.two_stage.scores import Association, OwnScore, Similarity
from tests.oracles import WORKED_EXAMPLE


def matrix(scores, instance):
    everyone = np.arange(instance.num_orders)
    return scores.rows(everyone, everyone)


def test_the_association_of_section_4_3():
    instance = Instance.from_sets(["AC", "ABD"], ["AC", "AD", "BD"])
    scores = Association(instance)
    assert scores.internal.tolist() == [1, 2]
    assert matrix(scores, instance)[0, 1] == 1 + 2 + 3


def test_the_association_matrix_of_section_7_2():
    # The printed row 7 is a misprint. Orders 2 and 7 are both {C}, so it must equal row 2.
    printed = [
        "1102101101",
        "1113211111",
        "0113111100",
        "2336433322",
        "1214212201",
        "0113111100",
        "1113211111",
        "1113211111",
        "0102001110",
        "1102101101",
    ]
    expected = [[int(digit) for digit in row] for row in printed]
    assert matrix(Association(WORKED_EXAMPLE), WORKED_EXAMPLE).tolist() == expected


@pytest.mark.parametrize(("skus", "demand"), [(10, "paper"), (40, "paper"), (150, "zipf")])
def test_scores_follow_their_definitions(skus, demand):
    instance = generate(15, 50, skus, 5, demand=demand)
    orders = instance.order_skus
    related = {pair for rack in instance.rack_skus for pair in product(rack, rack)}
    internal = [sum(pair in related for pair in combinations(order, 2)) for order in orders]
    similarity = matrix(Similarity(instance), instance)
    association = matrix(Association(instance), instance)
    for (i, one), (j, other) in product(enumerate(orders), repeat=2):
        external = sum(pair in related for pair in product(one, other))
        assert similarity[i, j] == len(one & other) / len(one | other)
        assert association[i, j] == internal[i] + internal[j] + external


def test_an_own_score_is_asked_for_the_lower_position_first_and_never_for_one_order():
    scores = OwnScore(WORKED_EXAMPLE, lambda instance, i, j: 10 * i + j + 0 / (j - i))
    assert scores.rows(np.array([2]), np.array([1, 2, 3]))[0, :5].tolist() == [0, 12, 0, 23, 0]


@pytest.mark.parametrize("value", [True, np.True_, 1, np.int32(1), np.float32(1), Fraction(1)])
def test_an_own_score_may_be_any_real_number(value):
    assert matrix(OwnScore(WORKED_EXAMPLE, lambda *_: value), WORKED_EXAMPLE)[0, 1] == 1


@pytest.mark.parametrize("value", [math.nan, -math.inf, 10**400, None, "1", 1j, [1.0]], ids=type)
def test_any_other_own_score_is_refused(value):
    with pytest.raises(InputError, match=r"orders 'o1' and 'o2' is .* finite number"):
        matrix(OwnScore(WORKED_EXAMPLE, lambda *_: value), WORKED_EXAMPLE)
