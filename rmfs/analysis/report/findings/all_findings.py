"""The findings in their order, and those on the level of the measure and what moves it."""

from collections.abc import Iterator

import pandas as pd

from rmfs.analysis.data.labels import number, percent, phrase, place
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.across_instances import rank_findings, record_findings
from rmfs.analysis.report.findings.marginal_gains import steps
from rmfs.analysis.report.findings.pairwise import crossover_findings, pair_findings
from rmfs.analysis.report.findings.robots_needed import fleet_findings, too_many_robots
from rmfs.analysis.report.findings.sentences import few, interval
from rmfs.analysis.report.findings.time_to_quality import convergence_findings
from rmfs.analysis.statistics import Statistics
from rmfs.analysis.stats.variance import REST
from rmfs.model.errors import listing


def findings(statistics: Statistics) -> list[str]:
    """The main results, the most important first."""
    runs, ranking = statistics.runs, statistics.ranking
    if not statistics.summary["n"].any():
        return [f"No run has a value of {runs.options.measure}, so there is nothing to compare."]
    if statistics.about.design:
        return few(_sensitivity(statistics), "sensitivity.csv")
    timing = few(convergence_findings(runs, statistics.convergence.times), "convergence_times.csv")
    if statistics.is_single_run:
        return timing
    # With one run per instance, the ranks say all that the cells' comparisons would.
    by_cell = statistics.is_replicated or ranking.ranks.empty
    return [
        *few(fleet_findings(runs, statistics.fleet), "fleet.csv"),
        *too_many_robots(runs, statistics.fleet),
        *few(rank_findings(runs, ranking), "ranks.csv"),
        *few(record_findings(runs, ranking.instances), "instances.csv"),
        *(_leaders(statistics) if by_cell else ()),
        *(few(pair_findings(statistics), "comparisons.csv") if by_cell else ()),
        *few(_levels(statistics), "summary.csv"),
        *(sentence for other in statistics.secondary for sentence in _secondary(other)),
        *steps(runs, statistics.summary),
        *few(crossover_findings(statistics), "crossovers.csv"),
        *timing,
        *_variance(statistics),
        *_gaps(statistics),
    ]


def _leaders(statistics: Statistics) -> Iterator[str]:
    runs, best = statistics.runs, statistics.winners
    if len(runs.methods) < 3 or best.empty or best["tied"].all():
        return
    counts = best["leader"][~best["tied"]].value_counts().to_dict()
    leader = max(runs.methods, key=lambda method: counts.get(method, 0))
    name, decided = runs.name(leader), (best["decided"] & (best["leader"] == leader)).sum()
    cells = f" in {counts[leader]:,} of {len(runs.cells):,} cells" * (len(runs.cells) > 1)
    others = f"every other {runs.noun()}"
    if not statistics.is_replicated:
        yield f"{name} has the best result{cells}."
    elif cells:
        yield f"{name} has the best mean{cells}, and beats {others} in {decided:,}."
    elif decided:
        yield f"{name} has the best mean and beats {others}."
    else:
        yield f"{name} has the best mean but no clear lead over all."


def _levels(statistics: Statistics) -> Iterator[str]:
    """Where there is nothing to compare, or only a trace, the level of the measure."""
    if statistics.winners.empty or statistics.runs.options.trace:
        yield from _ranges(statistics)


def _ranges(statistics: Statistics) -> Iterator[str]:
    runs, summary = statistics.runs, statistics.summary
    measure, names = phrase(runs.options.measure), list(runs.dimensions)
    for method, rows in summary[summary["n"] > 0].groupby(runs.compared, sort=False):
        low, high = (rows.iloc[at] for at in _ends(rows))
        start = f"For {runs.name(method)}, the mean of {measure}"
        if low["mean"] < high["mean"]:
            ends = [f"{number(end['mean'])} ({place(names, end[names])})" for end in (low, high)]
            yield f"{start} ranges from {ends[0]} to {ends[1]}."
        elif len(rows) > 1:
            yield f"{start} is {number(low['mean'])} in all {len(rows):,} cells."
        elif low["n"] > 1:
            spread = interval(runs, low["ci_low"], low["ci_high"])
            yield f"{start} is {number(low['mean'])} over {low['n']:,} runs ({spread})."
        else:
            yield f"The only result of {runs.name(method)} is {low['mean']:.6g} for {measure}."


def _secondary(statistics: Statistics) -> Iterator[str]:
    """The range of a second measure, and whether the methods differ in it."""
    runs, rows = statistics.runs, statistics.summary[statistics.summary["n"] > 0]
    measure, names = phrase(runs.options.measure), list(runs.dimensions)
    means = rows.groupby(level=0)["mean"]
    if (means.max() == means.min()).all():
        alike = f", alike for all {runs.noun(2)}" * (len(runs.methods) > 1)
        ends = dict.fromkeys(_level(runs, names, rows.iloc[at]) for at in _ends(rows))
        verb = "ranges from" if len(ends) > 1 else "is"
        yield f"The mean of {measure} {verb} {' to '.join(ends)}{alike}."
    else:
        yield from few(_ranges(statistics), f"tables/{runs.options.measure}.csv")
    if runs.options.measure == "unfilled":
        yield "Unfilled orders take no rack moves, so compare moves only where as many are filled."


def _ends(rows: pd.DataFrame) -> tuple[int, int]:
    return rows["mean"].argmin(), rows["mean"].argmax()


def _level(runs: RunTable, names: list[str], row: pd.Series) -> str:
    """``3.20 (K=2; 95% interval 1.00 to 5.40)``."""
    spread = interval(runs, row["ci_low"], row["ci_high"]) if row["sd"] > 0 else ""
    details = "; ".join(filter(None, [place(names, row[names]), spread]))
    return number(row["mean"]) + (details and f" ({details})")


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
    """On a warehouse's own files the bound is weak, so its gap is left to the report's table."""
    runs, means = statistics.runs, statistics.by_method
    if runs.compared != "strategy" or runs.options.measure not in (
        "rack_moves",
        "gap_pct",
        "seconds",
    ):
        return
    means = means.set_index("strategy")
    on_files = "orders" in runs.rows or "instance" in runs.cells
    if "mean_gap_pct" in means and not on_files and len(gaps := means["mean_gap_pct"].dropna()):
        texts = [f"{name} {number(gap, 1)}%" for name, gap in gaps.items()]
        yield f"The mean gap between rack moves and their lower bound: {listing(texts)}."
    if "mean_optimal" in means and len(shares := means["mean_optimal"][means["mean_optimal"] > 0]):
        texts = [f"{name} {percent(round(share, 3))}" for name, share in shares.items()]
        yield f"Plans that meet the bound, and so are optimal: {listing(texts)}."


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
            f"({interval(statistics.runs, top[f'{index}_low'], top[f'{index}_high'])})."
            + (f" Then come {rest}." if rest else "")
            + (f" Its interval overlaps that of {listing(close)}." if len(close) else "")
            + (f" Note that {top['note']}." if top["note"] else "")
        )
