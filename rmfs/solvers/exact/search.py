"""Start from a heuristic plan, and let HiGHS find a better one or prove that there is none."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from rmfs.model.bounds.lower_bound import fewest_stations
from rmfs.model.errors import InputError
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.replay import replay
from rmfs.solvers import joint as joint_search
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.exact.formulation import Formulation, Size
from rmfs.solvers.exact.program import proven_bound
from rmfs.solvers.greedy import greedy
from rmfs.solvers.settings import ExactSettings, JointSettings

_START_SHARE = 0.25
"""The most of a time limit that the starting plan may take."""

_START_STEPS_PER_ORDER = 2_000


def exact(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """An optimal plan, or under a time limit the best plan found and the bound proved."""
    settings = context.settings.exact
    least = max(context.lower_bound, fewest_stations(problem))
    check_size(problem, least, settings)
    start = _starting_plan(problem, rng, context)
    moves = replay(problem, start)
    check_size(problem, moves, settings)
    if settings.write is not None:
        _write(Formulation(problem, moves, settings.time_axis), Path(settings.write))
    if moves <= least:
        return Outcome(start, moves)

    better = Formulation(problem, moves - 1, settings.time_axis)
    better.limit_moves(least, moves - 1)
    solver = better.program.solver()
    _run(solver, context.clock, moves)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Outcome(start, moves)
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    plan = better.plan(np.array(solver.getSolution().col_value)) if found else start
    return Outcome(plan, min(moves, proven_bound(solver)))


def check_size(problem: Problem, moves: int, settings: ExactSettings) -> None:
    """Refuse a program that would be too large even if ``moves`` moves were enough."""
    variables = Size.of(problem, moves, settings.time_axis).variables(problem)
    if variables > settings.max_variables:
        raise InputError(
            f"The integer program needs {variables:,} variables or more, above "
            f"exact.max_variables={settings.max_variables}. It suits up to about 20 orders. "
            "Use strategy=joint, which also reports its gap to a lower bound, or fewer orders."
        )


def warm_up() -> None:
    joint_search.warm_up()


def _starting_plan(problem: Problem, rng: np.random.Generator, context: Context) -> Plan:
    if not context.settings.exact.warm_start:
        return greedy(problem, rng, context).plan
    steps = JointSettings(_START_STEPS_PER_ORDER * problem.instance.num_orders)
    clock = context.clock.share(_START_SHARE)
    brief = replace(context, settings=replace(context.settings, joint=steps), clock=clock)
    return joint_search.joint(problem, rng, brief).plan


def _write(formulation: Formulation, path: Path) -> None:
    solver = formulation.program.solver()
    for column, name in enumerate(formulation.program.names()):
        solver.passColName(column, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    # HiGHS does not say why it cannot write, so let Python try first.
    path.touch()
    if solver.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise InputError(f"Cannot write the model to {path}. Choose another exact.write.")


def _run(solver: Any, clock: Clock, moves: int) -> None:
    """Solve in a thread, so that this one can report progress and hear Ctrl-C."""
    stop = threading.Event()
    solver.setOptionValue("time_limit", clock.remaining())
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    thread = threading.Thread(target=solver.run, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            clock.report(0.0, moves)
            thread.join(0.2)
    finally:
        stop.set()
        thread.join(1.0)
