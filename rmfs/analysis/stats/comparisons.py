"""Every pair of strategies in every cell, corrected for the number of tests."""

from itertools import combinations

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import place
from rmfs.analysis.data.run_table import RunTable, as_run_table
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.analysis.stats.inference.paired import holm, paired_tests
from rmfs.analysis.stats.inference.power import replications_needed
from rmfs.analysis.stats.inference.wilcoxon import pairs_to_reach
from rmfs.analysis.stats.summary import replications
from rmfs.model.errors import InputError, counted

MOST_STRATEGIES = 100


def compare(results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS) -> pd.DataFrame:
    """A row per cell and pair of strategies, joined by replication.

    ``winner`` names the better strategy where ``p_t_holm`` is below alpha. The index is the
    number of the cell.
    """
    runs = as_run_table(results, options)
    options = runs.options
    first, second = strategy_pairs(runs).T
    values, width = runs.paired.to_numpy(), len(first)
    cell_of_row = runs.paired.index.get_level_values("cell").to_numpy()
    groups = (cell_of_row[:, None] * width + np.arange(width)).ravel()
    cells = np.repeat(np.arange(len(runs.cells)), width)
    baseline, method = values[:, first].ravel(), values[:, second].ravel()
    table = paired_tests(baseline, method, groups, len(cells), options.alpha, runs.sign)

    names = np.array(runs.methods, dtype=object)
    table.insert(0, "baseline", np.tile(names[first], len(runs.cells)))
    table.insert(1, "method", np.tile(names[second], len(runs.cells)))
    table.insert(3, "missing", replications(runs)[cells] - table["n"])
    families = _family_names(runs)[cells]
    table["p_t_holm"] = holm(table["p_t"], families)
    table["p_wilcoxon_holm"] = holm(table["p_wilcoxon"], families)
    table["family"] = families
    table["family_size"] = table.groupby("family")["p_t"].transform("count")
    better = table["method"].where(runs.sign * table["diff_mean"] > 0, table["baseline"])
    table["winner"] = better.where(table["p_t_holm"] < options.alpha)
    table["reps_needed"] = replications_needed(table, options)
    table["note"] = _notes(table, options.alpha)
    return runs.located(table.set_axis(cells))


def strategy_pairs(runs: RunTable) -> np.ndarray:
    """The numbers of the baseline and the method, a row per pair."""
    if len(runs.methods) > MOST_STRATEGIES:
        raise InputError(
            f"{len(runs.methods):,} strategies are too many to compare in pairs; the limit is "
            f"{MOST_STRATEGIES}. Give their settings columns of their own."
        )
    return np.array(list(combinations(range(len(runs.methods)), 2)), dtype=int).reshape(-1, 2)


def family_scope(runs: RunTable) -> str:
    """What one Holm family spans, such as ``3 pairs of strategies and the values of K``."""
    pairs = f"{counted(len(strategy_pairs(runs)), 'pair')} of strategies"
    if runs.x is None:
        return pairs
    span = "all cells" if runs.options.family == "sweep" else f"the values of {runs.x}"
    return span if len(runs.methods) == 2 else f"{pairs} and {span}"


def _family_names(runs: RunTable) -> np.ndarray:
    scope, facets = family_scope(runs), runs.facets
    if runs.options.family == "sweep" or not facets:
        return np.full(len(runs.cells), scope, dtype=object)
    panels = runs.cells[facets].itertuples(index=False)
    return np.array([f"{scope} for {place(facets, panel)}" for panel in panels], dtype=object)


def _notes(table: pd.DataFrame, alpha: float) -> list[str]:
    n, constant, same = table["n"], table["diff_sd"] == 0, table["diff_mean"] == 0
    least = pairs_to_reach(alpha / table["family_size"].clip(lower=1))
    cases = {
        "no complete pair": n == 0,
        "one pair: no test": n == 1,
        "identical in every pair": constant & same,
        "constant difference: p_t is the sign test's": constant & ~same,
        "incomplete pairs left out": (n > 0) & (table["missing"] > 0),
        "zero baseline: no percentage": (n > 0) & table["improvement_pct"].isna(),
        "too few pairs for Wilcoxon to reach alpha": (n > 1) & (n < pairs_to_reach(alpha)),
        "too few pairs for Wilcoxon to pass Holm's first step": (
            (n >= pairs_to_reach(alpha)) & (n < least)
        ),
    }
    return [
        "; ".join(note for note, applies in zip(cases, row, strict=True) if applies)
        for row in np.column_stack(list(cases.values())).tolist()
    ]
