"""Play a finished plan with a number of robots, and measure it in hours and metres."""

import math
from dataclasses import replace

import numpy as np

from rmfs.model.floor import FloorSettings, require_robots
from rmfs.model.instance import Problem
from rmfs.model.layout import Layout
from rmfs.model.order_times import OrderTimes
from rmfs.model.plan import Plan
from rmfs.model.replay import play
from rmfs.model.streams import Stream, stream
from rmfs.model.work import require_known_units
from rmfs.simulation.fleet import Sites, layout_of
from rmfs.simulation.log import Simulation
from rmfs.simulation.measures import summarise
from rmfs.simulation.picking import PlannedPicking
from rmfs.simulation.policies.plan import FollowPlan
from rmfs.simulation.warehouse import Warehouse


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
    """Play a plan in a discrete-event simulation of the floor.

    A robot drives to a rack, lifts it, drives to the station, waits its turn, stays for the
    change and the picks, and takes the rack home. Each station calls its visits in plan order,
    when a robot is free, the rack is home and the station's queue has room.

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
        The finish time, the other measures, and every trip, pick and order's time.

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
    from rmfs.simulation.engine import Engine  # SimPy loads only for runs with robots

    require_robots(robots)
    instance, floor = problem.instance, floor or FloorSettings()
    require_known_units(instance, floor)
    layout, notes = layout_of(floor, layout, instance.rack_ids)
    layout_rng = stream(Stream.LAYOUT, seed, rep)
    sites = Sites.of(instance.rack_ids, problem.stations, 0, floor, layout, layout_rng)
    services = list(play(problem, plan))
    times_rng = stream(Stream.SERVICE_TIMES, seed, rep)
    picking = PlannedPicking(problem, plan, services, floor, times_rng)
    work_s = [[task.work_s for task in tasks] for tasks in picking.tasks]
    policy = FollowPlan(plan, services, work_s)
    # The replay has checked the stock, so the engine need not count it.
    warehouse = Warehouse(instance, problem.slots, robots, floor, sites, stock=False)
    times = OrderTimes.of(np.zeros(instance.num_orders), np.full(instance.num_orders, math.inf))
    log = Engine(instance, times, warehouse, policy, picking).run()
    return replace(summarise(instance, warehouse, log), notes=notes)
