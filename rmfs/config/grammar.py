"""Hydra's override grammar, with inclusive ranges such as ``1..8``. It is the only parser."""

import functools
import math
import random
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from hydra.core.override_parser import types
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from rmfs.config.compose import own_hydra
from rmfs.config.templates import substitute
from rmfs.config.values import Interval, LogList, Values, check_length, listed, mapped, spelled
from rmfs.model.errors import InputError

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
QUOTED = re.compile(r"""('(?:\\.|[^'])*'|"(?:\\.|[^"])*")""")
_RANGE = re.compile(rf"(?<![\w./])({_NUMBER})\s*\.\.\s*({_NUMBER})(?![\w./])")
_LONE_RANGE = re.compile(rf"{_RANGE.pattern}|tag\([\w\s,]*,\s*{_RANGE.pattern}\)")
_SORTED_RANGE = re.compile(r"(?:(?<=sort\()|(?<=sweep=))range\([^()]*\)")
_FUNCTION = re.compile(r"(?<!choice)\(")
# A whole item that may be a number or a truth value, but is no plain integer.
_MAY_BE_SPELLED = re.compile(
    r"(?<![^\s,(\[:])(?!\d+(?![\w.]))(?:[-+]?[\d.][\w.+-]*|true|false|inf|nan)(?![^\s,)\]}])", re.I
)
# Characters that Hydra takes only in quotes. Before a bracket, = names a function's argument.
_FOREIGN = re.compile(r"(?<!\\)(?:[^\x00-\x7f]|[;<>&#!~^`]|=(?!.*\)))")
_STAND_IN = re.compile(r"_hidden(\d+)_")

_parser = functools.cache(OverridesParser.create)


def parse_values(key: str, text: str, options: Sequence[str] = ()) -> Values:
    """The values that a text stands for. ``glob()`` chooses among ``options``."""
    text = text.strip()
    if not all(map(str.strip, QUOTED.sub("_", text).replace("\\,", "_").split(","))):
        raise InputError(
            f"{key}= has no value. Give one, or leave the key out. The shell removes a ${{...}} "
            "that is not in single quotes."
        )
    hidden = _Hidden()
    try:
        parsed = _parse(_in_hydra_s_words(key, text, hidden))
    except (HydraException, RecursionError):
        raise InputError(
            f"Cannot read {key}={text}. Write a value, a list such as 1,2,4, a range such as "
            "1..8 or range(1,9), or text in quotes."
        ) from None
    if isinstance(parsed, types.Glob):
        patterns = mapped(hidden.restore, [parsed.include, parsed.exclude])
        return types.Glob(*patterns).filter(list(options))
    if isinstance(parsed, types.Sweep):
        return _swept(key, parsed, hidden)
    return [mapped(hidden.restore, parsed)]


def _parse(text: str) -> Any:
    with own_hydra():
        return _parser().parse_override(f"key={text}").value()


class _Hidden(list[Any]):
    """The parts of a text that Hydra would refuse or change. It sees a word in place of each."""

    def hide(self, part: Any) -> str:
        self.append(part)
        return f"_hidden{len(self) - 1}_"

    def hide_interpolation(self, text: str) -> str:
        return self.hide(text.replace("\\'", "'").replace('\\"', '"'))

    def hide_spelling(self, match: re.Match[str]) -> str:
        value = spelled(match[0], _parse(match[0]))
        return self.hide(value)

    def restore(self, value: Any) -> Any:
        if isinstance(value, types.QuotedString):
            value = value.text
        if not isinstance(value, str) or not self:
            return value
        if whole := _STAND_IN.fullmatch(value):
            return self[int(whole[1])]
        return _STAND_IN.sub(lambda match: str(self[int(match[1])]), value)


def _in_hydra_s_words(key: str, text: str, hidden: _Hidden) -> str:
    def written_out(sweep: str) -> str:
        return ",".join(map(str, listed(key, parse_values(key, sweep))))

    if _LONE_RANGE.fullmatch(text):
        return _RANGE.sub(lambda match: _as_function(key, *match.groups()), text)
    pieces = QUOTED.split(substitute(text, hidden.hide_interpolation))
    for place in range(0, len(pieces), 2):  # The others are in quotes.
        piece = _RANGE.sub(lambda match: written_out(match[0]), pieces[place])
        # Hydra turns a range round by its ends, which moves its values unless the step fits.
        piece = _SORTED_RANGE.sub(lambda match: f"choice({written_out(match[0])})", piece)
        piece = _FOREIGN.sub(lambda match: hidden.hide(match[0]), piece)
        if not _FUNCTION.search("".join(pieces[::2])):
            piece = _MAY_BE_SPELLED.sub(hidden.hide_spelling, piece)
        pieces[place] = piece
    return "".join(pieces)


def _as_function(key: str, low: str, high: str) -> str:
    if float(low) > float(high):
        raise InputError(f"{key}={low}..{high} runs backwards. Write {key}={high}..{low}.")
    if re.search(r"[.eE]", low + high):
        return f"interval({float(low)},{float(high)})"
    return f"range({int(low)},{int(high) + 1})"


def _swept(key: str, sweep: Any, hidden: _Hidden) -> Values:
    is_log = "log" in sweep.tags
    values: Values
    if isinstance(sweep, types.IntervalSweep):
        numbers: Any = sorted([sweep.start, sweep.end])
        values = Interval(numbers[0], numbers[1], is_log)
    else:
        is_range = isinstance(sweep, types.RangeSweep)
        values = _steps(key, sweep) if is_range else mapped(hidden.restore, sweep.list)
        if sweep.shuffle:
            values = random.Random().sample(listed(key, values), len(values))
        if is_log:
            numbers = values = LogList(listed(key, values))
    if is_log and not all(type(number) in (int, float) and number > 0 for number in numbers):
        raise InputError(f"A log scale needs numbers above 0. Change the range of {key}.")
    return values


def _steps(key: str, sweep: Any) -> Sequence[Any]:
    """In decimals: in Hydra's binary fractions, ``range(0.1,0.4,0.1)`` reaches 0.4."""
    ends = sweep.start, sweep.stop, sweep.step
    if sweep.step == 0:
        raise InputError(f"The range of {key} has a step of 0. Give another step.")
    if not all(map(math.isfinite, ends)):
        raise InputError(f"The range of {key} never ends. Give it finite numbers.")
    start, stop, step = (Decimal(str(end)) for end in ends)
    count = math.ceil((stop - start) / step)
    # Python cannot take the length of a longer range.
    if all(isinstance(end, int) for end in ends) and count < 10**18:
        return range(*ends)
    check_length(key, count)
    return [float(start + index * step) for index in range(count)]
