"""How many replications would settle a comparison."""

import re

import numpy as np
import pandas as pd

from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.inference.distributions import (
    noncentral_t_cdf,
    normal_quantile,
    t_quantile,
)
from rmfs.analysis.stats.inference.wilcoxon import pairs_to_reach

_MOST = 10**9
_MOST_EXACT = 10**6


def replications_needed(comparisons: pd.DataFrame, options: AnalysisOptions) -> pd.Series:
    """For each undecided comparison, the fewest pairs that detect ``options.difference``.

    The level is alpha / m, Holm's strictest step in a family of m, and the difference δ is the
    stated share of the baseline's mean. A constant difference needs enough agreeing signs.
    """
    level = options.alpha / comparisons["family_size"].clip(lower=1)
    sd, undecided = comparisons["diff_sd"], comparisons["winner"].isna()
    effect = options.difference / 100 * comparisons["baseline_mean"].abs() / sd
    constant = (sd == 0) & (comparisons["diff_mean"] != 0)
    n = pd.Series(pairs_to_reach(level), index=sd.index).where(constant)
    if (wanted := (undecided & (sd > 0) & (effect > 0)).to_numpy()).any():
        n[wanted] = _sample_size(effect.to_numpy()[wanted], level.to_numpy()[wanted], options.power)
    return n.where(undecided & (n <= _MOST)).astype("Int64")


def _sample_size(effect: np.ndarray, level: np.ndarray, power: float) -> np.ndarray:
    """The least n at which a two-sided t-test of δ / sd = ``effect`` has this power.

    ((z_a + z_power) / effect)² + z_a² / 2 (Guenther 1981) is within a pair or two. We count up
    from below it until the non-central t gives the power.
    """
    z = normal_quantile(1 - level / 2)
    n = np.maximum(2, np.floor(((z + normal_quantile(power)) / effect) ** 2 + z**2 / 2) - 2)
    short = np.flatnonzero(n < _MOST_EXACT)
    while len(short):
        freedom, shift = n[short] - 1, effect[short] * np.sqrt(n[short])
        limit = t_quantile(freedom, 1 - level[short] / 2)
        missed = noncentral_t_cdf(freedom, shift, limit) - noncentral_t_cdf(freedom, shift, -limit)
        short = short[1 - missed < power]
        n[short] += 1
    return np.asarray(n)


def with_replications(command: str, reps: int) -> str:
    """The shell command with its ``reps=`` replaced, or with one added."""
    setting = re.compile(r"""(?<=\s)(['"]?)\+{0,2}reps=\d+\1(?=\s|$)""")
    replaced, count = setting.subn(f"reps={reps}", command)
    return replaced if count else f"{command} reps={reps}"
