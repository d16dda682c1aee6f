"""Ranks, their tests, gaps and profiles over a set of instances."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from rmfs.analysis.data.run_table import as_run_table
from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.inference.friedman import rank_test
from rmfs.analysis.stats.ranking import rank_across_instances
from rmfs.analysis.stats.summary import summarize


def instance_ranks(costs):
    return stats.rankdata(costs, axis=1)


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


@pytest.mark.parametrize("instances", [400, 1000])
def test_on_many_instances_the_p_is_demsar_s_normal_one(instances):
    test = rank_test(instance_ranks(np.random.default_rng(1).random((instances, 4))), 0.05)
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


def test_an_absent_run_leaves_the_ranks_but_counts_against_the_profile():
    found = ranking(table_of([[10, 20], [30, 10], [10, 10], [5, np.nan]]).dropna())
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


def with_failures(costs, failed, word="timeout"):
    """The failed runs keep their numbers, as they do in tables that record the time limit."""
    return table_of(costs, status=np.where(np.ravel(failed), word, "ok"))


def share_at(found, strategy, ratio):
    steps = found.profile.query("strategy == @strategy and ratio <= @ratio")
    return steps["share"].max()


@pytest.mark.parametrize("word", ["timeout", "Timed out", "FAILED", "out_of_memory"])
def test_a_strategy_with_more_failed_runs_ranks_behind(word):
    failed = [[[0, 1, 1], [0, 0, 0]]] * 3
    found = ranking(with_failures([[[1, 1, 1], [5, 5, 5]]] * 3, failed, word))
    assert found.ranks[["mean_rank", "wins", "failed"]].values.tolist() == [[2, 0, 6], [1, 3, 0]]
    assert (share_at(found, "a", np.inf), share_at(found, "b", 1)) == (0, 1)


def test_without_a_status_an_empty_result_is_a_failure():
    assert list(ranking(table_of([[[1, np.nan], [5, 5]]] * 2)).ranks["mean_rank"]) == [2, 1]


def test_equally_many_failures_are_ranked_on_the_replications_that_both_finished():
    # a has the lower mean only because it failed on the hard replication.
    found = ranking(table_of([[[11, 1, np.nan], [10, np.nan, 90]]] * 2))
    assert list(found.ranks["mean_rank"]) == [2, 1]


def test_solvers_that_ran_with_seeds_of_their_own_are_ranked_by_their_means():
    results = table_of([[[3, 4], [1, 2]]] * 2, seed=[1, 2, 3, 4] * 2)
    assert list(ranking(results, by=("instance",)).ranks["mean_rank"]) == [2, 1]


def test_an_instance_that_nobody_solved_counts_against_every_profile():
    found = ranking(table_of([[1, 2], [3, 2], [np.nan] * 2, [np.nan] * 2]))
    assert [share_at(found, name, np.inf) for name in "ab"] == [0.5, 0.5]


@pytest.mark.parametrize("better", ["lower", "higher"])
def test_a_result_of_zero_stops_no_profile(better):
    found = ranking(table_of([[0, 0.01], [4, 2], [0, 0]]), better=better)
    assert [share_at(found, name, np.inf) for name in "ab"] == [1, 1]
    assert [share_at(found, name, 1) for name in "ab"] == pytest.approx([2 / 3, 2 / 3])


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from(["lower", "higher"]))
def test_marking_runs_as_failed_improves_no_rank_and_no_profile(seed, better):
    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 5), rng.integers(2, 4), rng.integers(1, 4)
    costs, failed = rng.integers(0, 6, shape), rng.random(shape) < rng.choice([0, 0.3])
    failed[0, 1] = False  # Some run must finish.
    more = failed.copy()
    more[:, 0] |= rng.random(more[:, 0].shape) < rng.choice([0.2, 0.5, 1])
    before, after = (ranking(with_failures(costs, f), better=better) for f in (failed, more))
    assert after.ranks["mean_rank"].iloc[0] >= before.ranks["mean_rank"].iloc[0]
    for ratio in after.profile["ratio"].unique():
        assert share_at(after, "a", ratio) <= share_at(before, "a", ratio)
