"""Call any strategy in one way, and let one that knows no stock plan within it all the same."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rmfs.model.errors import InputError
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.stock.reservation import is_ample, reserve
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.strategies import builtin_name, with_stock

Strategy = Callable[[Problem, np.random.Generator, Context], Outcome]

_RESERVED = (
    "{} knows no stock, so it solved a reserved instance, in which each line may use only racks "
    "that keep units for it. What it proved there does not hold for the real problem."
)


def uniform(function: Callable[..., Any]) -> Strategy:
    """The function with the full signature, whose plan has picks if the problem has stock."""

    def strategy(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
        name = builtin_name(function)
        if not problem.stock or getattr(function, "knows_stock", False):
            return _call(function, problem, rng, context)
        if name is not None and (own := with_stock(name)):
            return _call(own, problem, rng, context)
        return _on_reserved(function, problem, rng, context)

    return strategy


def _on_reserved(
    function: Callable[..., Any], problem: Problem, rng: np.random.Generator, context: Context
) -> Outcome:
    reservation = reserve(problem)
    outcome = _call(function, reservation.problem, rng, context)
    if outcome.plan.picks is not None:
        raise InputError(
            "The strategy returned picks for a reserved instance. To get the real one, with its "
            "quantities, set knows_stock = True on the function."
        )
    outcome = replace(outcome, plan=reservation.with_picks(outcome.plan))
    if not outcome.lower_bound or is_ample(problem.instance):
        return outcome
    note = _RESERVED.format(builtin_name(function) or "The strategy")
    return replace(outcome, lower_bound=0, notes=(*outcome.notes, note))


def _call(
    function: Callable[..., Any], problem: Problem, rng: np.random.Generator, context: Context
) -> Outcome:
    takes_context = "context" in inspect.signature(function).parameters
    answer = function(problem, rng, **({"context": context} if takes_context else {}))
    if isinstance(answer, Plan):
        return Outcome(answer)
    if not isinstance(answer, Outcome):
        raise InputError(
            f"The strategy returned {type(answer).__name__}. It must return an rmfs.Plan, such "
            "as Plan.of([(orders, racks), ...]) with a pair per station, or an rmfs.Outcome."
        )
    return answer
