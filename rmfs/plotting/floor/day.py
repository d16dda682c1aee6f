"""A shift's orders over time: how many are released, due and done, and how long they take."""

from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from rmfs.io.text import duration
from rmfs.model.errors import counted
from rmfs.model.layout import Floats
from rmfs.model.order_times import DAY_S
from rmfs.plotting.floor.activity import time_unit
from rmfs.plotting.style import GREY, colour, styled
from rmfs.simulation.log import Simulation, order_column

_MOMENTS = 1500
_ROUNDING_S = 1e-5


def plot_day(simulation: Simulation, start: datetime | None = None) -> Figure:
    """A new figure of the orders released, due and done so far, above the backlog.

    With ``start``, the clock time of second 0, the axis shows the time of day.
    """
    orders = simulation.order_times
    release, due, done = (order_column(orders, name) for name in ("release_s", "due_s", "done_s"))
    filled = ~np.isnan(done)
    late = filled & (done > due + _ROUNDING_S)
    # Due times far beyond the end would squeeze the shift into a corner.
    end_s = max(simulation.makespan_s, release.max(), min(due.max(), 1.3 * simulation.makespan_s))
    moments = np.linspace(0, end_s or 1.0, _MOMENTS)

    def so_far(times: Floats) -> Floats:
        return np.searchsorted(np.sort(times), moments, side="right").astype(float)

    figure = Figure(figsize=(11, 6), dpi=150, layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    x = _time_axis(lower, moments, start)
    upper.plot(x, so_far(release), color=GREY, label="Released")
    upper.plot(x, so_far(done[filled]), color=colour(0), linewidth=2, label="Done")
    upper.plot(x, so_far(due), color=colour(1), linestyle="--", label="Due")
    upper.set_ylabel("Orders so far")

    backlog = so_far(release[filled]) - so_far(done[filled])
    lower.fill_between(x, backlog, color=colour(0), alpha=0.35, linewidth=0, label="Not done")
    if late.any():
        overdue = so_far(np.maximum(due, release)[late]) - so_far(done[late])
        lower.fill_between(x, overdue, color=colour(1), linewidth=0, label="Past their due time")
    lower.set_ylabel("Backlog (orders)")
    for axes in (upper, lower):
        styled(axes).set_ylim(bottom=0)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)

    on_time, unfilled = int((filled & ~late).sum()), int((~filled).sum())
    title = f"{on_time:,} of {counted(len(done), 'order')} are done by their due time"
    if unfilled:
        title += f"; {unfilled:,} are unfilled"
    figure.suptitle(title, fontweight="bold")
    return figure


def plot_cycle_times(simulation: Simulation) -> Figure:
    """A new figure of the share of orders that are done within each time, for each class."""
    orders = simulation.order_times
    cycle_s = order_column(orders, "done_s") - order_column(orders, "release_s")
    express, filled = order_column(orders, "express") > 0, ~np.isnan(cycle_s)
    unit, seconds = time_unit(np.nanmax(cycle_s))
    figure = Figure(figsize=(11, 4), dpi=150, layout="constrained")
    axes = styled(figure.add_subplot(), "both")
    classes = {
        "Standard orders" if express.any() else "Orders": ~express,
        "Express orders": express,
    }
    for slot, (name, members) in enumerate(classes.items()):
        if (times := cycle_s[members & filled] / seconds).size:
            median, most = map(duration, np.percentile(times * seconds, [50, 95]))
            label = f"{name} ({times.size:,}): half within {median}, 95% within {most}"
            axes.ecdf(times, color=colour(slot), linewidth=2, label=label)
    axes.set(xlabel=f"Cycle time, from release to done ({unit})", ylabel="Orders done")
    axes.set(xlim=(0, None), ylim=(0, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="lower right", frameon=False)
    figure.suptitle("How long the orders take", fontweight="bold")
    return figure


def _time_axis(axes: Axes, moments_s: Floats, start: datetime | None) -> Floats:
    """Label the axis, and return where the moments lie on it."""
    if start is None:
        unit, seconds = time_unit(moments_s[-1])
        x = moments_s / seconds
        axes.set_xlabel(f"Time ({unit})")
    else:
        x = date2num(start) + moments_s / DAY_S
        axes.xaxis.set_major_locator(locator := AutoDateLocator())
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        axes.set_xlabel("Clock time")
    axes.set_xlim(x[0], x[-1])
    return x
