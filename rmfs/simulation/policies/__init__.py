"""The policies that steer the engine, and the policy that a strategy has in a shift."""

import inspect
import pkgutil
from typing import Any, cast

from rmfs.model.errors import InputError
from rmfs.simulation.state import Policy
from rmfs.solvers.abilities import abilities_of
from rmfs.solvers.strategies import builtin

_METHODS = ("assign", "call")


def is_policy(strategy: object) -> bool:
    """Whether it is a class or an object with the methods of a policy."""
    return all(callable(getattr(strategy, method, None)) for method in _METHODS)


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
