"""What the paired tests of the cells and the crossovers say."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import is_numeric, ranks
from rmfs.analysis.data.labels import label, number, p_value
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import (
    at,
    beside_failures,
    failure_counts,
    interval,
    of_baseline,
)
from rmfs.analysis.stats.compute import Statistics
from rmfs.model.errors import counted, listing

_MOST_PANELS = 4  # named in one sentence


def leader_findings(statistics: Statistics) -> Iterator[str]:
    """Among three or more methods, the one that leads in most cells."""
    runs, best = statistics.runs, statistics.winners
    if len(runs.methods) < 3 or best.empty or best["tied"].all():
        return
    counts = best["leader"][~best["tied"]].value_counts().to_dict()
    leader = max(runs.methods, key=lambda method: counts.get(method, 0))
    decided = (best["decided"] & (best["leader"] == leader)).sum()
    failed = failure_counts(runs, runs.methods)
    text = f"{runs.name(leader)} has the best {'mean' if statistics.is_replicated else 'result'}"
    if failed:
        text = f"{runs.name(leader)} leads"
    if len(runs.cells) > 1:
        text += f" in {counts[leader]:,} of {len(runs.cells):,} cells"
    if statistics.is_replicated:
        others = f"every other {runs.noun()}"
        if len(runs.cells) > 1:
            text += f", and beats {others} in {decided:,}"
        else:
            text += f" and beats {others}" if decided else " but has no clear lead over all"
    if failed:
        text += f", where fewer failures come first: {failed} failed"
    yield f"{text}."


def pair_findings(statistics: Statistics) -> Iterator[str]:
    """A sentence or a few for each pair of methods."""
    runs = statistics.runs
    for pair, rows in statistics.comparisons.groupby(["baseline", "method"], sort=False):
        if not rows["n"].any():
            names = " and ".join(map(runs.name, pair))
            yield f"{names} have no paired runs, so they are not compared."
        elif len(rows) == 1:
            yield f"{_one_cell(runs, rows.iloc[0], *pair)}{beside_failures(runs, pair)}."
        elif rows["p_t"].notna().any():
            yield " ".join(_many_cells(runs, rows, *pair))
        else:
            yield _untested(runs, rows, *pair)


def _one_cell(runs: RunTable, row: pd.Series, baseline: Any, method: Any) -> str:
    first, second = runs.name(baseline), runs.name(method)
    if row["diff_mean"] == 0 and not row["diff_sd"] > 0:
        always = " in every replication" if row["n"] > 1 else ""
        return f"{first} and {second} give the same result{always}"
    method_leads = runs.sign * row["diff_mean"] > 0
    better, worse = (second, first) if method_leads else (first, second)
    by = _by(runs, baseline, pd.Series([row["improvement_pct"]]), method_leads)
    if row["n"] == 1:
        return f"{better} is ahead of {worse}{by} in one replication, which allows no test"
    low, high = sorted(np.copysign(1, row["diff_mean"]) * row[["diff_ci_low", "diff_ci_high"]])
    evidence = (
        f"the mean difference in {runs.phrase} is {number(abs(row['diff_mean']))} "
        f"({interval(runs, low, high)}, adjusted p = {p_value(row['p_t_holm'])})"
    )
    limit = f"{runs.options.difference:g}%"
    if pd.notna(row["winner"]):
        small = (
            f", which is clearly less than the {limit} that matters" if row["equivalent"] else ""
        )
        return f"{better} beats {worse}{by}{small}: {evidence}"
    if row["equivalent"]:
        return (
            f"There is no difference that matters between {first} and {second}, as they are "
            f"clearly within {limit}: {evidence}"
        )
    lead = f", though {better} is ahead{by}" if row["diff_mean"] else ""
    return f"The data cannot tell {first} and {second} apart{lead}: {evidence}"


def _by(runs: RunTable, baseline: Any, improvements: pd.Series, method_leads: bool) -> str:
    """`` by 2.0% to 9.1% of sim's rack moves``, with the figures of the tables."""
    leads = improvements if method_leads else -improvements
    leads = leads[leads > 0]
    if leads.empty:
        return ""
    span = dict.fromkeys(f"{number(lead, 1)}%" for lead in (leads.min(), leads.max()))
    return f" by {' to '.join(span)} {of_baseline(runs, baseline)}"


def _untested(runs: RunTable, rows: pd.DataFrame, baseline: Any, method: Any) -> str:
    leads = runs.sign * rows["diff_mean"].dropna()
    return (
        f"{runs.name(baseline)} is ahead in {(leads < 0).sum():,} and {runs.name(method)} in "
        f"{(leads > 0).sum():,} of {counted(len(leads), 'cell')}"
        f"{beside_failures(runs, [baseline, method])}. A test needs at least two replications."
    )


def _many_cells(runs: RunTable, rows: pd.DataFrame, baseline: Any, method: Any) -> Iterator[str]:
    first, second = runs.name(baseline), runs.name(method)
    failures = beside_failures(runs, [baseline, method])
    same = (rows["diff_mean"] == 0) & (rows["diff_sd"] == 0)
    if same.all():
        yield f"{first} and {second} are identical in all {len(rows):,} cells{failures}."
        return
    sides = [(baseline, first, second), (method, second, first)]
    for winner, name, other in sorted(sides, key=lambda side: -(rows["winner"] == side[0]).sum()):
        won = rows[rows["winner"] == winner]
        if len(won):
            by = _by(runs, baseline, won["improvement_pct"], winner == method)
            yield (
                f"{name} beats {other} in {len(won):,} of {len(rows):,} cells{by and f',{by}'}"
                f"{_where(runs, won)}{failures}."
            )
    if rows["winner"].isna().all():
        yield f"Neither {first} nor {second} clearly wins any of {len(rows):,} cells."
    no_winner = rows["p_t"].notna() & rows["winner"].isna() & ~same
    within = f"There is no difference that matters, of {runs.options.difference:g}% or more, in"
    rest = {
        "They are identical in": same,
        within: no_winner & rows["equivalent"],
        "The data cannot tell them apart in": no_winner & ~rows["equivalent"],
        "There are too few pairs for a test in": rows["p_t"].isna(),
    }
    for text, chosen in rest.items():
        if chosen.any():
            yield f"{text} {counted(chosen.sum(), 'cell')}{_where(runs, rows[chosen])}."


def _where(runs: RunTable, rows: pd.DataFrame) -> str:
    """``(S=1; S=2, K=1 to 3, 7)``: a panel alone stands for all its values of x."""
    if len(rows) == len(runs.cells):
        return ""
    x, facets = str(runs.x), runs.facets
    panels, steps = runs.panels[rows.index], ranks(runs.cells[x])[rows.index]
    shown = np.unique(panels)
    parts = []
    for panel in shown[:_MOST_PANELS]:
        own = rows[panels == panel]
        texts = [runs.names.place(facets, own.iloc[0])] if facets else []
        if not facets or len(own) < (runs.panels == panel).sum():
            texts.append(f"{runs.names.key(x)}={_spans(runs, own[x], steps[panels == panel])}")
        parts.append(", ".join(texts))
    if len(shown) > _MOST_PANELS:
        parts.append(f"and in {counted(len(shown) - _MOST_PANELS, 'more panel')}")
    return f" ({'; '.join(parts)})"


def _spans(runs: RunTable, values: pd.Series, steps: np.ndarray) -> str:
    """Three or more neighbouring numbers are written as a range."""
    texts: list[str] = []
    for run in np.split(values.to_numpy(), np.flatnonzero(np.diff(steps) != 1) + 1):
        if len(run) > 2 and is_numeric(values):
            texts.append(f"{label(run[0])} to {label(run[-1])}")
        else:
            texts += [runs.names.value(str(values.name), value) for value in run]
    return listing(texts, limit=5)


def crossover_findings(statistics: Statistics) -> Iterator[str]:
    """A sentence for each panel and pair whose curves cross."""
    runs, table = statistics.runs, statistics.crossovers
    if table.empty:
        return
    if table["crossover"].isna().all() and table["ahead"].notna().any():
        x = runs.names.key(str(runs.x))
        yield f"No two curves of {runs.phrase} cross within the swept values of {x}."
    curves = f"curves of {runs.phrase}" if statistics.further else "curves"
    for row in table[table["crossover"].notna()].to_dict("records"):
        behind = row["baseline"] if row["ahead"] == row["method"] else row["method"]
        detail = row["note"]
        if np.isfinite([row["ci_low"], row["ci_high"]]).all():
            detail = interval(runs, row["ci_low"], row["ci_high"]) + (detail and f"; {detail}")
        verb = "cross" if row["crossings"] == 1 else f"cross {row['crossings']} times, last"
        yield (
            f"{at(runs, runs.facets, row)}{runs.name(row['ahead'])} is ahead of "
            f"{runs.name(behind)} from {runs.names.key(str(runs.x))}={label(row['ahead_from'])} "
            f"on. The {curves} {verb} at {number(row['crossover'])} ({detail})."
        )
