"""A result table, checked and put in an order that does not depend on that of its rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import (
    determines,
    distinct_values,
    group_numbers,
    infer_dimensions,
    is_numeric,
    leading_columns,
    ranks,
)
from rmfs.analysis.data.labels import Names, label, percent
from rmfs.analysis.data.validation import checked, failed_runs, finished_runs, refuse_repeats
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.model.columns import COLUMNS, MEASURES, shapes_instance
from rmfs.model.errors import InputError, listing


class NameTakenError(InputError):
    """A dimension has the name of a column of the statistics."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"The dimension '{name}' has the name of a column of the statistics. Rename it."
        )
        self.name = name


@dataclass(frozen=True, eq=False)
class RunTable:
    """Runs by cell, method and replication.

    A method is a value of the compared key: a strategy, unless ``analysis.compare`` names another
    key, in which case the strategy is a dimension. A replication is a ``seed`` and a ``rep``.

    Attributes:
        rows: The runs, sorted.
        keys: For each run, the numbers from 0 of its ``cell``, ``method`` and ``rep``.
        cells: A row per cell with its value of each dimension.
        methods: The values of the compared key; the first is the baseline.
        options: How to analyse, with a single measure.
        ignored: Varying columns that were taken to describe single runs.
        repeats: How many rows were dropped because they repeat a run.
        directions: ``lower`` or ``higher`` for each column whose measure declared the better end.
    """

    rows: pd.DataFrame
    keys: pd.DataFrame
    cells: pd.DataFrame
    methods: list[Any]
    options: AnalysisOptions
    ignored: list[str]
    repeats: int = 0
    directions: Mapping[str, str] = field(default_factory=dict)

    @property
    def measure(self) -> str:
        """The column that is analysed."""
        return self.options.measures()[0]

    @property
    def names(self) -> Names:
        """What columns and values are called."""
        return Names(self.options.labels)

    @property
    def phrase(self) -> str:
        """The measure within a sentence."""
        return self.names.phrase(self.measure)

    @property
    def compared(self) -> str:
        """The column whose values are the methods."""
        return self.options.compare

    @property
    def level(self) -> str:
        """What the intervals cover: ``95%``."""
        return percent(1 - self.options.alpha)

    def name(self, method: Any) -> str:
        """A method as people read it: ``sim``, or ``C=2``."""
        return self.names.method(self.compared, method)

    def noun(self, count: int = 1) -> str:
        """What this many methods are called: ``strategies``, or ``values of C``."""
        if self.compared == "strategy":
            return "strategy" if count == 1 else "strategies"
        return f"{'value' if count == 1 else 'values'} of {self.compared}"

    @cached_property
    def dimensions(self) -> dict[str, int]:
        """The number of values of each dimension that has more than one."""
        counts = {name: int(ranks(self.cells[name]).max()) + 1 for name in self.cells}
        return {name: count for name, count in counts.items() if count > 1}

    @cached_property
    def x(self) -> str | None:
        """The dimension on the x axis: the one asked for, or else the usual one."""
        if self.options.x in self.dimensions:
            return self.options.x
        return self.usual_x

    @cached_property
    def usual_x(self) -> str | None:
        """The numeric dimension that leaves the fewest panels; of several, the last.

        On a full grid that is the one with most values.
        """

        def merit(name: str) -> tuple[bool, bool, int]:
            is_axis = name not in ("seed", "instance") and is_numeric(self.cells[name])
            return is_axis, name != "strategy", -self.panel_count(name)

        return max(reversed(self.dimensions), key=merit, default=None)

    def panel_count(self, x: str | None) -> int:
        """How many panels there are with this dimension on the x axis."""
        others = [name for name in self.dimensions if name != x]
        return int(group_numbers(self.cells, others).max()) + 1

    @property
    def facets(self) -> list[str]:
        """The other dimensions. Each combination of their values is a panel."""
        return [name for name in self.dimensions if name != self.x]

    @cached_property
    def panels(self) -> np.ndarray:
        """The number of each cell's panel."""
        return group_numbers(self.cells, self.facets)

    @cached_property
    def failed(self) -> np.ndarray:
        """Whether each run is recorded as failed or timed out."""
        return failed_runs(self.rows)

    @cached_property
    def failures(self) -> np.ndarray:
        """The number of runs that gave no result, by cell and method.

        In a table from elsewhere an empty measure is a failure too, unless the status denies it.
        """
        lost = self.failed | (np.isnan(self.values()) & ~finished_runs(self.rows))
        counts = np.zeros((len(self.cells), len(self.methods)), dtype=int)
        np.add.at(counts, (self.keys["cell"], self.keys["method"]), lost)
        return counts

    @property
    def better(self) -> str | None:
        """``lower`` or ``higher``, as asked, declared or built in; None if nobody has said."""
        if self.options.better:
            return str(self.options.better)
        if self.measure in self.directions:
            return self.directions[self.measure]
        if self.measure in MEASURES:
            return "lower" if COLUMNS[self.measure].lower_is_better else "higher"
        return None

    @property
    def sign(self) -> int:
        """1 if the lower measure wins and -1 if the higher does."""
        return -1 if self.better == "higher" else 1

    @cached_property
    def has_due_times(self) -> bool:
        """Whether the runs are shifts that are judged by their orders on time.

        Under ``arrivals.backlog`` orders come as fast as they are done, which measures output.
        """
        is_shift = self.has("on_time_pct") and self.has("cycle_time_s")
        return is_shift and not self.has("arrivals.backlog")

    @property
    def counts_stock(self) -> bool:
        """Whether ``unfilled`` is ours. Without a key that makes it, it is a user's metric."""
        return "stock" in self.rows or "stock_cover" in self.rows

    def measuring(self, measure: str) -> "RunTable":
        """The same runs with another measure."""
        return replace(self, options=replace(self.options, measure=(measure,), better=None))

    def values(self, column: str | None = None) -> np.ndarray:
        """A number for each run, by default the measure; NaN where it failed or has none."""
        cells = self.rows[column or self.measure]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isfinite(values) & ~self.failed, values, np.nan)

    def has(self, column: str) -> bool:
        """Whether some run has a number in this column."""
        return column in self.rows and not np.isnan(self.values(column)).all()

    def by_replication(self, values: np.ndarray) -> pd.DataFrame:
        """A value per run, as a row per (cell, rep) and a column per method number."""
        long = self.keys.assign(value=values)
        return long.pivot(index=["cell", "rep"], columns="method", values="value")

    @cached_property
    def paired(self) -> pd.DataFrame:
        """The measure by replication."""
        return self.by_replication(self.values())

    @cached_property
    def fingerprints(self) -> np.ndarray:
        """A number for the instance of each entry of ``paired``; NaN where it says nothing.

        Fingerprints say nothing where the compared key shapes the instance, so that they must
        differ. A column of numbers is a user's metric of that name.
        """
        prints = self.rows.get("fingerprint")
        if prints is None or _all_numbers(prints):
            return np.full(self.paired.shape, np.nan)
        known = prints.notna().to_numpy() & (not self._shapes_instance)
        return self.by_replication(np.where(known, pd.factorize(prints)[0], np.nan)).to_numpy()

    def mismatched(self, first: Any, second: Any) -> np.ndarray:
        """For each row of ``paired``, whether these methods' runs solved different instances."""
        return np.abs(self.fingerprints[:, first] - self.fingerprints[:, second]) > 0

    @property
    def _shapes_instance(self) -> bool:
        """A user's own key shapes the instance if a key that does so follows it."""
        if self.compared in ("strategy", "source"):
            return False
        shaping = [name for name in leading_columns(self.rows) if shapes_instance(name)]
        cells = [*self.cells, *(["seed"] if "seed" in self.rows else [])]
        return shapes_instance(self.compared) or not all(
            determines(self.rows, cells, name) for name in shaping
        )

    def located(self, table: pd.DataFrame, names: list[str] | None = None) -> pd.DataFrame:
        """A table indexed by cell number, with the cells' dimensions (or these) in front."""
        cells = (self.cells if names is None else self.cells[names]).loc[table.index]
        for name in cells.columns.intersection(table.columns):
            raise NameTakenError(name)
        parts = [cells.reset_index(drop=True), table.reset_index(drop=True)]
        return pd.concat(parts, axis=1).set_axis(table.index.rename(None))

    def with_methods(self, table: pd.DataFrame, numbers: Any) -> pd.DataFrame:
        """The table with these methods as its first column, named after the compared key."""
        if self.compared in table:
            raise NameTakenError(self.compared)
        methods = np.array(self.methods, dtype=object)[np.asarray(numbers, dtype=int)]
        column = pd.Series(methods, index=table.index, name=self.compared).infer_objects()
        return pd.concat([column, table], axis=1)


def _all_numbers(column: pd.Series) -> bool:
    return bool(pd.to_numeric(column.dropna(), errors="coerce").notna().all())


def by_measure(
    statistic: Callable[[RunTable], pd.DataFrame],
    results: pd.DataFrame | RunTable,
    options: AnalysisOptions,
) -> pd.DataFrame:
    """A statistic of the runs. Those of several measures are stacked, with a column ``measure``."""
    tables = {runs.measure: statistic(runs) for runs in run_tables(results, options)}
    if len(tables) == 1:
        return next(iter(tables.values()))
    return stacked(tables)


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One table from a table per measure, with the measure's name in the first column."""
    if any("measure" in table for table in tables.values()):
        raise NameTakenError("measure")
    return pd.concat(tables, names=["measure", None]).reset_index("measure")


def as_run_table(results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS) -> RunTable:
    """The first of `run_tables`."""
    return run_tables(results, options)[0]


def run_tables(results: pd.DataFrame | RunTable, options: AnalysisOptions) -> list[RunTable]:
    """Check and sort a result table, and give it once for each measure.

    A RunTable is returned as it is, with its own options. The directions that measures declared
    are taken from ``results.attrs["directions"]``.

    Raises:
        InputError: If a column is missing, or two different runs take the same place.
    """
    if isinstance(results, RunTable):
        return [results]
    rows = checked(results, options)
    each = options.by_measure(rows)
    names, ignored = _dimensions(rows, options)
    methods, numbers = _methods(rows[options.compare], options)
    replication = [name for name in ("seed", "rep") if name in rows and name not in names]
    keys = pd.DataFrame(
        {
            "cell": group_numbers(rows, names),
            "method": numbers,
            "rep": group_numbers(rows, replication),
        }
    )
    keys = _each_run_once(rows, keys, each[0].measures()[0])
    keys = keys.sort_values(["cell", "method", "rep"])
    repeats = len(rows) - len(keys)
    rows, keys = rows.loc[keys.index].reset_index(drop=True), keys.reset_index(drop=True)
    refuse_repeats(rows, keys, [*names, options.compare, *replication], ignored)
    cells = rows.loc[~keys["cell"].duplicated(), names].reset_index(drop=True)
    directions = results.attrs.get("directions", {})
    return [RunTable(rows, keys, cells, methods, one, ignored, repeats, directions) for one in each]


def _dimensions(rows: pd.DataFrame, options: AnalysisOptions) -> tuple[list[str], list[str]]:
    """The columns that tell cells apart, and the varying ones that were passed over."""
    names = [name for name in options.by if name not in ("strategy", "rep")]
    ignored: list[str] = []
    if not options.by:
        names, ignored = infer_dimensions(rows, [*options.measures(rows), options.trace])
        if options.x and (options.x in ignored or options.x == "seed") and options.x not in names:
            names.append(options.x)
    if options.compare != "strategy":
        names = [*_without_aliases(rows, names, options.compare), "strategy"]
    names = [name for name in names if name != options.compare]
    x = options.x
    if x and x not in (*names, options.compare) and ranks(rows[x]).any():
        others = _without_aliases(rows, names, x)
        if others == names or not determines(rows, names, x):
            choices = listing(names) or "none"
            raise InputError(f"analysis.x={x} is not a dimension. Choose from: {choices}.")
        names = [*others, x]
    return names, [name for name in ignored if name not in (*names, options.compare)]


def _without_aliases(rows: pd.DataFrame, names: list[str], key: str) -> list[str]:
    """The dimensions but those for which ``key`` can stand, as K can for a key that it follows."""
    if key in names:
        return names
    varying = [name for name in names if ranks(rows[name]).any()]
    return [name for name in names if name not in varying or not determines(rows, [key], name)]


def _methods(column: pd.Series, options: AnalysisOptions) -> tuple[list[Any], np.ndarray]:
    """The values of the compared key in order, and each run's place among them."""
    values = distinct_values(column).tolist()
    asked = options.order or (options.strategies if options.compare == "strategy" else ())
    places = {text: index for index, text in enumerate(asked)}

    def position(index: int) -> int:
        value = values[index]
        return places.get(label(value), places.get(str(value), len(asked)))

    order = sorted(range(len(values)), key=position)
    # Beside text or null, which must not pass for "no winner", numbers become text too.
    plain = all(isinstance(value, Real) and not pd.isna(value) for value in values)
    methods = [values[index] if plain else label(values[index]) for index in order]
    shown = [Names(options.labels).method(options.compare, method) for method in methods]
    if options.labels and (twins := [name for name in shown if shown.count(name) > 1]):
        raise InputError(f"analysis.labels calls two of those compared '{twins[0]}'. Change one.")
    return methods, np.argsort(order)[ranks(column)]


def _each_run_once(rows: pd.DataFrame, keys: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Of rows in the same place with the same ``run`` key, one is kept: a finished one if any."""
    if not {"run", "status"} <= set(rows.columns) or not keys.duplicated().any():
        return keys
    ordered = keys.assign(run=rows["run"], failed=failed_runs(rows), value=ranks(rows[measure]))
    ordered = ordered.sort_values(["failed", "value"], kind="stable")
    repeated = ordered.duplicated([*keys, "run"]) & ordered["run"].notna()
    return keys.loc[ordered.index[~repeated]]
