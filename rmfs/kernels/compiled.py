"""The decorators for all compiled code: ``kernel`` if Python calls it, else ``routine``."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from rmfs.kernels.cache import Kernel, note_sources
from rmfs.kernels.linking import register_routine

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and keep the machine code on disk."""
    if numba.config.DISABLE_JIT:
        return function
    note_sources(function.__module__)
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, Kernel(function, targetoptions=options))


def routine(function: Function) -> Function:
    """A part of a kernel that allocates nothing, and so need not count references to its arrays.

    It compiles only with its callers, which is quick, and stays plain Python for everyone else.
    It is copied into each caller: leaving that choice to LLVM costs the packed beam 7 to 16%.
    """
    note_sources(function.__module__)
    register_routine(function, inline=True)
    return function


def subroutine(function: Function) -> Function:
    """A long routine that is called, and not copied into each caller.

    With copies, ``joint`` takes 32% longer to compile. Give a subroutine ``borrowed`` tuples, since
    a call passes those as one address.
    """
    note_sources(function.__module__)
    register_routine(function, inline=False)
    return function
