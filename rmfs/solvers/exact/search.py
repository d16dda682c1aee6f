"""Start from a heuristic plan, and let HiGHS find a better one or prove that there is none."""

import math
from dataclasses import replace
from pathlib import Path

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
from rmfs.solvers.exact.program import proven_bound, run
from rmfs.solvers.greedy import greedy
from rmfs.solvers.settings import ExactSettings, JointSettings


class _StartClock(Clock):
    """Hides the time limit from ``joint`` until half of it has passed.

    So a search that fits in the limit takes the course that it takes without one, and any other
    still has the time to end in good order.
    """

    def __init__(self, clock: Clock) -> None:
        super().__init__(None, lambda _, rack_moves: clock.report(0.0, rack_moves))
        self._run = clock

    def remaining(self) -> float:
        left = self._run.remaining()
        return math.inf if left > self._run.elapsed() else left


def exact(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """An optimal plan, or under a time limit the best plan found and the bound proved."""
    settings = context.settings.exact
    least = max(context.lower_bound, fewest_stations(problem))
    start = _starting_plan(problem, rng, context)
    moves = replay(problem, start)
    variables = Size.of(problem, moves, settings.time_axis).variables(problem)
    if variables > settings.max_variables:
        return Outcome(start, least, notes=_too_large(variables, settings, moves > least))
    if settings.write is not None:
        _write(Formulation(problem, moves, settings.time_axis), Path(settings.write))
    if moves <= least:
        return Outcome(start, moves)

    better = Formulation(problem, moves - 1, settings.time_axis)
    better.limit_moves(least, moves - 1)
    solver = better.program.solver()
    run(solver, context.clock, moves)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Outcome(start, moves)
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    plan = better.plan(np.array(solver.getSolution().col_value)) if found else start
    return Outcome(plan, min(moves, proven_bound(solver)))


def check_size(problem: Problem, moves: int, settings: ExactSettings) -> None:
    """No size is refused."""


def _too_large(variables: int, settings: ExactSettings, gap: bool) -> tuple[str, ...]:
    cause = f"The integer program has more than exact.max_variables={settings.max_variables}"
    unsolved = f"{cause} variables, so exact returns its best plan and bound, without a proof."
    unwritten = f"{cause} variables, so it was not written. Raise that to {variables}."
    return (unsolved,) * gap + (unwritten,) * (settings.write is not None)


def warm_up() -> None:
    joint_search.warm_up()


def _starting_plan(problem: Problem, rng: np.random.Generator, context: Context) -> Plan:
    if not context.settings.exact.warm_start:
        return greedy(problem, rng, context).plan
    default = replace(context.settings, joint=JointSettings())
    context = replace(context, settings=default, clock=_StartClock(context.clock))
    return joint_search.joint(problem, rng, context).plan


def _write(formulation: Formulation, path: Path) -> None:
    solver = formulation.program.solver()
    for column, name in enumerate(formulation.program.names()):
        solver.passColName(column, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    # HiGHS does not say why it cannot write, so let Python try first.
    path.touch()
    if solver.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise InputError(f"Cannot write the model to {path}. Choose another exact.write.")
