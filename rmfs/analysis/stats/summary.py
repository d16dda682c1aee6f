"""The mean of the measure for each cell and strategy."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.run_table import Study, as_study
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.analysis.stats.intervals import mean_intervals

_COMPANIONS = ("lower_bound", "gap_pct", "optimal", "rounds", "seconds")


def summarize(results: pd.DataFrame | Study, options: AnalysisOptions = DEFAULTS) -> pd.DataFrame:
    """A row per cell and strategy with ``n``, ``mean``, ``sd``, ``ci_low`` and ``ci_high``.

    The means of bound, gap, rounds, time and traced column follow as ``mean_<column>``, where the
    results have them. The index is the number of the cell.
    """
    study = as_study(results, options)
    width, cells = len(study.strategies), len(study.cells)
    groups = (study.keys["cell"] * width + study.keys["strategy"]).to_numpy()

    def intervals(column: str) -> pd.DataFrame:
        return mean_intervals(study.values(column), groups, cells * width, study.options.alpha)

    table = intervals(study.options.measure)
    table.insert(0, "strategy", np.tile(np.array(study.strategies, dtype=object), cells))
    table["missing"] = np.repeat(replications(study), width) - table["n"]
    for column in filter(None, (*_COMPANIONS, study.options.trace)):
        if study.has(column):
            table[f"mean_{column}"] = intervals(column)["mean"]
    table["note"] = np.select(
        [table["n"] == 0, table["n"] == 1, table["sd"] == 0],
        ["no finished run", "one run: no interval", "all runs equal: the interval has no width"],
        "",
    )
    return study.located(table.set_axis(np.repeat(np.arange(cells), width)))


def replications(study: Study) -> np.ndarray:
    """For each cell, the number of replications that some strategy has a row for."""
    return np.bincount(study.paired.index.get_level_values("cell"))
