"""Arithmetic for ``${eval:...}`` and for goals. Python parses the text, but never runs it."""

import ast
import math
import operator
from collections.abc import Callable
from typing import Any

from rmfs.model.errors import InputError

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": min,
    "max": max,
    "round": round,
    "ceil": math.ceil,
    "floor": math.floor,
    "int": int,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def evaluate(expression: str) -> int | float | bool:
    """The value of an expression such as ``max(1, ceil(50 / 3))``.

    Raises:
        InputError: If it is anything but arithmetic and comparisons, or has no value.
    """
    try:
        return _value(ast.parse(expression.strip(), mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError):
        raise refusal(expression) from None
    except (ArithmeticError, TypeError, ValueError) as error:
        cause = "the result is too large" if isinstance(error, OverflowError) else error
        raise InputError(f"{expression} has no value: {cause}") from None


def refusal(expression: str) -> InputError:
    return InputError(
        f"eval takes only numbers, arithmetic, comparisons and {', '.join(_FUNCTIONS)}, "
        f"not {expression}. Refer to a key as in ${{eval:2*${{N}}}}"
    )


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(int() | float() as number):
            return number
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_value(operand))
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            first, second = _value(left), _value(right)
            if isinstance(op, ast.Pow):
                math.pow(first, second)  # Refuses a huge or complex power before it is computed.
            return _OPERATORS[type(op)](first, second)
        case ast.Compare(left, ops, rights) if all(type(op) in _OPERATORS for op in ops):
            terms = [_value(term) for term in (left, *rights)]
            return all(_OPERATORS[type(op)](*terms[i : i + 2]) for i, op in enumerate(ops))
        case ast.BoolOp(op, terms):
            return (all if isinstance(op, ast.And) else any)(map(_value, terms))
        case ast.IfExp(test, body, otherwise):
            return _value(body if _value(test) else otherwise)
        case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
            numbers = [_value(argument) for argument in arguments]
            if name == "round" and any(abs(digits) > 400 for digits in numbers[1:]):
                raise OverflowError
            return _FUNCTIONS[name](*numbers)
    raise SyntaxError
