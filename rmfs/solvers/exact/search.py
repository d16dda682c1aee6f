"""Start from a heuristic plan, and find a better one or prove that there is none."""

import sys
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np

from rmfs.model.bounds.lower_bound import fewest_stations
from rmfs.model.errors import InputError
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.solvers.abilities import WarmUp, declare
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.exact.formulation import Formulation, Size
from rmfs.solvers.exact.one_station import deepening
from rmfs.solvers.exact.program import proven_bound, run
from rmfs.solvers.exact.whole_cover import whole_cover_bound
from rmfs.solvers.greedy import greedy
from rmfs.solvers.joint import search as joint_search
from rmfs.solvers.settings import ExactSettings, JointSettings

BOUND_SHARE = 0.3
"""The most that a step which only raises the bound may take of the time that is left."""

FIXED_TURNS = 300
"""Of the dynamic program, where it must end without a time limit: some ten seconds."""


_START_SHARE = 0.9
"""The most that ``joint`` may take of a time limit. Its last round of annealing can end late."""

_UNHURRIED_START = 0.5
"""For this share of its time, ``joint`` takes the course that it takes without one. A search
that is not done by then has the rest of the time to end in good order."""


def _warm_ups(problem: Problem) -> list[WarmUp]:
    """The kernels of ``joint``, and at one station those of the dynamic program."""
    own: list[WarmUp] = []
    if fewest_stations(problem) == 1:
        own = [deepening.warm_up_racks_first, deepening.warm_up_slot_states]
    return [*own, *joint_search.warm_ups(problem)]


@declare(name="exact", reads=("exact",), warm_ups=_warm_ups)
def exact(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """An optimal plan, or under a time limit the best plan found and the bound proved."""
    settings = context.settings.exact
    least = max(context.lower_bound, fewest_stations(problem))
    start = _starting_plan(problem, rng, context)
    moves = start.num_visits
    notes = _write(problem, moves, settings)
    if moves > least:
        least = whole_cover_bound(problem, least, moves, context.clock.share(BOUND_SHARE))
    is_dynamic = moves > least and settings.dynamic_program and deepening.applies(problem, moves)
    if is_dynamic and fewest_stations(problem) == 1:
        outcome = _by_dynamic_program(problem, start, least, context)
    else:
        if is_dynamic:
            clock = context.clock.share(BOUND_SHARE)
            least = _deepen(problem, least, moves, clock, must_end=True).bound
        outcome = _by_integer_program(problem, start, least, context)
    return replace(outcome, notes=outcome.notes + notes)


def _starting_plan(problem: Problem, rng: np.random.Generator, context: Context) -> Plan:
    if not context.settings.exact.warm_start:
        return greedy(problem, rng, context).plan
    default = replace(context.settings, joint=JointSettings())
    context = replace(context, settings=default, clock=context.clock.share(_START_SHARE))
    return joint_search.joint_plan(problem, rng, context, _UNHURRIED_START)


def _by_dynamic_program(problem: Problem, start: Plan, least: int, context: Context) -> Outcome:
    """Without a time limit, a problem too large for the integer program gets a fixed effort."""
    clock, settings, moves = context.clock, context.settings.exact, start.num_visits
    is_large = not _fits(problem, moves, settings)
    proof = _deepen(problem, least, moves, clock, must_end=is_large)
    plan = proof.plan or start
    return _unproved(plan, proof.bound, settings) if is_large else Outcome(plan, proof.bound)


def _deepen(
    problem: Problem, least: int, moves: int, clock: Clock, *, must_end: bool
) -> deepening.Deepening:
    """Raise the bound from ``least``, until a plan meets it or it reaches the known ``moves``."""
    proof = deepening.Deepening(problem, least)
    turns = FIXED_TURNS if must_end and clock.limit is None else sys.maxsize
    for _ in range(turns):
        if proof.plan is not None or proof.bound == moves or clock.expired():
            break
        clock.report(0.0, moves)
        proof.take_turns()
    return proof


def _by_integer_program(problem: Problem, start: Plan, least: int, context: Context) -> Outcome:
    """Ask for a plan with fewer moves than the start. If there is none, the start is optimal."""
    settings, moves = context.settings.exact, start.num_visits
    if moves <= least:
        return Outcome(start, moves)
    if not _fits(problem, moves, settings):
        return _unproved(start, least, settings)
    if context.clock.expired():
        return Outcome(start, least)
    better = Formulation(problem, moves - 1, settings.time_axis)
    better.limit_moves(least, moves - 1)
    solver = better.program.solver()
    run(solver, context.clock, moves)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Outcome(start, moves)
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    plan = better.plan(np.array(solver.getSolution().col_value)) if found else start
    return Outcome(plan, min(moves, max(least, proven_bound(solver))))


def _fits(problem: Problem, moves: int, settings: ExactSettings) -> bool:
    return Size.of(problem, moves, settings.time_axis).variables(problem) <= settings.max_variables


def _unproved(plan: Plan, bound: int, settings: ExactSettings) -> Outcome:
    """The outcome where the integer program is too large, with a note unless the bound is met."""
    outcome = Outcome(plan, bound)
    if bound >= plan.num_visits:
        return outcome
    return outcome.with_note(
        f"{_too_large(settings)}, so exact returns its best plan and bound, without a proof."
    )


def _too_large(settings: ExactSettings) -> str:
    return f"The integer program has over exact.max_variables={settings.max_variables} variables"


def _write(problem: Problem, moves: int, settings: ExactSettings) -> tuple[str, ...]:
    """Write the program if ``exact.write`` asks for it. Returns a note if it is too large."""
    if settings.write is None:
        return ()
    variables = Size.of(problem, moves, settings.time_axis).variables(problem)
    if variables > settings.max_variables:
        return (f"{_too_large(settings)}, so it was not written. Raise that to {variables}.",)
    program, path = Formulation(problem, moves, settings.time_axis).program, Path(settings.write)
    solver = program.solver()
    for column, name in enumerate(program.names()):
        solver.passColName(column, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    # HiGHS does not say why it cannot write, so let Python try first.
    path.touch()
    if solver.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise InputError(f"Cannot write the model to {path}. Choose another exact.write.")
    return ()
