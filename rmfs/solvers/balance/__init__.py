"""``balance=work``: the fewest rack moves with which every station has nearly the same work."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rmfs.model.instance import Problem
from rmfs.model.work import BALANCED_PCT, station_work
from rmfs.solvers.calling import Strategy, uniform
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.strategies import builtin_name

BALANCING = ("joint", "podmatch")
"""The built-in strategies that can aim at equal work."""


def aimed(function: Callable[..., Any], balance: str) -> Strategy:
    """The function with the full signature, which aims at this balance or says that it cannot.

    A user's function that aims at equal work by itself has the attribute ``balances_work``.
    """
    strategy, name = uniform(function), builtin_name(function)

    def for_equal_work(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
        if problem.stations == 1:
            return strategy(problem, rng, context)
        if name in BALANCING:
            from rmfs.solvers.balance.rounds import balanced  # loads its kernel

            outcome = balanced(strategy, problem, rng, context, polish=name == "joint")
            if station_work(problem, outcome.plan, context.floor).imbalance_pct <= BALANCED_PCT:
                return outcome
            return _with_note(outcome, _missed(problem, context))
        outcome = strategy(problem, rng, context)
        if getattr(function, "balances_work", False):
            return outcome
        return _with_note(
            outcome,
            f"{name or 'The strategy'} cannot aim at balance=work, so it shared out the orders "
            f"in its own way. {' and '.join(BALANCING)} can.",
        )

    return for_equal_work if balance == "work" else strategy


def _missed(problem: Problem, context: Context) -> str:
    limits = ["with whole orders"]
    if problem.capacity < problem.instance.num_orders:
        limits.append("within Q")
    if context.clock.expired():
        limits.append("in the time given")
    return (
        f"balance=work left imbalance_pct above {BALANCED_PCT:g}. The plan is the most even that "
        f"was found {' and '.join(limits)}."
    )


def _with_note(outcome: Outcome, note: str) -> Outcome:
    return replace(outcome, notes=(*outcome.notes, note))
