"""What each method's results cost in time."""

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.labels import method_name, words
from rmfs.plotting.style import literal, log_scale, styled, styles


def plot_quality_time(
    summary: pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str = "rack_moves",
    by: str = "strategy",
    gaps: pd.Series | None = None,
) -> Axes:
    """A point per cell and method, with time on a log scale if it spans a factor of ten.

    Rack moves are shown as their gap to the bound, where known, which makes cells comparable.
    ``gaps`` takes its place with a gap per row of the summary, and is named as the axis should be.
    """
    ax, looks = styled(ax, grid="both"), styles(summary[by])
    by_gap = measure == "rack_moves" and "mean_gap_pct" in summary
    quality, seconds = summary["mean_gap_pct" if by_gap else "mean"], summary["mean_seconds"]
    quality = quality.rename(words("gap_pct" if by_gap else measure)) if gaps is None else gaps
    many = len(summary) > 3 * len(looks)
    for method, look in looks.items():
        own = summary[by] == method
        dots = {**look, "linestyle": "", "markersize": 4.5 if many else 7, "alpha": 0.75}
        name, dense = literal(method_name(by, method), 40), len(summary) > 2000
        ax.plot(seconds[own], quality[own], label=name, mew=0, rasterized=dense, **dots)
    if seconds.max() > 10 * seconds.min() > 0:
        log_scale(ax.xaxis, seconds.max() / seconds.min())
    ax.set(xlabel=words("seconds"), ylabel=literal(quality.name))
    ax.legend(frameon=False)
    return ax
