"""Figures of the measure itself: the runs of one cell, curves along x, and traces."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import is_numeric
from rmfs.analysis.data.labels import percent, phrase, place
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.statistics import Statistics
from rmfs.plotting.rendering import (
    MOST_PANELS,
    Panel,
    RenderedFigure,
    finish,
    name_outer_axes,
    panels,
    set_title,
    split,
)
from rmfs.plotting.results.curves import plot_curves
from rmfs.plotting.results.runs import plot_runs
from rmfs.plotting.results.trace import plot_trace
from rmfs.plotting.style import SMALL

_PAGES = 3


def means(statistics: Statistics, name: str | None = None) -> Iterator[RenderedFigure]:
    """The main figure of a measure. ``name`` replaces the usual name of its files."""
    runs = statistics.runs
    if _along_compared_key(runs):
        yield from _curves(statistics, name or "curves", runs.compared, "strategy")
    elif runs.x is None:
        yield from _runs(statistics, name or "runs")
    elif runs.options.trace and not name:
        yield from _trace(statistics)
    else:
        yield from _curves(statistics, name or "curves", runs.x, runs.compared)


def by_method(runs: RunTable, table: pd.DataFrame, names: list[str]) -> tuple[list[Panel], str]:
    """A panel per method and combination of ``names``, with methods in the table's order."""
    numbered = table.assign(_method=pd.factorize(table[runs.compared])[0])
    parts, cut = split(numbered, [*names, "_method"], MOST_PANELS)
    titled = []
    for _, rows in parts:
        where = place(names, [rows[name].iloc[0] for name in names])
        method = runs.name(rows[runs.compared].iloc[0])
        titled.append((", ".join(filter(None, [method, where])), rows))
    return titled, cut


def _along_compared_key(runs: RunTable) -> bool:
    """A numeric key that is compared is still the x axis if asked for, or if there is no other."""
    if runs.compared == "strategy" or len(runs.methods) < 2 or runs.options.trace:
        return False
    no_other = runs.x in (None, "strategy") and runs.options.x is None
    return runs.options.x == runs.compared or (no_other and is_numeric(runs.rows[runs.compared]))


def _star(runs: RunTable) -> str:
    return f" A star marks a {runs.noun()} that beats every other (paired t-test, Holm-corrected)."


def _runs(statistics: Statistics, name: str) -> Iterator[RenderedFigure]:
    runs, best, options = statistics.runs, statistics.winners, statistics.runs.options
    if not statistics.is_replicated:
        return
    winner = next(iter(best["leader"][best["decided"]]), None)
    values = pd.DataFrame({"method": runs.keys["method"], "value": runs.values()})
    figure, (ax,) = panels(options, 1, (min(12, max(4.2, 1.3 * len(runs.methods))), 3.4))
    plot_runs(
        values, statistics.summary, ax, measure=options.measure, by=runs.compared, winner=winner
    )
    level = percent(1 - options.alpha)
    caption = f"Each run's {phrase(options.measure)}, and the mean with its {level} interval."
    yield finish(options, figure, name, caption + _star(runs) * (winner is not None))


def _curves(statistics: Statistics, name: str, x: str, by: str) -> Iterator[RenderedFigure]:
    runs, options = statistics.runs, statistics.runs.options
    facets = [facet for facet in runs.dimensions if facet not in (x, by)]
    parts, cut = split(statistics.summary, facets, MOST_PANELS * _PAGES)
    # Stars and crossovers are between curves, so they need the methods to be the curves.
    winners = statistics.winners[: None if by == runs.compared else 0]
    crossings = _drawn_crossings(statistics)[: None if by == runs.compared else 0]
    caption = _caption(statistics, x, winners, crossings)
    last = runs.dimensions[facets[-1]] if len(facets) > 1 else None
    for page, start in enumerate(range(0, len(parts), MOST_PANELS), start=1):
        shown = parts[start : start + MOST_PANELS]
        tops = np.abs([rows["mean"].max() for _, rows in shown if rows["n"].any()] or [1])
        across = min(last, len(shown)) if last in (2, 3, 4) and len(shown) <= 4 * last else None
        # One scale makes panels comparable, unless it would flatten some of them.
        alike = bool(tops.max() <= 2.5 * tops.min())
        figure, axes = panels(options, len(shown), across=across, sharey=alike)
        for ax, (title, rows) in zip(axes, shown, strict=True):
            plot_curves(
                rows,
                x,
                ax,
                measure=options.measure,
                winners=winners,
                crossovers=crossings[crossings.index.isin(rows.index)],
                bound=options.bound and options.measure == "rack_moves",
                by=by,
            )
            set_title(ax, title)
        name_outer_axes(axes)
        if cut:
            figure.supxlabel(cut.strip(), fontsize=SMALL)
        yield finish(options, figure, name if page == 1 else f"{name}-{page}", caption + cut)


def _caption(statistics: Statistics, x: str, winners: pd.DataFrame, crossings: pd.DataFrame) -> str:
    runs, measure = statistics.runs, phrase(statistics.runs.options.measure)
    caption = f"Each run's {measure} by {x}."
    if statistics.is_replicated:
        caption = f"Mean {measure} by {x}, with {percent(1 - runs.options.alpha)} intervals."
    if winners["decided"].any():
        caption += _star(runs)
    if len(crossings):
        pair = " and ".join(map(runs.name, runs.methods[:2]))
        caption += (
            f" A dashed line marks where {pair} cross last, and the bar on it the bootstrap "
            "interval; an arrow means that it reaches past the swept range."
        )
    return caption


def _drawn_crossings(statistics: Statistics) -> pd.DataFrame:
    """Those of the first two methods: lines for all pairs could not be told apart."""
    table, first = statistics.crossovers, statistics.runs.methods[:2]
    if table.empty:
        return table
    return table[table["method"].isin(first) & table["crossover"].notna()]


def _trace(statistics: Statistics) -> Iterator[RenderedFigure]:
    runs, options = statistics.runs, statistics.runs.options
    x, trace = str(runs.x), str(options.trace)
    parts, cut = by_method(runs, statistics.summary, runs.facets)
    figure, axes = panels(options, len(parts), (4.4, 3.1), across=min(2, len(parts)))
    for ax, (title, rows) in zip(axes, parts, strict=True):
        set_title(plot_trace(rows, x, trace, ax, measure=options.measure), title)
    caption = f"Mean {phrase(options.measure)} (left axis) and {phrase(trace)} (right) by {x}."
    yield finish(options, figure, "trace", caption + cut)
