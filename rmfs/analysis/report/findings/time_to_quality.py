"""How soon each method has a good plan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import number
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.convergence import NEAR_PCT


def convergence_findings(runs: RunTable, times: pd.DataFrame) -> Iterator[str]:
    """A sentence per method that improves on its first plan. Times are medians, over cells too."""
    if times.empty:
        return
    for method, rows in times.groupby(runs.compared, sort=False):
        gain = 100 * (1 - rows["final_moves"] / rows["first_moves"]).mean()
        if not gain > 0:
            continue
        first, near, final = (
            number(rows[name].median()) for name in ("first_s", "near_s", "final_s")
        )
        medians = " (medians)" * bool(rows["n"].sum() > 1)
        yield (
            f"{runs.name(method)} has a first plan after {first} s and improves it by "
            f"{number(gain, 1)}%: it is within {NEAR_PCT}% of its final result after {near} s, and "
            f"last improves after {final} s{medians}.{_match(runs, rows['match_s'].dropna())}"
        )


def _match(runs: RunTable, seconds: pd.Series) -> str:
    if seconds.empty:
        return ""
    baseline, median = runs.name(runs.methods[0]), np.median(seconds)
    if np.isinf(median):
        return f" Half the time or more, it never matches the final result of {baseline}."
    return f" It matches the final result of {baseline} after {number(median)} s."
