"""All the statistics of one table, computed once for tables, figures and findings."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import label
from rmfs.analysis.data.run_table import NameTakenError, RunTable, as_run_table
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.convergence import Convergence, convergence, read_improvements
from rmfs.analysis.stats.crossover import crossovers
from rmfs.analysis.stats.fleet_size import fleet_tables
from rmfs.analysis.stats.ranking import INSTANCE, Ranking, rank_across_instances
from rmfs.analysis.stats.sensitivity import as_design_table, sensitivity_indices
from rmfs.analysis.stats.summary import summarize
from rmfs.analysis.stats.variance import variance_shares
from rmfs.analysis.stats.winners import winners


@dataclass(frozen=True, eq=False)
class Statistics:
    """A table is empty where it does not apply.

    ``secondary`` has the statistics of other measures without which this one would mislead.
    """

    runs: RunTable
    about: About
    summary: pd.DataFrame
    comparisons: pd.DataFrame = field(default_factory=pd.DataFrame)
    winners: pd.DataFrame = field(default_factory=pd.DataFrame)
    crossovers: pd.DataFrame = field(default_factory=pd.DataFrame)
    variance: pd.DataFrame = field(default_factory=pd.DataFrame)
    sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)
    fleet: pd.DataFrame = field(default_factory=pd.DataFrame)
    fleet_steps: pd.DataFrame = field(default_factory=pd.DataFrame)
    ranking: Ranking = field(default_factory=Ranking)
    convergence: Convergence = field(default_factory=Convergence)
    secondary: tuple["Statistics", ...] = ()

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
    about = replace(
        about,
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
    runs = as_run_table(results, options)
    found = _compared(runs, about)
    fleet, fleet_steps = fleet_tables(runs)
    found = replace(
        found,
        ranking=rank_across_instances(runs, found.summary),
        fleet=fleet,
        fleet_steps=fleet_steps,
        secondary=tuple(_compared(runs.measuring(name), about) for name in _secondary(runs)),
    )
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
    summary, comparisons = summarize(runs), compare(runs)
    return Statistics(runs, about, summary, comparisons, winners(runs, summary, comparisons))


def _secondary(runs: RunTable) -> list[str]:
    """Moves fall when orders go unfilled, and say nothing of what more robots bring.

    Without the key that makes it, a column of either name is a user's own metric.
    """
    varied = [*runs.dimensions, runs.compared]
    applies = {
        "unfilled": "stock" in runs.rows or "stock_cover" in runs.rows,
        "orders_per_hour": runs.options.measure == "rack_moves"
        and any(name == "robots" or name.startswith("floor.") for name in varied),
    }
    return [
        name
        for name in applies
        if applies[name] and name != runs.options.measure and runs.has(name)
        if np.nanmax(runs.values(name)) > np.nanmin(runs.values(name))
    ]
