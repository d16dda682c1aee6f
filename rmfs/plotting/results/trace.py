"""The measure beside a second column along one parameter: the paper's Figure 3."""

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.dimensions import is_numeric
from rmfs.analysis.data.labels import label, words
from rmfs.plotting.results.x_axis import scale_x
from rmfs.plotting.style import colour, literal, name_ticks, styled


def plot_trace(
    summary: pd.DataFrame,
    x: str,
    trace: str,
    ax: Axes | None = None,
    *,
    measure: str = "rack_moves",
) -> Axes:
    """One method's rows of a summary: the measure on the left axis and ``trace`` on the right."""
    ax = styled(ax)
    at = summary[x] if is_numeric(summary[x]) else pd.Series(range(len(summary)))
    if is_numeric(summary[x]):
        scale_x(ax, at)
    else:
        name_ticks(ax.xaxis, [label(value) for value in summary[x]])
    right = styled(ax.twinx(), grid=None)
    right.spines["right"].set_visible(True)
    sides = [
        (ax, summary["mean"], measure, colour(0), "o-"),
        (
            right,
            summary.get(f"mean_{trace}", summary["mean"] * float("nan")),
            trace,
            colour(1),
            "s--",
        ),
    ]
    for side, values, column, shade, look in sides:
        name, every = literal(words(column)), -(-len(at) // 60)
        side.plot(at, values, look, color=shade, label=name, lw=1.4, ms=3.5, markevery=every)
        side.set_ylabel(name, color=shade)
        if (values % 1 == 0).all():
            side.locator_params(axis="y", integer=True)
    ax.fill_between(at, summary["ci_low"], summary["ci_high"], color=colour(0), alpha=0.15, lw=0)
    ax.set_xlabel(literal(words(x)))
    return ax
