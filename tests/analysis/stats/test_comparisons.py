"""Known answers, agreement with SciPy and statsmodels, and the degenerate cases."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.power import TTestPower
from statsmodels.stats.weightstats import ttost_paired

from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.inference.intervals import mean_interval
from rmfs.analysis.stats.inference.paired import holm
from rmfs.analysis.stats.inference.power import with_replications
from rmfs.analysis.stats.summary import summarize

TABLE_4 = {
    "exact": [2, 2, 2, 2, 3, 2, 2, 2, 2, 2],
    "fcfs": [2, 2, 2, 2, 3, 2, 3, 2, 2, 3],
    "sim": [2, 2, 2, 2, 3, 2, 2, 2, 2, 2],
    "assoc": [2, 2, 2, 2, 3, 2, 3, 2, 2, 2],
}
TABLE_5 = {
    "fcfs": [6, 6, 6, 9, 6, 9, 6, 6, 7, 6],
    "sim": [5, 5, 5, 6, 5, 5, 4, 4, 6, 4],
    "assoc": [5, 5, 6, 7, 6, 7, 6, 5, 5, 7],
}


def test_table_5_of_the_paper(cell):
    table = compare(cell(**TABLE_5))
    assert list(table["baseline"] + " " + table["method"]) == [
        "fcfs sim",
        "fcfs assoc",
        "sim assoc",
    ]
    assert list(table["improvement_pct"]) == pytest.approx([25.873, 10.635, -23.0], abs=5e-4)
    assert list(table["p_t_pct"]) == pytest.approx([0.000033, 0.040649, 0.023448], abs=5e-7)
    assert list(table["p_t"]) == pytest.approx([0.000375, 0.036787, 0.022899], abs=5e-7)
    assert table["p_wilcoxon_pct"].iloc[1] == pytest.approx(0.078, abs=5e-4)
    assert list(summarize(cell(**TABLE_5))["mean"]) == pytest.approx([6.7, 4.9, 5.9])


def test_table_4_of_the_paper(cell):
    table = compare(cell(**TABLE_4)).set_index(["baseline", "method"])
    assert table.loc[("exact", "fcfs"), "improvement_pct"] == pytest.approx(-10)
    assert table.loc[("exact", "fcfs"), "p_t_pct"] == pytest.approx(0.168, abs=5e-4)
    same = table.loc[("exact", "sim")]
    assert (same["p_t"], same["p_wilcoxon"], same["improvement_pct"]) == (1, 1, 0)
    assert "identical" in same["note"]


@pytest.mark.slow
@pytest.mark.parametrize("n", [2, 5, 14, 50, 51, 300])
def test_continuous_samples_agree_with_scipy(cell, n):
    baseline, method = np.random.default_rng(n).normal([[20], [19.7]], 1, (2, n))
    row, reference = compare(cell(a=baseline, b=method)).iloc[0], stats.ttest_rel(baseline, method)
    assert row["p_t"] == pytest.approx(reference.pvalue)
    assert (row["diff_ci_low"], row["diff_ci_high"]) == pytest.approx(
        reference.confidence_interval()
    )
    assert row["p_wilcoxon"] == pytest.approx(stats.wilcoxon(baseline, method).pvalue)
    interval = mean_interval([*baseline, np.nan], alpha=0.1)
    assert interval[3:] == pytest.approx(stats.ttest_1samp(baseline, 0).confidence_interval(0.9))


@pytest.mark.slow
@pytest.mark.parametrize("n", [6, 7, 8, 200])
def test_wilcoxon_with_ties_and_zeros_agrees_with_scipy(cell, n):
    baseline, method = np.random.default_rng(n).integers(5, 10, (2, n))
    expected = stats.wilcoxon(baseline, method).pvalue
    assert compare(cell(a=baseline, b=method)).iloc[0]["p_wilcoxon"] == pytest.approx(expected)
    assert compare(cell(a=baseline / 10, b=method / 10)).iloc[0]["p_wilcoxon"] == pytest.approx(
        expected
    )


@pytest.mark.slow
def test_holm_agrees_with_statsmodels_and_skips_nan():
    p = np.random.default_rng(0).uniform(0, 0.3, 30).round(2)
    p[[3, 17]] = np.nan
    families = np.arange(30) % 3
    adjusted = holm(p, families)
    assert np.isnan(adjusted[[3, 17]]).all()
    for family in range(3):
        own = (families == family) & ~np.isnan(p)
        assert adjusted[own] == pytest.approx(multipletests(p[own], method="holm")[1])


@pytest.mark.slow
@pytest.mark.parametrize(("family", "size"), [("panel", 12), ("sweep", 24)])
def test_a_family_spans_all_pairs_and_is_named(grid, family, size):
    results = grid(("a", "b", "c"), S=[1, 2], K=[1, 2, 3, 4])
    table = compare(results, AnalysisOptions(family=family))
    assert set(table["family_size"]) == {size}
    assert table["family"].str.startswith("3 pairs of strategies and").all()
    for _, rows in table.groupby("family"):
        assert list(rows["p_t_holm"]) == pytest.approx(multipletests(rows["p_t"], method="holm")[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("baseline", "method", "p", "note"),
    [
        ([4] * 20, [4] * 20, 1, "identical"),
        ([0.1 + 0.2] * 6, [0.3] * 6, 1, "identical"),
        ([5, 6, 7, 8, 9], [4, 5, 6, 7, 8], 0.0625, "constant difference"),
        ([0.2, 0.3, 0.8], [0.1, 0.2, 0.7], 0.25, "constant difference"),
        ([5], [4], np.nan, "one pair"),
        ([5, np.nan], [np.nan, 4], np.nan, "no complete pair"),
        ([0, 2], [1, 1], 1, "zero baseline"),
        ([5, 6, np.inf], [4, 7, 1], 1, "incomplete pairs"),
    ],
)
def test_degenerate_samples_say_what_happened(cell, baseline, method, p, note):
    row = compare(cell(a=baseline, b=method)).iloc[0]
    assert row["p_t"] == row["p_t_holm"] == pytest.approx(p) or np.isnan([p, row["p_t"]]).all()
    assert note in row["note"]
    assert pd.isna(row["winner"])


def test_five_pairs_are_too_few_for_wilcoxon(cell):
    row = compare(cell(a=[9, 9, 9, 9, 9], b=[1, 2, 3, 4, 5])).iloc[0]
    assert (row["p_wilcoxon"], row["winner"]) == (0.0625, "b")
    assert "too few pairs for Wilcoxon" in row["note"]


@pytest.mark.parametrize("status", ["failed", "timeout"])
def test_pairs_are_joined_by_replication_and_failed_runs_do_not_count(cell, status):
    results = cell(a=[10, 20, 30, 40], b=[9, 18, 27, 0]).assign(status=["ok"] * 7 + [status])
    row = compare(results.drop(index=0)[::-1]).iloc[0]
    assert (row["n"], row["missing"], row["diff_mean"], row["improvement_pct"]) == (2, 2, 2.5, 10)


def test_where_higher_is_better_the_higher_mean_wins(cell):
    results = cell(a=[10, 10, 10], b=[20, 21, 19]).rename(columns={"rack_moves": "score"})
    row = compare(results, AnalysisOptions(measure="score")).iloc[0]
    assert (row["winner"], row["improvement_pct"]) == ("b", pytest.approx(100))
    row = compare(results, AnalysisOptions(measure="score", better="lower")).iloc[0]
    assert (row["winner"], row["margin_pct"]) == ("a", pytest.approx(50, abs=0.1))


@pytest.mark.slow
@pytest.mark.parametrize("difference", [0.5, 2, 4, 10, 25, 100, 1000])
def test_replications_needed_are_the_fewest_with_the_power_by_statsmodels(grid, difference):
    table = compare(grid(noise=2, K=[2.4, 2.5, 2.6]), AnalysisOptions(difference=difference))
    for row in table.itertuples():
        effect = difference / 100 * row.baseline_mean / row.diff_sd
        # One tail, as SciPy's non-central t is NaN far out in the other, which holds under 1e-6.
        power = partial(TTestPower().power, effect, alpha=0.05 / 6, alternative="larger")
        assert power(row.reps_needed) >= 0.8
        assert row.reps_needed == 2 or power(row.reps_needed - 1) < 0.8


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("rmfs -m K=1..8", "rmfs -m K=1..8 reps=12"),
        ("rmfs reps=5 strategy.reps=3", "rmfs reps=12 strategy.reps=3"),
        ("rmfs 'reps=5'", "rmfs reps=12"),
    ],
)
def test_the_command_that_adds_replications(command, expected):
    assert with_replications(command, 12) == expected


def test_with_a_constant_baseline_equivalence_is_statsmodels_tost(cell):
    baseline, method = np.full(8, 100.0), np.random.default_rng(0).normal(102, 3, 8)
    row = compare(cell(a=baseline, b=method)).iloc[0]
    assert row["p_tost"] == pytest.approx(ttost_paired(baseline, method, -5, 5)[0])


@pytest.mark.parametrize(
    ("baseline", "method", "winner", "equivalent"),
    [
        ([100, 110, 90, 95, 105], [101, 109, 90, 96, 104], None, True),
        ([100, 110, 90, 95, 105], [99, 109, 88, 94, 104], "b", True),
        ([100, 110, 90, 95, 105], [90, 101, 79, 85, 96], "b", False),
        ([100, 110, 90, 95, 105], [112, 98, 90, 80, 121], None, False),
        ([100, 110, 90, 95, 105], [100, 110, 90, 95, 105], None, True),
        # One move is 20% here, and five pairs often agree by chance.
        ([5, 6, 5, 4, 5], [5, 6, 5, 4, 5], None, False),
        ([100], [100], None, False),
    ],
)
def test_equivalence_is_a_verdict_beside_the_winner(cell, baseline, method, winner, equivalent):
    row = compare(cell(a=baseline, b=method)).iloc[0]
    assert (row["winner"] if pd.notna(row["winner"]) else None) == winner
    assert row["equivalent"] == equivalent
