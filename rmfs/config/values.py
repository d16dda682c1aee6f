"""The values of one key: a list, a range or an interval, and how they are stored."""

from collections.abc import Sequence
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


def values_to_json(values: Values) -> Any:
    if isinstance(values, Interval):
        return {"interval": [values.low, values.high]} | ({"log": True} if values.log else {})
    if isinstance(values, range):
        return {"range": [values.start, values.stop, values.step]}
    return {"log": list(values)} if isinstance(values, LogList) else list(values)


def values_from_json(data: Any) -> Values:
    if isinstance(data, list):
        return data
    if "interval" in data:
        low, high = data["interval"]
        return Interval(low, high, "log" in data)
    return range(*data["range"]) if "range" in data else LogList(data["log"])


def whole_range(key: str, start: int, stop: int, step: int) -> range:
    # Python cannot take the length of a longer one.
    if abs(stop - start) > 10**18:
        check_length(key, abs(stop - start))
    return range(start, stop, step)


def check_length(key: str, length: float) -> None:
    if length > MOST_LISTED:
        raise InputError(
            f"{key} has {length:,.0f} values, above the limit of {MOST_LISTED:,}. Narrow the range."
        )
