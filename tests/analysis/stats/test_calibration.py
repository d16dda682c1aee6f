"""Seeded simulations: intervals cover, and stars are rare where nothing differs."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.crossover import crossovers
from rmfs.analysis.stats.inference.friedman import rank_test
from rmfs.analysis.stats.summary import summarize

pytestmark = pytest.mark.slow

# Each panel is an independent sweep along K. All draws have a mean of 20.
# Heavy ties make intervals and tests somewhat conservative.
OPTIONS = AnalysisOptions(by=("sweep", "K"), x="K")
DRAWS = {
    "normal": lambda rng, size: rng.normal(20, 2, size),
    "counts": lambda rng, size: 16 + rng.poisson(4, size),
    "heavily tied": lambda rng, size: rng.normal(20, 0.8, size).round(),
}


def sweeps(count, draw, strategies="ab", reps=5):
    levels = {
        "sweep": range(count),
        "K": range(1, 9),
        "strategy": [*strategies],
        "rep": range(reps),
    }
    table = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    return table.assign(rack_moves=DRAWS[draw](np.random.default_rng(0), len(table)))


@pytest.mark.parametrize("draw", DRAWS)
def test_intervals_cover_about_95_percent(draw):
    results = sweeps(400, draw)
    means, pairs = summarize(results, OPTIONS), compare(results, OPTIONS)
    assert 0.93 < ((means["ci_low"] <= 20) & (means["ci_high"] >= 20)).mean() < 0.98
    assert 0.93 < ((pairs["diff_ci_low"] <= 0) & (pairs["diff_ci_high"] >= 0)).mean() < 0.97


@pytest.mark.parametrize("strategies", ["ab", "abc"])
@pytest.mark.parametrize("draw", DRAWS)
def test_false_wins_appear_in_at_most_about_5_percent_of_sweeps(draw, strategies):
    table = compare(sweeps(1500, draw, strategies), OPTIONS)
    by_sweep = table.assign(won=table["winner"].notna(), raw=table["p_t"] < 0.05).groupby("sweep")
    assert by_sweep["won"].any().mean() < 0.065
    assert by_sweep["raw"].any().mean() > 0.2  # So the correction is what holds the rate down.


@pytest.mark.parametrize("reps", [5, 20])
def test_the_crossover_interval_covers(reps):
    results = sweeps(400, "normal", reps=reps)
    results["rack_moves"] += (results["strategy"] == "b") * 2 * (results["K"] - 4.4)
    table = crossovers(results, OPTIONS)
    assert 0.91 < ((table["ci_low"] <= 4.4) & (table["ci_high"] >= 4.4)).mean() < 0.99


@pytest.mark.parametrize("draw", DRAWS)
def test_comparing_a_key_finds_false_wins_in_at_most_5_percent_of_sweeps(draw):
    # The key has no effect, while strategy and replication have large ones.
    results = sweeps(2000, draw).query("K <= 3")
    results["rack_moves"] += 10 * (results["strategy"] == "b") + 5 * results["rep"]
    table = compare(results, replace(OPTIONS, compare="K", x="strategy"))
    by_sweep = table.assign(won=table["winner"].notna(), raw=table["p_t"] < 0.05).groupby("sweep")
    assert set(table["family_size"]) == {6}
    assert by_sweep["won"].any().mean() <= 0.05
    assert by_sweep["raw"].any().mean() > 0.15


@pytest.mark.parametrize(("instances", "methods"), [(8, 3), (16, 3), (30, 5)])
@pytest.mark.parametrize("draw", ["normal", "heavily tied"])
def test_ranks_find_false_wins_in_at_most_5_percent_of_sets(draw, instances, methods):
    sets = DRAWS[draw](np.random.default_rng(0), (400, instances, methods))
    found = [rank_test(rankdata(costs, axis=1), 0.05).differs.any() for costs in sets]
    assert np.mean(found) <= 0.05


@pytest.mark.parametrize("instances", [4, 5, 6, 8])
def test_ranks_of_two_methods_keep_their_level_over_all_outcomes(instances):
    outcomes = product([[1.0, 2.0], [2.0, 1.0]], repeat=instances)
    assert np.mean([rank_test(np.array(ranks), 0.05).differs[0] for ranks in outcomes]) <= 0.05
