"""Where one method overtakes another along x."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import is_numeric
from rmfs.analysis.data.run_table import RunTable, by_measure
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.analysis.stats.comparisons import method_pairs
from rmfs.analysis.stats.inference.distributions import normal_cdf, t_quantile
from rmfs.analysis.stats.inference.intervals import NOISE

_COLUMNS = [
    *("baseline", "method", "x_name", "n", "crossings", "crossover", "ci_low", "ci_high"),
    *("ahead", "ahead_from", "support", "note"),
]


def crossovers(
    results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS
) -> pd.DataFrame:
    """Where one strategy, or value of the compared key, overtakes another along x.

    The crossover is the last x at which the mean paired difference changes sign, by linear
    interpolation. Its interval resamples whole replications.

    Args:
        results: A row per run with ``strategy``, ``rep``, the measure and a numeric dimension.
        options: The measure, the key to ``compare``, the dimension ``x`` and the level.

    Returns:
        The rows of ``crossovers.csv``, one per panel and pair, indexed by the panel's first cell;
        none unless x is numeric. ``crossover`` is NaN if the sign never changes. ``ahead`` leads
        from the swept value ``ahead_from`` on. An end of the interval is infinite where the
        crossing may lie outside the swept range, or not exist.

    Raises:
        InputError: As for `compare`.

    Examples:
        >>> import pandas as pd
        >>> import rmfs
        >>> runs = pd.DataFrame({"K": [1, 2, 1, 2], "rep": 0, "rack_moves": [21, 10, 20, 13]})
        >>> runs["strategy"] = ["sim", "sim", "assoc", "assoc"]
        >>> rmfs.crossovers(runs)[["crossover", "ahead", "ahead_from"]]
           crossover ahead  ahead_from
        0       1.25   sim         2.0
    """
    return by_measure(_crossovers, results, options)


def _crossovers(runs: RunTable) -> pd.DataFrame:
    rows, cells = [], []
    for cell, xs, values, prints in _panels(runs):
        for first, second in method_pairs(runs):
            baseline, method = values[:, :, first], values[:, :, second]
            method = np.where(abs(prints[:, :, first] - prints[:, :, second]) > 0, np.nan, method)
            names = runs.methods[first], runs.methods[second]
            noise = NOISE * np.nan_to_num(np.abs(baseline)).max()
            found = _crossover(xs, runs.sign * (baseline - method), noise, names, runs.options)
            rows.append({"baseline": names[0], "method": names[1], "x_name": runs.x, **found})
            cells.append(cell)
    table = pd.DataFrame(rows, index=cells, columns=_COLUMNS)
    # As objects, whole numbers among the methods stay whole beside a gap.
    table["ahead"] = np.array([row.get("ahead", np.nan) for row in rows], dtype=object)
    return runs.located(table, runs.facets)


def _panels(runs: RunTable) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
    """Each panel's first cell, its x values, and measure and fingerprint by rep, x and method."""
    if runs.x is None or not is_numeric(runs.cells[runs.x]):
        return
    cell, rep = (runs.paired.index.get_level_values(name).to_numpy() for name in ("cell", "rep"))
    x, measured = runs.cells[runs.x].to_numpy(dtype=float)[cell], runs.paired.to_numpy()
    for _, rows in sorted(pd.Series(cell).groupby(runs.panels[cell]).indices.items()):
        xs, column = np.unique(x[rows], return_inverse=True)
        reps, row = np.unique(rep[rows], return_inverse=True)
        values, prints = np.full((2, len(reps), len(xs), len(runs.methods)), np.nan)
        values[row, column], prints[row, column] = measured[rows], runs.fingerprints[rows]
        yield cell[rows[0]], xs, values, prints


def _crossover(
    xs: np.ndarray,
    leads: np.ndarray,
    noise: float,
    names: tuple[Any, Any],
    options: AnalysisOptions,
) -> dict[str, Any]:
    """``leads`` has the method's lead over the baseline by replication and x."""
    known = np.isfinite(leads)
    xs, leads = xs[known.any(axis=0)], leads[known.any(axis=1)][:, known.any(axis=0)]
    n = len(leads)
    if len(xs) < 2:
        return {"n": n, "crossings": 0, "note": "fewer than two values of x have a complete pair"}
    curve = _curves(np.ones((1, n)), leads, noise)
    signs = np.sign(curve[curve != 0])
    if not len(signs):
        return {"n": n, "crossings": 0, "note": "the curves coincide"}
    last, crossings = signs[-1], int(np.count_nonzero(np.diff(signs)))
    found = {"n": n, "crossings": crossings, "ahead": names[int(last > 0)]}
    if not crossings:
        return {**found, "note": "the curves do not cross"}
    point = _last_rise(xs, last * curve)[0]
    found |= {"crossover": point, "ahead_from": xs[(xs > point) & (last * curve[0] > 0)][0]}
    if n < 2:
        return {**found, "note": "one replication: no interval"}
    batches = np.array_split(_resamples(n), 1 + len(xs) // 500)  # to bound the memory
    points = np.concatenate([_last_rise(xs, last * _curves(b, leads, noise)) for b in batches])
    low, high = _percentiles(points, n, options.alpha)
    notes = {
        "the curves may not cross in this range": not np.isfinite([low, high]).all(),
        "under five replications: the interval is too short": n < 5,
    }
    note = "; ".join(text for text, applies in notes.items() if applies)
    support = np.isfinite(points).mean()
    return {**found, "ci_low": low, "ci_high": high, "support": support, "note": note}


def _curves(weights: np.ndarray, leads: np.ndarray, noise: float) -> np.ndarray:
    """The mean lead at each x for each weighting of the replications; 0 where none has one."""
    means = (weights @ np.nan_to_num(leads)) / np.maximum(weights @ np.isfinite(leads), 1)
    return np.where(np.abs(means) > noise, means, 0)


def _last_rise(xs: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """Where each curve last rises to zero: -inf if it is never below, inf if it ends below."""
    index = np.arange(len(xs))
    below = np.where(curves < 0, index, -1).max(axis=1)
    above = np.where(curves > 0, index, -1).max(axis=1)
    points = np.where(below < 0, -np.inf, np.inf)
    rows = np.flatnonzero((below >= 0) & (above > below))
    at = below[rows]
    before, after = curves[rows, at], curves[rows, at + 1]
    points[rows] = xs[at + 1] - (xs[at + 1] - xs[at]) * after / (after - before)
    return points


@lru_cache(maxsize=2)
def _resamples(n: int) -> np.ndarray:
    """How often each resample draws each of n replications. Fewer suffice for a large n."""
    count = 2000 if n <= 1000 else 400
    return np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), count).astype(float)


def _percentiles(points: np.ndarray, n: int, alpha: float) -> tuple[float, float]:
    """The expanded percentile interval (Hesterberg 2015); the plain one is too short at small n.

    Each tail is Φ(√(n / (n - 1)) · t(alpha/2, n - 1)) in place of alpha/2.
    """
    tail = normal_cdf(np.sqrt(n / (n - 1)) * t_quantile(n - 1, alpha / 2))
    ordered, outside = np.sort(points), int(tail * len(points))
    return ordered[outside], ordered[-1 - outside]
