"""Stein's two-stage rule: how many replications give an interval of a chosen width.

The first stage has n₀ replications and the standard deviation s₀. With N = (t · s₀ / d)² in all,
and t on n₀ - 1 degrees of freedom, mean ± t · s₀ / √N keeps its level and is no wider than ± d
(Stein 1945). The usual interval on all N replications would not keep it, since a first stage that
varies too little by chance also ends the sampling early.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.stats.inference.distributions import t_cdf, t_quantile


class Figure(NamedTuple):
    """The columns of a table that hold a mean, the ends of its interval, and its p if any."""

    mean: str
    low: str
    high: str
    p: str | None = None


def replications_for(half_width: pd.Series, wanted: float, count: pd.Series) -> pd.Series:
    """Stein's N, from the half-widths of first stages of ``count`` replications."""
    needed = np.ceil(count.to_numpy() * (half_width.to_numpy() / wanted) ** 2)
    return pd.Series(np.maximum(needed, count.to_numpy()), half_width.index)


def with_stein_intervals(
    whole: pd.DataFrame, first: pd.DataFrame, figure: Figure, alpha: float
) -> pd.DataFrame:
    """``whole``, with the interval and the p that the spread of the ``first`` stage gives.

    Both tables have the same rows, and their sizes under ``n``. A row keeps its usual interval
    if it had no second stage, or if its first did not vary.
    """
    mean, freedom = whole[figure.mean], first["n"] - 1
    half = (first[figure.high] - first[figure.mean]) * np.sqrt(first["n"] / whole["n"])
    two_stages = (whole["n"] > first["n"]) & (half > 0)
    columns = {figure.low: mean - half, figure.high: mean + half}
    if figure.p is not None:
        t = mean.abs() / half * t_quantile(freedom, 1 - alpha / 2)
        columns[figure.p] = 2 * t_cdf(freedom, -t)
    return whole.assign(**{name: whole[name].mask(two_stages, columns[name]) for name in columns})
