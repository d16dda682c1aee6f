"""How many replications would settle a comparison."""

import re

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.inference.wilcoxon import pairs_to_reach

_MOST = 10**9


def replications_needed(comparisons: pd.DataFrame, options: AnalysisOptions) -> pd.Series:
    """For each undecided comparison, the pairs that detect ``options.difference``.

    n = ((z_a + z_power) · sd / δ)² + z_a² / 2 approximates the paired t-test's sample size
    (Guenther 1981). The level is alpha / m, Holm's strictest step in a family of m, and δ is the
    stated share of the baseline's mean. A constant difference needs enough agreeing signs.
    """
    level = options.alpha / comparisons["family_size"].clip(lower=1)
    delta = options.difference / 100 * comparisons["baseline_mean"].abs()
    sd, z = comparisons["diff_sd"], ndtri(1 - level / 2)
    n = np.ceil(((z + ndtri(options.power)) * sd / delta) ** 2 + z**2 / 2)
    n = n.mask(sd == 0, pairs_to_reach(level))
    identical = (sd == 0) & (comparisons["diff_mean"] == 0)
    return n.where(comparisons["winner"].isna() & ~identical & (n <= _MOST)).astype("Int64")


def with_replications(command: str, reps: int) -> str:
    """The shell command with its ``reps=`` replaced, or with one added."""
    setting = re.compile(r"""(?<=\s)(['"]?)\+{0,2}reps=\d+\1(?=\s|$)""")
    replaced, count = setting.subn(f"reps={reps}", command)
    return replaced if count else f"{command} reps={reps}"
