"""Tables of the measure: means with intervals, single runs, and results per instance."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import ranks
from rmfs.analysis.data.labels import label
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import of_baseline
from rmfs.analysis.report.tables.tabular import (
    Column,
    Table,
    columns,
    key_column,
    tenths,
    writer_for,
)
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.tradeoff import contest_keys

_COUNTS = ("mean_rounds", "mean_lower_bound")


def against_baseline(runs: RunTable, summary: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """The summary, with each method's comparison to the first beside it."""
    table = summary.copy()
    if len(pairs):
        others = np.arange(len(table)) % len(runs.methods) > 0
        first = pairs[pairs["baseline"] == runs.methods[0]]
        for key in ("improvement_pct", "p_t_pct", "p_t_holm"):
            table[key] = np.nan
            table.loc[others, key] = first[key].to_numpy()
    return table


def result_columns(runs: RunTable, data: pd.DataFrame, keys: str) -> list[Column]:
    """These columns of a summary. Without replications, its means are plain results."""
    if (data["n"] > 1).any():
        return columns(runs, data, keys.split())
    plain = Column("mean", runs.names.axis(runs.measure), writer_for(data["mean"]))
    shown = columns(runs, data, [key for key in keys.split() if key != "n"])
    counts = [c._replace(write=writer_for(data[c.key])) if c.key in _COUNTS else c for c in shown]
    return [plain if column.key == "mean" else column for column in counts]


def means_table(name: str, runs: RunTable, summary: pd.DataFrame, pairs: pd.DataFrame) -> Table:
    """Each method's mean in each cell, and its improvement on the baseline."""
    data = against_baseline(runs, summary, pairs)
    keys = "n mean sd ci_low ci_high improvement_pct p_t_pct p_t_holm"
    gain = f"the gain in percent {of_baseline(runs, runs.methods[0])}"
    if (data["n"] > 1).any():
        caption = f"Mean, SD and {runs.level} interval of {runs.phrase}."
        against = (
            f" Improvement is the mean over runs of {gain}."
            " p (%) tests those percentages; p Holm tests the paired differences, corrected."
        )
    else:
        caption = f"Each run's {runs.phrase}."
        against = f" Improvement is {gain}."
    if len(pairs):
        caption += against
    title = runs.names.axis(runs.measure)
    return Table(name, title, caption, data, result_columns(runs, data, keys))


def tradeoff_table(statistics: Statistics) -> Table:
    """Each setting's mean of every measure, and whether another setting beats it."""
    runs, data = statistics.runs, statistics.tradeoff
    shown = columns(runs, data, ["n", "failed"])
    for one in statistics.asked:
        shown.append(Column(f"mean_{one.runs.measure}", runs.names.axis(one.runs.measure)))
    shown += columns(runs, data[["unbeaten"]], ["unbeaten"])
    rivals = "no other on the same instance" if contest_keys(runs) else "no other"
    caption = (
        f"A setting is unbeaten if {rivals} is as good in every mean and better in one. That is no "
        "test. A setting with a failed run does not compete."
    )
    return Table("tradeoff", "Trade-off", caption, data, shown)


def runs_table(runs: RunTable) -> Table:
    """A row per replication of a single cell, as in the paper's Tables 4 and 5."""
    measures = [name for name in dict.fromkeys([runs.measure, "seconds"]) if runs.has(name)]
    first = runs.keys["rep"].drop_duplicates().sort_values().index
    shown = [Column("rep", "Replication", label)]
    if "seed" in runs.rows and ranks(runs.rows["seed"]).any():
        shown.insert(0, Column("seed", "Seed", label))
    data = {column.key: runs.rows[column.key][first].to_numpy() for column in shown}
    for measure in measures:
        wide, write = runs.by_replication(runs.values(measure)), writer_for(runs.values(measure))
        for index, name in enumerate(map(runs.name, runs.methods)):
            key = f"{name} {measure}"
            data[key] = wide[index].to_numpy()
            shown.append(Column(key, name if measure == measures[0] else f"{name} (s)", write))
    caption = f"Each replication's {' and '.join(map(runs.names.phrase, measures)) or 'result'}."
    return Table("runs", "Runs", caption, pd.DataFrame(data), shown)


def instances_table(runs: RunTable, instances: pd.DataFrame) -> Table:
    """A row per instance, with the best, the mean and the gap of each method side by side."""
    width = len(runs.methods)
    first = instances[::width]
    data = first[[*runs.cells, "reference"]].copy()
    known = first["reference_from"] == "best known"
    heading = "Best known" if known.all() else "Reference" if known.any() else "Best found"
    names = [name for name in runs.cells if name == "instance" or name in runs.dimensions]
    shown = [key_column(runs, data, name) for name in names]
    shown.append(Column("reference", heading, writer_for(data["reference"])))
    for index, name in enumerate(map(runs.name, runs.methods)):
        for key, title in {"best": "Best", "mean": "Mean", "gap_pct": "Gap (%)"}.items():
            write = tenths if key == "gap_pct" else writer_for(instances[key])
            data[f"{name} {key}"] = instances[key].to_numpy()[index::width]
            shown.append(Column(f"{name} {key}", title, write, name))
    reference = "the best result of any run"
    if known.all():
        reference = "the best known result"
    elif known.any():
        reference = f"the best known result, or else {reference}"
    caption = (
        f"Best and mean {runs.phrase} over each instance's replications. The gap "
        f"is by how much the mean is worse than {reference}."
    )
    if runs.failures.any():
        caption += " Failed runs are left out here, but count in the ranks."
    return Table("instances", "Results per instance", caption, data, shown)
