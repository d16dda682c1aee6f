"""What each method's results cost in time."""

from collections.abc import Iterator

import pandas as pd

from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet
from rmfs.plotting.style import labelled_styles, literal, log_scale


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A point per cell and method, with time on a log scale if it spans a factor of ten."""
    runs, summary = statistics.runs, statistics.summary
    if not runs.has("seconds") or runs.measure == "seconds" or len(summary) < 2:
        return
    if len(runs.cells) == 1 and not statistics.is_replicated and statistics.about.plan:
        return
    sheet = Sheet(runs.options, size=(5.6, 3.1), grid="both")
    (ax,), seconds = sheet.axes, summary["mean_seconds"]
    quality, name = _quality(statistics)
    size = 4.5 if len(runs.cells) > 3 else 7
    dense = len(summary) > 2000
    dots: dict = {"linestyle": "", "ms": size, "mew": 0, "alpha": 0.75, "rasterized": dense}
    for method, look in labelled_styles(runs.methods, runs.name).items():
        own = summary[runs.compared] == method
        ax.plot(seconds[own], quality[own], **look | dots)
    if seconds.max() > 10 * seconds.min() > 0:
        log_scale(ax.xaxis, seconds.max() / seconds.min())
    ax.set(xlabel=literal(runs.names.axis("seconds")), ylabel=literal(name))
    caption = f"Quality against time. A point is the mean of one {runs.noun()} in one cell."
    yield sheet.finish("quality_time", caption)


def _quality(statistics: Statistics) -> tuple[pd.Series, str]:
    """A gap where there is one, since that makes cells comparable, and the name of its axis."""
    runs, summary, instances = statistics.runs, statistics.summary, statistics.ranking.instances
    if len(instances):
        return instances["gap_pct"], "Gap to the best result (%)"
    if runs.measure == "rack_moves" and "mean_gap_pct" in summary:
        return summary["mean_gap_pct"], runs.names.axis("gap_pct")
    return summary["mean"], runs.names.axis(runs.measure)
