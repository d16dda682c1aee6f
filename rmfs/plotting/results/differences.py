"""Figures of who wins where: paired differences, and maps of the winners."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import is_numeric, ranks
from rmfs.analysis.data.labels import percent, phrase
from rmfs.analysis.statistics import Statistics
from rmfs.analysis.stats.comparisons import method_pairs
from rmfs.plotting.rendering import (
    MOST_PANELS,
    Panel,
    RenderedFigure,
    cut_note,
    finish,
    name_outer_axes,
    panels,
    set_title,
    split,
)
from rmfs.plotting.results.difference import (
    difference_limits,
    pair_name,
    plot_difference,
    plot_pairs,
)
from rmfs.plotting.results.winner_map import MOST_LABELLED, plot_winner_map
from rmfs.plotting.style import styles

_MOST_MAPS, _MOST_PAIRS, _MOST_ROWS = 6, 6, 21


def curves_overlap(statistics: Statistics) -> bool:
    """Whether the intervals of some pair's means overlap in a third or more of its cells."""
    runs = statistics.runs
    low, high = (
        statistics.summary[key].to_numpy().reshape(len(runs.cells), -1)
        for key in ("ci_low", "ci_high")
    )
    first, second = method_pairs(runs).T
    shared = np.minimum(high[:, first], high[:, second]) - np.maximum(low[:, first], low[:, second])
    overlaps = (shared >= 0).sum(axis=0)
    return bool(((overlaps > 0) & (3 * overlaps >= np.isfinite(shared).sum(axis=0))).any())


def differences(statistics: Statistics) -> Iterator[RenderedFigure]:
    """The paired differences, if any were tested."""
    runs, pairs = statistics.runs, statistics.comparisons
    if pairs["p_t"].notna().any():
        yield (_one_cell if runs.x is None else _along_x)(statistics, pairs)


def _caption(statistics: Statistics, pair: str) -> str:
    options = statistics.runs.options
    return (
        f"The mean paired difference in {phrase(options.measure)}, {pair}, with its "
        f"{percent(1 - options.alpha)} interval. A filled marker is a win after Holm's correction. "
        "At an open one the data cannot tell, even if its uncorrected interval misses zero."
    )


def _of_baseline(statistics: Statistics, pairs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    runs = statistics.runs
    note = f" Only the pairs with {runs.name(runs.methods[0])} are drawn."
    return pairs[pairs["baseline"] == runs.methods[0]], note


def _one_cell(statistics: Statistics, pairs: pd.DataFrame) -> RenderedFigure:
    runs, options = statistics.runs, statistics.runs.options
    pairs, note = _of_baseline(statistics, pairs) if len(pairs) > _MOST_ROWS else (pairs, "")
    figure, (ax,) = panels(options, 1, (5.6, 0.7 + 0.3 * len(pairs)), lists=True)
    looks = styles(runs.methods)
    plot_pairs(pairs, looks, ax, measure=options.measure, by=runs.compared)
    return finish(options, figure, "difference", _caption(statistics, "a row per pair") + note)


def _along_x(statistics: Statistics, pairs: pd.DataFrame) -> RenderedFigure:
    runs, options, crossings = statistics.runs, statistics.runs.options, statistics.crossovers
    count, note = len(method_pairs(runs)), ""
    if count > 1 and (count > _MOST_PAIRS or count * (runs.panels.max() + 1) > MOST_PANELS):
        pairs, note = _of_baseline(statistics, pairs)
    parts, cut = _pair_panels(statistics, pairs)
    per_row = len(pairs) // len(runs.cells)
    across = per_row if runs.facets and per_row in (2, 3) else None
    spans = [np.ptp(difference_limits(rows)) for _, rows in parts if rows["diff_mean"].any()]
    alike = not spans or bool(max(spans) <= 4 * min(spans))
    figure, axes = panels(options, len(parts), across=across, sharey=alike)
    looks, crossed = styles(runs.methods), False
    draw = partial(plot_difference, measure=options.measure, by=runs.compared, sign=runs.sign)
    for ax, (title, rows) in zip(axes, parts, strict=True):
        own = crossings[crossings.index.isin(rows.index)]
        for key in ("baseline", "method") if len(own) else ():
            own = own[(own[key] == rows[key].iloc[0]) & own["crossover"].notna()]
        crossed |= len(own) > 0
        set_title(draw(rows, str(runs.x), looks, ax, crossovers=own), title)
    if alike:
        axes[0].set_ylim(difference_limits(pd.concat(rows for _, rows in parts)))
    name_outer_axes(axes)
    pair = pair_name(runs.compared, pairs.iloc[0]) if count == 1 else "a panel per pair"
    caption = _caption(statistics, pair) + note + cut
    caption += " A dashed line marks the crossover, and the bar on it its interval." * crossed
    return finish(options, figure, "difference", caption)


def _pair_panels(statistics: Statistics, pairs: pd.DataFrame) -> tuple[list[Panel], str]:
    """A panel for each pair that has paired runs, in each panel of the sweep."""
    runs, pairs = statistics.runs, pairs.assign(_panel=statistics.runs.panels[pairs.index])
    by_pair = pairs.groupby(["_panel", "baseline", "method"], sort=False)
    pairs = pairs[by_pair["n"].transform("max").to_numpy() > 0]
    parts = [
        (", ".join(filter(None, [pair_name(runs.compared, rows.iloc[0]), title])), rows)
        for title, panel in split(pairs, runs.facets, MOST_PANELS)[0]
        for _, rows in panel.groupby(["baseline", "method"], sort=False)
    ]
    count = len(pairs.drop_duplicates(["_panel", "baseline", "method"]))
    return parts[:MOST_PANELS], cut_note(MOST_PANELS, count)


def winner_maps(statistics: Statistics) -> Iterator[RenderedFigure]:
    """The leader of each cell, over x and one more dimension."""
    runs, best, options = statistics.runs, statistics.winners, statistics.runs.options
    if not runs.facets or best.empty or options.trace:
        return
    y = max(runs.facets, key=lambda name: (runs.dimensions[name], is_numeric(runs.cells[name])))
    parts, cut = split(best, [name for name in runs.facets if name != y], _MOST_MAPS)
    across, down = (min(MOST_LABELLED, ranks(best[name]).max() + 1) for name in (runs.x, y))
    size = max(3.6, 1 + 0.66 * across), max(2.4, 0.8 + 0.48 * down)
    figure, axes = panels(options, len(parts), size, min(len(parts), 2 if across < 7 else 1))
    for ax, (title, rows) in zip(axes, parts, strict=True):
        plot_winner_map(rows, str(runs.x), y, ax, methods=runs.methods, by=runs.compared)
        set_title(ax, title)
    name_outer_axes(axes)
    caption = (
        f"The {runs.noun()} with the best mean in each cell, and its margin over the next. Where "
        "that is in brackets, on a pale tile, the data cannot tell."
    )
    yield finish(options, figure, "winners", caption + cut)
