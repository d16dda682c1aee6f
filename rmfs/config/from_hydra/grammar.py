"""Hydra's override grammar, with its two faults in ``range`` mended."""

import functools
import math
import random
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import (
    ChoiceSweep,
    Glob,
    IntervalSweep,
    QuotedString,
    RangeSweep,
    Sweep,
)
from hydra.errors import HydraException

from rmfs.config.from_hydra.version_base import our_version_base
from rmfs.config.interpolation.templates import substitute
from rmfs.config.values import Interval, LogList, Values, check_length, listed, whole_range
from rmfs.model.errors import InputError


def parse(key: str, text: str, options: Sequence[str]) -> Values | None:
    """The values, or None if Hydra cannot read the text."""
    # Hydra cannot read nested interpolations, so each is shown to it as a number: ${0}.
    hidden: list[str] = []

    def hide(interpolation: str) -> str:
        hidden.append(interpolation.replace("\\'", "'").replace('\\"', '"'))
        return f"${{{len(hidden) - 1}}}"

    try:
        with our_version_base():
            parsed: Any = _parser().parse_override(f"key={substitute(text, hide)}").value()
    except (HydraException, RecursionError):
        return None
    if isinstance(parsed, Glob):
        return parsed.filter(list(options))
    if isinstance(parsed, ChoiceSweep):
        parsed = replace(parsed, list=_plain(parsed.list, hidden))
    return _swept(key, parsed) if isinstance(parsed, Sweep) else [_plain(parsed, hidden)]


def _swept(key: str, sweep: Any) -> Values:
    log = "log" in sweep.tags
    values: Values
    if isinstance(sweep, IntervalSweep):
        ends: Any = sorted([sweep.start, sweep.end])
        values = Interval(ends[0], ends[1], log)
    else:
        values = _steps(key, sweep) if isinstance(sweep, RangeSweep) else sweep.list
        if sweep.shuffle:
            values = random.Random().sample(listed(key, values), len(values))
        ends = values = LogList(listed(key, values)) if log else values
    if log and not all(type(end) in (int, float) and end > 0 for end in ends):
        raise InputError(f"A log scale needs numbers above 0. Change the range of {key}.")
    return values


def _steps(key: str, sweep: RangeSweep) -> Sequence[Any]:
    """In decimals: in Hydra's binary fractions, ``range(0.1,0.4,0.1)`` reaches 0.4."""
    ends: Any = sweep.start, sweep.stop, sweep.step
    if sweep.step == 0:
        raise InputError(f"The range of {key} has a step of 0. Give another step.")
    if all(isinstance(end, int) for end in ends):
        return whole_range(key, *ends)
    if not all(map(math.isfinite, ends)):
        raise InputError(f"The range of {key} never ends. Give it finite numbers.")
    start, stop, step = (Decimal(str(end)) for end in ends)
    check_length(key, count := math.ceil((stop - start) / step))
    return [float(start + index * step) for index in range(count)]


@functools.cache
def _parser() -> OverridesParser:
    parser = OverridesParser.create()
    hydra_sort = parser.functions.functions["sort"]

    def sort(*arguments: Any, **named: Any) -> Any:
        """Hydra turns a range round by its ends, which moves values unless the step fits."""
        sweep = named.get("sweep", arguments[0] if len(arguments) == 1 else None)
        if not isinstance(sweep, RangeSweep):
            return hydra_sort(*arguments, **named)
        values = sorted(listed("sort", _steps("sort", sweep)), reverse=named.get("reverse", False))
        return ChoiceSweep(sweep.tags, values, shuffle=sweep.shuffle)

    parser.functions.functions["sort"] = sort
    return parser


def _plain(value: Any, hidden: list[str]) -> Any:
    if isinstance(value, QuotedString):
        value = value.text
    if isinstance(value, str) and hidden:
        return re.sub(r"(?<!\\)\$\{(\d+)\}", lambda match: hidden[int(match[1])], value)
    if isinstance(value, dict):
        return {name: _plain(item, hidden) for name, item in value.items()}
    return [_plain(item, hidden) for item in value] if isinstance(value, list) else value
