"""All the statistics of one table, computed once for tables, figures and findings."""

from dataclasses import dataclass, field

import pandas as pd

from rmfs.analysis.data.run_table import RunTable, as_run_table
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.crossover import crossovers
from rmfs.analysis.stats.sensitivity import as_design_table, sensitivity_indices
from rmfs.analysis.stats.summary import summarize
from rmfs.analysis.stats.variance import variance_shares
from rmfs.analysis.stats.winners import winners


@dataclass(frozen=True, eq=False)
class Statistics:
    """A table is empty where it does not apply."""

    runs: RunTable
    about: About
    summary: pd.DataFrame
    comparisons: pd.DataFrame = field(default_factory=pd.DataFrame)
    winners: pd.DataFrame = field(default_factory=pd.DataFrame)
    crossovers: pd.DataFrame = field(default_factory=pd.DataFrame)
    variance: pd.DataFrame = field(default_factory=pd.DataFrame)
    sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def by_strategy(self) -> pd.DataFrame:
        """Each strategy's means over the cells that all strategies with any result finished."""
        finished = self.summary[self.summary["n"] > 0]
        shared = finished.groupby(level=0)["n"].transform("size") == finished["strategy"].nunique()
        means = [
            name for name in finished if name.startswith("mean") and name not in self.runs.cells
        ]
        groups = finished[shared].groupby("strategy", sort=False)
        return groups[means].mean().assign(cells=groups.size()).reset_index()


def analyze(results: pd.DataFrame, options: AnalysisOptions, about: About) -> Statistics:
    """Compute what applies to this table."""
    if about.design:
        runs = as_design_table(results, about.design, options)
        indices = sensitivity_indices(runs, about.design)
        return Statistics(runs, about, summarize(runs), sensitivity=indices)
    runs = as_run_table(results, options)
    summary, comparisons = summarize(runs), compare(runs)
    best = winners(runs, summary, comparisons)
    if options.trace or not runs.dimensions:
        return Statistics(runs, about, summary, comparisons, best)
    return Statistics(
        runs, about, summary, comparisons, best, crossovers(runs), variance_shares(runs)
    )
