"""Ranks, their tests, gaps and profiles over a set of instances."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from rmfs.analysis.data.run_table import as_run_table
from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.inference import friedman
from rmfs.analysis.stats.inference.friedman import instance_ranks, rank_test
from rmfs.analysis.stats.ranking import rank_across_instances
from rmfs.analysis.stats.summary import summarize


def table_of(costs, **columns):
    """A run per entry of an array by instance, strategy and, if it has a third axis, rep."""
    costs = np.atleast_3d(np.array(costs, dtype=float))
    rows = [(f"i{i}", "abcdef"[s], rep, cost) for (i, s, rep), cost in np.ndenumerate(costs)]
    return pd.DataFrame(rows, columns=["instance", "strategy", "rep", "rack_moves"]).assign(
        **columns
    )


def ranking(results, **options):
    runs = as_run_table(results, AnalysisOptions(**options))
    return rank_across_instances(runs, summarize(runs))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(5, 3, 1), (16, 3, 2), (40, 6, 3)])
def test_ranks_and_friedman_s_test_agree_with_scipy_under_ties(shape):
    costs = np.random.default_rng(0).integers(5, 9, shape) + np.arange(shape[1])[:, None] // 2
    found, means = ranking(table_of(costs)), costs.mean(axis=2)
    test, expected = found.friedman.iloc[0], stats.friedmanchisquare(*means.T)
    assert (test["statistic"], test["p"]) == pytest.approx(tuple(expected))
    assert list(found.ranks["mean_rank"]) == pytest.approx(stats.rankdata(means, axis=1).mean(0))
    pairs = found.rank_pairs
    assert list(pairs["p_holm"]) == pytest.approx(multipletests(pairs["p"], method="holm")[1])


def test_a_pair_s_p_is_that_of_all_permutations():
    ranks = instance_ranks(np.array([[1, 2, 3], [1, 1, 2], [1, 3, 2], [2, 2, 5.0]]))
    sums = np.array(list(product(*map(permutations, ranks)))).sum(axis=1)
    test = rank_test(ranks, 0.05)
    for p, difference in zip(test.pair_p, test.difference, strict=True):
        assert p == pytest.approx((abs(sums[:, 0] - sums[:, 1]) >= abs(4 * difference)).mean())


@pytest.mark.parametrize("exact_up_to", [0, 3000])
def test_on_many_instances_the_p_is_demsar_s_normal_one(monkeypatch, exact_up_to):
    monkeypatch.setattr(friedman, "EXACT_UP_TO", exact_up_to)
    friedman._tail.cache_clear()
    test = rank_test(instance_ranks(np.random.default_rng(1).random((400, 4))), 0.05)
    friedman._tail.cache_clear()
    assert test.pair_p == pytest.approx(2 * stats.norm.sf(abs(test.z)), abs=0.015)


def test_pairs_differ_exactly_from_the_critical_difference_on():
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(40):
        test = rank_test(instance_ranks(rng.normal(np.arange(4) / 2, 1, (12, 4)).round()), 0.05)
        assert list(test.differs) == list(abs(test.difference) >= test.critical_difference)
        verdicts |= set(test.differs)
    assert verdicts == {True, False}


def test_best_mean_and_gap_use_the_best_known_or_else_the_best_run():
    results = table_of([[[10, 12], [9, 9]], [[20, 30], [40, 40]]], best=[10] * 4 + [None] * 4)
    table = ranking(results).instances
    assert list(table["best"]) == [10, 9, 20, 40]
    assert list(table["reference"]) == [10, 10, 20, 20]
    assert list(table["gap_pct"]) == pytest.approx([10, -10, 25, 100])
    assert list(table["reference_from"][1::2]) == ["best known", "these runs"]


def test_a_missing_result_leaves_the_ranks_but_counts_against_the_profile():
    found = ranking(table_of([[10, 20], [30, 10], [10, 10], [5, np.nan]]))
    assert (found.friedman["n"].item(), found.friedman["missing"].item()) == (3, 1)
    assert list(found.ranks["wins"]) == [2, 2]
    steps = found.profile[["strategy", "ratio", "share"]].to_numpy().tolist()
    assert steps == [["a", 1, 0.75], ["a", 3, 1], ["b", 1, 0.5], ["b", 2, 0.75]]


def test_where_higher_is_better_the_highest_ranks_first():
    found = ranking(table_of([[10, 20]] * 6), better="higher")
    assert list(found.ranks["mean_rank"]) == [2, 1]
    assert found.rank_pairs[["winner", "p"]].to_numpy().tolist() == [["b", 2 / 2**6]]
    assert list(found.ranks["gap_pct"]) == [50, 0]
    assert found.profile["ratio"].max() == 2


def test_each_value_of_another_key_has_ranks_of_its_own():
    parts = [table_of([[1, 2]] * 3, time_limit=1), table_of([[2, 1]] * 3, time_limit=9)]
    ranks = ranking(pd.concat(parts)).ranks
    assert ranks[["time_limit", "mean_rank"]].to_numpy().tolist() == [
        [1, 1],
        [1, 2],
        [9, 2],
        [9, 1],
    ]


def test_different_instances_of_one_name_are_not_ranked():
    results = table_of([[1, 2]] * 3, fingerprint=["x", "x", "y", "y", "z", "changed"])
    assert ranking(results).friedman["missing"].item() == 1
