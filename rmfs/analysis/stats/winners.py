"""The best method of each cell, and whether the data can tell."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.run_table import RunTable


def winners(runs: RunTable, summary: pd.DataFrame, comparisons: pd.DataFrame) -> pd.DataFrame:
    """A row per cell in which two methods have a finished run.

    The ``leader`` has the best mean. The cell is ``decided`` if it beats every other method
    there after Holm's correction; figures star those. ``margin_pct`` is its lead over the
    ``runner_up``. Leaders with equal means are ``tied``.
    """
    names, cells = np.array(runs.methods, dtype=object), len(runs.cells)
    costs = runs.sign * summary["mean"].to_numpy().reshape(cells, len(names))
    rivals = np.isfinite(costs).sum(axis=1) - 1
    order = np.argsort(costs, axis=1, kind="stable")
    leader, runner_up = names[order[:, 0]], names[order[:, min(1, len(names) - 1)]]
    cell = comparisons.index.to_numpy(dtype=int)
    wins = np.bincount(cell, comparisons["winner"] == leader[cell], cells)
    closest = comparisons[
        ((comparisons["baseline"] == leader[cell]) & (comparisons["method"] == runner_up[cell]))
        | ((comparisons["method"] == leader[cell]) & (comparisons["baseline"] == runner_up[cell]))
    ].reindex(range(cells))
    table = pd.DataFrame(
        {
            "leader": leader,
            "runner_up": runner_up,
            "margin_pct": closest["margin_pct"],
            "decided": wins == rivals,
            "tied": closest["diff_mean"] == 0,
        }
    )
    return runs.located(table[rivals > 0])
