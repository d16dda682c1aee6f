"""A result table, checked and put in an order that does not depend on that of its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import (
    group_numbers,
    infer_dimensions,
    is_numeric,
    natural,
    ranks,
)
from rmfs.analysis.data.labels import STRATEGY_ORDER, label, place
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.model.columns import COLUMNS
from rmfs.model.errors import InputError, listing, unknown

_FAILED = ("failed", "fail", "error", "crashed", "timeout")


@dataclass(frozen=True, eq=False)
class RunTable:
    """Runs by cell, strategy and replication.

    Attributes:
        rows: The runs, sorted.
        keys: For each run, the numbers from 0 of its ``cell``, ``strategy`` and ``rep``.
        cells: A row per cell with its value of each dimension.
        methods: The names; the first is the baseline.
        options: How to analyse.
        ignored: Varying columns that were taken to describe single runs.
    """

    rows: pd.DataFrame
    keys: pd.DataFrame
    cells: pd.DataFrame
    methods: list[str]
    options: AnalysisOptions
    ignored: list[str]

    @cached_property
    def dimensions(self) -> dict[str, int]:
        """The number of values of each dimension that has more than one."""
        counts = {name: int(ranks(self.cells[name]).max()) + 1 for name in self.cells}
        return {name: count for name, count in counts.items() if count > 1}

    @cached_property
    def x(self) -> str | None:
        """The dimension asked for, or else the (last) numeric one with most values."""
        if self.options.x in self.dimensions:
            return self.options.x
        return max(
            reversed(self.dimensions),
            key=lambda name: (
                name != "seed" and is_numeric(self.cells[name]),
                self.dimensions[name],
            ),
            default=None,
        )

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
        """Whether each run is recorded as failed."""
        if "status" not in self.rows:
            return np.zeros(len(self.rows), dtype=bool)
        return self.rows["status"].astype(str).str.lower().isin(_FAILED).to_numpy()

    @property
    def sign(self) -> int:
        """1 if the lower measure wins and -1 if the higher does."""
        known = COLUMNS.get(self.options.measure)
        usual = "higher" if known and not known.lower_is_better else "lower"
        return 1 if (self.options.better or usual) == "lower" else -1

    def values(self, column: str | None = None) -> np.ndarray:
        """A number for each run, by default the measure; NaN where it failed or has none."""
        cells = self.rows[column or self.options.measure]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isfinite(values) & ~self.failed, values, np.nan)

    def has(self, column: str) -> bool:
        """Whether some run has a number in this column."""
        return column in self.rows and not np.isnan(self.values(column)).all()

    @cached_property
    def paired(self) -> pd.DataFrame:
        """The measure, with a row per (cell, rep) and a column per strategy number."""
        long = self.keys.assign(value=self.values())
        return long.pivot(index=["cell", "rep"], columns="strategy", values="value")

    def located(self, table: pd.DataFrame, names: list[str] | None = None) -> pd.DataFrame:
        """A table indexed by cell number, with the cells' dimensions (or these) in front."""
        cells = (self.cells if names is None else self.cells[names]).loc[table.index]
        for name in cells.columns.intersection(table.columns):
            raise InputError(
                f"The dimension '{name}' has the name of a column of the statistics. Rename it."
            )
        parts = [cells.reset_index(drop=True), table.reset_index(drop=True)]
        return pd.concat(parts, axis=1).set_axis(table.index.rename(None))


def as_run_table(results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS) -> RunTable:
    """Check and sort a result table. A RunTable is returned as it is, with its own options."""
    if isinstance(results, RunTable):
        return results
    rows = _checked(results, options)
    names = [name for name in options.by if name not in ("strategy", "rep")]
    ignored: list[str] = []
    if not options.by:
        names, ignored = infer_dimensions(rows, [options.measure, options.trace])
        if options.x and options.x not in names and options.x in ignored:
            ignored.remove(options.x)
            names.append(options.x)
    strategies = _ordered(set(rows["strategy"]), options.strategies)
    keys = pd.DataFrame(
        {
            "cell": group_numbers(rows, names),
            "strategy": pd.Index(strategies).get_indexer(rows["strategy"]),
            "rep": ranks(rows["rep"]),
        }
    ).sort_values(["cell", "strategy", "rep"])
    rows, keys = rows.loc[keys.index].reset_index(drop=True), keys.reset_index(drop=True)
    _refuse_repeats(rows, keys, names, ignored)
    cells = rows.loc[~keys["cell"].duplicated(), names].reset_index(drop=True)
    runs = RunTable(rows, keys, cells, strategies, options, ignored)
    if options.x and options.x not in names and ranks(rows[options.x]).any():
        raise InputError(
            f"analysis.x={options.x} is not a dimension. Choose from: {listing(names) or 'none'}."
        )
    return runs


def _checked(results: pd.DataFrame, options: AnalysisOptions) -> pd.DataFrame:
    rows = results.rename(columns=str).reset_index(drop=True).infer_objects()
    if rows.empty:
        raise InputError("The table has no runs to analyse.")
    for name in ("strategy", "rep"):
        if name not in rows or rows[name].isna().any():
            raise InputError(f"Every run needs a value in the column '{name}'. Fill it in.")
    rows["strategy"] = rows["strategy"].map(label).astype(object)
    all_failed = "status" in rows and rows["status"].isin(_FAILED).all()
    for name in filter(None, (options.measure, options.trace)):
        if all_failed and name not in rows:
            rows[name] = np.nan
        _require_numbers(rows, name)
    for name in filter(None, (*options.by, options.x)):
        if name not in rows:
            raise unknown("dimension", name, rows.columns)
    return rows


def _require_numbers(rows: pd.DataFrame, name: str) -> None:
    if name not in rows:
        numeric = rows.drop(columns="rep").select_dtypes(["number", "bool"]).columns
        advice = "Check analysis.measure and analysis.trace."
        raise InputError(f"{unknown('column', name, numeric)} {advice}")
    wrong = rows[name].notna() & pd.to_numeric(rows[name], errors="coerce").isna()
    if wrong.any():
        example = min(rows[name][wrong].map(str))
        raise InputError(f"The column '{name}' must hold numbers, but it holds '{example}'.")


def _ordered(present: set[str], asked: tuple[str, ...]) -> list[str]:
    order = dict.fromkeys([*asked, *STRATEGY_ORDER, *sorted(present, key=natural)])
    return [name for name in order if name in present]


def _refuse_repeats(
    rows: pd.DataFrame, keys: pd.DataFrame, names: list[str], ignored: list[str]
) -> None:
    repeated = keys.duplicated()
    if repeated.any():
        columns = [*names, "strategy", "rep"]
        hint = f" (perhaps with {listing(ignored)})" if ignored else ""
        raise InputError(
            f"More than one row has {place(columns, rows.loc[repeated.idxmax(), columns])}. "
            "Remove the repeats, give them their own rep, or name all the columns that tell "
            f"cells apart with analysis.by{hint}."
        )
