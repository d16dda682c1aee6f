"""Every pair of methods in every cell, corrected for the number of tests."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import ranks
from rmfs.analysis.data.labels import label, place
from rmfs.analysis.data.run_table import RunTable, as_run_table, by_measure
from rmfs.analysis.options import DEFAULTS, AnalysisOptions, Source
from rmfs.analysis.stats.inference.paired import equivalence_p, holm, paired_tests
from rmfs.analysis.stats.inference.power import replications_needed
from rmfs.analysis.stats.inference.stein import Figure, with_stein_intervals
from rmfs.analysis.stats.inference.wilcoxon import pairs_to_reach
from rmfs.analysis.stats.summary import replications
from rmfs.model.errors import InputError, counted

MOST_METHODS = 100
_ADJUSTED = ("p_t_holm", "p_wilcoxon_holm", "p_tost_holm")
BEFORE_MERGING = ", as before merging"
OTHER_SEEDS = "runs with different seeds are not paired"
OTHER_INSTANCES = "runs on different instances are not paired"
_TESTED = (
    Figure("diff_mean", "diff_ci_low", "diff_ci_high", "p_t"),
    Figure("improvement_pct", "improvement_ci_low", "improvement_ci_high", "p_t_pct"),
)


def compare(results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS) -> pd.DataFrame:
    """Paired tests of every two strategies, or values of another key, in every cell.

    Two runs are a pair if they have the same cell, ``seed`` and ``rep``, and their fingerprints do
    not show different instances. P-values are corrected by Holm's method.

    Args:
        results: A row per run with ``strategy``, ``rep`` and the measure, such as the table of
            `run_sweep`.
        options: The measure, the key to ``compare``, the level and the family of the tests.

    Returns:
        The rows of ``comparisons.csv``, one per cell and pair, indexed by the number of the cell.
        ``diff_mean`` is baseline minus method, ``winner`` names the better one where ``p_t_holm``
        is below alpha, ``equivalent`` is true where the two are shown to be within
        ``options.difference``, and ``note`` says what could not be paired or tested. With several
        measures, a first column ``measure`` tells them apart.

    Raises:
        InputError: If a column is missing, two rows have the same cell, strategy and replication,
            or there are more than 100 values to compare.

    Examples:
        >>> import pandas as pd
        >>> import rmfs
        >>> moves = {"fcfs": [9, 8, 9, 7, 9], "sim": [6, 6, 5, 5, 6]}
        >>> runs = pd.DataFrame(moves).rename_axis("rep").reset_index()
        >>> runs = runs.melt("rep", var_name="strategy", value_name="rack_moves")
        >>> rmfs.compare(runs)[["baseline", "method", "diff_mean", "p_t", "winner"]].round(4)
          baseline method  diff_mean     p_t winner
        0     fcfs    sim        2.8  0.0017    sim
    """
    return by_measure(comparisons, results, options)


def comparisons(runs: RunTable, sources: Sequence[Source] = ()) -> pd.DataFrame:
    """As `compare`, for one measure. ``sources`` are the results that the runs were merged from."""
    options = runs.options
    first, second = method_pairs(runs).T
    cells = np.repeat(np.arange(len(runs.cells)), len(first))
    baseline, method, groups = paired_values(runs)
    table = paired_tests(baseline, method, groups, len(cells), options.alpha, runs.sign)
    if options.first_stage is not None:
        reps = np.repeat(runs.paired.index.get_level_values("rep"), len(first))
        early = np.where(reps < options.first_stage, baseline, np.nan)
        first_stage = paired_tests(early, method, groups, len(cells), options.alpha, runs.sign)
        for figure in _TESTED:
            table = with_stein_intervals(table, first_stage, figure, options.alpha)
    p_tost = equivalence_p(baseline, method, groups, len(cells), options.difference)

    names = np.array(runs.methods, dtype=object)
    table.insert(0, "baseline", np.tile(names[first], len(runs.cells)))
    table.insert(1, "method", np.tile(names[second], len(runs.cells)))
    table.insert(3, "missing", replications(runs)[cells] - table["n"])
    families = _family_names(runs)[cells]
    table["p_t_holm"] = holm(table["p_t"], families)
    table["p_wilcoxon_holm"] = holm(table["p_wilcoxon"], families)
    table["family"] = families
    table["family_size"] = table.groupby("family")["p_t"].transform("count")
    table = table.assign(p_tost=p_tost, p_tost_holm=holm(p_tost, families))
    for source in sources:
        _keep_correction(table, runs.cells.iloc[cells], _alone(source, runs))

    better = table["method"].where(runs.sign * table["diff_mean"] > 0, table["baseline"])
    table["winner"] = better.where(table["p_t_holm"] < options.alpha)
    table["reps_needed"] = replications_needed(table, options)
    mismatched = runs.mismatched(first, second).ravel()
    unpaired = {
        OTHER_SEEDS: _seeds_differ(runs, first, second),
        OTHER_INSTANCES: np.bincount(groups, mismatched, len(cells)) > 0,
    }
    table["note"] = _notes(table, unpaired, options.alpha)
    table["equivalent"] = table["p_tost_holm"] < options.alpha
    last = ["p_tost", "p_tost_holm", "equivalent"]
    table = table[[*table.columns.drop(last), *last]]
    return runs.located(table.set_axis(cells))


def paired_values(runs: RunTable) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The baseline's and the method's value, for each row of ``runs.paired`` and each pair.

    The third array numbers the comparisons, by cell and then by pair. A run that failed, or that
    solved another instance than its partner, is NaN.
    """
    first, second = method_pairs(runs).T
    values = runs.paired.to_numpy()
    method = np.where(runs.mismatched(first, second), np.nan, values[:, second])
    cells = runs.paired.index.get_level_values("cell").to_numpy()
    groups = cells[:, None] * len(first) + np.arange(len(first))
    return values[:, first].ravel(), method.ravel(), groups.ravel()


def _alone(source: Source, merged: RunTable) -> dict[tuple, dict]:
    """The comparisons that a source has by itself, under their `_identities` in the merged runs."""
    options = replace(merged.options, by=source.by, x=source.x, family=source.family)
    try:
        runs = as_run_table(source.table, options)
        table = comparisons(runs)
    except InputError:  # It cannot be analysed alone, and so has no verdict to keep.
        return {}
    cells = runs.rows[~runs.keys["cell"].duplicated()].iloc[table.index]
    identities = _identities(table, cells[list(merged.cells)])
    return dict(zip(identities, table.to_dict("records"), strict=True))


def _identities(table: pd.DataFrame, cells: pd.DataFrame) -> list[tuple]:
    """Each comparison's cell, its two methods in either order, and its number of pairs."""
    places = [tuple(map(label, row)) for row in cells.to_numpy(dtype=object)]
    pairs = [frozenset(map(label, row)) for row in table[["baseline", "method"]].to_numpy()]
    return list(zip(places, pairs, table["n"], strict=True))


def _keep_correction(table: pd.DataFrame, cells: pd.DataFrame, alone: dict[tuple, dict]) -> None:
    """Correct a test that gained no pair by merging at least as strongly as in its own source.

    Merged cells may fall into smaller families, which would make wins out of the same numbers.
    """
    found = [alone.get(identity, {}) for identity in _identities(table, cells)]
    before = pd.DataFrame(found, columns=[*_ADJUSTED, "family", "family_size"])
    for column in _ADJUSTED:
        table[column] = np.fmax(table[column], before[column].astype(float))
    larger = before["family_size"].astype(float) > table["family_size"]
    table.loc[larger, "family"] = [name + BEFORE_MERGING for name in before["family"][larger]]
    table.loc[larger, "family_size"] = before["family_size"][larger].astype(int)


def method_pairs(runs: RunTable) -> np.ndarray:
    """The numbers of the baseline and the method, a row per pair."""
    if len(runs.methods) > MOST_METHODS:
        raise InputError(
            f"{len(runs.methods):,} {runs.noun(2)} are too many to compare in pairs; the limit "
            f"is {MOST_METHODS}. Keep fewer with where=, or give settings columns of their own."
        )
    return np.array(list(combinations(range(len(runs.methods)), 2)), dtype=int).reshape(-1, 2)


def family_scope(runs: RunTable) -> str:
    """What one Holm family spans, such as ``3 pairs of strategies and the values of K``."""
    pairs = f"{counted(len(method_pairs(runs)), 'pair')} of {runs.noun(2)}"
    if runs.x is None:
        return pairs
    along = "the strategies" if runs.x == "strategy" else f"the values of {runs.x}"
    span = "all cells" if runs.options.family == "sweep" else along
    return span if len(runs.methods) == 2 else f"{pairs} and {span}"


def _family_names(runs: RunTable) -> np.ndarray:
    scope, facets = family_scope(runs), runs.facets
    if runs.options.family == "sweep" or not facets:
        return np.full(len(runs.cells), scope, dtype=object)
    panels = runs.cells[facets].itertuples(index=False)
    return np.array([f"{scope} for {place(facets, panel)}" for panel in panels], dtype=object)


def _seeds_differ(runs: RunTable, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each cell and pair, whether both methods ran there, but not with the same seeds."""
    seeds = ranks(runs.rows["seed"]) if "seed" in runs.rows else np.zeros(1)
    if not seeds.any() or not len(first):
        return np.zeros(len(runs.cells) * len(first), dtype=bool)
    ran = runs.keys.assign(seed=seeds).value_counts(["cell", "seed", "method"]).unstack().notna()
    ran, methods = ran.sort_index().sort_index(axis=1), ran.groupby(level="cell").any()
    differ = pd.DataFrame(ran.to_numpy()[:, first] != ran.to_numpy()[:, second], ran.index)
    present = methods.sort_index(axis=1).to_numpy()
    both = present[:, first] & present[:, second]
    return np.asarray(differ.groupby(level="cell").any().to_numpy() & both).ravel()


def _notes(table: pd.DataFrame, unpaired: dict[str, np.ndarray], alpha: float) -> list[str]:
    n, constant, same = table["n"], table["diff_sd"] == 0, table["diff_mean"] == 0
    least = pairs_to_reach(alpha / table["family_size"].clip(lower=1))
    cases = {
        "no complete pair": n == 0,
        **unpaired,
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
