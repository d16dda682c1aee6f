"""The figures that suit what was swept. The first stands beside the report's answer."""

from collections.abc import Iterator

from rmfs.analysis.data.labels import label
from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn, RenderedFigure, render_all
from rmfs.plotting.results import (
    convergence,
    critical_difference,
    curves,
    difference,
    fleet,
    overall,
    profile,
    quality_time,
    runs,
    sensitivity,
    trace,
    tradeoff,
    variance,
    winners,
)


def figures_of(statistics: Statistics) -> tuple[list[RenderedFigure], list[str]]:
    """Every figure that applies, and a note if no font has some of their characters."""
    if not statistics.summary["n"].any():
        return [], []
    return render_all(draw_all(statistics), statistics.runs.options, _texts(statistics))


def draw_all(statistics: Statistics) -> Iterator[Drawn]:
    """The figures in the order of the report."""
    if statistics.about.design:
        yield from sensitivity.draw(statistics)
        return
    if statistics.is_single_run:
        yield from convergence.draw(statistics)
        return
    for figure in (tradeoff, fleet, critical_difference, profile):
        yield from figure.draw(statistics)
    if statistics.runs.options.trace and statistics.runs.x:
        levels = trace.draw(statistics)
    else:
        levels = _levels(statistics)
    if difference.curves_overlap(statistics):
        order = overall.draw(statistics), difference.draw(statistics), levels
    else:
        order = levels, overall.draw(statistics), difference.draw(statistics)
    for figures in order:
        yield from figures
    for other in (*statistics.further, *statistics.secondary):
        yield from _levels(other, statistics.stem(other.runs.measure))
    for figure in (convergence, winners, variance, quality_time):
        yield from figure.draw(statistics)


def _levels(statistics: Statistics, name: str | None = None) -> Iterator[Drawn]:
    """The measure itself: along an axis if there is one, and else run by run."""
    if curves.axis_of(statistics.runs):
        return curves.draw(statistics, name or "curves")
    return runs.draw(statistics, name or "runs")


def _texts(statistics: Statistics) -> list[str]:
    """All of a user's words that a figure may show."""
    table, options = statistics.runs, statistics.runs.options
    values = [label(value) for name in table.dimensions for value in table.cells[name].tolist()]
    measures = [one.runs.measure for one in statistics.asked]
    names = [*table.cells, table.compared, *measures, options.trace or ""]
    return [*names, *values, *map(label, table.methods), *options.labels.values()]
