"""The table of built-in strategies. Each is imported, and compiled, only when it is needed."""

import importlib
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from rmfs.model.errors import unknown


class Entry(NamedTuple):
    """A strategy's module, and the fields of ``Settings`` that can change its result.

    ``with_stock`` is the module whose function of the same name plans within stock. Without one,
    the strategy gets a reserved instance.
    """

    module: str
    reads: tuple[str, ...]
    with_stock: str | None = None


STRATEGIES = {
    "fcfs": Entry("rmfs.solvers.two_stage", ("beam_width", "ga")),
    "sim": Entry("rmfs.solvers.two_stage", ("beam_width", "sa", "ga")),
    "assoc": Entry("rmfs.solvers.two_stage", ("beam_width", "sa", "ga")),
    "greedy": Entry("rmfs.solvers.greedy", ()),
    "podmatch": Entry("rmfs.solvers.podmatch", (), "rmfs.solvers.podmatch"),
    "joint": Entry("rmfs.solvers.joint", ("joint",), "rmfs.solvers.joint.stock"),
    "exact": Entry("rmfs.solvers.exact", ("exact",)),
}


def builtin(name: str) -> Callable[..., Any]:
    """The function of a built-in strategy."""
    if name not in STRATEGIES:
        raise unknown("strategy", name, STRATEGIES)
    function: Callable[..., Any] = getattr(importlib.import_module(STRATEGIES[name].module), name)
    return function


def with_stock(name: str) -> Callable[..., Any] | None:
    """The function of a built-in strategy that knows stock itself, if it has one."""
    module = STRATEGIES[name].with_stock
    return None if module is None else getattr(importlib.import_module(module), name)


def builtin_name(function: object) -> str | None:
    """The name under which a function is in the table, if it is."""
    name = getattr(function, "__name__", "")
    ours = name in STRATEGIES and STRATEGIES[name].module in sys.modules
    return name if ours and builtin(name) is function else None
