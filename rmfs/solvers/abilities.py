"""What a strategy declares about itself, whether it is built in or a user's."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from rmfs.model.errors import unknown
from rmfs.model.instance import Problem
from rmfs.solvers.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])

WarmUp = Callable[[], object]
"""Calls one group of compiled functions on a tiny input."""

READABLE = (*(field.name for field in fields(Settings)), "floor")
"""The parts of its context that a strategy may say it does not read."""


@dataclass(frozen=True)
class Abilities:
    """The record that ``declare`` leaves on a strategy, whose docstring explains the fields."""

    name: str | None = None
    stock: bool = False
    balance: bool = False
    from_state: bool = False
    policy: str | None = None
    reads: tuple[str, ...] = READABLE
    warm_ups: Callable[[Problem], Sequence[WarmUp]] | None = None

    def __post_init__(self) -> None:
        for setting in self.reads:
            if setting not in READABLE:
                raise unknown("setting", setting, READABLE)


def declare(**abilities: Any) -> Callable[[Function], Function]:
    """Say what a strategy can do, as a decorator of its function or class.

    ``functools.wraps`` and ``functools.partial`` carry the declaration along. Declaring again
    changes only the keywords that are given.

    Args:
        **abilities: Any of the following.

            - ``name``: What notes call the strategy.
            - ``stock``: Whether it plans within the racks' quantities, and returns picks. If not,
              it gets an instance whose units are reserved.
            - ``balance``: Whether it aims at equal work when ``context.balance`` is ``"work"``.
            - ``from_state``: Whether it can plan from the state of a running floor.
            - ``policy``: The class that takes its place in a shift, as ``"module.Class"``. With
              None, it plans the shift in waves.
            - ``reads``: The fields of ``Settings`` that can change its plan, and ``"floor"`` if
              it reads ``context.floor``; by default all. A sweep reuses a stored plan when only
              the others differ.
            - ``warm_ups``: A function of the problem that returns functions without arguments.
              Each is called once, before the clock starts, to compile or load code.

    Returns:
        A decorator, which returns the function or class that it is given.

    Raises:
        InputError: If a keyword or a setting is unknown.

    Examples:
        >>> import rmfs
        >>> @rmfs.declare(balance=True, reads=())
        ... def one_order_each(problem, rng):
        ...     return rmfs.Plan.of([([0], [0]), ([1], [1])])
        >>> instance = rmfs.Instance.from_sets(["A", "B"], ["A", "B"])
        >>> rmfs.solve(instance, 2, 1, one_order_each, balance="work").notes
        ()
    """
    known = [field.name for field in fields(Abilities)]
    for keyword in abilities:
        if keyword not in known:
            raise unknown("ability", keyword, known)

    def decorate(strategy: Function) -> Function:
        setattr(strategy, "abilities", replace(abilities_of(strategy), **abilities))  # noqa: B010
        return strategy

    return decorate


def abilities_of(strategy: Callable[..., Any]) -> Abilities:
    """What a strategy has declared. The attributes ``knows_stock`` and ``balances_work`` count."""
    declared = Abilities()
    own = getattr(strategy, "abilities", None)
    if isinstance(own, Abilities):
        declared = own
        if own is getattr(getattr(strategy, "__wrapped__", None), "abilities", None):
            # A wrapper may read more than the function within, and stored runs must follow that.
            declared = replace(declared, reads=READABLE)
    elif isinstance(strategy, functools.partial):
        declared = abilities_of(strategy.func)
    return replace(
        declared,
        stock=getattr(strategy, "knows_stock", declared.stock),
        balance=getattr(strategy, "balances_work", declared.balance),
    )
