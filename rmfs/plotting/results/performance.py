"""Figures of solvers' performance: over a set of instances, and against time."""

from collections.abc import Iterator

from rmfs.analysis.data.labels import percent, phrase
from rmfs.analysis.statistics import Statistics
from rmfs.analysis.stats.ranking import group_keys
from rmfs.plotting.rendering import (
    MOST_PANELS,
    RenderedFigure,
    finish,
    name_outer_axes,
    panels,
    set_title,
    split,
)
from rmfs.plotting.results.anytime import plot_convergence
from rmfs.plotting.results.benchmark import plot_critical_difference, plot_profile
from rmfs.plotting.results.quality_time import plot_quality_time
from rmfs.plotting.style import styles

_MOST_DIAGRAMS = 6


def ranks(statistics: Statistics) -> Iterator[RenderedFigure]:
    """A critical-difference diagram per group of instances."""
    runs, ranking, options = statistics.runs, statistics.ranking, statistics.runs.options
    if ranking.ranks.empty:
        return
    parts, cut = split(ranking.ranks, group_keys(runs), _MOST_DIAGRAMS)
    size = 5.6, 0.9 + 0.2 * len(runs.methods) + 0.3 * (len(parts) > 1)
    figure, axes = panels(options, len(parts), size, across=1, lists=True)
    for ax, (title, rows) in zip(axes, parts, strict=True):
        critical = ranking.friedman["critical_difference"][rows.index[0]]
        plot_critical_difference(rows, critical, styles(runs.methods), ax, by=runs.compared)
        set_title(ax, title)
    caption = (
        f"Mean rank in {phrase(options.measure)} over the instances; 1 is best. A thick bar joins "
        f"{runs.noun(2)} that Friedman's test and Holm's correction cannot tell apart at "
        f"{options.alpha:g}."
    )
    yield finish(options, figure, "critical_difference", caption + cut)


def profile(statistics: Statistics) -> Iterator[RenderedFigure]:
    """A performance profile per group of instances."""
    runs, table, options = statistics.runs, statistics.ranking.profile, statistics.runs.options
    if table.empty:
        return
    parts, cut = split(table, group_keys(runs), MOST_PANELS)
    figure, axes = panels(options, len(parts), sharey=True)
    for ax, (title, rows) in zip(axes, parts, strict=True):
        set_title(plot_profile(rows, styles(runs.methods), ax, by=runs.compared), title)
    name_outer_axes(axes)
    caption = (
        f"Performance profile of {phrase(options.measure)}: the share of instances on which each "
        f"{runs.noun()} is within a ratio of the best one. Higher and further left is better."
    )
    yield finish(options, figure, "profile", caption + cut)


def convergence(statistics: Statistics) -> Iterator[RenderedFigure]:
    """The best plan against time, a panel per cell."""
    runs, curves, options = statistics.runs, statistics.convergence.curves, statistics.runs.options
    if curves.empty:
        return
    parts, cut = split(curves, list(runs.dimensions), MOST_PANELS)
    # Each run reports a valid bound, so the highest is the best.
    bounds = statistics.summary.get("mean_lower_bound")
    figure, axes = panels(options, len(parts))
    for ax, (title, rows) in zip(axes, parts, strict=True):
        bound = None if bounds is None else bounds.loc[[rows.index[0]]].max()
        plot_convergence(rows, styles(runs.methods), ax, by=runs.compared, bound=bound)
        set_title(ax, title)
    name_outer_axes(axes)
    caption = "Rack moves of the best plan found by each time."
    if (curves["n"] > 1).any():
        caption += (
            f" A curve is the mean over replications with its {percent(1 - options.alpha)} "
            "interval, from when all have a plan."
        )
    caption += f" A thin line continues a {runs.noun()} that has stopped." * (len(runs.methods) > 1)
    yield finish(options, figure, "convergence", caption + cut)


def quality_time(statistics: Statistics) -> Iterator[RenderedFigure]:
    """Each cell's result against its time."""
    runs, summary, options = statistics.runs, statistics.summary, statistics.runs.options
    one_plan_each = len(runs.cells) == 1 and not statistics.is_replicated
    if runs.has("seconds") and options.measure != "seconds" and len(summary) > 1:
        if one_plan_each and statistics.about.plan:
            return
        figure, (ax,) = panels(options, 1, (5.6, 3.1))
        gaps = statistics.ranking.instances.get("gap_pct")
        gaps = None if gaps is None else gaps.rename("Gap to the best result (%)")
        plot_quality_time(summary, ax, measure=options.measure, by=runs.compared, gaps=gaps)
        caption = f"Quality against time. A point is the mean of one {runs.noun()} in one cell."
        yield finish(options, figure, "quality_time", caption)
