"""The values of one key: a list, a range or an interval."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from rmfs.model.errors import InputError

MOST_LISTED = 1_000_000
"""A range that has to be written out, as in ``1..4,8``, is refused above this length."""


@dataclass(frozen=True)
class Interval:
    """All numbers between two ends, for a sampled design. Ends that are ints ask for ints."""

    low: float
    high: float
    log: bool = False


class LogList(list[Any]):
    """Numbers that a design samples on a log scale. A grid takes them as any list."""


Values = Sequence[Any] | Interval
"""A lone integer range stays a ``range``, so that its size is known before it is expanded."""


@dataclass(frozen=True)
class Spelled:
    """A number or truth value that is not written the usual way, such as ``1.10`` or ``NO``.

    It may be a name, so it keeps its text until it is known which of the two its key needs.
    """

    text: str
    value: float | bool

    def __str__(self) -> str:
        return self.text


def spelled(text: str, value: Any) -> Any:
    """The value that a text was read as, with the text if the value would not give it back."""
    is_usual = text in (str(value), "true", "false")
    return value if is_usual or not isinstance(value, int | float) else Spelled(text, value)


def unspelled(value: Any, *, as_text: bool = False) -> Any:
    """Each ``Spelled`` as its value or as its text."""

    def plain(item: Any) -> Any:
        if not isinstance(item, Spelled):
            return item
        return item.text if as_text else item.value

    return mapped(plain, value)


def mapped(change: Callable[[Any], Any], value: Any) -> Any:
    """A value changed, or else each item and key in its lists and mappings."""
    if type(value) is dict:
        return {change(key): mapped(change, item) for key, item in value.items()}
    return [mapped(change, item) for item in value] if type(value) is list else change(value)


def joined(key: str, parts: Sequence[Values]) -> Values:
    """Several lists and ranges as one."""
    if len(parts) == 1:
        return parts[0]
    return [value for part in parts for value in listed(key, part)]


def listed(key: str, values: Values) -> list[Any]:
    """The values written out."""
    if isinstance(values, Interval):
        raise InputError(
            f"{key} spans all numbers from {values.low:g} to {values.high:g}, which only "
            "design.method=sobol or morris can sample. For a grid, list the values or use "
            "range(start,stop,step)."
        )
    check_length(key, len(values))
    return list(values)


def first(values: Values) -> Any:
    return values.low if isinstance(values, Interval) else values[0]


def is_swept(values: Values) -> bool:
    return isinstance(values, Interval) or len(values) > 1


def target_name(target: Any, *, short: bool = False) -> str:
    """How config writes a function that Python code has passed in."""
    if isinstance(target, str):
        return target
    function = getattr(target, "func", target)
    name = getattr(function, "__name__", type(function).__name__)
    return name if short else f"{getattr(function, '__module__', 'builtins')}.{name}"


def check_length(key: str, length: float) -> None:
    if length > MOST_LISTED:
        raise InputError(
            f"{key} has {length:,.0f} values, above the limit of {MOST_LISTED:,}. Narrow the range."
        )
