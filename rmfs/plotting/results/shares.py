"""Figures of what moves the measure most: shares of variance and sensitivity indices."""

from collections.abc import Iterator

from rmfs.analysis.data.labels import percent, phrase
from rmfs.analysis.statistics import Statistics
from rmfs.plotting.rendering import (
    RenderedFigure,
    finish,
    name_outer_axes,
    panels,
    set_title,
)
from rmfs.plotting.results.importance import MOST_TERMS, plot_sensitivity, plot_variance
from rmfs.plotting.results.means import by_method


def variance(statistics: Statistics) -> Iterator[RenderedFigure]:
    """A bar per term of a grid."""
    table, options = statistics.variance, statistics.runs.options
    if len(table) > 1:
        size = 5.6, 0.4 + 0.27 * min(MOST_TERMS, len(table))
        figure, (ax,) = panels(options, 1, size, lists=True)
        plot_variance(table, ax)
        caption = (
            f"What the variance of {phrase(options.measure)} is due to, over the swept ranges."
        )
        yield finish(options, figure, "variance", caption)


def sensitivity(statistics: Statistics) -> Iterator[RenderedFigure]:
    """A sampled design's indices, a panel per strategy."""
    table, options = statistics.sensitivity, statistics.runs.options
    if (table["n"] < 2).all():
        return
    others = list(table.columns[: table.columns.get_loc("strategy")])
    parts, cut = by_method(statistics.runs, table, others)
    size = 5.8 if len(parts) == 1 else 4.0, 0.9 + 0.45 * len(parts[0][1])
    across = min(2, len(parts))
    figure, axes = panels(options, len(parts), size, across, lists=True, sharex=True, sharey=True)
    for ax, (title, rows) in zip(axes, parts, strict=True):
        set_title(plot_sensitivity(rows, ax), title)
    name_outer_axes(axes)
    caption = (
        f"How much each parameter moves {phrase(options.measure)} over its range, with "
        f"{percent(1 - options.alpha)} bootstrap intervals."
    )
    yield finish(options, figure, "sensitivity", caption + cut)
