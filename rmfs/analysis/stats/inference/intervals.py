"""Means with t-intervals, for many samples at once."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rmfs.analysis.stats.inference.distributions import t_quantile

#: Variation below this share of the values is rounding error, which would test as significant.
NOISE = 1e-12


class Interval(NamedTuple):
    """A sample's size, mean, SD and the t-interval of its mean. NaN where n is too small."""

    n: int
    mean: float
    sd: float
    ci_low: float
    ci_high: float


def mean_interval(values: ArrayLike, alpha: float = 0.05) -> Interval:
    """mean ± t(1 - alpha/2, n - 1) · sd / √n of one sample, without its NaNs."""
    sample = np.asarray(values, dtype=float)
    table = mean_intervals(sample, np.zeros(len(sample), dtype=int), 1, alpha)
    return Interval(*next(table.itertuples(index=False)))


def mean_intervals(
    values: np.ndarray,
    groups: np.ndarray,
    count: int,
    alpha: float,
    scale: np.ndarray | None = None,
) -> pd.DataFrame:
    """An ``Interval`` per group from 0 to ``count - 1``.

    ``scale`` is the size of the numbers that each value was computed from, if not its own.
    """
    known = np.isfinite(values)
    sizes = np.abs(values if scale is None else scale)[known]
    values, groups = values[known], groups[known]
    n = np.bincount(groups, minlength=count)
    with np.errstate(all="ignore"):
        size = np.bincount(groups, sizes, count) / n
        mean = np.bincount(groups, values, count) / n
        squares = np.bincount(groups, (values - mean[groups]) ** 2, count)
        sd = np.where(n > 1, np.sqrt(squares / (n - 1)), np.nan)
        sd[sd <= NOISE * size] = 0
        mean[np.abs(mean) <= NOISE * size] = 0
        half = t_quantile(n - 1, 1 - alpha / 2) * sd / np.sqrt(n)
    return pd.DataFrame(
        {"n": n, "mean": mean, "sd": sd, "ci_low": mean - half, "ci_high": mean + half}
    )
