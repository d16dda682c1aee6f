"""Methods across a set of instances: gaps to the best, mean ranks and performance profiles."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import group_numbers
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.inference.friedman import rank_test
from rmfs.analysis.stats.inference.intervals import NOISE
from rmfs.analysis.stats.winners import standings

INSTANCE = "instance"
SHIFT = 1
"""Added to the results of an instance on which one is zero, so that their ratios exist."""

_FEW_INSTANCES = 10


@dataclass(frozen=True, eq=False)
class Ranking:
    """Each table is empty where it does not apply.

    A group is the cells that differ only in their instance. But for ``instances``, which is
    indexed by cell, the index of each table is its group's first cell.

    Attributes:
        instances: Per cell and method, the best and mean result and the gap to the reference.
        ranks: Per group and method, the mean rank, the wins, the mean gap and the failed runs.
        friedman: Per group, Friedman's test and the critical difference.
        rank_pairs: Per group and pair of methods, the test of their mean ranks.
        profile: Per group and method, the steps of its performance profile.
    """

    instances: pd.DataFrame = field(default_factory=pd.DataFrame)
    ranks: pd.DataFrame = field(default_factory=pd.DataFrame)
    friedman: pd.DataFrame = field(default_factory=pd.DataFrame)
    rank_pairs: pd.DataFrame = field(default_factory=pd.DataFrame)
    profile: pd.DataFrame = field(default_factory=pd.DataFrame)


class _Results(NamedTuple):
    """Arrays with a row per instance and a column per method."""

    ranks: np.ndarray
    failures: np.ndarray
    means: np.ndarray  # NaN unless every run finished
    gaps: np.ndarray  # likewise


def group_keys(runs: RunTable) -> list[str]:
    """The dimensions that tell groups of instances apart."""
    return [name for name in runs.dimensions if name != INSTANCE]


def rank_across_instances(runs: RunTable, summary: pd.DataFrame) -> Ranking:
    """Compare the methods on each instance, if the runs have the dimension ``instance``."""
    if INSTANCE not in runs.cells or not summary["n"].any():
        return Ranking()
    instances = _instance_table(runs, summary)
    means, gaps = (
        np.where(runs.failures, np.nan, instances[name].to_numpy().reshape(runs.failures.shape))
        for name in ("mean", "gap_pct")
    )
    results = _Results(standings(runs), runs.failures, means, gaps)
    comparable, groups = ~_mixed_instances(runs), group_numbers(runs.cells, group_keys(runs))
    found: dict[str, list[pd.DataFrame]] = {}
    for group in range(groups.max() + 1):
        cells = np.flatnonzero(groups == group)
        methods = np.flatnonzero(np.isfinite(results.ranks[cells]).any(axis=0))
        if len(methods) < 2 or len(cells) < 2:
            continue
        block = np.ix_(cells[comparable[cells]], methods)
        own = _Results(*(array[block] for array in results))
        tables = _ranked(runs, own, methods, len(cells))
        tables["profile"] = _profile(runs, own.means, methods)
        for name, table in tables.items():
            if len(table):
                found.setdefault(name, []).append(table.set_axis([cells[0]] * len(table)))
    others = [name for name in runs.cells if name != INSTANCE]
    located = {name: runs.located(pd.concat(parts), others) for name, parts in found.items()}
    return Ranking(runs.located(instances), **located)


def _instance_table(runs: RunTable, summary: pd.DataFrame) -> pd.DataFrame:
    """The reference is the best known result where given, and else the best that a run found."""
    width, cell = len(runs.methods), summary.index.to_numpy()
    costs = pd.Series(runs.sign * runs.values())
    own = costs.groupby(runs.keys["cell"] * width + runs.keys["method"]).min()
    best = runs.sign * own.reindex(range(len(summary))).to_numpy()
    found = runs.sign * costs.groupby(runs.keys["cell"]).min().to_numpy()[cell]
    known = _best_known(runs)[cell]
    reference, mean = np.where(np.isnan(known), found, known), summary["mean"].to_numpy()
    table = pd.DataFrame(
        {
            "n": summary["n"].to_numpy(),
            "best": best,
            "mean": mean,
            "reference": reference,
            "reference_from": np.where(np.isnan(known), "these runs", "best known"),
            "gap_pct": _gap(mean, reference, runs.sign),
            "best_gap_pct": _gap(best, reference, runs.sign),
        },
        index=cell,
    )
    if "mean_seconds" in summary:
        table["mean_seconds"] = summary["mean_seconds"].to_numpy()
    return runs.with_methods(table, np.arange(len(table)) % width)


def _best_known(runs: RunTable) -> np.ndarray:
    """Per cell. A column ``best`` that varies within a cell is a user's metric of that name."""
    if runs.measure == "rack_moves" and "best" in runs.rows:
        values = pd.to_numeric(runs.rows["best"], errors="coerce").astype(float)
        by_cell = values.groupby(runs.keys["cell"])
        if (by_cell.nunique() <= 1).all():
            return by_cell.min().to_numpy()
    return np.full(len(runs.cells), np.nan)


def _gap(values: np.ndarray, reference: np.ndarray, sign: int) -> np.ndarray:
    with np.errstate(all="ignore"):
        gaps = np.where(values == reference, 0, 100 * sign * (values - reference) / abs(reference))
    return np.where(np.isfinite(gaps), gaps, np.nan)


def _mixed_instances(runs: RunTable) -> np.ndarray:
    """Whether each cell holds runs whose fingerprints show different instances of one name."""
    prints = pd.DataFrame(runs.fingerprints, index=runs.paired.index)
    differ = prints.max(axis=1) > prints.min(axis=1)
    return differ.groupby(level="cell").any().to_numpy()


def _ranked(
    runs: RunTable, results: _Results, methods: np.ndarray, total: int
) -> dict[str, pd.DataFrame]:
    """Ranks use the instances that every method has tried, and gaps those that all finished."""
    complete = np.isfinite(results.ranks).all(axis=1)
    n, k = int(complete.sum()), len(methods)
    friedman: dict[str, Any] = {"n": n, "missing": total - n, "methods": k}
    friedman |= dict.fromkeys(["statistic", "df", "p", "critical_difference"], np.nan)
    if n < 2:
        note = "fewer than two instances have a run of every method"
        return {"friedman": pd.DataFrame([{**friedman, "note": note}])}
    ranks = results.ranks[complete]
    test = rank_test(ranks, runs.options.alpha)
    notes = {
        "incomplete instances left out": n < total,
        "few instances: Friedman's p is approximate": n < _FEW_INSTANCES,
        "too few instances for any pair to differ": np.isinf(test.critical_difference),
    }
    friedman |= {"statistic": test.statistic, "df": k - 1, "p": test.p}
    friedman["critical_difference"] = test.critical_difference
    friedman["note"] = "; ".join(note for note, applies in notes.items() if applies)
    first = (ranks == ranks.min(axis=1, keepdims=True)) & np.isfinite(results.means[complete])
    finished = np.isfinite(results.means).all(axis=1)
    by_method = {
        "n": n,
        "mean_rank": test.mean_ranks,
        "wins": first.sum(axis=0),
        "gap_pct": results.gaps[finished].mean(axis=0) if finished.any() else np.nan,
        "failed": results.failures[complete].sum(axis=0),
    }
    names = np.array(runs.methods, dtype=object)[methods]
    baseline, method = names[np.array(list(combinations(range(k), 2))).T]
    pairs = pd.DataFrame({"baseline": baseline, "method": method, "n": n})
    pairs = pairs.assign(rank_diff=test.difference, z=test.z, p=test.pair_p)
    pairs["p_holm"] = test.pair_p_holm
    better = pairs["method"].where(test.difference > 0, pairs["baseline"])
    pairs["winner"] = better.where(test.differs)
    return {
        "ranks": runs.with_methods(pd.DataFrame(by_method), methods),
        "friedman": pd.DataFrame([friedman]),
        "rank_pairs": pairs,
    }


def _profile(runs: RunTable, means: np.ndarray, methods: np.ndarray) -> pd.DataFrame:
    """The share of instances on which a method is within each ratio of the best method.

    As in Dolan and Moré (2002), an instance on which a run of the method failed counts against it
    at every ratio, even if no method finished it. Ratios mean nothing for a negative measure.
    """
    if not len(means) or (means < 0).any():
        return pd.DataFrame()
    means = means + SHIFT * (means == 0).any(axis=1, keepdims=True)
    best = runs.sign * np.fmin.reduce(runs.sign * means, axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        ratios = means / best if runs.sign > 0 else best / means
    ratios = np.where(np.abs(means - best) <= NOISE * best, 1, ratios)
    tables = []
    for method, own in zip(methods, ratios.T, strict=True):
        reached = np.sort(own[np.isfinite(own)])
        steps = np.unique([1, *reached])
        shares = np.searchsorted(reached, steps, side="right") / len(own)
        table = pd.DataFrame({"ratio": steps, "share": shares})
        tables.append(runs.with_methods(table, [method] * len(table)))
    return pd.concat(tables)
