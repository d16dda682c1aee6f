"""Tests of a method against a baseline on the same replications."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rmfs.analysis.stats.inference.distributions import t_cdf
from rmfs.analysis.stats.inference.intervals import NOISE, mean_intervals
from rmfs.analysis.stats.inference.wilcoxon import signed_rank_p


def paired_tests(
    baseline: np.ndarray,
    method: np.ndarray,
    groups: np.ndarray,
    count: int,
    alpha: float,
    sign: int = 1,
) -> pd.DataFrame:
    """A row per group, from its complete pairs.

    A difference is baseline - method. An improvement is 100 · sign · difference / |baseline|, so
    it is positive where the method is better. The margin is the same percentage, taken against
    whichever of the two is worse on average.
    """
    complete = np.isfinite(baseline) & np.isfinite(method)
    baseline, method, groups = baseline[complete], method[complete], groups[complete]
    scale = np.maximum(np.abs(baseline), np.abs(method))
    differences = exact_differences(baseline, method)
    gains = percentages(sign * differences, baseline, groups)
    losses = percentages(-sign * differences, method, groups)
    raw = mean_intervals(differences, groups, count, alpha, scale)
    gain = mean_intervals(gains, groups, count, alpha, 100 + np.abs(gains))
    loss = mean_intervals(losses, groups, count, alpha)
    return pd.DataFrame(
        {
            "n": raw["n"],
            "baseline_mean": mean_intervals(baseline, groups, count, alpha)["mean"],
            "method_mean": mean_intervals(method, groups, count, alpha)["mean"],
            "diff_mean": raw["mean"],
            "diff_sd": raw["sd"],
            "diff_ci_low": raw["ci_low"],
            "diff_ci_high": raw["ci_high"],
            "improvement_pct": gain["mean"],
            "improvement_ci_low": gain["ci_low"],
            "improvement_ci_high": gain["ci_high"],
            "margin_pct": gain["mean"].where(sign * raw["mean"] >= 0, loss["mean"]),
            "p_t": t_test(raw),
            "p_t_pct": t_test(gain),
            "p_wilcoxon": np.where(raw["n"] > 1, signed_rank_p(differences, groups, count), np.nan),
            "p_wilcoxon_pct": np.where(gain["n"] > 1, signed_rank_p(gains, groups, count), np.nan),
        }
    )


def exact_differences(baseline: np.ndarray, method: np.ndarray) -> np.ndarray:
    """Baseline minus method, and 0 where they differ by rounding error alone."""
    scale = np.maximum(np.abs(baseline), np.abs(method))
    return np.where(np.abs(baseline - method) <= NOISE * scale, 0, baseline - method)


def percentages(changes: np.ndarray, base: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Each change in percent of its base.

    NaN for a whole group if one of its runs changes from zero: the rest would be biased.
    """
    with np.errstate(all="ignore"):
        shares = np.where(changes == 0, 0, 100 * changes / np.abs(base))
    return np.where(np.isin(groups, groups[~np.isfinite(shares)]), np.nan, shares)


def t_test(sample: pd.DataFrame) -> np.ndarray:
    """The two-sided p of t = mean · √n / sd on n - 1 degrees of freedom.

    With sd = 0 there is no t. Then p is 1 if all values are zero, and else 2^(1 - n), the exact
    chance that n signs agree. The limit, p = 0, would star two runs that both differ by one move.
    """
    n, mean, sd = (sample[name].to_numpy(dtype=float) for name in ("n", "mean", "sd"))
    with np.errstate(all="ignore"):
        p = 2 * t_cdf(n - 1, -np.abs(mean) * np.sqrt(n) / sd)
        return np.where(sd == 0, np.where(mean == 0, 1, 2 ** (1 - n)), p)


def equivalence_p(
    baseline: np.ndarray, method: np.ndarray, groups: np.ndarray, count: int, percent: float
) -> np.ndarray:
    """For each group, the p of two one-sided tests that the means are within ``percent``.

    The margin is a share of the baseline's mean, which is itself estimated. So the tests are that
    the means of margin - difference and of margin + difference are above 0, with each pair's margin
    taken from its own baseline (Sasabuchi 1980). A fixed margin would pass too often.
    """
    complete = np.isfinite(baseline) & np.isfinite(method)
    baseline, method, groups = baseline[complete], method[complete], groups[complete]
    differences, margins = exact_differences(baseline, method), percent / 100 * baseline
    margins = margins * np.sign(np.bincount(groups, baseline, count))[groups]
    below = mean_intervals(margins - differences, groups, count, 0.05, np.abs(baseline))
    above = mean_intervals(margins + differences, groups, count, 0.05, np.abs(baseline))
    p = np.maximum(_above_zero(below), _above_zero(above))

    # Counts often agree by chance. If a share q of all instances differed by one more, the mean
    # would reach the margin, and n pairs would still all miss those with a chance of (1 - q)^n.
    spread = mean_intervals(differences, groups, count, 0.05, np.abs(baseline))["sd"]
    fractions = np.bincount(groups, (baseline % 1 != 0) | (method % 1 != 0), count)
    share = np.minimum(below["mean"], above["mean"]).clip(0, 1)
    by_chance = (1 - share) ** below["n"]
    return np.where((spread == 0) & (fractions == 0), np.maximum(p, by_chance), p)


def _above_zero(sample: pd.DataFrame) -> np.ndarray:
    """The one-sided p for a mean above zero."""
    two_sided = t_test(sample)
    return np.where(sample["mean"] > 0, two_sided / 2, 1 - two_sided / 2)


def holm(p: ArrayLike, families: ArrayLike) -> np.ndarray:
    """Adjust within each family: the i-th smallest of m becomes max over j ≤ i of (m - j + 1)·p_j.

    A NaN is no test: it stays NaN and does not count in m (Holm 1979).
    """
    p = np.asarray(p, dtype=float)
    if len(p) < 2:
        return p
    tests = pd.DataFrame({"p": p, "family": np.asarray(families)})
    known = tests.dropna().sort_values("p", kind="stable")
    scaled = known["p"] * (known.groupby("family").cumcount(ascending=False) + 1)
    return scaled.groupby(known["family"]).cummax().clip(upper=1).reindex(tests.index).to_numpy()
