"""Wilcoxon's signed-rank test, exact with ties too, for many samples at once.

SciPy enumerates all 2^n signs when there are ties, which takes a second at n = 13, and
approximates above that. Rack moves are nearly always tied, so we count rank sums instead.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from rmfs.analysis.stats.inference.distributions import normal_cdf

EXACT_UP_TO = 50


def signed_rank_p(differences: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """The two-sided p of each group. Zeros are dropped and ties share their mean rank.

    Under the null hypothesis each rank r is positive with probability 1/2, so their sum W has
    mean Σr/2 and variance Σr²/4 (Wilcoxon 1945). A group of only zeros has p = 1.
    """
    counted = np.isfinite(differences) & (differences != 0)
    differences, groups = differences[counted], groups[counted]
    # Rounding keeps 0.3 - 0.2 tied with 0.2 - 0.1; doubling makes mean ranks whole numbers.
    sizes = pd.Series(np.abs(differences))
    sizes = (sizes / sizes.groupby(groups).transform("max")).round(10)
    ranks = (2 * sizes.groupby(groups).rank()).to_numpy(dtype=np.int64)
    n = np.bincount(groups, minlength=count)
    total = np.bincount(groups, ranks, count)
    positive = np.bincount(groups, ranks * (differences > 0), count)
    smaller = np.minimum(positive, total - positive)
    tail, large = np.empty(count), n > EXACT_UP_TO
    if large.any():
        spread = np.sqrt(np.bincount(groups, ranks**2.0, count))
        tail[large] = normal_cdf((2 * smaller - total)[large] / spread[large])
    in_order = ranks[np.lexsort((ranks, groups))].tolist()
    ends = np.cumsum(n)
    for group in np.flatnonzero(~large):
        own = tuple(in_order[ends[group] - n[group] : ends[group]])
        tail[group] = _distribution(own)[int(smaller[group])]
    return np.minimum(1, 2 * tail)


@lru_cache(maxsize=1024)
def _distribution(ranks: tuple[int, ...]) -> np.ndarray:
    """P(W ≤ w) for each w, from the coefficients of Π(1 + z^r)."""
    ways = np.zeros(sum(ranks) + 1)
    ways[0] = 1
    for rank in ranks:
        ways[rank:] += ways[:-rank]
    return np.cumsum(ways) / 2.0 ** len(ranks)


def pairs_to_reach(level: np.ndarray | float) -> np.ndarray:
    """The least n at which the smallest possible p, 2^(1 - n), is below ``level``."""
    return np.floor(2 - np.log2(level))
