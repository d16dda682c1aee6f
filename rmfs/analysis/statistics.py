"""All the statistics of one study, computed once for tables, figures and findings."""

from dataclasses import dataclass, field

import pandas as pd

from rmfs.analysis.data.run_table import Study, as_study
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.crossover import crossovers
from rmfs.analysis.stats.sensitivity import as_design_study, sensitivity_indices
from rmfs.analysis.stats.summary import summarize
from rmfs.analysis.stats.variance import variance_shares
from rmfs.analysis.stats.winners import winners


@dataclass(frozen=True, eq=False)
class Statistics:
    """A table is empty where it does not apply."""

    study: Study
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
            name for name in finished if name.startswith("mean") and name not in self.study.cells
        ]
        groups = finished[shared].groupby("strategy", sort=False)
        return groups[means].mean().assign(cells=groups.size()).reset_index()


def analyze(results: pd.DataFrame, options: AnalysisOptions, about: About) -> Statistics:
    """Compute what applies to this table."""
    if about.design:
        study = as_design_study(results, about.design, options)
        indices = sensitivity_indices(study, about.design)
        return Statistics(study, about, summarize(study), sensitivity=indices)
    study = as_study(results, options)
    summary, comparisons = summarize(study), compare(study)
    best = winners(study, summary, comparisons)
    if options.trace or not study.dimensions:
        return Statistics(study, about, summary, comparisons, best)
    return Statistics(
        study, about, summary, comparisons, best, crossovers(study), variance_shares(study)
    )
