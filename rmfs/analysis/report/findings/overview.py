"""What the statistics say, in plain sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import is_numeric, ranks
from rmfs.analysis.data.labels import label, number, p_value, percent, phrase, place
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.marginal_gains import steps
from rmfs.analysis.statistics import Statistics
from rmfs.analysis.stats.variance import REST
from rmfs.model.errors import counted, listing

_MOST = 6  # sentences of one kind


def findings(statistics: Statistics) -> list[str]:
    """The main results, the most important first."""
    runs = statistics.runs
    if not statistics.summary["n"].any():
        return [f"No run has a value of {runs.options.measure}, so there is nothing to compare."]
    if statistics.about.design:
        return _few(list(_sensitivity(statistics)), "sensitivity.csv")
    return [
        *_leaders(statistics),
        *_few(list(_pairs(statistics)), "comparisons.csv"),
        *_few(list(_levels(statistics)), "summary.csv"),
        *steps(runs, statistics.summary),
        *_few(list(_crossings(statistics)), "crossovers.csv"),
        *_variance(statistics),
        *_gaps(statistics),
    ]


def _few(sentences: list[str], file: str) -> list[str]:
    if len(sentences) <= _MOST + 1:
        return sentences
    return [*sentences[:_MOST], f"{len(sentences) - _MOST:,} more of this kind are in {file}."]


def _interval(runs: RunTable, low: float, high: float) -> str:
    return f"{percent(1 - runs.options.alpha)} interval {number(low)} to {number(high)}"


def _leaders(statistics: Statistics) -> Iterator[str]:
    runs, best = statistics.runs, statistics.winners
    if len(runs.methods) < 3 or best.empty or best["tied"].all():
        return
    counts = best["leader"][~best["tied"]].value_counts()
    name = max(runs.methods, key=lambda strategy: counts.get(strategy, 0))
    decided = (best["decided"] & (best["leader"] == name)).sum()
    if len(runs.cells) == 1:
        verdict = "and beats every other strategy" if decided else "but no clear lead over all"
        yield f"{name} has the best mean {verdict}."
    else:
        yield (
            f"{name} has the best mean in {counts[name]:,} of {len(runs.cells):,} cells, "
            f"and beats every other strategy in {decided:,}."
        )


def _pairs(statistics: Statistics) -> Iterator[str]:
    runs = statistics.runs
    for _, rows in statistics.comparisons.groupby(["baseline", "method"], sort=False):
        if len(rows) == 1:
            yield _one_cell(runs, rows.iloc[0])
        else:
            yield (_many_cells if rows["p_t"].notna().any() else _untested)(runs, rows)


def _one_cell(runs: RunTable, row: pd.Series) -> str:
    pair = f"{row['baseline']} and {row['method']}"
    if row["n"] == 0:
        return f"{pair} have no finished replication in common."
    if row["diff_mean"] == 0 and not row["diff_sd"] > 0:
        return f"{pair} give the same result in every replication."
    better, worse = row["baseline"], row["method"]
    if runs.sign * row["diff_mean"] > 0:
        better, worse = worse, better
    by = "" if np.isnan(row["margin_pct"]) else f" by {number(row['margin_pct'], 1)}%"
    if row["n"] == 1:
        return f"{better} is ahead of {worse}{by} in one replication, which allows no test."
    low, high = sorted(np.copysign(1, row["diff_mean"]) * row[["diff_ci_low", "diff_ci_high"]])
    evidence = (
        f"the mean difference in {phrase(runs.options.measure)} is "
        f"{number(abs(row['diff_mean']))} ({_interval(runs, low, high)}, "
        f"adjusted p = {p_value(row['p_t_holm'])})"
    )
    if pd.notna(row["winner"]):
        return f"{better} beats {worse}{by}: {evidence}."
    lead = f", though {better} is ahead{by}" if row["diff_mean"] else ""
    return f"The data cannot tell {pair} apart{lead}: {evidence}."


def _untested(runs: RunTable, rows: pd.DataFrame) -> str:
    leads = runs.sign * rows["diff_mean"].dropna()
    return (
        f"{rows['baseline'].iloc[0]} is ahead in {(leads < 0).sum():,} and "
        f"{rows['method'].iloc[0]} in {(leads > 0).sum():,} of {counted(len(leads), 'cell')}. "
        "A test needs at least two replications."
    )


def _many_cells(runs: RunTable, rows: pd.DataFrame) -> str:
    names = rows["baseline"].iloc[0], rows["method"].iloc[0]
    same = (rows["diff_mean"] == 0) & (rows["diff_sd"] == 0)
    if same.all():
        return f"{names[0]} and {names[1]} are identical in all {len(rows):,} cells."
    parts = []
    for name, other in sorted([names, names[::-1]], key=lambda p: -(rows["winner"] == p[0]).sum()):
        if len(won := rows[rows["winner"] == name]):
            margins = won["margin_pct"].dropna().agg(["min", "max"]).dropna()
            span = " to ".join(dict.fromkeys(f"{number(margin, 1)}%" for margin in margins))
            parts.append(
                f"{name} beats {other} in {len(won):,} of {len(rows):,} cells"
                f"{span and f', by {span}'}{_where(runs, won)}."
            )
    parts = parts or [f"Neither {names[0]} nor {names[1]} clearly wins any of {len(rows):,} cells."]
    rest = {
        "They are identical in": same,
        "The data cannot tell them apart in": rows["p_t"].notna() & rows["winner"].isna() & ~same,
        "There are too few pairs for a test in": rows["p_t"].isna(),
    }
    for text, chosen in rest.items():
        if chosen.any():
            parts.append(f"{text} {counted(chosen.sum(), 'cell')}{_where(runs, rows[chosen])}.")
    return " ".join(parts)


def _where(runs: RunTable, rows: pd.DataFrame, most: int = 4) -> str:
    """``(S=1; S=2, K=1 to 3, 7)``: a panel alone stands for all its values of x."""
    if len(rows) == len(runs.cells):
        return ""
    x, facets = str(runs.x), runs.facets
    panels, steps = runs.panels[rows.index], ranks(runs.cells[x])[rows.index]
    shown = np.unique(panels)
    parts = []
    for panel in shown[:most]:
        own = rows[panels == panel]
        texts = [place(facets, [own[name].iloc[0] for name in facets])] if facets else []
        if not facets or len(own) < (runs.panels == panel).sum():
            texts.append(f"{x}={_spans(own[x], steps[panels == panel])}")
        parts.append(", ".join(texts))
    more = [f"and in {counted(len(shown) - most, 'more panel')}"] * (len(shown) > most)
    return f" ({'; '.join(parts + more)})"


def _spans(values: pd.Series, steps: np.ndarray) -> str:
    """Three or more neighbouring numbers are written as a range."""
    texts: list[str] = []
    for run in np.split(values.to_numpy(), np.flatnonzero(np.diff(steps) != 1) + 1):
        is_range = len(run) > 2 and is_numeric(values)
        texts += [f"{label(run[0])} to {label(run[-1])}"] if is_range else map(label, run)
    return listing(texts, limit=5)


def _levels(statistics: Statistics) -> Iterator[str]:
    """Where there is nothing to compare, or only a trace, the level of the measure."""
    runs, summary = statistics.runs, statistics.summary
    if len(statistics.winners) and not runs.options.trace:
        return
    measure, names = phrase(runs.options.measure), list(runs.dimensions)
    for strategy, rows in summary[summary["n"] > 0].groupby("strategy", sort=False):
        low, high = (rows.iloc[at] for at in (rows["mean"].argmin(), rows["mean"].argmax()))
        start = f"For {strategy}, the mean of {measure}"
        if low["mean"] < high["mean"]:
            ends = [f"{number(end['mean'])} ({place(names, end[names])})" for end in (low, high)]
            yield f"{start} ranges from {ends[0]} to {ends[1]}."
        elif len(rows) > 1:
            yield f"{start} is {number(low['mean'])} in all {len(rows):,} cells."
        elif low["n"] > 1:
            interval = _interval(runs, low["ci_low"], low["ci_high"])
            yield f"{start} is {number(low['mean'])} over {low['n']:,} runs ({interval})."
        else:
            yield f"One run of {strategy} gives {number(low['mean'])} for {measure}."


def _crossings(statistics: Statistics) -> Iterator[str]:
    runs, table = statistics.runs, statistics.crossovers
    if table.empty:
        return
    if table["crossover"].isna().all() and table["ahead"].notna().any():
        yield f"No two curves cross within the swept values of {runs.x}."
    for row in table[table["crossover"].notna()].to_dict("records"):
        behind = row["baseline"] if row["ahead"] == row["method"] else row["method"]
        panel = place(runs.facets, [row[name] for name in runs.facets])
        detail = row["note"]
        if np.isfinite([row["ci_low"], row["ci_high"]]).all():
            detail = _interval(runs, row["ci_low"], row["ci_high"]) + (detail and f"; {detail}")
        verb = "cross" if row["crossings"] == 1 else f"cross {row['crossings']} times, last"
        yield (
            f"{panel and f'At {panel}, '}{row['ahead']} is ahead of {behind} from "
            f"{runs.x}={label(row['ahead_from'])} on. The curves {verb} at "
            f"{number(row['crossover'])} ({detail})."
        )


def _variance(statistics: Statistics) -> Iterator[str]:
    if not statistics.variance.empty:
        names = {"rep": "the replication", "strategy": "the strategy", REST: "noise"}
        shares = [
            f"{names.get(row.term, row.term)} {number(row.share_pct, 1)}%"
            for row in statistics.variance.sort_values("share_pct", kind="stable")[
                :-4:-1
            ].itertuples()
        ]
        measure = phrase(statistics.runs.options.measure)
        yield f"The largest shares of the variance in {measure}: {listing(shares)}."


def _gaps(statistics: Statistics) -> Iterator[str]:
    means = statistics.by_strategy
    if "mean_gap_pct" in means and len(means := means.dropna(subset="mean_gap_pct")):
        gaps = [f"{row.strategy} {number(row.mean_gap_pct, 1)}%" for row in means.itertuples()]
        yield f"The mean gap between rack moves and their lower bound: {listing(gaps)}."
    if "mean_optimal" in means and len(means := means[means["mean_optimal"] > 0]):
        shares = [
            f"{row.strategy} {percent(round(row.mean_optimal, 3))}" for row in means.itertuples()
        ]
        yield f"Plans that meet the bound, and so are optimal: {listing(shares)}."


def _sensitivity(statistics: Statistics) -> Iterator[str]:
    table = statistics.sensitivity
    index, name = ("ST", "total Sobol index") if "ST" in table else ("mu_star", "mean effect μ*")
    names = list(table.columns[: table.columns.get_loc("strategy")])
    for _, rows in table.groupby([table.index, "strategy"], sort=False):
        rows = rows.sort_values(index, ascending=False, kind="stable")
        top, others = rows.iloc[0], rows.iloc[1:]
        start = f"For {top['strategy']}" + (f" at {place(names, top[names])}" if names else "")
        if not top[index] > 0:
            yield f"{start}, no parameter shows an effect{top['note'] and ': '}{top['note']}."
            continue
        rest = listing(others["parameter"] + " " + others[index].map(number).astype(str))
        close = others["parameter"][others[f"{index}_high"] >= top[f"{index}_low"]]
        yield (
            f"{start}, {top['parameter']} moves {phrase(statistics.runs.options.measure)} most: "
            f"its {name} is {number(top[index])} "
            f"({_interval(statistics.runs, top[f'{index}_low'], top[f'{index}_high'])})."
            + (f" Then come {rest}." if rest else "")
            + (f" Its interval overlaps that of {listing(close)}." if len(close) else "")
            + (f" Note that {top['note']}." if top["note"] else "")
        )
