"""Every run of a single cell."""

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.labels import words
from rmfs.analysis.plots.style import INK, literal, name_ticks, styled, styles

_MOST_IN_SWARM = 60


def plot_runs(
    runs: pd.DataFrame,
    summary: pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str = "rack_moves",
    winner: str | None = None,
) -> Axes:
    """A swarm of each strategy's runs, or a violin if they are many, beside mean and interval."""
    import seaborn  # Slow to load, and no other figure needs it.

    ax, looks = styled(ax), styles(summary["strategy"])
    data = runs[["strategy", measure]].dropna()
    colours = {strategy: look["color"] for strategy, look in looks.items()}
    common = {"x": "strategy", "y": measure, "hue": "strategy", "order": list(looks), "ax": ax}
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
    name_ticks(ax.xaxis, list(looks), most=40)
    ax.set(xlabel="Strategy", ylabel=literal(words(measure)), xlim=(-0.5, len(looks) - 0.35))
    return ax
