"""How config writes a function that Python code has passed in."""

from typing import Any


def target_name(target: Any, *, short: bool = False) -> str:
    if isinstance(target, str):
        return target
    function = getattr(target, "func", target)
    name = getattr(function, "__name__", type(function).__name__)
    return name if short else f"{getattr(function, '__module__', 'builtins')}.{name}"
