"""Routines: functions that exist only as LLVM code, to be copied into the kernels that call them.

Numba optimises each function that it compiles, with all its callees, and makes machine code of
it. A routine five calls deep would pay for that six times. Here only the kernel pays.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, fold_arguments, infer_global
from numba.extending import lower_builtin


class _LinkOnly(JITCodeLibrary):
    """A library that is never made into machine code of its own."""

    def _optimize_functions(self, module: Any) -> None:
        """Just enough to shrink Numba's wordy code before it is copied."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = llvm.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.run(function, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register_routine(function: Callable[..., Any], *, inline: bool) -> None:
    """Let compiled code call this function. LLVM copies it if it is small, or if ``inline``."""

    @functools.cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.forceinline = inline
        flags.nrt = False  # No reference counting, and so no allocation.
        flags.error_model = "numpy"
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _LinkOnly(target.codegen(), function.__qualname__)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Template(AbstractTemplate):
        """Finds the type of a call by compiling the routine for its arguments."""

        key = function

        def generic(self, positional: Any, keywords: Any) -> Any:
            parameters = inspect.signature(function)
            arguments = fold_arguments(parameters, positional, keywords, _given, _omitted, None)
            return compiled(arguments).signature.replace(pysig=parameters)

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(call)
    vars(function)["is_routine"] = True


def _given(place: int, parameter: inspect.Parameter, kind: Any) -> Any:
    """One version serves all constants, which LLVM folds in anyway."""
    return types.unliteral(kind)


def _omitted(place: int, parameter: inspect.Parameter, default: Any) -> Any:
    return types.Omitted(default)
