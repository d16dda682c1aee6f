"""The mean of the measure for each cell and strategy."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.run_table import RunTable, as_run_table
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.analysis.stats.inference.intervals import mean_intervals

_COMPANIONS = ("lower_bound", "gap_pct", "optimal", "rounds", "seconds")


def summarize(
    results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS
) -> pd.DataFrame:
    """A row per cell and strategy with ``n``, ``mean``, ``sd``, ``ci_low`` and ``ci_high``.

    The means of bound, gap, rounds, time and traced column follow as ``mean_<column>``, where the
    results have them. The index is the number of the cell.
    """
    runs = as_run_table(results, options)
    width, cells = len(runs.methods), len(runs.cells)
    groups = (runs.keys["cell"] * width + runs.keys["strategy"]).to_numpy()

    def intervals(column: str) -> pd.DataFrame:
        return mean_intervals(runs.values(column), groups, cells * width, runs.options.alpha)

    table = intervals(runs.options.measure)
    table.insert(0, "strategy", np.tile(np.array(runs.methods, dtype=object), cells))
    table["missing"] = np.repeat(replications(runs), width) - table["n"]
    for column in filter(None, (*_COMPANIONS, runs.options.trace)):
        if runs.has(column):
            table[f"mean_{column}"] = intervals(column)["mean"]
    table["note"] = np.select(
        [table["n"] == 0, table["n"] == 1, table["sd"] == 0],
        ["no finished run", "one run: no interval", "all runs equal: the interval has no width"],
        "",
    )
    return runs.located(table.set_axis(np.repeat(np.arange(cells), width)))


def replications(runs: RunTable) -> np.ndarray:
    """For each cell, the number of replications that some strategy has a row for."""
    return np.bincount(runs.paired.index.get_level_values("cell"))
