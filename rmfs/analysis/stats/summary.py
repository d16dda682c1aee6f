"""The mean of the measure for each cell and strategy."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.run_table import RunTable, by_measure
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.analysis.stats.inference.intervals import mean_intervals
from rmfs.analysis.stats.inference.stein import Figure, with_stein_intervals

_MEAN = Figure("mean", "ci_low", "ci_high")
_COMPANIONS = (
    *("lower_bound", "gap_pct", "optimal", "rounds", "seconds"),
    *("unfilled", "makespan_s", "orders_per_hour", "on_time_pct", "cycle_time_s"),
)


def summarize(
    results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS
) -> pd.DataFrame:
    """The mean of the measure, with its t-interval, for each cell and strategy.

    Args:
        results: A row per run with ``strategy``, ``rep`` and the measure, such as the table of
            `run_sweep`. Failed runs are left out and counted.
        options: The measure, the dimensions and the level of the intervals.

    Returns:
        A row per cell and strategy (or value of ``options.compare``), indexed by the number of the
        cell: the dimensions, ``n``, ``mean``, ``sd``, ``ci_low``, ``ci_high``, ``missing`` and
        ``note``. The means of bound, gap, rounds, time, unfilled orders, finish time, orders per
        hour, share on time, cycle time and the traced column are there as ``mean_<column>``, where
        the results have them. With several measures, a first column ``measure`` tells them apart.

    Raises:
        InputError: If a column is missing, or two rows have the same cell, strategy and
            replication.

    Examples:
        >>> import pandas as pd
        >>> import rmfs
        >>> runs = pd.DataFrame({"strategy": "sim", "rep": [0, 1, 2], "rack_moves": [5, 6, 7]})
        >>> rmfs.summarize(runs)[["strategy", "n", "mean", "ci_low", "ci_high"]].round(2)
          strategy  n  mean  ci_low  ci_high
        0      sim  3   6.0    3.52     8.48
    """
    return by_measure(_summarize, results, options)


def _summarize(runs: RunTable) -> pd.DataFrame:
    width, cells = len(runs.methods), len(runs.cells)
    groups = (runs.keys["cell"] * width + runs.keys["method"]).to_numpy()

    def intervals(column: str) -> pd.DataFrame:
        return mean_intervals(runs.values(column), groups, cells * width, runs.options.alpha)

    table = intervals(runs.measure)
    if runs.options.first_stage is not None:
        early = np.where(runs.keys["rep"] < runs.options.first_stage, runs.values(), np.nan)
        first = mean_intervals(early, groups, cells * width, runs.options.alpha)
        table = with_stein_intervals(table, first, _MEAN, runs.options.alpha)
    table["missing"] = np.repeat(replications(runs), width) - table["n"]
    for column in filter(None, (*_COMPANIONS, runs.options.trace)):
        if runs.has(column):
            table[f"mean_{column}"] = intervals(column)["mean"]
    table["note"] = np.select(
        [table["n"] == 0, table["n"] == 1, table["sd"] == 0],
        ["no finished run", "one run: no interval", "all runs equal: the interval has no width"],
        "",
    )
    table = runs.with_methods(table, np.tile(np.arange(width), cells))
    return runs.located(table.set_axis(np.repeat(np.arange(cells), width)))


def replications(runs: RunTable) -> np.ndarray:
    """For each cell, the number of replications that some method has a row for."""
    return np.bincount(runs.paired.index.get_level_values("cell"))
