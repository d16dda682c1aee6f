"""What the paired tests and the crossovers say."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import is_numeric, ranks
from rmfs.analysis.data.labels import label, number, p_value, phrase, place
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import at, interval
from rmfs.analysis.statistics import Statistics
from rmfs.model.errors import counted, listing


def pair_findings(statistics: Statistics) -> Iterator[str]:
    """A sentence or a few for each pair of methods."""
    runs = statistics.runs
    named = _named(runs, statistics.comparisons, ["baseline", "method", "winner"])
    for (baseline, method), rows in named.groupby(["baseline", "method"], sort=False):
        if not rows["n"].any():
            yield f"{baseline} and {method} have no paired runs, so they are not compared."
        elif len(rows) == 1:
            yield _one_cell(runs, rows.iloc[0])
        else:
            yield (_many_cells if rows["p_t"].notna().any() else _untested)(runs, rows)


def _named(runs: RunTable, table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The table with the methods in these columns written as people read them."""
    names = {key: [None if pd.isna(v) else runs.name(v) for v in table[key]] for key in keys}
    return table.assign(**names)


def _one_cell(runs: RunTable, row: pd.Series) -> str:
    pair = f"{row['baseline']} and {row['method']}"
    if row["diff_mean"] == 0 and not row["diff_sd"] > 0:
        return f"{pair} give the same result{' in every replication' * int(row['n'] > 1)}."
    better, worse = row["baseline"], row["method"]
    if runs.sign * row["diff_mean"] > 0:
        better, worse = worse, better
    by = "" if np.isnan(row["margin_pct"]) else f" by {number(row['margin_pct'], 1)}%"
    if row["n"] == 1:
        return f"{better} is ahead of {worse}{by} in one replication, which allows no test."
    low, high = sorted(np.copysign(1, row["diff_mean"]) * row[["diff_ci_low", "diff_ci_high"]])
    evidence = (
        f"the mean difference in {phrase(runs.options.measure)} is "
        f"{number(abs(row['diff_mean']))} ({interval(runs, low, high)}, "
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


def crossover_findings(statistics: Statistics) -> Iterator[str]:
    """A sentence for each panel and pair whose curves cross."""
    runs, table = statistics.runs, statistics.crossovers
    if table.empty:
        return
    if table["crossover"].isna().all() and table["ahead"].notna().any():
        yield f"No two curves cross within the swept values of {runs.x}."
    crossed = _named(runs, table[table["crossover"].notna()], ["baseline", "method", "ahead"])
    for row in crossed.to_dict("records"):
        behind = row["baseline"] if row["ahead"] == row["method"] else row["method"]
        detail = row["note"]
        if np.isfinite([row["ci_low"], row["ci_high"]]).all():
            detail = interval(runs, row["ci_low"], row["ci_high"]) + (detail and f"; {detail}")
        verb = "cross" if row["crossings"] == 1 else f"cross {row['crossings']} times, last"
        yield (
            f"{at(runs.facets, row)}{row['ahead']} is ahead of {behind} from "
            f"{runs.x}={label(row['ahead_from'])} on. The curves {verb} at "
            f"{number(row['crossover'])} ({detail})."
        )
