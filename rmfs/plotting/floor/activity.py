"""Stations and robots against time.

A short run shows every interval as a bar. In a long one a bar would be thinner than a pixel, so
each lane shows instead how its time is shared among the states, over short periods.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from rmfs.model.errors import counted
from rmfs.model.layout import Floats
from rmfs.simulation.log import Simulation, Trip
from rmfs.simulation.measures import time_in_periods

MAX_LANES = 24
MAX_BARS = 120
"""More trips than this in one lane are too thin to see."""

_PERIODS = 120
_TIMES = "start_s", "arrive_s", "begin_s", "end_s", "free_s"
_LANE_INCHES, _POOLED_LANES, _HEIGHT = 0.3, 6, 0.84


class _State(NamedTuple):
    """A state lasts from one time of a trip to another."""

    label: str
    colour: str
    since: str = ""
    until: str = ""


# The one strong warm colour is kept for what the picture is about: a picker without a rack.
_PICKER = (_State("Changing and picking", "#0b5c94", "begin_s", "end_s"), _State("Idle", "#f08a24"))
_ROBOT = (
    _State("At the picker", "#0b5c94", "begin_s", "end_s"),
    _State("Fetching", "#56b4e9", "start_s", "arrive_s"),
    _State("Returning", "#bfe2f6", "end_s", "free_s"),
    _State("Queueing", "#8c8c8c", "arrive_s", "begin_s"),
)
_REPLENISHING = _State("Replenishing", "#009e73", "refill_start_s", "refill_free_s")
_FREE = _State("Free", "#f0f0f0")


class _Lane(NamedTuple):
    """The trips of ``members`` stations or robots, as a column of times for each field."""

    label: str
    members: int
    times: dict[str, Floats]


def plot_activity(simulation: Simulation) -> Figure:
    """A new figure of what each picker and robot does, up to the last pick."""
    unit, seconds = time_unit(simulation.makespan_s)
    end = simulation.makespan_s / seconds or 1.0
    count = len(simulation.positions.stations)
    stations = _lanes(simulation, "station", count, -(-count // MAX_LANES), seconds)
    if simulation.robots <= MAX_LANES and len(simulation.trips) <= MAX_BARS * simulation.robots:
        robots = _lanes(simulation, "robot", simulation.robots, 1, seconds)
    else:
        robots = _lanes(simulation, "robot", simulation.robots, simulation.robots, seconds)

    heights = max(len(stations), 2), len(robots) if _has_bars(robots) else _POOLED_LANES
    size = 11, _LANE_INCHES * sum(heights) + 2.1
    figure = Figure(figsize=size, dpi=150, layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=heights)
    _draw(upper, "Pickers", stations, _PICKER, end)
    replenishing = [_REPLENISHING] if simulation.refill_trips else []
    _draw(lower, "Robots", robots, (*_ROBOT, *replenishing, _FREE), end)
    _write_idle_shares(upper, stations, end)
    lower.set(xlim=(0, end), xlabel=f"Time ({unit})")
    if not _has_bars(robots):
        _count_robots(lower, simulation.robots)
    figure.suptitle(
        f"With {counted(simulation.robots, 'robot')} the last pick ends after "
        f"{simulation.makespan_s / seconds:,.1f} {unit}, "
        f"and the pickers are {simulation.picker_busy_pct:.0f}% busy\n"
        f"The robots drive {simulation.measures['robot_driving_pct']:.0f}% of the time, "
        f"and queue {simulation.measures['robot_queueing_pct']:.0f}%",
        fontsize=12,
        fontweight="bold",
    )
    return figure


def time_unit(makespan_s: float) -> tuple[str, int]:
    """The unit that suits an axis of this length, and its seconds."""
    if makespan_s >= 3 * 3600:
        return "hours", 3600
    return ("minutes", 60) if makespan_s >= 300 else ("seconds", 1)


def _lanes(simulation: Simulation, kind: str, count: int, pooled: int, seconds: int) -> list[_Lane]:
    """A lane for every ``pooled`` stations or robots."""
    trips, refill_trips = _columns(simulation.trips), _columns(simulation.refill_trips)
    lanes = []
    for first in range(1, count + 1, pooled):
        last = min(first + pooled - 1, count)
        label = f"{kind.title()} {first}" if first == last else f"{kind.title()}s {first}–{last}"
        times: dict[str, Floats] = {}
        for prefix, columns in (("", trips), ("refill_", refill_trips)):
            own = (first <= columns[kind]) & (columns[kind] <= last)
            times |= {prefix + name: columns[name][own] / seconds for name in _TIMES}
        lanes.append(_Lane(label, last - first + 1, times))
    return lanes


def _columns(trips: Sequence[Trip]) -> dict[str, Floats]:
    names = "robot", "station", *_TIMES
    return {name: np.array([getattr(trip, name) for trip in trips]) for name in names}


def _has_bars(lanes: list[_Lane]) -> bool:
    trips = sum(len(lane.times["end_s"]) for lane in lanes)
    return lanes[0].members == 1 and trips <= MAX_BARS * len(lanes)


def _draw(
    axes: Axes, title: str, lanes: list[_Lane], states: tuple[_State, ...], end: float
) -> None:
    """The first lane is at the top. The last state is the ground: whatever time is left."""
    *active, rest = states
    bars, bottoms = _has_bars(lanes), np.arange(len(lanes))[::-1]
    axes.barh(bottoms, end, _HEIGHT, align="edge", color=rest.colour, linewidth=0)
    for bottom, lane in zip(bottoms, lanes, strict=True):
        (_draw_bars if bars else _draw_shares)(axes, lane, active, bottom, end)
    axes.set_ylim(0, len(lanes) - 1 + _HEIGHT)
    axes.set_yticks(bottoms + _HEIGHT / 2, [lane.label for lane in lanes], fontsize=9)
    axes.tick_params(axis="y", length=0)
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.grid(visible=False)
    axes.set_title(title if bars else f"{title}, by share of the time", loc="left", fontsize=10)
    axes.legend(
        handles=[Patch(facecolor=state.colour, label=state.label) for state in states],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=len(states),
        frameon=False,
        fontsize=9,
        borderaxespad=0,
    )


def _draw_bars(axes: Axes, lane: _Lane, states: list[_State], bottom: float, end: float) -> None:
    top = bottom + _HEIGHT
    for state in states:
        spans = zip(lane.times[state.since], lane.times[state.until], strict=True)
        boxes = [[(a, bottom), (b, bottom), (b, top), (a, top)] for a, b in spans if b > a]
        shapes = PolyCollection(boxes, facecolor=state.colour, linewidth=0, antialiased=False)
        axes.add_collection(shapes, autolim=False)


def _draw_shares(axes: Axes, lane: _Lane, states: list[_State], bottom: float, end: float) -> None:
    edges = np.linspace(0, end, _PERIODS + 1)
    level = np.full(_PERIODS, float(bottom))
    for state in states:
        spent = time_in_periods(lane.times[state.since], lane.times[state.until], edges)
        top = level + _HEIGHT * spent / np.diff(edges) / lane.members
        axes.stairs(top, edges, baseline=level, fill=True, color=state.colour, antialiased=False)
        level = top


def _write_idle_shares(axes: Axes, lanes: list[_Lane], end: float) -> None:
    busy = [(lane.times["end_s"] - lane.times["begin_s"]).sum() / lane.members for lane in lanes]
    right = axes.secondary_yaxis("right")
    right.set_ticks(axes.get_yticks(), [f"{max(0, 1 - time / end):.0%} idle" for time in busy])
    right.tick_params(length=0, labelsize=9)
    right.spines["right"].set_visible(False)


def _count_robots(axes: Axes, robots: int) -> None:
    """The one lane of all robots gets a scale."""
    ticks = MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]).tick_values(0, robots)
    counts = [count for count in ticks if 0 <= count <= robots and count == int(count)]
    axes.set_yticks([_HEIGHT * n / robots for n in counts], [f"{n:,.0f}" for n in counts])
    axes.set_ylabel("Robots")
