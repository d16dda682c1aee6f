"""What the beam searches need and Numba lacks: vectors, 128-bit words and bare pointers.

Each operation is a line or two of LLVM's portable code, which becomes AVX2, NEON or scalar
instructions as the machine allows. All of it works in kernels only, and none of it checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 32

MIXER = 0x5851F42D4C957F2D
"""Knuth's MMIX multiplier. The high bits of a product with it serve as a hash."""

Lanes = Any
"""``LANES`` unsigned 16-bit numbers. ``+`` and ``-`` work lane by lane, and wrap around."""

WIDE = np.dtype([("bytes", np.uint8, 16)])
"""Through ``pointers``, an array of these holds 128-bit integers, with bit operations and ``-``."""


class _Kind(types.Type):
    """A Numba type that is simply an LLVM type."""


_VECTOR = ir.VectorType(ir.IntType(16), LANES)
_LANES, _INT128 = _Kind("Lanes"), _Kind("Int128")
_LLVM_TYPES = {_LANES: _VECTOR, _INT128: ir.IntType(128)}
register_model(_Kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, _LLVM_TYPES[kind]))


@intrinsic
def pointers(typing: Any, arrays: Any) -> Any:
    """The named tuple with each array in it, at any depth, replaced by a pointer to its data.

    A pointer costs no reference counting and no test for a negative index. The caller must keep
    the arrays alive, as it does when they are its arguments.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _strip(context, builder, arrays, arguments[0])

    return _bare(arrays)(arrays), generate


def _bare(kind: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_bare(field) for field in kind], kind.instance_class)
    if isinstance(kind, types.Array):
        return types.CPointer(_INT128 if isinstance(kind.dtype, types.Record) else kind.dtype)
    return kind


def _strip(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        fields = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        stripped = [_strip(context, builder, *field) for field in fields]
        return context.make_tuple(builder, _bare(kind), stripped)
    if isinstance(kind, types.Array):
        data = context.make_array(kind)(context, builder, value).data
        return builder.bitcast(data, context.get_value_type(_bare(kind)))
    return value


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


def _vector_at(builder: Any, pointer: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [index]), _VECTOR.as_pointer())


@_instruction(_LANES)
def load(builder: Any, pointer: Any, index: Any) -> Any:
    """``pointer[index : index + LANES]``."""
    return builder.load(_vector_at(builder, pointer, index), align=2)


@_instruction(types.none)
def store(builder: Any, pointer: Any, index: Any, lanes: Any) -> None:
    """``pointer[index : index + LANES] = lanes``."""
    builder.store(lanes, _vector_at(builder, pointer, index), align=2)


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
    """The number, with its origin hidden, so that a test of it is one branch and not several."""
    return builder.asm(ir.FunctionType(number.type, [number.type]), "", "=r,0", [number], False)


@_instruction(types.none)
def assume(builder: Any, fact: Any) -> None:
    """Let the compiler rely on a fact. After ``assume(n == 2)``, it treats ``n`` as a constant."""
    builder.assume(fact)


@_instruction(types.none)
def short_loop(builder: Any) -> None:
    """Keep the loop around this call from being unrolled, which costs more than a few turns do."""
    marker = builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], False)
    marker.attributes.add("convergent")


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
    rights = (_Kind, types.Integer)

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
type_callable(bool)(lambda _: lambda word: types.boolean if word == _INT128 else None)
lower_builtin(bool, _INT128)(
    lambda context, builder, signature, operands: cgutils.is_true(builder, operands[0])
)
