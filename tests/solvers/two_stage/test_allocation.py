"""Stage one finds the best split, whatever way its work is cut and its scores are held."""

from itertools import combinations, permutations

import numpy as np
import pytest

from rmfs.instances.generators import generate
from rmfs.kernels.sets import Sets
from rmfs.solvers.context import Clock
from rmfs.solvers.settings import AnnealingSettings
from rmfs.solvers.two_stage.allocation import ScoreTable, anneal, temperatures, total_score
from rmfs.solvers.two_stage.scores import Association, OwnScore, Similarity
from tests.oracles import WORKED_EXAMPLE


def allocate(scores, orders, stations, most_cells=2**21, **settings):
    table, rng = ScoreTable(scores, orders, most_cells), np.random.default_rng(0)
    allocation = anneal(table, stations, AnnealingSettings(**settings), rng, Clock())
    return allocation.to_lists(), total_score(table, allocation, Clock())


def test_the_best_similarity_split_of_table_10():
    split, score = allocate(Similarity(WORKED_EXAMPLE), 10, 2)
    assert sorted(split) == [[0, 2, 4, 5, 9], [1, 3, 6, 7, 8]]
    assert score == pytest.approx(8.5)


def test_the_printed_association_split_of_table_10_is_not_the_best():
    scores = Association(WORKED_EXAMPLE)
    printed = Sets.of([range(5), range(5, 10)])
    assert total_score(ScoreTable(scores, 10), printed, Clock()) == 25
    assert allocate(scores, 10, 2)[1] == 28


@pytest.mark.parametrize("score_class", [Similarity, Association])
@pytest.mark.parametrize(("orders", "stations"), [(6, 2), (7, 2), (7, 3), (5, 4)])
def test_annealing_reaches_the_best_balanced_split(score_class, orders, stations):
    scores, everyone = score_class(generate(orders, 6, 6, 3)), np.arange(orders)
    pair = scores.rows(everyone, everyone)
    best = max(
        sum(pair[i, j] for i, j in combinations(everyone, 2) if at[i] == at[j])
        for at in set(permutations(everyone % stations))
    )
    split, score = allocate(scores, orders, stations)
    assert score == pytest.approx(best)
    assert sorted(map(len, split)) == sorted(np.bincount(everyone % stations))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 225),
        ({"levels": 7}, 7),
        ({"levels": 10**6}, 225),
        ({"t_start": 8, "t_end": 1, "cooling": 0.5}, 4),
        ({"t_start": 1, "t_end": 2}, 0),
    ],
)
def test_the_schedule_stops_below_the_last_temperature(settings, expected):
    assert temperatures(AnnealingSettings(**settings)) == expected


def test_more_levels_continue_the_same_trajectory():
    scores = Similarity(generate(40))
    curve = [allocate(scores, 40, 3, levels=levels)[1] for levels in range(0, 226, 15)]
    assert curve == sorted(curve)
    assert curve[0] == allocate(scores, 40, 3, swaps=0)[1] < curve[-1] == allocate(scores, 40, 3)[1]


@pytest.mark.parametrize("score_class", [Similarity, Association])
def test_neither_slices_nor_streamed_rows_change_the_result(score_class):
    scores = score_class(generate(30))
    expected = allocate(scores, 30, 4, swaps=10)
    for most_cells in (600, 180, 1):
        assert allocate(scores, 30, 4, most_cells, swaps=10) == expected


def test_an_own_score_on_large_input_is_asked_only_about_the_two_stations_of_a_swap():
    instance, calls = generate(2000, demand="sparse"), []

    def jaccard(instance, i, j):
        calls.append((i, j))
        one, other = instance.order_skus[i], instance.order_skus[j]
        return len(one & other) / len(one | other)

    settings = {"t_start": 0.1, "swaps": 5}
    split, score = allocate(OwnScore(instance, jaccard), 2000, 200, **settings)
    assert (split, score) == allocate(Similarity(instance), 2000, 200, **settings)
    swaps = 5 * temperatures(AnnealingSettings(**settings))
    assert len(calls) <= swaps * 2 * 20 + 2000 * 10
