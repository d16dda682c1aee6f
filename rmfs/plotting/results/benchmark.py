"""Methods over a set of instances: the critical-difference diagram and the performance profile."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.labels import method_name
from rmfs.plotting.style import INK, SMALL, Looks, literal, log_scale, styled


def plot_critical_difference(
    ranks: pd.DataFrame,
    critical: float,
    looks: Looks,
    ax: Axes | None = None,
    *,
    by: str = "strategy",
) -> Axes:
    """Demšar's (2006) diagram of one group's mean ranks, with the best on the left.

    Bars join the methods whose ranks are less than ``critical`` apart; all of them if it is NaN.
    """
    ax, k = styled(ax, grid=None), len(ranks)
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
    for index, (method, rank) in enumerate(zip(ranks[by], ranks["mean_rank"], strict=True)):
        left = index < k / 2
        edge = 1 - 3 * margin if left else k + 3 * margin
        y, colour = top - (index if left else k - 1 - index), looks[method]["color"]
        ax.plot([rank, rank, edge], [0, y, y], color=colour, linewidth=1.2)
        ax.plot(rank, 0, marker=looks[method]["marker"], color=colour, markersize=5.5, zorder=4)
        text = f"  {literal(method_name(by, method), 24)} ({rank:.2f})  "
        ax.text(edge, y, text, ha="right" if left else "left", va="center")
    ax.set(xlim=(1 - 4 * margin, k + 4 * margin), ylim=(top - (k + 1) // 2 + 0.4, 2.5))
    ax.set_axis_off()
    return ax


def cliques(ranks: np.ndarray, critical: float) -> list[tuple[float, float]]:
    """The ends of each longest run of these sorted ranks that cannot be told apart."""
    reach = np.searchsorted(ranks, ranks + critical - 1e-9) - 1
    longest = np.diff(reach, prepend=-1) > 0
    return [(ranks[at], ranks[end]) for at, end in enumerate(reach) if longest[at] and end > at]


def plot_profile(
    profile: pd.DataFrame, looks: Looks, ax: Axes | None = None, *, by: str = "strategy"
) -> Axes:
    """Dolan and Moré's (2002) performance profile of one group of instances."""
    ax, largest = styled(ax, grid="both"), max(profile["ratio"].max(), 1.01)
    end = largest**1.05
    for method, rows in profile.groupby(by, sort=False):
        ratios, shares = [*rows["ratio"], end], 100 * np.r_[rows["share"], rows["share"].iloc[-1]]
        marked = list(range(0, len(rows), -(-len(rows) // 20)))
        look = {**looks[method], "label": literal(method_name(by, method), 40), "mfc": "none"}
        ax.step(ratios, shares, where="post", markevery=marked, lw=1.4, markersize=4.5, **look)
    if largest > 4:
        log_scale(ax.xaxis, largest)
    ax.set(xlim=(largest**-0.015, end), ylim=(-3, 103))
    ax.set(xlabel="Ratio to the best on the instance", ylabel="Instances within it (%)")
    ax.legend(frameon=False)
    return ax
