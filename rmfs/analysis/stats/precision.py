"""How wide each cell's intervals are, in percent of its mean, and what would make them narrower."""

import pandas as pd

from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.inference.stein import replications_for
from rmfs.analysis.stats.summary import summarize


def widths(runs: RunTable) -> pd.DataFrame:
    """A row per interval, indexed by its cell: ``n``, and its half-width in ``percent``.

    A cell that compares methods has an interval for each pair: that of the differences, in percent
    of the baseline's mean. Any other cell has that of its mean.
    """
    pairs = compare(runs).query("n > 1")
    means = summarize(runs).query("n > 1").drop(pairs.index, errors="ignore")
    half = pd.concat([pairs["diff_ci_high"] - pairs["diff_mean"], means["ci_high"] - means["mean"]])
    size = pd.concat([pairs["baseline_mean"], means["mean"]]).abs()
    percent = (100 * half / size.to_numpy()).mask((half == 0).to_numpy(), 0)
    return percent.to_frame("percent").assign(n=[*pairs["n"], *means["n"]])


def replications_by_cell(runs: RunTable, percent: float) -> pd.Series:
    """The replications that each cell needs in all, if these runs are its first stage."""
    first = widths(runs)
    return replications_for(first["percent"], percent, first["n"]).groupby(level=0).max()
