"""The built-in strategies by name, and the one way in which any strategy is called."""

import importlib
import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rmfs.model.errors import InputError, unknown
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.stock.reservation import is_ample, reserve
from rmfs.solvers.abilities import Abilities, abilities_of
from rmfs.solvers.context import Context, Outcome

STRATEGIES = {
    "fcfs": "rmfs.solvers.two_stage",
    "sim": "rmfs.solvers.two_stage",
    "assoc": "rmfs.solvers.two_stage",
    "greedy": "rmfs.solvers.greedy",
    "podmatch": "rmfs.solvers.podmatch",
    "joint": "rmfs.solvers.joint",
    "exact": "rmfs.solvers.exact",
}
"""The module of each built-in strategy, which is imported only when it is needed."""

_PICKS_OVER_RESERVING = 0.8
"""To give a reserved instance's plan its picks takes up to this share of the time to reserve."""


def builtin(name: str) -> Callable[..., Any]:
    """The function of a built-in strategy."""
    if name not in STRATEGIES:
        raise unknown("strategy", name, STRATEGIES)
    function: Callable[..., Any] = getattr(importlib.import_module(STRATEGIES[name]), name)
    return function


def run_strategy(
    strategy: Callable[..., Any], problem: Problem, rng: np.random.Generator, context: Context
) -> Outcome:
    """Call a strategy, and make up for or point out what it has not declared that it can do."""
    abilities = abilities_of(strategy)
    name = abilities.name or "The strategy"
    if problem.state is not None:
        require_from_state(abilities)
    if problem.stock and not abilities.stock:
        outcome = _on_reserved_instance(strategy, name, problem, rng, context)
    else:
        outcome = _call(strategy, problem, rng, context)
    if context.wants_equal_work(problem) and not abilities.balance:
        outcome = outcome.with_note(
            f"{name} cannot aim at balance=work, so it shared out the orders in its own way. "
            "joint and podmatch can."
        )
    return outcome


def require_from_state(abilities: Abilities) -> None:
    """Raise ``InputError`` unless the strategy can plan from a state."""
    if not abilities.from_state:
        raise InputError(
            f"{abilities.name or 'The strategy'} cannot plan from a state. Use joint or podmatch, "
            "or a function of your own that reads problem.state and has "
            "@rmfs.declare(from_state=True)."
        )


def _on_reserved_instance(
    strategy: Callable[..., Any],
    name: str,
    problem: Problem,
    rng: np.random.Generator,
    context: Context,
) -> Outcome:
    """Let a strategy that knows no stock solve an instance on which no plan can overdraw."""
    began = context.clock.elapsed()
    reservation = reserve(problem)
    clock = context.clock.sparing(_PICKS_OVER_RESERVING * (context.clock.elapsed() - began))
    outcome = _call(strategy, reservation.problem, rng, replace(context, clock=clock))
    if outcome.plan.picks is not None:
        raise InputError(
            "The strategy returned picks for a reserved instance. To get the real one, with its "
            "quantities, put @rmfs.declare(stock=True) on the function, or set knows_stock = True."
        )
    outcome = replace(outcome, plan=reservation.with_picks(outcome.plan))
    if not outcome.lower_bound or is_ample(problem.instance):
        return outcome
    return replace(outcome, lower_bound=0).with_note(
        f"{name} knows no stock, so it solved a reserved instance, in which each line may use only "
        "racks that keep units for it. What it proved there does not hold for the real problem."
    )


def _call(
    strategy: Callable[..., Any], problem: Problem, rng: np.random.Generator, context: Context
) -> Outcome:
    if "context" in inspect.signature(strategy).parameters:
        answer = strategy(problem, rng, context=context)
    else:
        answer = strategy(problem, rng)
    if isinstance(answer, Plan):
        return Outcome(answer)
    if not isinstance(answer, Outcome):
        raise InputError(
            f"The strategy returned {type(answer).__name__}. It must return an rmfs.Plan, such "
            "as Plan.of([(orders, racks), ...]) with a pair per station, or an rmfs.Outcome."
        )
    return answer
