"""Friedman's test of k methods on n instances, and its pairwise follow-up (Demšar 2006)."""

from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rmfs.analysis.stats.inference.distributions import chi_square_tail, normal_cdf
from rmfs.analysis.stats.inference.paired import holm

EXACT_UP_TO = 3000  # instances × methods


class RankTest(NamedTuple):
    """The arrays from ``difference`` on have an entry per pair, in the order of ``combinations``.

    Attributes:
        mean_ranks: Each method's mean rank; 1 is best.
        statistic: Friedman's χ², corrected for ties.
        p: Its upper tail on k - 1 degrees of freedom.
        critical_difference: The least difference of mean ranks that passes Holm's procedure.
            Infinite if none could, and NaN if only Friedman's test stands in a pair's way.
        difference: The first method's mean rank minus the second's.
        z: That difference over √(k(k + 1) / 6n).
        pair_p: Its two-sided p.
        pair_p_holm: The same, corrected over all pairs.
        differs: Whether both ``p`` and ``pair_p_holm`` are below alpha.
    """

    mean_ranks: np.ndarray
    statistic: float
    p: float
    critical_difference: float
    difference: np.ndarray
    z: np.ndarray
    pair_p: np.ndarray
    pair_p_holm: np.ndarray
    differs: np.ndarray


def rank_test(ranks: np.ndarray, alpha: float) -> RankTest:
    """Test ranks with a row per instance and a column per method, at least two of each.

    χ² = (k - 1) · Σ_j (R_j - n(k + 1)/2)² / Σ_ij (r_ij - (k + 1)/2)², with R_j a method's rank sum.
    """
    n, k = ranks.shape
    centred = ranks - (k + 1) / 2
    spread = (centred**2).sum()
    statistic = float((k - 1) * (centred.sum(axis=0) ** 2).sum() / spread) if spread else 0.0
    p = chi_square_tail(k - 1, statistic)

    # Doubling makes shared ranks whole numbers.
    doubled = (2 * ranks).round().astype(int)
    tail = _tail(tuple(sorted(map(tuple, np.sort(doubled, axis=1).tolist()))))
    first, second = np.array(list(combinations(range(k), 2))).T
    gaps = doubled.sum(axis=0)[first] - doubled.sum(axis=0)[second]
    pair_p = tail[np.abs(gaps)]
    adjusted = holm(pair_p, np.zeros(len(pair_p)))
    passed = adjusted < alpha

    # All pairs share one null distribution, so the step at which Holm stops is one threshold.
    possible = np.diff(tail, append=0) < 0
    enough = np.flatnonzero(possible & (tail * max(1, np.count_nonzero(~passed)) < alpha))
    critical = enough[0] / (2 * n) if len(enough) else np.inf
    if p >= alpha and passed.any():
        critical = np.nan
    difference = gaps / (2 * n)
    z = difference / np.sqrt(k * (k + 1) / (6 * n))
    differs = passed & (p < alpha)
    return RankTest(
        ranks.mean(axis=0), statistic, p, critical, difference, z, pair_p, adjusted, differs
    )


@lru_cache(maxsize=256)
def _tail(rows: tuple[tuple[int, ...], ...]) -> np.ndarray:
    """P(|D| ≥ d) for each d, where D is the difference of two methods' sums of these ranks.

    Under the null hypothesis each instance deals its ranks to the methods at random, so D is a sum
    of independent terms, whose distributions we convolve. The usual normal approximation rejects
    too often on few instances: with two methods and four instances, in 12.5% of cases at 5%.
    """
    ranks = np.array(rows)
    n, k = ranks.shape
    reach = 2 * (k - 1)
    if n * k > EXACT_UP_TO:
        sd = np.sqrt(2 * ranks.var(axis=1, ddof=1).sum())
        return np.asarray(2 * normal_cdf(-np.arange(n * reach + 1) / max(sd, 1e-300)))
    chances, others = np.ones(1), ~np.eye(k, dtype=bool)
    for row in ranks:
        steps = np.subtract.outer(row, row)[others] + reach
        chances = np.convolve(chances, np.bincount(steps, minlength=2 * reach + 1) / len(steps))
    return np.asarray(np.minimum(1, 2 * np.cumsum(chances[: n * reach + 1])[::-1]))
