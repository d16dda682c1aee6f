"""Write a plan or a simulation into a folder: its tables from ``io``, and its pictures."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from rmfs.io.plan_files import log_file, plan_files, racks_left_file, write_files
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.stock.overdraft import OverdraftWarning, overdraft
from rmfs.model.timetable import timetable
from rmfs.plotting.floor.pictures import simulation_pictures
from rmfs.plotting.plan.timeline import timeline_files
from rmfs.simulation.log import Simulation, Trip

_CAPTIONS = {
    "figures/timeline.png": "The racks and orders at each station, round by round.",
    "figures/day.png": "Orders released, due and done over the shift, and the backlog.",
    "figures/cycle_times.png": "How long orders take from their release until they are done.",
    "figures/activity.png": "What each picker and robot does over time.",
    "figures/floor.png": "The floor, with how often each rack is fetched.",
}


def write_plan(
    problem: Problem,
    plan: Plan,
    folder: str | PathLike[str],
    *,
    timeline: bool = True,
    racks_left: bool | None = None,
) -> list[Path]:
    """Check a plan, and write it for people and for other programs.

    The files are plan.json, picklist.csv, under stock unfilled.csv, and the timeline as
    figures/timeline.png and .pdf. A plan that takes more from a rack than it holds, because it
    was made without stock, is written with a warning.

    Args:
        problem: The orders, racks and stations. For a plan from ``solve``, ``result.problem``.
        plan: A plan for them.
        folder: Where to write. It is made if need be.
        timeline: Whether to draw the timeline, which takes most of the time.
        racks_left: Whether to write racks_left.csv, the units that a plan with picks leaves on the
            racks. By default it is written for a plan from a state.

    Returns:
        The paths of the files.

    Raises:
        InvalidPlanError: If the plan breaks a rule. Nothing is written then.
        InputError: If the folder cannot be written.

    Examples:
        >>> import rmfs
        >>> result = rmfs.solve(rmfs.generate(6), 2, 2, "podmatch")
        >>> paths = rmfs.write_plan(result.problem, result.plan, "today", timeline=False)
        >>> [path.name for path in paths]
        ['plan.json', 'picklist.csv']
    """
    visits = timetable(problem, plan)
    ignores_stock = not problem.stock and plan.picks is None
    if ignores_stock and (short := overdraft(problem, plan, visits)).lines:
        warnings.warn(short.warning(), OverdraftWarning, stacklevel=2)
    files = plan_files(problem, plan, visits)
    if racks_left is None:
        racks_left = problem.state is not None
    if racks_left and plan.picks is not None:
        files["racks_left.csv"] = racks_left_file(problem.instance, plan)
    if timeline:
        files.update(timeline_files(problem, visits))
    return write_files(Path(folder), files)


def write_simulation(simulation: Simulation, folder: Path, *, pictures: bool = True) -> list[Path]:
    """Write trips.csv, with a row per visit, and the pictures. Returns their paths."""
    files = {"trips.csv": log_file(Trip._fields, simulation.trips)}
    if pictures:
        files.update(simulation_pictures(simulation))
    return write_files(folder, files)


def for_report(facts: Mapping[str, str | None], folder: Path) -> dict[str, Any]:
    """The entries of the provenance for the facts that have a text, and the folder's pictures."""
    pictures = {name: text for name, text in _CAPTIONS.items() if (folder / name).exists()}
    return {
        "plan": {label: text for label, text in facts.items() if text},
        "plan_figures": pictures,
    }
