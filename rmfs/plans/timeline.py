"""The picture of a plan: which rack stands at each station, and which orders fill its slots.

A small plan shows every bar with its id. A large one shows, for each station, how often racks
arrive and how many slots they serve, averaged over as many rounds as one can tell apart.
"""

from typing import TYPE_CHECKING

from rmfs.model.errors import counted
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.timetable import Visit, timetable
from rmfs.plans.lanes import station_lanes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ROUNDS = 250
MAX_LANES = 70
"""Beyond either, single bars are too small to see."""


def plot_timeline(problem: Problem, plan: Plan, *, detail: bool | None = None) -> "Figure":
    """A new figure of a valid plan. ``detail`` forces the bars or the overview."""
    return draw_timeline(problem, timetable(problem, plan), detail=detail)


def draw_timeline(problem: Problem, visits: list[Visit], *, detail: bool | None = None) -> "Figure":
    """As ``plot_timeline``, from a timetable."""
    # These load matplotlib, which takes longer than most of what this package does.
    from rmfs.plans.gantt import draw_bars
    from rmfs.plans.overview import draw_overview

    stations = station_lanes(problem.instance, visits)
    rounds = max(visit.last for visit in visits)
    if detail is None:
        lanes = sum(1 + len(station.orders) for station in stations.values())
        detail = rounds <= MAX_ROUNDS and lanes <= MAX_LANES
    figure = (draw_bars if detail else draw_overview)(stations, rounds)
    figure.suptitle(
        f"{counted(len(visits), 'rack move')} for {counted(problem.instance.num_orders, 'order')} "
        f"at {counted(problem.stations, 'station')} of {counted(problem.slots, 'slot')}",
        fontsize=12,
        fontweight="bold",
    )
    return figure
