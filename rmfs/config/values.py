"""The values of one key: Hydra's override grammar, with inclusive ranges such as ``1..8``."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import (
    Glob,
    IntervalSweep,
    Override,
    RangeSweep,
    Transformer,
)
from hydra.errors import HydraException

from rmfs.model.errors import InputError

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"(?<![\w./])({_NUMBER})\s*\.\.\s*({_NUMBER})(?![\w./])")
_GRAMMAR = re.compile(r"""[()\[\]{}'"\\]""")

MOST_LISTED = 1_000_000
"""A range that has to be written out, as in ``1..4,8``, is refused above this length."""


@dataclass(frozen=True)
class Interval:
    """All numbers between two ends, for a sampled design."""

    low: float
    high: float


Values = Sequence[Any] | Interval
"""A lone integer range stays a ``range``, so that its size is known before it is expanded."""


def parse_values(key: str, text: str, options: Sequence[str] = ()) -> Values:
    """``options`` are the names among which ``glob()`` chooses."""
    text = text.strip()
    if not text:
        raise InputError(f"{key}= has no value. Give one, or leave the key out.")
    if match := _RANGE.fullmatch(text):
        return _range(key, match)
    if "," in text and not _GRAMMAR.search(text):
        return joined(key, [parse_values(key, part) for part in text.split(",")])
    if text[0] not in "'\"":
        text = _RANGE.sub(lambda match: ",".join(map(str, listed(key, _range(key, match)))), text)
    try:
        return _hydra_values(key, OverridesParser.create().parse_override(f"key={text}"), options)
    except HydraException:
        if not _GRAMMAR.search(text):
            return [text]
        raise InputError(
            f"Cannot read {key}={text}. Write a value, a list such as 1,2,4, a range such as "
            "1..8 or range(1,9), or text in quotes."
        ) from None


def parse_text(text: str) -> str | None:
    """Text as typed, but for ``null`` and for quotes around all of it."""
    if len(text) >= 2 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    return None if text == "null" else text


def parse_files(text: str) -> list[str | None]:
    """A path as typed. Only if there is no such file do commas and backslashes mean more."""
    unescaped = re.sub(r"\\(?=\W)", "", text)
    for reading in ([text], [unescaped], text.split(",")):
        paths = [parse_text(part) for part in reading]
        if all(path is None or _exists(path) for path in paths):
            return paths
    return [parse_text(text)]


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
    _check_length(key, len(values))
    return list(values)


def is_swept(values: Values) -> bool:
    return isinstance(values, Interval) or len(values) > 1


def values_to_json(values: Values) -> Any:
    if isinstance(values, Interval):
        return {"interval": [values.low, values.high]}
    if isinstance(values, range):
        return {"range": [values.start, values.stop, values.step]}
    return list(values)


def values_from_json(data: Any) -> Values:
    if isinstance(data, list):
        return data
    return range(*data["range"]) if "range" in data else Interval(*data["interval"])


def _range(key: str, match: re.Match[str]) -> Values:
    first, last = match.groups()
    if float(first) > float(last):
        raise InputError(f"{key}={first}..{last} runs backwards. Write {key}={last}..{first}.")
    if re.search(r"[.eE]", first + last):
        return Interval(float(first), float(last))
    return _whole_range(key, int(first), int(last) + 1, 1)


def _whole_range(key: str, start: int, stop: int, step: int) -> range:
    # Python cannot take the length of a longer one.
    if abs(stop - start) > 10**18:
        _check_length(key, abs(stop - start))
    return range(start, stop, step)


def _check_length(key: str, length: float) -> None:
    if length > MOST_LISTED:
        raise InputError(
            f"{key} has {length:,.0f} values, above the limit of {MOST_LISTED:,}. Narrow the range."
        )


def _hydra_values(key: str, override: Override, options: Sequence[str]) -> Values:
    if not override.is_sweep_override():
        return [override.value()]
    sweep: Any = override.value()
    if isinstance(sweep, IntervalSweep):
        span: Any = sweep.start, sweep.end
        return Interval(min(span), max(span))
    if isinstance(sweep, Glob):
        return sweep.filter(list(options))
    if isinstance(sweep, RangeSweep):
        ends: Any = sweep.start, sweep.stop, sweep.step
        if sweep.step == 0:
            raise InputError(f"The range of {key} has a step of 0. Give another step.")
        if all(isinstance(end, int) for end in ends):
            return _whole_range(key, *ends)
        _check_length(key, (ends[1] - ends[0]) / ends[2])
    return list(override.sweep_iterator(Transformer.encode))


def _exists(path: str) -> bool:
    try:
        return Path(path).expanduser().exists()
    except (OSError, RuntimeError):
        return False
