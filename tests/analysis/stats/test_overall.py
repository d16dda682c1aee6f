"""The verdict over all cells: agreement with SciPy, and how often it is false."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from rmfs.analysis.data.run_table import as_run_table
from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.overall import overall, overall_by, pooled


def improvements(results, baseline, method):
    wide = results.pivot(index=["S", "K", "rep"], columns="strategy", values="rack_moves")
    return (100 * (wide[baseline] - wide[method]) / wide[baseline]).groupby("rep").mean()


def assert_as_scipy(row, sample):
    expected = stats.ttest_1samp(sample, 0)
    assert (row.n, row.improvement_pct) == (len(sample), pytest.approx(sample.mean()))
    assert row.p_t == pytest.approx(expected.pvalue)
    interval = row.improvement_ci_low, row.improvement_ci_high
    assert interval == pytest.approx(expected.confidence_interval())
    assert row.p_wilcoxon == pytest.approx(stats.wilcoxon(sample).pvalue)


@pytest.mark.parametrize("lost", [[], [3, 40, 41]])
def test_each_pair_s_row_is_scipy_s_on_the_replications_means(grid, lost):
    results = grid(("a", "b", "c"), reps=7, S=[1, 2], K=[1, 3, 4]).drop(index=lost)
    table = overall(as_run_table(results))
    assert len(table) == 3
    for row in table.itertuples():
        assert_as_scipy(row, improvements(results, row.baseline, row.method))
    assert list(table["p_t_holm"]) == pytest.approx(multipletests(table["p_t"], method="holm")[1])
    assert table["note"].str.contains("different cells").any() == bool(lost)


def test_each_value_of_each_dimension_has_the_same(grid):
    results = grid(reps=7, S=[1, 2], K=[1, 3, 4])
    table = overall_by(as_run_table(results))
    assert list(table["dimension"] + table["value"]) == ["S1", "S2", "K1", "K3", "K4"]
    for row in table.itertuples():
        own = results[results[row.dimension] == int(row.value)]
        assert_as_scipy(row, improvements(own, "sim", "assoc"))


def test_where_higher_is_better_the_improvement_and_the_winner_turn(grid):
    results = grid(K=[5, 6])
    lower, higher = (
        overall(as_run_table(results, AnalysisOptions(better=end))).iloc[0]
        for end in ("lower", "higher")
    )
    assert (lower["winner"], lower["cells_worse"]) == ("sim", 2)
    assert (higher["winner"], higher["cells_better"]) == ("assoc", 2)
    assert higher["improvement_pct"] == -lower["improvement_pct"] > 0


def test_a_cell_with_a_zero_baseline_counts_without_a_percentage(cell):
    worse = cell(a=[0, 0, 0, 0], b=[9, 8, 9, 7]).assign(K=1)
    better = cell(a=[10, 10, 10, 10], b=[9, 8, 9, 9]).assign(K=2)
    row = overall(as_run_table(pd.concat([worse, better]))).iloc[0]
    assert np.isnan(row["improvement_pct"])
    assert (row["winner"], row["cells"]) == ("a", 2)


def sweeps(count, ratio, noise, correlation, cells=16, reps=5):
    """Many sweeps in one table, in which b's true mean is ``ratio`` times a's in every cell.

    An instance's size is shared by both strategies. Of a strategy's own noise, the share
    ``correlation`` is the same in all cells of a replication.
    """
    rng = np.random.default_rng(0)
    shape = count, cells, 2, reps
    shared, own = rng.normal(size=(count, 1, 2, reps)), rng.normal(size=shape)
    errors = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    sizes = rng.uniform(20, 200, (1, cells, 1, 1)) * rng.uniform(0.7, 1.3, (count, 1, 1, reps))
    moves = sizes * (1 + noise * errors) * np.array([[1], [ratio]])
    levels = {"sweep": range(count), "K": range(cells), "strategy": "ab", "rep": range(reps)}
    index = pd.MultiIndex.from_product(map(list, levels.values()), names=levels)
    return index.to_frame(index=False).assign(rack_moves=moves.ravel())


def verdicts(results):
    """Each sweep's overall verdict, all computed at once."""
    runs = as_run_table(results, AnalysisOptions(by=("sweep", "K"), x="K"))
    return pooled(runs, runs.cells["sweep"].to_numpy(), apart=True)


def at_most(rate, count):
    """5%, and twice the simulation's standard error."""
    return rate <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / count)


@pytest.mark.slow
@pytest.mark.parametrize(("noise", "correlation"), [(0.02, 0), (0.02, 0.8), (0.15, 0), (0.15, 0.8)])
def test_false_overall_wins_are_at_most_5_percent(noise, correlation):
    table = verdicts(sweeps(1000, 1, noise, correlation))
    assert at_most(table["winner"].notna().mean(), 1000)
    if noise < 0.1:
        assert at_most((table["p_t_holm"] < 0.05).mean(), 1000)


@pytest.mark.slow
def test_a_true_difference_that_few_cells_show_is_found_overall():
    results = sweeps(200, 0.98, 0.02, 0.1)
    cells = compare(results, AnalysisOptions(by=("sweep", "K"), x="K"))
    assert cells["winner"].notna().mean() < 0.1 < 0.7 < (verdicts(results)["winner"] == "b").mean()


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [0.95, 1.05])
@pytest.mark.parametrize(("noise", "correlation"), [(0.002, 0), (0.02, 0.8), (0.1, 0)])
def test_false_equivalences_are_at_most_5_percent(ratio, noise, correlation):
    results = sweeps(600, ratio, noise, correlation, cells=8)
    assert at_most(verdicts(results)["equivalent"].mean(), 600)
    cells = compare(results, AnalysisOptions(by=("sweep", "K"), x="K"))
    assert at_most(cells.groupby("sweep")["equivalent"].any().mean(), 600)


def test_true_equivalences_are_found():
    assert verdicts(sweeps(50, 1.01, 0.02, 0.2))["equivalent"].mean() > 0.9


@pytest.mark.parametrize(("reps", "wins"), [(2, False), (5, True)])
def test_a_constant_difference_wins_once_enough_replications_show_it(grid, reps, wins):
    row = overall(as_run_table(grid(reps=reps, noise=0, K=[5, 6]))).iloc[0]
    assert row["p_t_holm"] < 0.05
    assert (row["winner"] == "sim") is wins
