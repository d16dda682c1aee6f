"""Comparing any key, and what counts as a pair."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.crossover import crossovers
from rmfs.analysis.stats.summary import summarize
from rmfs.model.errors import InputError


def by(key, **options):
    return AnalysisOptions(compare=key, **options)


def test_a_key_is_compared_within_each_strategy_and_cell_as_by_scipy(grid):
    results = grid(C=[1, 2, 3], K=[1, 4])
    table = compare(results, by("C"))
    assert list(table)[:2] == ["K", "strategy"]
    assert list(table)[2:] == list(compare(results))[2:]
    assert len(table) == 2 * 2 * 3
    moves = results.set_index(["K", "strategy", "C"])["rack_moves"].sort_index()
    for row in table.itertuples():
        first, second = (moves[row.K, row.strategy, C] for C in (row.baseline, row.method))
        assert row.p_t == pytest.approx(stats.ttest_rel(first, second).pvalue)
        assert row.diff_mean == pytest.approx(first.mean() - second.mean())


def test_the_summary_has_the_same_numbers_whatever_is_compared(grid):
    results, keys = grid(C=[1, 2], K=[1, 4]), ["C", "K", "strategy"]
    usual, other = (summarize(results, o).set_index(keys) for o in (by("strategy"), by("C")))
    pd.testing.assert_frame_equal(usual.sort_index(), other.sort_index())


@pytest.mark.parametrize(
    ("values", "order", "baseline", "winner"),
    [
        ([0, 10], (), 0, 0),
        ([False, True], ("true",), True, False),
        ([None, 2.0], (), "2", "null"),
        (["random", "popular"], ("random",), "random", "random"),
    ],
)
def test_any_value_can_be_the_baseline_or_win(grid, values, order, baseline, winner):
    results = grid(("sim",), own=values)
    results.loc[5:, "rack_moves"] += 20
    row = compare(results, by("own", order=order, by=("own",))).iloc[0]
    assert (row["baseline"], row["winner"]) == (baseline, winner)


@pytest.mark.parametrize("dimension", ["density", "K"])
@pytest.mark.parametrize("key", ["density", "K"])
def test_a_key_and_its_follower_stand_for_each_other(grid, dimension, key):
    results = grid(density=[1, 2])
    results.insert(0, "K", 3 * results["density"])
    assert list(compare(results, by(key, by=(dimension,)))["n"]) == [5, 5]


@pytest.mark.parametrize(("key", "message"), [("c", "Did you mean 'C'"), ("seconds", "measure")])
def test_only_a_key_can_be_compared(grid, key, message):
    with pytest.raises(InputError, match=message):
        compare(grid(C=[1, 2]), by(key))


def test_seeds_add_replications_and_pair_with_their_own(grid):
    results = grid(seed=[0, 1])
    results["rack_moves"] += 100 * results["seed"]
    (row,) = compare(results.sample(frac=1, random_state=0)).itertuples()
    first, second = (results.query("strategy == @name")["rack_moves"] for name in ("sim", "assoc"))
    assert (row.n, row.p_t) == (10, pytest.approx(stats.ttest_rel(first, second).pvalue))


def test_runs_with_different_seeds_are_not_tested(grid):
    results = grid(K=[1, 4])
    results["seed"] = (results["strategy"] == "assoc").astype(int)
    table = compare(results)
    assert list(table["n"]) == [0, 0]
    assert table["p_t"].isna().all()
    assert table["note"].str.contains("different seeds").all()
    assert crossovers(results)["crossover"].isna().all()
    assert list(compare(results.drop(columns="seed"))["n"]) == [5, 5]


def test_a_key_that_changes_with_the_seed_is_never_pooled(grid):
    results = grid(load=[0.5, 0.9])
    assert list(compare(results.assign(seed=(10 * results["load"]).astype(int)))["n"]) == [5, 5]


def test_runs_on_different_instances_are_not_paired(grid):
    results = grid(("a", "b", "c"))
    results["fingerprint"] = "i" + results["rep"].astype(str)
    results.loc[[5, 6], "fingerprint"] = "other"  # b, in two replications
    results.loc[10:, "fingerprint"] = None  # c is from before fingerprints
    table = compare(results)
    assert list(table["n"]) == [3, 5, 5]
    assert list(table["note"].str.contains("different instances")) == [True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "follower", "pairs"),
    [("C", None, 0), ("own", None, 0), ("own", "K", 5), ("storage", None, 5), ("N", None, 5)],
)
def test_fingerprints_may_differ_only_where_the_key_shapes_the_instance(grid, key, follower, pairs):
    results = grid(("sim",), **{key: [1, 2]})
    if follower:
        results.insert(0, follower, results[key])
    results["fingerprint"] = [f"i{row}" for row in results.index]
    assert list(compare(results, by(key, by=(key,)))["n"]) == [pairs]


def test_metrics_with_the_names_of_new_columns_change_nothing(grid):
    results = grid(K=[1, 4])
    names = ["fingerprint", "robots", "instance", "stock", "best", "balance"]
    metrics = dict(zip(names, np.random.default_rng(0).random((6, len(results))), strict=True))
    pd.testing.assert_frame_equal(compare(results.assign(**metrics)), compare(results))
