"""A table's columns, their headings, and how their values are written."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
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


class Column(NamedTuple):
    """A column's key in the data, its heading, and how a value is written.

    Neighbouring columns of one ``group`` share a heading above their own.
    """

    key: str
    heading: str
    write: Callable[[Any], str] = number
    group: str = ""

    @property
    def is_text(self) -> bool:
        return self.write in (text, label)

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
        if column.write is not number:
            return column.write
        sizes = self.data[column.key].head(most).astype(float).abs()
        return partial(number, digits=decimals(sizes[(sizes > 0) & (sizes < np.inf)].median()))

    def cut(self, most: int) -> str:
        """A sentence if there are more rows than these, and else nothing."""
        total = len(self.data)
        return f"The first {most:,} of {total:,} rows; the CSV files have all." * (total > most)


_COLUMNS = {
    column.key: column
    for column in [
        *(Column(key, key.capitalize(), text) for key in ("baseline", "method", "winner")),
        *(Column(key, key.capitalize(), text) for key in ("note", "error", "ahead", "status")),
        *(Column(key, key.capitalize(), text) for key in ("strategy", "term", "parameter")),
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
    filled = [key for key in keys if key in data and key not in leading and data[key].notna().any()]
    return [
        *(_COLUMNS[name] if name == "strategy" else Column(name, name, label) for name in leading),
        *(_COLUMNS[key] for key in filled if key != "note" or data[key].any()),
    ]


def writer_for(values: Any) -> Callable[[Any], str]:
    """Counts are written without decimals."""
    return whole if (pd.Series(values, dtype=float).dropna() % 1 == 0).all() else number
