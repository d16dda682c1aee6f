"""What each strategy's results cost in time."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from rmfs.analysis.data.labels import words
from rmfs.analysis.plots.style import literal, styled, styles


def plot_quality_time(
    summary: pd.DataFrame, ax: Axes | None = None, *, measure: str = "rack_moves"
) -> Axes:
    """A point per cell and strategy, with time on a log scale if it spans a factor of ten.

    Rack moves are shown as their gap to the bound, where known, which makes cells comparable.
    """
    ax, looks = styled(ax, grid="both"), styles(summary["strategy"])
    by_gap = measure == "rack_moves" and "mean_gap_pct" in summary
    quality, seconds = summary["mean_gap_pct" if by_gap else "mean"], summary["mean_seconds"]
    many = len(summary) > 3 * len(looks)
    for strategy, look in looks.items():
        own = summary["strategy"] == strategy
        dots = {**look, "linestyle": "", "markersize": 4.5 if many else 7, "alpha": 0.75}
        name, dense = literal(strategy, 40), len(summary) > 2000
        ax.plot(seconds[own], quality[own], label=name, mew=0, rasterized=dense, **dots)
    if seconds.max() > 10 * seconds.min() > 0:
        ax.set_xscale("log")
        steps = (1,) if seconds.max() > 1000 * seconds.min() else (1, 3)
        ax.xaxis.set_major_locator(LogLocator(subs=steps))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.set(xlabel=words("seconds"), ylabel=literal(words("gap_pct" if by_gap else measure)))
    ax.legend(frameon=False)
    return ax
