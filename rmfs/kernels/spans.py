"""Arrays as the large kernels see them: an address and a shape, and nothing else.

Numba hands a routine seven numbers for each array of a tuple, and writes code for negative indexes
at each access. ``borrowed`` avoids both. With plain tuples in its place, ``joint`` takes 23% longer
to run and 35% longer to compile.

A *span* has ``len``, ``shape``, iteration, indexes from 0 up, and slices without a step.
``NUMBA_BOUNDSCHECK=1`` checks its indexes.

This module follows the three steps of a Numba extension: the types, what each operation returns
("typing"), and the LLVM code of each operation ("lowering").
"""

import operator
from typing import Any, TypeVar

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.imputils import RefType, impl_ret_borrowed, iternext_impl
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    lower_builtin,
    lower_getattr,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

Value = TypeVar("Value")

READ_AS: dict[Any, Any] = {}
"""For an array's element type, another type of the same size that its span reads and writes."""


def borrowed(value: Value) -> Value:
    """In a kernel, a contiguous array as a span, or a named tuple of them as one address.

    It does not keep the arrays alive. So borrow only the kernel's arguments, or arrays that it
    goes on to return, and return nothing that is borrowed. An array with gaps stays as it is.
    """
    return value


# Types


class _Span(types.IterableType):
    """The address and the shape of a contiguous array."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"span({dtype}, {ndim})")

    @property
    def key(self) -> tuple[Any, int]:
        return self.dtype, self.ndim

    @property
    def iterator_type(self) -> "_Cursor":
        return _Cursor(f"cursor({self.dtype})", self.dtype)


class _Cursor(types.SimpleIteratorType):
    """Runs over a span of one dimension."""


class _Fields(types.Type):
    """The address of a named tuple's borrowed fields."""

    def __init__(self, source: Any) -> None:
        self.source = source
        self.fields = dict(zip(source.fields, map(_borrowed_type, source), strict=True))
        super().__init__(f"fields({source})")

    @property
    def key(self) -> Any:
        return self.source


@register_model(_Span)
def _span_model(manager: Any, span: _Span) -> Any:
    shape = types.UniTuple(types.intp, span.ndim)
    members = [("data", types.CPointer(span.dtype)), ("shape", shape)]
    return models.StructModel(manager, span, members)


@register_model(_Cursor)
def _cursor_model(manager: Any, cursor: _Cursor) -> Any:
    index = types.EphemeralPointer(types.intp)
    members = [("span", _Span(cursor.yield_type, 1)), ("index", index)]
    return models.StructModel(manager, cursor, members)


@register_model(_Fields)
def _fields_model(manager: Any, fields: _Fields) -> Any:
    return models.PrimitiveModel(manager, fields, _layout(manager, fields).as_pointer())


def _layout(manager: Any, kind: Any) -> Any:
    if isinstance(kind, _Fields):
        return ir.LiteralStructType([_layout(manager, field) for field in kind.fields.values()])
    return manager.lookup(kind).get_value_type()


# Typing


def _borrowed_type(kind: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        return _Fields(kind)
    if isinstance(kind, types.Array) and kind.layout == "C":
        return _Span(READ_AS.get(kind.dtype, kind.dtype), kind.ndim)
    return kind


def _indexed_type(span: Any, index: Any) -> Any:
    """The type of ``span[index]``, or None if a span has no such index."""
    if not isinstance(span, _Span):
        return None
    if isinstance(index, types.BaseTuple):
        return _indexed_type(_indexed_type(span, index[0]), index[1])
    if isinstance(index, types.Integer):
        return span.dtype if span.ndim == 1 else _Span(span.dtype, span.ndim - 1)
    return span if span.ndim == 1 and index == types.slice2_type else None


@type_callable(borrowed)
def _borrow_typer(context: Any) -> Any:
    return lambda value: _borrowed_type(value)


@type_callable(len)
def _length_typer(context: Any) -> Any:
    return lambda span: types.intp if isinstance(span, _Span) else None


@type_callable(operator.getitem)
def _get_typer(context: Any) -> Any:
    return lambda span, index: _indexed_type(span, index)


@type_callable(operator.setitem)
def _set_typer(context: Any) -> Any:
    return lambda span, index, value: types.none if _indexed_type(span, index) else None


@infer_getattr
class _SpanAttributes(AttributeTemplate):
    key = _Span

    def resolve_shape(self, span: _Span) -> Any:
        return types.UniTuple(types.intp, span.ndim)


@infer_getattr
class _FieldAttributes(AttributeTemplate):
    key = _Fields

    def generic_resolve(self, fields: _Fields, name: str) -> Any:
        return fields.fields.get(name)


# Lowering


@lower_builtin(borrowed, types.Any)
def _borrow(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = _stored(context, builder, signature.args[0], arguments[0])
    if isinstance(signature.args[0], types.BaseNamedTuple):
        return cgutils.alloca_once_value(builder, value)
    return impl_ret_borrowed(context, builder, signature.return_type, value)


def _stored(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The value in its borrowed form, with a tuple's fields side by side as in ``_layout``."""
    result = _borrowed_type(kind)
    if result is kind:
        return value
    if isinstance(result, _Fields):
        fields = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        return cgutils.make_anonymous_struct(
            builder, [_stored(context, builder, *field) for field in fields]
        )
    array = context.make_array(kind)(context, builder, value)
    data = builder.bitcast(array.data, context.get_value_type(types.CPointer(result.dtype)))
    return cgutils.make_anonymous_struct(builder, [data, array.shape])


@lower_getattr_generic(_Fields)
def _field(context: Any, builder: Any, fields: _Fields, address: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, address, 0, list(fields.fields).index(name))
    if isinstance(fields.fields[name], _Fields):
        return place
    return impl_ret_borrowed(context, builder, fields.fields[name], builder.load(place))


@lower_getattr(_Span, "shape")
def _shape(context: Any, builder: Any, kind: _Span, span: Any) -> Any:
    return builder.extract_value(span, 1)


@lower_builtin(len, _Span)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], [1, 0])


def _locate(context: Any, builder: Any, span: Any, kind: Any, index: Any) -> tuple[Any, Any | None]:
    """The address of an element, or that of a row or slice and its length."""
    data, length = builder.extract_value(span, 0), builder.extract_value(span, [1, 0])
    if isinstance(kind, types.BaseTuple):
        down, across = cgutils.unpack_tuple(builder, index, 2)
        row = _span(builder, *_locate(context, builder, span, kind[0], down))
        return _locate(context, builder, row, kind[1], across)
    if isinstance(kind, types.SliceType):
        ends = context.make_helper(builder, kind, index)
        stop = builder.select(builder.icmp_signed("<", ends.stop, length), ends.stop, length)
        start = builder.select(builder.icmp_signed("<", ends.start, stop), ends.start, stop)
        _check(context, builder, start, builder.add(length, length.type(1)))
        return builder.gep(data, [start], inbounds=True), builder.sub(stop, start)
    index = context.cast(builder, index, kind, types.intp)
    _check(context, builder, index, length)
    if span.type.elements[1].count == 1:
        return builder.gep(data, [index], inbounds=True), None
    width = builder.extract_value(span, [1, 1])
    return builder.gep(data, [builder.mul(index, width)], inbounds=True), width


def _check(context: Any, builder: Any, index: Any, length: Any) -> None:
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, length)


def _span(builder: Any, data: Any, length: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [data, cgutils.pack_array(builder, [length])])


@lower_builtin(operator.getitem, _Span, types.Any)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place, length = _locate(context, builder, arguments[0], signature.args[1], arguments[1])
    if length is None:
        return context.unpack_value(builder, signature.return_type, place)
    return _span(builder, place, length)


@lower_builtin(operator.setitem, _Span, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    span, index, given = signature.args
    place, _ = _locate(context, builder, arguments[0], index, arguments[1])
    value = context.cast(builder, arguments[2], given, span.dtype)
    context.pack_value(builder, span.dtype, value, place)


@lower_builtin("getiter", _Span)
def _begin(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index = cgutils.alloca_once_value(builder, context.get_constant(types.intp, 0))
    return cgutils.make_anonymous_struct(builder, [arguments[0], index])


@lower_builtin("iternext", _Cursor)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    span, place = cgutils.unpack_tuple(builder, arguments[0], 2)
    index = builder.load(place)
    within = builder.icmp_signed("<", index, builder.extract_value(span, [1, 0]))
    result.set_valid(within)
    with builder.if_then(within):
        element = builder.gep(builder.extract_value(span, 0), [index], inbounds=True)
        result.yield_(context.unpack_value(builder, signature.args[0].yield_type, element))
        builder.store(cgutils.increment_index(builder, index), place)
