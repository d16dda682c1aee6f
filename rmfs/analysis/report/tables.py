"""Which columns each table for people has, under which headings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import (
    decimals,
    label,
    number,
    p_value,
    percent,
    phrase,
    words,
)
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.statistics import Statistics
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.sensitivity import INDICES
from rmfs.analysis.stats.summary import summarize
from rmfs.model.columns import MEASURES

_tenths, _whole = partial(number, digits=1), partial(number, digits=0)


def _text(value: Any) -> str:
    return "" if pd.isna(value) else str(value)


class Column(NamedTuple):
    """A column's key in the data, its heading, and how a value is written."""

    key: str
    heading: str
    write: Callable[[Any], str] = number

    @property
    def is_text(self) -> bool:
        return self.write in (_text, label)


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
        return partial(number, digits=decimals(sizes[sizes > 0].median()))

    def cut(self, most: int) -> str:
        """A sentence if there are more rows than these, and else nothing."""
        total = len(self.data)
        return f"The first {most:,} of {total:,} rows; the CSV files have all." * (total > most)


_COLUMNS = {
    column.key: column
    for column in [
        *(Column(key, key.capitalize(), _text) for key in ("strategy", "baseline", "method")),
        *(Column(key, key.capitalize(), _text) for key in ("winner", "note", "error", "ahead")),
        *(Column(key, key.capitalize(), _text) for key in ("term", "parameter")),
        *(Column(key, key, _whole) for key in ("n", "df")),
        *(Column(key, key.replace("_", " ")) for key in (*INDICES["sobol"], *INDICES["morris"])),
        Column("rep", "Replication", label),
        Column("cells", "Cells", _whole),
        Column("mean", "Mean"),
        Column("sd", "SD"),
        Column("ci_low", "Low"),
        Column("ci_high", "High"),
        Column("improvement_pct", "Improvement (%)", _tenths),
        Column("diff_mean", "Difference"),
        Column("diff_ci_low", "Low"),
        Column("diff_ci_high", "High"),
        Column("p_t", "p", p_value),
        Column("p_t_pct", "p (%)", p_value),
        Column("p_t_holm", "p Holm", p_value),
        Column("p_wilcoxon", "p Wilcoxon", p_value),
        Column("reps_needed", "Reps needed", _whole),
        Column("crossover", "Crossover"),
        Column("support", "Support"),
        Column("share_pct", "Share (%)", _tenths),
        Column("mean_lower_bound", "Lower bound"),
        Column("mean_gap_pct", "Gap (%)", _tenths),
        Column("mean_optimal", "Proved optimal", lambda v: "–" if np.isnan(v) else percent(v)),
        Column("mean_rounds", "Rounds"),
        Column("mean_seconds", "Time (s)"),
    ]
}


def columns(runs: RunTable, data: pd.DataFrame, keys: Iterable[str]) -> list[Column]:
    """The dimensions, then these columns, as far as the data has them."""
    dimensions = [Column(name, name, label) for name in runs.dimensions if name in data]
    filled = [key for key in keys if key in data and data[key].notna().any()]
    return dimensions + [_COLUMNS[key] for key in filled if key != "note" or data[key].any()]


def against_baseline(runs: RunTable, summary: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """The summary, with each strategy's comparison to the first beside it."""
    table = summary.copy()
    if len(pairs):
        others = (table["strategy"] != runs.methods[0]).to_numpy()
        first = pairs[pairs["baseline"] == runs.methods[0]]
        for key in ("improvement_pct", "p_t_pct", "p_t_holm"):
            table[key] = np.nan
            table.loc[others, key] = first[key].to_numpy()
    return table


def paper_tables(statistics: Statistics) -> Iterator[Table]:
    """The tables for ``tables/``: the measure, the time, a single cell's runs, and the indices."""
    runs = statistics.runs
    if not statistics.about.design:
        yield _means(runs, statistics.summary, statistics.comparisons)
        if runs.has("seconds") and runs.options.measure != "seconds":
            timed = replace(runs, options=replace(runs.options, measure="seconds", better=None))
            yield _means(timed, summarize(timed), compare(timed))
        if len(runs.cells) == 1:
            yield _runs(runs)
    yield from (table for table in detail_tables(statistics) if table.name in _ALSO_FOR_PAPERS)


_ALSO_FOR_PAPERS = ("variance", "sensitivity")


def _means(runs: RunTable, summary: pd.DataFrame, pairs: pd.DataFrame) -> Table:
    measure = runs.options.measure
    data = against_baseline(runs, summary, pairs)
    keys = "strategy n mean sd ci_low ci_high improvement_pct p_t_pct p_t_holm"
    caption = f"Mean, SD and {percent(1 - runs.options.alpha)} interval of {phrase(measure)}."
    if len(pairs):
        caption += (
            f" Improvement is the mean over runs of the percentage gained on {runs.methods[0]}."
            " p (%) tests those percentages; p Holm tests the paired differences, corrected."
        )
    name = measure if measure in MEASURES else "measure"
    return Table(name, words(measure), caption, data, columns(runs, data, keys.split()))


def _runs(runs: RunTable) -> Table:
    """A row per replication, as in the paper's Tables 4 and 5."""
    measures = [name for name in dict.fromkeys([runs.options.measure, "seconds"]) if runs.has(name)]
    first = runs.keys["rep"].drop_duplicates().sort_values().index
    data, shown = {"rep": runs.rows["rep"][first].to_numpy()}, [_COLUMNS["rep"]]
    for measure in measures:
        long = runs.keys.assign(value=runs.values(measure))
        wide = long.pivot(index="rep", columns="strategy", values="value")
        write = _whole if (long["value"].dropna() % 1 == 0).all() else number
        for index, strategy in enumerate(runs.methods):
            key = f"{strategy} {measure}"
            data[key] = wide[index].to_numpy()
            shown.append(
                Column(key, strategy if measure == measures[0] else f"{strategy} (s)", write)
            )
    caption = f"Each replication's {' and '.join(map(phrase, measures)) or 'result'}."
    return Table("runs", "Runs", caption, pd.DataFrame(data), shown)


def detail_tables(statistics: Statistics) -> Iterator[Table]:
    """The report's further tables, as far as they have rows."""
    runs, means = statistics.runs, statistics.by_strategy
    level = percent(1 - runs.options.alpha)
    wanted = {
        "sensitivity": (
            "Sensitivity indices",
            f"With {level} bootstrap intervals, from n whole samples.",
            statistics.sensitivity,
            " ".join(["strategy parameter", *INDICES["sobol"], *INDICES["morris"], "n note"]),
        ),
        "comparisons": (
            "Comparisons",
            f"The difference is baseline minus method, with its {level} interval. Reps needed "
            f"would detect a difference of {runs.options.difference:g}%.",
            statistics.comparisons,
            "baseline method n winner improvement_pct diff_mean diff_ci_low diff_ci_high "
            "p_t p_t_holm p_wilcoxon reps_needed note",
        ),
        "crossovers": (
            "Crossovers",
            f"The last value of {runs.x} at which two curves cross, with its {level} bootstrap "
            "interval. Support is the share of resamples that cross the same way.",
            statistics.crossovers,
            "baseline method n crossover ci_low ci_high support ahead note",
        ),
        "variance": (
            "Shares of variance",
            "Each term's share of the total sum of squares. rep is the replication as a block; "
            "rest is noise and higher interactions.",
            statistics.variance,
            "term df share_pct",
        ),
        "gaps": (
            "Gap to the lower bound, and time",
            "Means over the cells that all strategies finished. No plan can beat the bound, and "
            "the best plan may be above it.",
            means
            if {"mean_gap_pct", "mean_lower_bound", "mean_seconds"} & set(means)
            else means[:0],
            "strategy cells mean mean_lower_bound mean_gap_pct mean_optimal mean_seconds",
        ),
        "failed": (
            "Failed runs",
            "They count in no mean and no comparison.",
            runs.rows[runs.failed],
            "strategy rep error",
        ),
    }
    for name, (title, caption, data, keys) in wanted.items():
        if len(data):
            yield Table(name, title, caption, data, columns(runs, data, keys.split()))
