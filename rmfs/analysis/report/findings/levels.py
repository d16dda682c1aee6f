"""The level of a measure, and what moves it."""

from collections.abc import Iterator

import pandas as pd

from rmfs.analysis.data.labels import number, percent
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import few, interval
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.variance import REST
from rmfs.model.errors import listing


def range_findings(statistics: Statistics) -> Iterator[str]:
    """For each method, its lowest and its highest mean."""
    runs, summary = statistics.runs, statistics.summary
    for method, rows in summary[summary["n"] > 0].groupby(runs.compared, sort=False):
        low, high = _ends(rows)
        start = f"For {runs.name(method)}, the mean of {runs.phrase}"
        if low["mean"] < high["mean"]:
            places = [runs.names.place(runs.dimensions, end) for end in (low, high)]
            yield (
                f"{start} ranges from {number(low['mean'])} ({places[0]}) to "
                f"{number(high['mean'])} ({places[1]})."
            )
        elif len(rows) > 1:
            yield f"{start} is {number(low['mean'])} in all {len(rows):,} cells."
        elif low["n"] > 1:
            spread = interval(runs, low["ci_low"], low["ci_high"])
            yield f"{start} is {number(low['mean'])} over {low['n']:,} runs ({spread})."
        else:
            yield f"The only result of {runs.name(method)} is {low['mean']:.6g} for {runs.phrase}."


def secondary_findings(statistics: Statistics) -> Iterator[str]:
    """The range of a second measure, and whether the methods differ in it."""
    runs, rows = statistics.runs, statistics.summary[statistics.summary["n"] > 0]
    means = rows.groupby(level=0)["mean"]
    if (means.max() == means.min()).all():
        ends = dict.fromkeys(_level(runs, end) for end in _ends(rows))
        verb = "ranges from" if len(ends) > 1 else "is"
        alike = f", alike for all {runs.noun(2)}" if len(runs.methods) > 1 else ""
        yield f"The mean of {runs.phrase} {verb} {' to '.join(ends)}{alike}."
    else:
        yield from few(range_findings(statistics), f"tables/{runs.measure}.csv")


def _ends(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    return rows.iloc[rows["mean"].argmin()], rows.iloc[rows["mean"].argmax()]


def _level(runs: RunTable, row: pd.Series) -> str:
    """``3.20 (K=2; 95% interval 1.00 to 5.40)``."""
    details = [runs.names.place(runs.dimensions, row)]
    if row["sd"] > 0:
        details.append(interval(runs, row["ci_low"], row["ci_high"]))
    if any(details):
        return f"{number(row['mean'])} ({'; '.join(filter(None, details))})"
    return number(row["mean"])


def variance_findings(statistics: Statistics) -> Iterator[str]:
    """The three largest shares."""
    if statistics.variance.empty:
        return
    runs = statistics.runs
    names = {"rep": "the replication", "strategy": "the strategy", REST: "noise"}
    shares = [
        f"{names.get(row['term']) or runs.names.key(row['term'])} {number(row['share_pct'], 1)}%"
        for row in statistics.variance.nlargest(3, "share_pct").to_dict("records")
    ]
    yield f"The largest shares of the variance in {runs.phrase}: {listing(shares)}."


def gap_findings(statistics: Statistics) -> Iterator[str]:
    """On a warehouse's own files the bound is weak, so its gap is left to the report's table."""
    runs = statistics.runs
    if runs.compared != "strategy" or runs.measure not in ("rack_moves", "gap_pct", "seconds"):
        return
    means = statistics.by_method.set_index("strategy").rename(index=runs.name)
    on_files = "orders" in runs.rows or "instance" in runs.cells
    if "mean_gap_pct" in means and not on_files:
        gaps = means["mean_gap_pct"].dropna()
        if texts := [f"{name} {number(gap, 1)}%" for name, gap in gaps.items()]:
            yield f"The mean gap between rack moves and their lower bound: {listing(texts)}."
    if "mean_optimal" in means:
        shares = means["mean_optimal"][means["mean_optimal"] > 0]
        if texts := [f"{name} {percent(round(share, 3))}" for name, share in shares.items()]:
            yield f"Plans that meet the bound, and so are optimal: {listing(texts)}."


def sensitivity_findings(statistics: Statistics) -> Iterator[str]:
    """For each strategy of a sampled design, the parameters in the order of their effect."""
    runs, table = statistics.runs, statistics.sensitivity
    index, name = ("ST", "total Sobol index") if "ST" in table else ("mu_star", "mean effect μ*")
    keys = list(table.columns[: table.columns.get_loc("strategy")])
    table = table.assign(parameter=table["parameter"].map(runs.names.key))
    for _, rows in table.groupby([table.index, "strategy"], sort=False):
        rows = rows.sort_values(index, ascending=False, kind="stable")
        top, others = rows.iloc[0], rows.iloc[1:]
        start = f"For {runs.name(top['strategy'])}"
        if keys:
            start += f" at {runs.names.place(keys, top)}"
        if not top[index] > 0:
            reason = f": {top['note']}" if top["note"] else ""
            yield f"{start}, no parameter shows an effect{reason}."
            continue
        spread = interval(runs, top[f"{index}_low"], top[f"{index}_high"])
        text = (
            f"{start}, {top['parameter']} moves {runs.phrase} most: its {name} is "
            f"{number(top[index])} ({spread})."
        )
        if len(others):
            rest = others["parameter"] + " " + others[index].map(number).astype(str)
            text += f" Then come {listing(rest)}."
        close = others["parameter"][others[f"{index}_high"] >= top[f"{index}_low"]]
        if len(close):
            text += f" Its interval overlaps that of {listing(close)}."
        if top["note"]:
            text += f" Note that {top['note']}."
        yield text
