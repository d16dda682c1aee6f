"""Every run of a single cell."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.labels import label, words
from rmfs.plotting.style import INK, literal, name_ticks, styled, styles

_MOST_IN_SWARM = 60


def plot_runs(
    runs: pd.DataFrame,
    summary: pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str = "rack_moves",
    by: str = "strategy",
    winner: Any = None,
) -> Axes:
    """A swarm of each method's runs, or a violin if they are many, beside mean and interval.

    ``runs`` has each run's ``value``, and as its ``method`` the number of its row in ``summary``.
    """
    import seaborn  # Slow to load, and no other figure needs it.

    ax, looks = styled(ax), styles(summary[by])
    data = runs.dropna().astype({"method": str})
    colours = {str(index): look["color"] for index, look in enumerate(looks.values())}
    common = {"x": "method", "y": "value", "hue": "method", "order": list(colours), "ax": ax}
    common |= {"palette": colours, "legend": False, "alpha": 0.65}
    if summary["n"].max() <= _MOST_IN_SWARM:
        seaborn.swarmplot(data, size=4.5, warn_thresh=1, **common)
    else:
        seaborn.violinplot(data, width=0.5, cut=0, inner=None, linewidth=0.6, **common)
    at = pd.RangeIndex(len(summary)) + 0.33
    ax.vlines(at, summary["ci_low"], summary["ci_high"], color=INK, linewidth=1.2)
    ax.plot(at, summary["mean"], "D", color=INK, markersize=4.5, label="Mean and its interval")
    if winner is not None:
        best = list(looks).index(winner)
        star = at[best] + 0.03 * len(looks), summary["mean"].iloc[best]
        ax.plot(*star, "*", color=INK, markersize=9, markeredgewidth=0, label="Clear winner")
    name_ticks(ax.xaxis, [label(method) for method in looks], most=40)
    ax.set(xlabel=literal(words(by)), ylabel=literal(words(measure)))
    ax.set_xlim(-0.5, len(looks) - 0.35)
    return ax
