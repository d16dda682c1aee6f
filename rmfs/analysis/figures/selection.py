"""The figures that suit what was swept."""

import logging
import warnings
from collections.abc import Iterator

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.dimensions import group_numbers, is_numeric, ranks
from rmfs.analysis.data.labels import percent, phrase, place
from rmfs.analysis.figures.rendering import RenderedFigure, finish, name_outer_axes, panels
from rmfs.analysis.plots.curves import plot_curves
from rmfs.analysis.plots.importance import MOST_TERMS, plot_sensitivity, plot_variance
from rmfs.analysis.plots.quality_time import plot_quality_time
from rmfs.analysis.plots.runs import plot_runs
from rmfs.analysis.plots.style import literal
from rmfs.analysis.plots.trace import plot_trace
from rmfs.analysis.plots.winner_map import MOST_LABELLED, plot_winner_map
from rmfs.analysis.statistics import Statistics

_PER_PAGE, _PAGES = 12, 3
_MOST_MAPS = 6
_STAR = "A star marks a strategy that beats every other one (paired t-test, Holm-corrected)."

Part = tuple[str, pd.DataFrame]


def figures_of(statistics: Statistics) -> list[RenderedFigure]:
    """Every figure that applies. The user's matplotlib settings have no effect on them."""
    runs = statistics.runs
    if not statistics.summary["n"].any():
        return []
    # Embedding a font logs a hundred lines at INFO, which is the level that Hydra shows.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    main = _runs if runs.x is None else _trace if runs.options.trace else _curves
    kinds = [main, _winner_maps, _variance, _quality_time]
    # Journals refuse Type 3 fonts. A name in a script that the font lacks would warn per glyph.
    with (
        matplotlib.style.context(["default", {"pdf.fonttype": 42}]),
        warnings.catch_warnings(action="ignore"),
    ):
        chosen = [_sensitivity] if statistics.about.design else kinds
        return [rendered for kind in chosen for rendered in kind(statistics)]


def _split(table: pd.DataFrame, names: list[str], most: int) -> tuple[list[Part], str]:
    """The first panels with their titles, and a sentence if there are more."""
    numbers = group_numbers(table, names)
    count = numbers.max() + 1
    parts = [table[numbers == panel] for panel in range(min(count, most))]
    titles = [place(names, [part[name].iloc[0] for name in names]) for part in parts]
    cut = f" Only the first {most} of {count:,} panels are drawn." * int(count > most)
    return list(zip(titles, parts, strict=True)), cut


def _by_strategy(table: pd.DataFrame, names: list[str]) -> tuple[list[Part], str]:
    """A panel per strategy and combination of ``names``, with strategies in the table's order."""
    numbered = table.assign(_strategy=pd.factorize(table["strategy"])[0])
    parts, cut = _split(numbered, [*names, "_strategy"], _PER_PAGE)
    titled = []
    for _, rows in parts:
        where = place(names, [rows[name].iloc[0] for name in names])
        titled.append((", ".join(filter(None, [rows["strategy"].iloc[0], where])), rows))
    return titled, cut


def _title(ax: Axes, text: str) -> None:
    lines = text.replace(", ", "\n") if len(text) > 40 else text
    ax.set_title("\n".join(literal(line, 40) for line in lines.split("\n")), fontsize=10)


def _level(statistics: Statistics) -> str:
    return percent(1 - statistics.runs.options.alpha)


def _runs(statistics: Statistics) -> Iterator[RenderedFigure]:
    runs, best = statistics.runs, statistics.winners
    measure = runs.options.measure
    winner = next(iter(best["leader"][best["decided"]]), None)
    values = pd.DataFrame({"strategy": runs.rows["strategy"], measure: runs.values()})
    figure, (ax,) = panels(1, (min(12, max(4.2, 1.3 * len(runs.methods))), 3.4))
    plot_runs(values, statistics.summary, ax, measure=measure, winner=winner)
    caption = f"Each run's {phrase(measure)}, and the mean with its {_level(statistics)} interval."
    yield finish(figure, "runs", caption + (f" {_STAR}" if winner else ""))


def _curves(statistics: Statistics) -> Iterator[RenderedFigure]:
    runs, options, x = statistics.runs, statistics.runs.options, str(statistics.runs.x)
    parts, cut = _split(statistics.summary, runs.facets, _PER_PAGE * _PAGES)
    caption = f"Mean {phrase(options.measure)} by {x}, with {_level(statistics)} intervals."
    if statistics.winners["decided"].any():
        caption += f" {_STAR}"
    crossings = _drawn_crossings(statistics)
    if len(crossings):
        caption += (
            f" A dashed line marks where {' and '.join(runs.methods[:2])} cross last, and the "
            "bar on it the bootstrap interval; an arrow means that it reaches past the swept range."
        )
    last = runs.dimensions[runs.facets[-1]] if len(runs.facets) > 1 else None
    for page, start in enumerate(range(0, len(parts), _PER_PAGE), start=1):
        shown = parts[start : start + _PER_PAGE]
        tops = np.abs([rows["mean"].max() for _, rows in shown if rows["n"].any()] or [1])
        across = min(last, len(shown)) if last in (2, 3, 4) and len(shown) <= 4 * last else None
        # One scale makes panels comparable, unless it would flatten some of them.
        figure, axes = panels(
            len(shown), across=across, sharey=bool(tops.max() <= 2.5 * tops.min())
        )
        for ax, (title, rows) in zip(axes, shown, strict=True):
            plot_curves(
                rows,
                x,
                ax,
                measure=options.measure,
                winners=statistics.winners,
                crossovers=crossings[crossings.index.isin(rows.index)],
                bound=options.bound and options.measure == "rack_moves",
            )
            _title(ax, title)
        name_outer_axes(axes)
        if cut:
            figure.supxlabel(cut.strip(), fontsize=9)
        yield finish(figure, "curves" if page == 1 else f"curves-{page}", caption + cut)


def _drawn_crossings(statistics: Statistics) -> pd.DataFrame:
    """Those of the first two strategies: lines for all pairs could not be told apart."""
    table, first = statistics.crossovers, statistics.runs.methods[:2]
    if table.empty:
        return table
    return table[table["method"].isin(first) & table["crossover"].notna()]


def _trace(statistics: Statistics) -> Iterator[RenderedFigure]:
    runs, options = statistics.runs, statistics.runs.options
    x, trace = str(runs.x), str(options.trace)
    parts, cut = _by_strategy(statistics.summary, runs.facets)
    figure, axes = panels(len(parts), (4.4, 3.1), across=min(2, len(parts)))
    for ax, (title, rows) in zip(axes, parts, strict=True):
        _title(plot_trace(rows, x, trace, ax, measure=options.measure), title)
    caption = f"Mean {phrase(options.measure)} (left axis) and {phrase(trace)} (right) by {x}."
    yield finish(figure, "trace", caption + cut)


def _winner_maps(statistics: Statistics) -> Iterator[RenderedFigure]:
    runs, best = statistics.runs, statistics.winners
    if not runs.facets or best.empty or runs.options.trace:
        return
    y = max(runs.facets, key=lambda name: (runs.dimensions[name], is_numeric(runs.cells[name])))
    parts, cut = _split(best, [name for name in runs.facets if name != y], _MOST_MAPS)
    across, down = (min(MOST_LABELLED, ranks(best[name]).max() + 1) for name in (runs.x, y))
    size = max(3.6, 1 + 0.66 * across), max(2.4, 0.8 + 0.48 * down)
    figure, axes = panels(len(parts), size, across=min(len(parts), 2 if across < 7 else 1))
    for ax, (title, rows) in zip(axes, parts, strict=True):
        _title(plot_winner_map(rows, str(runs.x), y, ax, strategies=runs.methods), title)
    name_outer_axes(axes)
    caption = (
        "The strategy with the best mean in each cell, and its margin over the next. In a grey "
        "cell the data cannot tell."
    )
    yield finish(figure, "winners", caption + cut)


def _variance(statistics: Statistics) -> Iterator[RenderedFigure]:
    shares = statistics.variance
    if len(shares) > 1:
        figure, (ax,) = panels(1, (5.6, 0.4 + 0.27 * min(MOST_TERMS, len(shares))))
        plot_variance(shares, ax)
        measure = phrase(statistics.runs.options.measure)
        caption = f"What the variance of {measure} is due to, over the swept ranges."
        yield finish(figure, "variance", caption)


def _quality_time(statistics: Statistics) -> Iterator[RenderedFigure]:
    runs, measure = statistics.runs, statistics.runs.options.measure
    if runs.has("seconds") and measure != "seconds" and len(statistics.summary) > 1:
        figure, (ax,) = panels(1, (5.6, 3.1))
        plot_quality_time(statistics.summary, ax, measure=measure)
        caption = "Quality against time. A point is one strategy's mean in one cell."
        yield finish(figure, "quality_time", caption)


def _sensitivity(statistics: Statistics) -> Iterator[RenderedFigure]:
    table = statistics.sensitivity
    if (table["n"] < 2).all():
        return
    parts, cut = _by_strategy(table, list(table.columns[: table.columns.get_loc("strategy")]))
    size = 5.8 if len(parts) == 1 else 4.0, 0.9 + 0.45 * len(parts[0][1])
    figure, axes = panels(len(parts), size, min(2, len(parts)), sharex=True, sharey=True)
    for ax, (title, rows) in zip(axes, parts, strict=True):
        _title(plot_sensitivity(rows, ax), title)
    name_outer_axes(axes)
    caption = (
        f"How much each parameter moves {phrase(statistics.runs.options.measure)} over its "
        f"range, with {_level(statistics)} bootstrap intervals."
    )
    yield finish(figure, "sensitivity", caption + cut)
