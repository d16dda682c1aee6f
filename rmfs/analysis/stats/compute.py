"""All the statistics of one table, computed once for tables, figures and findings."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import label
from rmfs.analysis.data.run_table import NameTakenError, RunTable, run_tables, stacked
from rmfs.analysis.options import About, AnalysisOptions, Source
from rmfs.analysis.stats.comparisons import comparisons
from rmfs.analysis.stats.convergence import Convergence, convergence, read_improvements
from rmfs.analysis.stats.crossover import crossovers
from rmfs.analysis.stats.fleet_size import Fleet, fleet_needed
from rmfs.analysis.stats.overall import overall, overall_by
from rmfs.analysis.stats.ranking import INSTANCE, Ranking, rank_across_instances
from rmfs.analysis.stats.sensitivity import as_design_table, sensitivity_indices
from rmfs.analysis.stats.summary import summarize
from rmfs.analysis.stats.tradeoff import tradeoff
from rmfs.analysis.stats.variance import variance_shares
from rmfs.analysis.stats.winners import winners
from rmfs.model.columns import MEASURES


@dataclass(frozen=True, eq=False)
class Statistics:
    """Those of the first measure. A table is empty where it does not apply.

    ``further`` has the means and tests of the other measures that were asked for, and ``secondary``
    of those that were not, but without which the first would mislead.
    """

    runs: RunTable
    about: About
    summary: pd.DataFrame
    comparisons: pd.DataFrame = field(default_factory=pd.DataFrame)
    winners: pd.DataFrame = field(default_factory=pd.DataFrame)
    overall: pd.DataFrame = field(default_factory=pd.DataFrame)
    overall_by: pd.DataFrame = field(default_factory=pd.DataFrame)
    tradeoff: pd.DataFrame = field(default_factory=pd.DataFrame)
    crossovers: pd.DataFrame = field(default_factory=pd.DataFrame)
    variance: pd.DataFrame = field(default_factory=pd.DataFrame)
    sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)
    fleet: Fleet | None = None
    ranking: Ranking = field(default_factory=Ranking)
    convergence: Convergence = field(default_factory=Convergence)
    further: tuple["Statistics", ...] = ()
    secondary: tuple["Statistics", ...] = ()

    @property
    def asked(self) -> tuple["Statistics", ...]:
        """The statistics of each measure in ``analysis.measure``."""
        return (self, *self.further)

    def stem(self, measure: str) -> str:
        """The name of a measure's files. A user's text is never a file name."""
        if measure in MEASURES:
            return measure
        position = [one.runs.measure for one in self.asked].index(measure)
        return f"measure-{position + 1}" if position else "measure"

    def by_measure(self, table: str) -> pd.DataFrame:
        """This table of each measure, one below the other. Empty for a single measure."""
        if not self.further:
            return pd.DataFrame()
        return stacked({one.runs.measure: getattr(one, table) for one in self.asked})

    @property
    def is_single_run(self) -> bool:
        """Whether there is one run, and it finished."""
        return len(self.runs.rows) == 1 and not self.runs.failed[0]

    @property
    def is_replicated(self) -> bool:
        """Whether some cell has two results of one method, and so an interval."""
        return bool((self.summary["n"] > 1).any())

    @property
    def by_method(self) -> pd.DataFrame:
        """Each method's means over the cells that all methods with any result finished."""
        finished, key = self.summary[self.summary["n"] > 0], self.runs.compared
        shared = finished.groupby(level=0)["n"].transform("size") == finished[key].nunique()
        located = (*self.runs.cells, key)
        means = [name for name in finished if name.startswith("mean") and name not in located]
        groups = finished[shared].groupby(key, sort=False)
        return groups[means].mean().assign(cells=groups.size()).reset_index()

    def files(self) -> dict[str, pd.DataFrame]:
        """The tables to write, by the stem of their file. Comparisons keep their header alone."""
        tables = {name: data for name, data in vars(self).items() if isinstance(data, pd.DataFrame)}
        tables |= vars(self.ranking)
        tables["measures"] = self.by_measure("comparisons")
        tables["measures_overall"] = self.by_measure("overall")
        if self.fleet:
            tables |= {"fleet": self.fleet.sizes, "fleet_steps": self.fleet.steps}
        tables |= {f"convergence_{name}": table for name, table in vars(self.convergence).items()}
        return {
            name: table
            for name, table in tables.items()
            if len(table) or (name == "comparisons" and len(table.columns))
        }


def analyze(results: pd.DataFrame, options: AnalysisOptions, about: About) -> Statistics:
    """Compute what applies to this table.

    Raises:
        InputError: If the table does not suit the options.
    """
    if about.directions:
        results = results.copy(deep=False)
        results.attrs = {"directions": about.directions}
    try:
        return _analyze(results, options, about)
    except NameTakenError as error:
        return analyze(*_renamed(results, options, about, error.name))


def _renamed(
    results: pd.DataFrame, options: AnalysisOptions, about: About, key: str
) -> tuple[pd.DataFrame, AnalysisOptions, About]:
    """A user's key may be called ``method`` or ``n``, like a column that stands beside it."""
    alias = f"{key}_key"
    while alias in results:
        alias += "_"

    def renamed(name: Any) -> Any:
        return {key: alias, f"unit.{key}": f"unit.{alias}"}.get(name, name)

    x, compared, by = renamed(options.x), renamed(options.compare), tuple(map(renamed, options.by))
    note = f"The key {key} is called {alias} here, since the statistics have a column {key}."
    sources = [
        Source(table.rename(columns=renamed), tuple(map(renamed, own_by)), renamed(own_x), family)
        for table, own_by, own_x, family in about.sources
    ]
    about = replace(
        about,
        sources=tuple(sources),
        notes=(*about.notes, note),
        swept={renamed(name): values for name, values in about.swept.items()},
        design=about.design and {**about.design, "keys": list(map(renamed, about.design["keys"]))},
    )
    return results.rename(columns=renamed), replace(options, x=x, compare=compared, by=by), about


def _analyze(results: pd.DataFrame, options: AnalysisOptions, about: About) -> Statistics:
    if about.design:
        runs = as_design_table(results, about.design, options)
        indices = sensitivity_indices(runs, about.design)
        return Statistics(runs, about, summarize(runs), sensitivity=indices)
    if options.compare != "strategy" and not options.order:
        options = replace(options, order=_as_swept(results, options.compare, about))
    runs, *others = run_tables(results, options)
    asked = [one.measure for one in (runs, *others)]
    secondary = [runs.measuring(name) for name in _secondary(runs) if name not in asked]
    if others and "measure" in runs.cells:
        raise NameTakenError("measure")
    found = _compared(runs, about)
    found = replace(
        found,
        ranking=rank_across_instances(runs, found.summary),
        fleet=fleet_needed(runs),
        further=tuple(_compared(one, about) for one in others),
        secondary=tuple(_compared(one, about) for one in secondary),
    )
    if len(runs.methods) > 1:
        found = replace(found, overall_by=overall_by(runs))
    if others:
        found = replace(found, tradeoff=tradeoff([runs, *others]))
    if about.convergence:
        found = replace(found, convergence=convergence(runs, read_improvements(about.convergence)))
    if options.trace or not runs.dimensions:
        return found
    found = replace(found, crossovers=crossovers(runs))
    # Instances of different sizes would take nearly all the variance, which says nothing.
    return found if INSTANCE in runs.dimensions else replace(found, variance=variance_shares(runs))


def _as_swept(results: pd.DataFrame, key: str, about: About) -> tuple[str, ...]:
    """The values of this key that the results have, in the order of the sweep."""
    present = set(results[key].map(label)) if key in results else set()
    swept = dict.fromkeys(map(label, about.swept.get(key, ())))
    return tuple(value for value in swept if value in present)


def _compared(runs: RunTable, about: About) -> Statistics:
    summary, pairs = summarize(runs), comparisons(runs, about.sources)
    found = Statistics(runs, about, summary, pairs, winners(runs, summary, pairs))
    if len(runs.methods) == 1:
        return found
    return replace(found, overall=overall(runs))


def _secondary(runs: RunTable) -> list[str]:
    """Moves fall when orders go unfilled or wait, and say nothing of what more robots bring."""
    names = []
    if runs.counts_stock:
        names.append("unfilled")
    if runs.measure == "rack_moves":
        varied = [*runs.dimensions, runs.compared]
        if runs.has_due_times:
            names += ["on_time_pct", "cycle_time_s"]
        elif any(name == "robots" or name.startswith("floor.") for name in varied):
            names.append("orders_per_hour")
    values = {name: runs.values(name) for name in names if runs.has(name)}
    return [name for name in values if np.nanmax(values[name]) > np.nanmin(values[name])]
