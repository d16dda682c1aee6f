"""Machine instructions that Numba lacks: vectors, 128-bit words and hints to the compiler.

Each operation is a line or two of LLVM's portable code, which becomes AVX2, NEON or scalar
instructions as the machine allows. All of it works in kernels only, and none of it checks bounds.
The packed beam search rests on the vectors and the wide words. The search that does without them
takes about ten times as long.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from rmfs.kernels.spans import READ_AS

LANES = 32

MIXER = 0x5851F42D4C957F2D
"""Knuth's MMIX multiplier. The high bits of a product with it serve as a hash."""

Lanes = Any
"""``LANES`` unsigned 16-bit numbers. ``+`` and ``-`` work lane by lane, and wrap around."""

WIDE = np.dtype([("bytes", np.uint8, 16)])
"""Once ``borrowed``, an array of these holds 128-bit integers, with bit operations and ``-``."""


class _LlvmType(types.Type):
    """A Numba type that is simply an LLVM type."""


_VECTOR = ir.VectorType(ir.IntType(16), LANES)
_LANES, _INT128 = _LlvmType("Lanes"), _LlvmType("Int128")
READ_AS[from_dtype(WIDE)] = _INT128


@register_model(_LlvmType)
def _model(manager: Any, kind: _LlvmType) -> Any:
    llvm_types = {_LANES: _VECTOR, _INT128: ir.IntType(128)}
    return models.PrimitiveModel(manager, kind, llvm_types[kind])


def _instruction(result: types.Type) -> Callable[[Callable[..., Any]], Any]:
    """Make a function for kernels out of ``emit(builder, *operands)``, which writes its code."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, *cgutils.unpack_tuple(builder, arguments[0]))

        def typed(typing: Any, *operands: types.Type) -> Any:
            return result(types.StarArgTuple.from_types(operands)), generate

        typed.__name__ = emit.__name__
        return intrinsic(typed)

    return define


def _vector_at(builder: Any, span: Any, index: Any) -> Any:
    data = builder.extract_value(span, 0)
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


@_instruction(_LANES)
def load(builder: Any, span: Any, index: Any) -> Any:
    """``span[index : index + LANES]``, of a ``borrowed`` array."""
    return builder.load(_vector_at(builder, span, index), align=2)


@_instruction(types.none)
def store(builder: Any, span: Any, index: Any, lanes: Any) -> None:
    """``span[index : index + LANES] = lanes``."""
    builder.store(lanes, _vector_at(builder, span, index), align=2)


@_instruction(_LANES)
def spread(builder: Any, number: Any) -> Any:
    """The number in every lane."""
    zeros = ir.VectorType(ir.IntType(32), LANES)(None)
    first = builder.insert_element(
        _VECTOR(None), builder.trunc(number, _VECTOR.element), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, first, zeros)


@_instruction(_LANES)
def if_equal(builder: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    """``np.where(one == other, then, otherwise)``."""
    return builder.select(builder.icmp_unsigned("==", one, other), then, otherwise)


@_instruction(types.int64)
def equal_bits(builder: Any, one: Any, other: Any) -> Any:
    """Bit i is set if the two agree in lane i."""
    bits = builder.bitcast(builder.icmp_unsigned("==", one, other), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


@_instruction(_LANES)
def minimum(builder: Any, one: Any, other: Any) -> Any:
    """``np.minimum(one, other)``."""
    return builder.select(builder.icmp_unsigned("<", one, other), one, other)


@_instruction(types.int64)
def lowest(builder: Any, lanes: Any) -> Any:
    """``lanes.min()``."""
    signature = ir.FunctionType(_VECTOR.element, [_VECTOR])
    name = f"llvm.vector.reduce.umin.v{LANES}i16"
    reduce = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.zext(builder.call(reduce, [lanes]), ir.IntType(64))


@_instruction(types.int64)
def lowest_bit(builder: Any, number: Any) -> Any:
    """The position of the lowest set bit."""
    return builder.cttz(number, cgutils.false_bit)


@_instruction(types.int64)
def opaque(builder: Any, number: Any) -> Any:
    """The number, with its origin hidden, so that a test of it is one branch and not several.

    The packed beam's hash set needs it: without, the search takes 13 to 19% longer.
    """
    return builder.asm(ir.FunctionType(number.type, [number.type]), "", "=r,0", [number], False)


@_instruction(types.none)
def assume(builder: Any, fact: Any) -> None:
    """Let the compiler rely on a fact. After ``assume(n == 2)``, it treats ``n`` as a constant.

    Without it, the packed beam takes 10% longer on the paper's default sizes.
    """
    builder.assume(fact)


@_instruction(types.int64)
def low_word(builder: Any, word: Any) -> Any:
    """The low 64 bits of a word of either width."""
    return builder.trunc(word, ir.IntType(64))


@_instruction(types.int64)
def folded(builder: Any, word: Any) -> Any:
    """64 bits that are zero only if the word is: the OR of its halves, if it has two."""
    if word.type.width > 64:
        word = builder.or_(word, builder.lshr(word, word.type(64)))
    return builder.trunc(word, ir.IntType(64))


def _define_operator(operation: Any, instruction: str, kind: types.Type) -> None:
    """Both operands are of this kind, or the right one is an ordinary integer for a wide word."""
    rights = (_LlvmType, types.Integer)

    @type_callable(operation)
    def typed(context: Any) -> Any:
        return lambda left, right: kind if left == kind and isinstance(right, rights) else None

    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        left, right = operands
        right = right if right.type == left.type else builder.sext(right, left.type)
        return getattr(builder, instruction)(left, right)

    for right in rights:
        lower_builtin(operation, kind, right)(generate)


_define_operator(operator.add, "add", _LANES)
_define_operator(operator.sub, "sub", _LANES)
_define_operator(operator.sub, "sub", _INT128)
_define_operator(operator.and_, "and_", _INT128)
_define_operator(operator.or_, "or_", _INT128)
_define_operator(operator.xor, "xor", _INT128)
_define_operator(operator.lshift, "shl", _INT128)
_define_operator(operator.rshift, "ashr", _INT128)


@type_callable(bool)
def _truth_type(context: Any) -> Any:
    return lambda word: types.boolean if word == _INT128 else None


@lower_builtin(bool, _INT128)
def _truth(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    return cgutils.is_true(builder, operands[0])
