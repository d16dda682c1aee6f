"""The picture of a plan: which rack stands at each station, and which orders fill its slots.

A small plan shows every bar with its id. A large one shows, for each station, how often racks
arrive and how many slots they serve, averaged over as many rounds as one can tell apart.
"""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rmfs.model.errors import InputError, counted
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.timetable import Visit, timetable
from rmfs.plotting.plan.lanes import station_lanes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ROUNDS = 250
MAX_LANES = 70
"""Beyond either, single bars are too small to see."""


def plot_timeline(problem: Problem, plan: Plan, *, detail: bool | None = None) -> "Figure":
    """Draw which rack stands at each station in each round, and which orders it serves.

    Args:
        problem: The orders, racks and stations.
        plan: A plan for them, with or without picks.
        detail: True for a bar per visit and order, False for heat maps. By default, bars are
            drawn if they are large enough to see.

    Returns:
        A new Matplotlib figure. No file is written.

    Raises:
        InputError: If the plan is not valid, or has no visit.

    Examples:
        >>> import rmfs
        >>> result = rmfs.solve(rmfs.generate(6), 2, 2, "podmatch")
        >>> rmfs.plot_timeline(result.problem, result.plan).savefig("timeline.png")
    """
    return draw_timeline(problem, timetable(problem, plan), detail=detail)


def timeline_files(problem: Problem, visits: list[Visit]) -> Iterator[tuple[str, bytes]]:
    """The name and the contents of the PNG and then the PDF. Without a visit there are none."""
    if visits:
        figure = draw_timeline(problem, visits)
        for kind in ("png", "pdf"):
            figure.savefig(picture := io.BytesIO(), format=kind, dpi="figure")
            yield f"figures/timeline.{kind}", picture.getvalue()


def draw_timeline(problem: Problem, visits: list[Visit], *, detail: bool | None = None) -> "Figure":
    """As ``plot_timeline``, from a timetable."""
    if not visits:
        raise InputError("This plan has no rack visit, so there is no timeline to draw.")
    # These load matplotlib, which takes longer than most of what this package does.
    from rmfs.plotting.plan.gantt import draw_bars
    from rmfs.plotting.plan.overview import draw_overview

    stations = station_lanes(problem.instance, visits)
    rounds = max(visit.last for visit in visits)
    if detail is None:
        lanes = sum(1 + len(station.orders) for station in stations.values())
        detail = rounds <= MAX_ROUNDS and lanes <= MAX_LANES
    figure = (draw_bars if detail else draw_overview)(stations, rounds)
    unfilled = (
        f" ({len(problem.instance.unfilled):,} unfilled)" if problem.instance.unfilled else ""
    )
    figure.suptitle(
        f"{counted(len(visits), 'rack move')} "
        f"for {counted(problem.instance.num_orders, 'order')}{unfilled} "
        f"at {counted(problem.stations, 'station')} of {counted(problem.slots, 'slot')}",
        fontsize=12,
        fontweight="bold",
    )
    return figure
