"""The best plan so far, against time."""

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.labels import method_name
from rmfs.plotting.style import GREY, Looks, literal, log_scale, styled


def plot_convergence(
    curves: pd.DataFrame,
    looks: Looks,
    ax: Axes | None = None,
    *,
    by: str = "strategy",
    bound: float | None = None,
) -> Axes:
    """A step curve with its band per method, from one cell's rows of the convergence curves.

    Markers show where a curve starts and ends. A thin line carries its final cost to the right.
    """
    ax, seconds = styled(ax), curves["seconds"]
    for method, rows in curves.groupby(by, sort=False):
        look, last = looks[method], rows.iloc[-1]
        held = [*rows["seconds"], seconds.max()]
        low, high = ([*rows[key], last[key]] for key in ("ci_low", "ci_high"))
        ax.fill_between(held, low, high, step="post", color=look["color"], alpha=0.13, linewidth=0)
        ax.plot(held[-2:], [last["mean"]] * 2, color=look["color"], ls=look["linestyle"], lw=0.7)
        name, ends = literal(method_name(by, method), 40), [0, len(rows) - 1]
        line = {**look, "label": name, "markevery": ends, "markersize": 4.5, "linewidth": 1.5}
        ax.step(rows["seconds"], rows["mean"], where="post", **line)
    if bound is not None and pd.notna(bound):
        ax.axhline(bound, color=GREY, linestyle=(0, (1, 1.5)), label="Lower bound", zorder=1)
    if seconds.max() > 10 * seconds.min():
        log_scale(ax.xaxis, seconds.max() / seconds.min())
    ax.set(xlabel="Time (s)", ylabel="Rack moves of the best plan")
    ax.legend(frameon=False)
    return ax
