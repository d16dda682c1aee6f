"""A table's columns, their headings, and how their values are written."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import decimals, label, number, p_value, percent
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.sensitivity import INDICES

tenths, whole = partial(number, digits=1), partial(number, digits=0)


def text(value: Any) -> str:
    """A name or a note; nothing if there is none."""
    return "" if pd.isna(value) else label(value)


def yes(value: Any) -> str:
    """``yes``, or nothing."""
    return "yes" if value else ""


class Column(NamedTuple):
    """A column's key in the data, its heading, and how a value is written.

    Neighbouring columns of one ``group`` share a heading above their own. ``shown`` has what to
    show in place of some texts.
    """

    key: str
    heading: str
    write: Callable[[Any], str] = number
    group: str = ""
    shown: Mapping[str, str] = MappingProxyType({})

    @property
    def is_text(self) -> bool:
        return self.write in (text, label, yes)

    @property
    def title(self) -> str:
        """The heading with its group, for formats with one line of headings."""
        return f"{self.group}: {self.heading}" if self.group else self.heading


@dataclass(frozen=True, eq=False)
class Table:
    """Data with a file name, a title and an explanation. Only ``columns`` are shown."""

    name: str
    title: str
    caption: str
    data: pd.DataFrame
    columns: list[Column]

    def values(self, most: int) -> list[tuple]:
        """The first rows."""
        keys = [column.key for column in self.columns]
        return list(self.data[keys].head(most).itertuples(index=False, name=None))

    def texts(self, most: int) -> list[list[str]]:
        """The first rows as they are shown."""
        writers = [self._writer(column, most) for column in self.columns]
        return [
            [write(value) for write, value in zip(writers, row, strict=True)]
            for row in self.values(most)
        ]

    def _writer(self, column: Column, most: int) -> Callable[[Any], str]:
        """The numbers of a column share their decimals, so that they line up."""
        if column.shown:
            return lambda value: column.shown.get(column.write(value), column.write(value))
        if column.write is not number:
            return column.write
        sizes = self.data[column.key].head(most).astype(float).abs()
        return partial(number, digits=decimals(sizes[(sizes > 0) & (sizes < np.inf)].median()))

    def cut(self, most: int) -> str:
        """A sentence if there are more rows than these, and else nothing."""
        total = len(self.data)
        if total <= most:
            return ""
        return f"The first {most:,} of {total:,} rows; the CSV files have all."


_ONLY_IF_ANY = ("note", "failed", "equivalent")
_METHODS = ("baseline", "method", "winner", "ahead")
_NAMES = ("measure", "dimension", "value", "parameter", "term")
_COLUMNS = {
    column.key: column
    for column in [
        *(Column(key, key.capitalize(), text) for key in ("baseline", "method", "winner")),
        *(Column(key, key.capitalize(), text) for key in ("note", "error", "ahead", "status")),
        *(Column(key, key.capitalize(), text) for key in ("strategy", "term", "parameter")),
        *(Column(key, key.capitalize(), text) for key in ("measure", "dimension", "value")),
        *(Column(key, key.capitalize(), yes) for key in ("equivalent", "unbeaten")),
        *(Column(key, key, whole) for key in ("n", "df")),
        *(Column(key, key.replace("_", " ")) for key in (*INDICES["sobol"], *INDICES["morris"])),
        *(Column(key, "p", p_value) for key in ("p", "p_t")),
        *(Column(key, "p Holm", p_value) for key in ("p_holm", "p_t_holm")),
        *(Column(key, "Gap (%)", tenths) for key in ("gap_pct", "mean_gap_pct")),
        Column("rep", "Replication", label),
        Column("cells", "Cells", whole),
        Column("mean", "Mean"),
        Column("sd", "SD"),
        Column("ci_low", "Low"),
        Column("ci_high", "High"),
        Column("improvement_pct", "Improvement (%)", tenths),
        Column("improvement_ci_low", "Low", tenths),
        Column("improvement_ci_high", "High", tenths),
        Column("cells_better", "Better", whole, "Cells"),
        Column("cells_worse", "Worse", whole, "Cells"),
        Column("failed", "Failed runs", whole),
        Column("diff_mean", "Difference"),
        Column("diff_ci_low", "Low"),
        Column("diff_ci_high", "High"),
        Column("p_t_pct", "p (%)", p_value),
        Column("p_wilcoxon", "p Wilcoxon", p_value),
        Column("reps_needed", "Reps needed", whole),
        Column("crossover", "Crossover"),
        Column("support", "Support"),
        Column("share_pct", "Share (%)", tenths),
        Column("mean_lower_bound", "Lower bound"),
        Column("mean_optimal", "Proved optimal", lambda v: "–" if np.isnan(v) else percent(v)),
        Column("mean_rounds", "Rounds"),
        Column("mean_seconds", "Time (s)"),
        Column("mean_makespan_s", "Finish (s)", whole),
        Column("mean_rack_moves", "Rack moves", tenths),
        Column("mean_orders_per_hour", "Orders per hour", whole),
        Column("fleet_size", "Robots", whole),
        Column("busy_pct", "Pickers busy (%)", tenths),
        Column("on_time_pct", "On time (%)", tenths),
        Column("mean_on_time_pct", "On time (%)", tenths),
        Column("mean_cycle_time_s", "Cycle time (s)", whole),
        Column("gain", "Gain", tenths),
        Column("robots_to_match", "To match", whole),
        Column("mean_rank", "Mean rank"),
        Column("wins", "Wins", whole),
        Column("rank_diff", "Rank difference"),
        Column("z", "z"),
        Column("first_moves", "First plan", tenths, "Rack moves"),
        Column("final_moves", "Final", tenths, "Rack moves"),
        Column("first_s", "First plan", number, "Seconds to"),
        Column("near_s", "Within 1%", number, "Seconds to"),
        Column("final_s", "Final", number, "Seconds to"),
        Column("match_s", "Baseline", number, "Seconds to"),
    ]
}


def columns(runs: RunTable, data: pd.DataFrame, keys: Iterable[str]) -> list[Column]:
    """The dimensions, the compared key, then these columns, as far as the data has them."""
    leading = [name for name in (*runs.dimensions, runs.compared) if name in data]
    found = [key_column(runs, data, name) for name in leading]
    for key in keys:
        if key in leading or key not in data or data[key].isna().all():
            continue
        if key in _ONLY_IF_ANY and not data[key].any():
            continue
        column = _COLUMNS[key]
        if key in _METHODS:
            methods = {label(one): runs.names.value(runs.compared, one) for one in runs.methods}
            column = column._replace(shown=methods)
        elif key in _NAMES:
            column = column._replace(shown=runs.options.labels)
        found.append(column)
    return found


def key_column(runs: RunTable, data: pd.DataFrame, key: str) -> Column:
    """The column of a swept key."""
    heading = runs.options.labels.get(key, "Strategy" if key == "strategy" else key)
    values = data[key] if runs.options.labels else ()
    return Column(key, heading, label, shown={label(v): runs.names.value(key, v) for v in values})


def writer_for(values: Any) -> Callable[[Any], str]:
    """Counts are written without decimals."""
    return whole if (pd.Series(values, dtype=float).dropna() % 1 == 0).all() else number
