"""The best plan so far, against time."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import GREY, labelled_styles, log_scale


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A panel per cell, with a step curve per method and the lower bound."""
    runs, curves = statistics.runs, statistics.convergence.curves
    if curves.empty:
        return
    looks = labelled_styles(runs.methods, runs.name)
    sheet = Sheet(runs.options, split(curves, list(runs.dimensions), runs.names))
    for ax, table in sheet:
        first, last = table["seconds"].min(), table["seconds"].max()
        for method, rows in table.groupby(runs.compared, sort=False):
            _curve(ax, rows, last, looks[method])
        if "mean_lower_bound" in statistics.summary:
            # Each run reports a valid bound, so the highest is the best.
            bound = statistics.summary.loc[table.index[:1], "mean_lower_bound"].max()
            ax.axhline(bound, color=GREY, linestyle=(0, (1, 1.5)), label="Lower bound", zorder=1)
        if last > 10 * first:
            log_scale(ax.xaxis, last / first)
        ax.set(xlabel="Time (s)", ylabel="Rack moves of the best plan")
    caption = "Rack moves of the best plan found by each time."
    if (curves["n"] > 1).any():
        caption += (
            f" A curve is the mean over replications with its {runs.level} interval, from when all "
            "have a plan."
        )
    if len(runs.methods) > 1:
        caption += f" A thin line continues a {runs.noun()} that has stopped."
    yield sheet.finish("convergence", caption)


def _curve(ax: Axes, rows: pd.DataFrame, end: float, look: dict[str, Any]) -> None:
    """Markers show where it starts and stops. A thin line carries its final cost to ``end``."""
    last, times = rows.iloc[-1], [*rows["seconds"], end]
    low, high = ([*rows[key], last[key]] for key in ("ci_low", "ci_high"))
    ax.fill_between(times, low, high, step="post", color=look["color"], alpha=0.13, linewidth=0)
    ax.plot(times[-2:], [last["mean"]] * 2, color=look["color"], ls=look["linestyle"], lw=0.7)
    line = {**look, "markevery": [0, len(rows) - 1], "markersize": 4.5, "linewidth": 1.5}
    ax.step(rows["seconds"], rows["mean"], where="post", **line)
