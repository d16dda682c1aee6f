"""Demšar's (2006) critical-difference diagram of mean ranks, with the best on the left."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.ranking import group_keys
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import INK, SMALL, literal, styles

_MOST_DIAGRAMS = 6


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A diagram per group of instances."""
    runs, ranking = statistics.runs, statistics.ranking
    if ranking.ranks.empty:
        return
    panels = split(ranking.ranks, group_keys(runs), runs.names, most=_MOST_DIAGRAMS)
    title_room = 0.3 if len(panels.tables) > 1 else 0
    size = 5.6, 0.9 + 0.2 * len(runs.methods) + title_room
    sheet = Sheet(runs.options, panels, size=size, across=1, grid=None, lists=True)
    for ax, rows in sheet:
        _diagram(ax, runs, rows, ranking.friedman["critical_difference"][rows.index[0]])
    caption = (
        f"Mean rank in {runs.phrase} over the instances; 1 is best. A thick bar joins "
        f"{runs.noun(2)} that Friedman's test and Holm's correction cannot tell apart at "
        f"{runs.options.alpha:g}."
    )
    yield sheet.finish("critical_difference", caption)


def _diagram(ax: Axes, runs: RunTable, ranks: pd.DataFrame, critical: float) -> None:
    """Bars join the methods whose ranks are less than ``critical`` apart; all if it is NaN."""
    k, looks = len(ranks), styles(runs.methods)
    ranks = ranks.sort_values("mean_rank", kind="stable")
    joined = cliques(ranks["mean_rank"].to_numpy(), critical)
    ax.plot([1, k], [0, 0], color=INK, linewidth=1)
    for tick in range(1, k + 1, -(-k // 12)):
        ax.plot([tick, tick], [0, 0.2], color=INK, linewidth=1)
        ax.text(tick, 0.3, str(tick), ha="center", va="bottom", size=SMALL)
    if critical <= k - 1:
        ax.plot([1, 1 + critical], [1.45, 1.45], "|-", color=INK, linewidth=1, clip_on=False)
        ax.text(1, 1.7, f"Critical difference: {critical:.2f}", va="bottom", size=SMALL)
    margin = 0.015 * (k - 1)
    for level, (low, high) in enumerate(joined, start=1):
        bar: dict[str, Any] = {"color": INK, "lw": 3.5, "solid_capstyle": "butt", "zorder": 3}
        ax.plot([low - margin, high + margin], [-0.4 * level] * 2, **bar)
    top = -0.4 * len(joined) - 0.8
    for index, (method, rank) in enumerate(
        zip(ranks[runs.compared], ranks["mean_rank"], strict=True)
    ):
        left = index < k / 2
        edge = 1 - 3 * margin if left else k + 3 * margin
        y, colour = top - (index if left else k - 1 - index), looks[method]["color"]
        ax.plot([rank, rank, edge], [0, y, y], color=colour, linewidth=1.2)
        ax.plot(rank, 0, marker=looks[method]["marker"], color=colour, markersize=5.5, zorder=4)
        text = f"  {literal(runs.name(method), 24)} ({rank:.2f})  "
        ax.text(edge, y, text, ha="right" if left else "left", va="center")
    ax.set(xlim=(1 - 4 * margin, k + 4 * margin), ylim=(top - (k + 1) // 2 + 0.4, 2.5))
    ax.set_axis_off()


def cliques(ranks: np.ndarray, critical: float) -> list[tuple[float, float]]:
    """The ends of each longest run of these sorted ranks that cannot be told apart."""
    reach = np.searchsorted(ranks, ranks + critical - 1e-9) - 1
    longest = np.diff(reach, prepend=-1) > 0
    return [(ranks[at], ranks[end]) for at, end in enumerate(reach) if longest[at] and end > at]
