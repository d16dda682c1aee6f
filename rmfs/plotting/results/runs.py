"""Every run of a single cell."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.results.curves import star_caption
from rmfs.plotting.sheet import Sheet
from rmfs.plotting.style import INK, literal, name_ticks, styles

_MOST_IN_SWARM = 60


def draw(statistics: Statistics, name: str = "runs") -> Iterator[Drawn]:
    """Each method's runs, beside their mean and its interval."""
    runs, summary, best = statistics.runs, statistics.summary, statistics.winners
    if not statistics.is_replicated:
        return
    count = len(runs.methods)
    sheet = Sheet(runs.options, size=(min(12, max(4.2, 1.3 * count)), 3.4))
    (ax,) = sheet.axes
    _scatter(ax, runs, as_swarm=summary["n"].max() <= _MOST_IN_SWARM)
    at = pd.RangeIndex(count) + 0.33
    ax.vlines(at, summary["ci_low"], summary["ci_high"], color=INK, linewidth=1.2)
    ax.plot(at, summary["mean"], "D", color=INK, markersize=4.5, label="Mean and its interval")
    caption = f"Each run's {runs.phrase}, and the mean with its {runs.level} interval."
    for winner in best["leader"][best["decided"]]:
        index = runs.methods.index(winner)
        star = at[index] + 0.03 * count, summary["mean"].iloc[index]
        ax.plot(*star, "*", color=INK, markersize=9, markeredgewidth=0, label="Clear winner")
        caption += star_caption(runs)
    name_ticks(ax.xaxis, [runs.names.value(runs.compared, one) for one in runs.methods], most=40)
    ax.set_xlabel(literal(runs.names.axis(runs.compared)))
    ax.set_ylabel(literal(runs.names.axis(runs.measure)))
    ax.set_xlim(-0.5, count - 0.35)
    yield sheet.finish(name, caption)


def _scatter(ax: Axes, runs: RunTable, as_swarm: bool) -> None:
    """A swarm of points for each method, or a violin."""
    import seaborn  # Slow to load, and no other figure needs it.

    data = pd.DataFrame({"method": runs.keys["method"].astype(str), "value": runs.values()})
    looks = styles(runs.methods).values()
    colours = {str(index): look["color"] for index, look in enumerate(looks)}
    common = {"x": "method", "y": "value", "hue": "method", "order": list(colours), "ax": ax}
    common |= {"palette": colours, "legend": False, "alpha": 0.65}
    if as_swarm:
        seaborn.swarmplot(data.dropna(), size=4.5, warn_thresh=1, **common)
    else:
        seaborn.violinplot(data.dropna(), width=0.5, cut=0, inner=None, linewidth=0.6, **common)
