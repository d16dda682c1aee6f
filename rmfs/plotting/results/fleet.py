"""How busy the pickers are with each number of robots."""

from collections.abc import Iterator

from rmfs.analysis.data.labels import percent
from rmfs.analysis.statistics import Statistics
from rmfs.analysis.stats.fleet_size import BUSY_PCT, other_dimensions
from rmfs.plotting.rendering import (
    MOST_PANELS,
    RenderedFigure,
    finish,
    name_outer_axes,
    panels,
    set_title,
    split,
)
from rmfs.plotting.results.curves import plot_curves
from rmfs.plotting.style import GREY

_AS_SUMMARY = {"busy_pct": "mean", "busy_ci_low": "ci_low", "busy_ci_high": "ci_high"}


def busy_pickers(statistics: Statistics) -> Iterator[RenderedFigure]:
    """A curve per method, and a line at the share that the findings ask for."""
    runs, steps, options = statistics.runs, statistics.fleet_steps, statistics.runs.options
    if steps.empty:
        return
    parts, cut = split(steps, other_dimensions(runs), MOST_PANELS)
    figure, axes = panels(options, len(parts), sharey=True)
    for ax, (title, rows) in zip(axes, parts, strict=True):
        curves = rows[[runs.compared, "robots", *_AS_SUMMARY]].rename(columns=_AS_SUMMARY)
        plot_curves(curves, "robots", ax, measure="picker_busy_pct", by=runs.compared)
        ax.axhline(BUSY_PCT, color=GREY, linestyle=(0, (1, 1.5)), label=f"{BUSY_PCT}% busy")
        ax.set_ylim(0, 102)
        set_title(ax, title)
    name_outer_axes(axes)
    intervals = f", with {percent(1 - options.alpha)} intervals" * statistics.is_replicated
    caption = f"The share of their time that pickers change racks and pick{intervals}."
    yield finish(options, figure, "fleet", caption + cut)
