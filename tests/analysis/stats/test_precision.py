"""Stein's rule on made-up normal samples. Each cell of a table is one independent experiment."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rmfs
from rmfs.analysis.data.run_table import as_run_table
from rmfs.analysis.stats.overall import overall
from rmfs.analysis.stats.precision import replications_by_cell
from rmfs.analysis.stats.variance import variance_shares

OPTIONS = rmfs.AnalysisOptions(by=("K",), strategies=("a", "b"))
CELLS, FIRST = 2000, 5


def two_stages(means):
    """The runs that precision=2 ends with. The usual interval is at its worst with this spread."""
    index = pd.MultiIndex.from_product([range(CELLS), range(100)], names=["K", "rep"])
    rng, spread = np.random.default_rng(0), 3.2 / np.sqrt(len(means))
    values = {name: rng.normal(mean, spread, len(index)) for name, mean in means.items()}
    table = pd.DataFrame(values, index).reset_index()
    table = table.melt(["K", "rep"], var_name="strategy", value_name="rack_moves")
    options = replace(OPTIONS, strategies=tuple(means))
    needed = replications_by_cell(as_run_table(table[table["rep"] < FIRST], options), 2)
    return table[table["rep"] < table["K"].map(needed)], replace(options, first_stage=FIRST)


@pytest.mark.slow
def test_the_interval_of_a_mean_keeps_its_level_and_has_the_width_asked_for():
    summary = rmfs.summarize(*two_stages({"a": 100}))
    assert ((summary["ci_low"] <= 100) & (summary["ci_high"] >= 100)).mean() >= 0.94
    assert (summary["ci_high"] - summary["mean"]).max() <= 0.02 * 105


@pytest.mark.slow
def test_so_does_that_of_paired_differences_and_their_test():
    pairs = rmfs.compare(*two_stages({"a": 100, "b": 100}))
    covered = (pairs["diff_ci_low"] <= 0) & (pairs["diff_ci_high"] >= 0)
    assert covered.mean() >= 0.94
    assert covered.equals(pairs["p_t"] >= 0.05)
    assert (pairs["diff_ci_high"] - pairs["diff_mean"]).max() <= 0.02 * 105


def test_figures_across_cells_use_the_replications_that_all_have():
    index = pd.MultiIndex.from_product(
        [[1, 2], ["a", "b"], range(40)], names=["K", "strategy", "rep"]
    )
    table = pd.DataFrame({"rack_moves": np.random.default_rng(0).normal(50, 5, 160)}, index)
    table = table.reset_index().query("K == 1 or rep < 8")
    staged = as_run_table(table, replace(OPTIONS, first_stage=FIRST))
    shared = as_run_table(table.query("rep < 8"), OPTIONS)
    for statistic in (overall, variance_shares):
        pd.testing.assert_frame_equal(statistic(staged), statistic(shared))


def test_a_known_answer():
    # The differences have s = 2, and t(0.975, 2) = 4.303: (4.303 · 2 / 1)² = 74.05.
    moves = {"a": [50, 50, 50], "b": [48, 46, 44]}
    table = pd.DataFrame(moves).rename_axis("rep").reset_index()
    table = table.melt("rep", var_name="strategy", value_name="rack_moves")
    assert replications_by_cell(as_run_table(table), 2).tolist() == [75]
    assert replications_by_cell(as_run_table(table), 20).tolist() == [3]
