"""Play a finished plan with a number of robots, and measure it in hours and metres."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rmfs.model.floor import FloorSettings, require_robots
from rmfs.model.instance import Problem
from rmfs.model.layout import Layout, Positions, grid
from rmfs.model.plan import Plan
from rmfs.model.streams import Stream, stream
from rmfs.simulation.service_times import service_times

COLUMNS = ("makespan_s", "orders_per_hour", "picker_busy_pct", "robot_busy_pct", "distance_m")


class Trip(NamedTuple):
    """One rack visit, as a row of ``trips.csv``. Robots and stations count from 1.

    The times are those of setting out, reaching the station's queue, the start of the change,
    the last pick, and the rack set down at home.
    """

    robot: int
    station: int
    rack: str
    start_s: float
    arrive_s: float
    begin_s: float
    end_s: float
    free_s: float


@dataclass(frozen=True, eq=False)
class Simulation:
    """What came of playing a plan with robots.

    Attributes:
        makespan_s: The end of the last pick.
        orders_per_hour: The plan's orders over the makespan.
        picker_busy_pct: The changes and picks as drawn, over S × makespan.
        robot_busy_pct: The time on trips up to the last pick, queueing included, over
            robots × makespan.
        distance_m: All that the robots drive, until every rack is home.
        robots: How many there were.
        trips: One for each visit, in the order of setting out.
        rack_ids: The instance's racks.
        positions: The x and y of each of these ``racks``, and of the ``stations``.

    Examples:
        >>> import rmfs
        >>> result = rmfs.solve(rmfs.Instance.from_sets(["AB"], ["AB"]), 1, 1, "greedy")
        >>> trip = rmfs.simulate(result.problem, result.plan, robots=1).trips[0]
        >>> trip.rack, round(trip.end_s - trip.begin_s)
        ('r1', 25)
    """

    makespan_s: float
    orders_per_hour: float
    picker_busy_pct: float
    robot_busy_pct: float
    distance_m: float
    robots: int
    trips: tuple[Trip, ...] = field(repr=False)
    rack_ids: tuple[str, ...] = field(repr=False)
    positions: Positions = field(repr=False)

    def columns(self) -> dict[str, float]:
        """The five result columns."""
        return {name: getattr(self, name) for name in COLUMNS}


def simulate(
    problem: Problem,
    plan: Plan,
    robots: int,
    *,
    floor: FloorSettings | None = None,
    seed: int = 0,
    rep: int = 0,
    layout: Layout | None = None,
) -> Simulation:
    """Play a plan in a discrete-event simulation, with no congestion, charging or acceleration.

    A robot drives to a rack, lifts it, drives to the station, waits its turn, stays for the
    change and the picks, and takes the rack home. Each station calls its visits in plan order,
    as soon as a robot is free and the rack is home.

    Args:
        problem: The instance and its stations, such as ``Result.problem``.
        plan: A valid plan for it, from any source.
        robots: How many robots serve all the stations together.
        floor: Speeds, times and the layout file.
        seed: With ``rep``, it fixes the racks' places on the grid and the times drawn. Both are
            the same for every plan and number of robots.
        rep: The replication.
        layout: The contents of ``floor.layout``, if that file has been read already.

    Returns:
        The finish time, the other measures and every trip.

    Raises:
        InputError: If there is no robot, or the layout cannot be read or lacks a rack or station.
        InvalidPlanError: If the plan breaks a rule.

    Examples:
        >>> import rmfs
        >>> result = rmfs.solve(rmfs.generate(40, demand="sparse"), 2, 3, "greedy")
        >>> few, many = (rmfs.simulate(result.problem, result.plan, robots) for robots in (1, 6))
        >>> many.makespan_s < few.makespan_s
        True
    """
    from rmfs.simulation.engine import run  # SimPy loads only for runs with robots

    require_robots(robots)
    floor = floor or FloorSettings()
    positions = _positions(problem, floor, layout, stream(Stream.LAYOUT, seed, rep))
    service = service_times(problem, plan, floor, stream(Stream.SERVICE_TIMES, seed, rep))
    log = run([station.racks for station in plan.stations], service, positions, robots, floor)

    start, _, _, end, free = log.times.T
    makespan, ids = float(end.max(initial=0)), problem.instance.rack_ids
    orders = sum(len(station.orders) for station in plan.stations)
    return Simulation(
        makespan_s=makespan,
        orders_per_hour=3600 * orders / makespan if makespan else math.inf if orders else 0.0,
        picker_busy_pct=_percent(service.drawn.sum(), problem.stations * makespan),
        robot_busy_pct=_percent((np.minimum(free, makespan) - start).sum(), robots * makespan),
        distance_m=log.distance_m,
        robots=int(robots),
        trips=tuple(
            Trip(call.robot + 1, call.station + 1, ids[call.rack], *times)
            for call, times in zip(log.calls, log.times.tolist(), strict=True)
        ),
        rack_ids=ids,
        positions=positions,
    )


def _positions(
    problem: Problem, floor: FloorSettings, layout: Layout | None, rng: np.random.Generator
) -> Positions:
    if layout is None and floor.layout is not None:
        from rmfs.io.readers.layout import read_layout  # workers get a layout, and no readers

        layout = read_layout(floor.layout)
    if layout is None:
        return grid(problem.instance.num_racks, problem.stations, floor.gap_m, rng)
    return layout.positions(problem.instance.rack_ids, problem.stations)


def _percent(busy_s: float, available_s: float) -> float:
    """Sums that were rounded differently must not come to more than 100."""
    return min(100.0, float(100 * busy_s / available_s)) if available_s else 0.0
