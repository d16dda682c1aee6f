"""The policies that steer the engine, and the policy that a strategy has in a shift."""

import copy
import functools
import inspect
import pkgutil
from typing import Any, cast

from rmfs.model.errors import InputError
from rmfs.simulation.state import Policy, State
from rmfs.solvers.abilities import abilities_of
from rmfs.solvers.strategies import builtin

_METHODS = ("assign", "call")


def is_policy(strategy: object) -> bool:
    """Whether it is a class or an object with the methods of a policy."""
    return all(callable(getattr(strategy, method, None)) for method in _METHODS)


class CopyOf:
    """A copy of a policy object, so that each run of a sweep starts from the object as given."""

    def __init__(self, policy: Policy) -> None:
        if not is_policy(policy):
            raise InputError(
                "A results folder does not hold a policy object. Run the Python code that made it "
                "again, or give the policy's class as the strategy."
            )
        self._policy = copy.deepcopy(policy)

    def assign(self, state: State, station: int) -> int | None:
        return self._policy.assign(state, station)

    def call(self, state: State, station: int) -> int | None:
        return self._policy.call(state, station)

    def __getattr__(self, name: str) -> Any:
        """What else a policy may have, such as its notes and metrics."""
        return getattr(self._policy, name)


def policy_of(strategy: Any) -> Policy:
    """A strategy's declared policy, the strategy itself if it is one, or else waves of it."""
    from rmfs.simulation.policies.waves import Waves  # it loads the solvers

    if isinstance(strategy, str):
        strategy = builtin(strategy)
    if is_policy(strategy):
        return cast(Policy, strategy() if inspect.isclass(strategy) else strategy)
    if any(hasattr(strategy, method) for method in _METHODS) or not callable(strategy):
        raise InputError(
            f"{strategy!r:.80} is no policy, which needs both assign(self, state, station) and "
            "call(self, state, station). Nor is it a function (problem, rng) that returns a plan."
        )
    if path := abilities_of(strategy).policy:
        return policy_of(pkgutil.resolve_name(path))
    return Waves(strategy)


def wrapper_note(strategy: Any) -> str | None:
    """A warning if a wrapper has inherited a policy, since a shift then never calls its code."""
    if isinstance(strategy, functools.partial):
        return wrapper_note(strategy.func)
    inner = getattr(strategy, "__wrapped__", None)
    if inner is None or is_policy(strategy):
        return None
    path = abilities_of(strategy).policy
    if path is None or path != abilities_of(inner).policy:
        return None
    return (
        f"The strategy wraps one whose policy is {path}. The shift ran that policy, and never "
        "called the wrapper. To plan waves with it, add @rmfs.declare(policy=None)."
    )
