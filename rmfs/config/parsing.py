"""From what a user gives for a key, as text or from Python, to its values."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rmfs.config.interpolation.templates import has_template, substitute
from rmfs.config.keys import FILE_KEYS, KEY_TYPES, holds_list, is_own, is_text, typed
from rmfs.config.schema import COMPONENTS
from rmfs.config.values import Interval, LogList, Values, joined, listed, whole_range
from rmfs.model.errors import InputError

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"(?<![\w./])({_NUMBER})\s*\.\.\s*({_NUMBER})(?![\w./])")
_TAGGED = re.compile(r"(tag\([\w\s,]*,\s*)([^(),]+)\)")
_QUOTED = re.compile(r"""('(?:\\.|[^'])*'|"(?:\\.|[^"])*")""")
_GRAMMAR = re.compile(r"""[()\[\]{}'"\\]""")
_PROSE = re.compile(r"\w\s+\w")
_DECIMAL = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,30})(\.[0-9]+)?")
_NAME = re.compile(r"[A-Za-z_][\w.]*")
_CONSTANTS = {"null": None, "true": True, "false": False, "inf": float("inf"), "nan": float("nan")}


def read_values(key: str, value: Any, options: Sequence[str], *, typed_in: bool) -> Values:
    """A key's distinct values, each in the key's type.

    Args:
        key: The key.
        value: Text in the grammar of the command line, any other one value, or several.
        options: The files of the key's config group, if it is one.
        typed_in: Whether the value is from the command line, where quotes and commas mean more.
    """
    is_one_text = is_text(key) and isinstance(value, str) and not value.startswith("[")
    if holds_list(key) and not is_one_text:
        items = _items(key, value, typed_in=typed_in)
        return [None if not items and type(None) in KEY_TYPES.get(key, ()) else items]
    if isinstance(value, range | Interval):
        values: Values = value
    elif isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        values = joined(key, [_read(key, item, options, typed_in=False) for item in value] or [[]])
    else:
        values = _read(key, value, options, typed_in=typed_in)
    if not isinstance(values, Interval) and len(values) == 0:
        raise InputError(f"{key} has no values. Give at least one.")
    if isinstance(values, range | Interval):
        return values
    distinct = {repr(item): item for item in (settled(key, item) for item in values)}.values()
    return LogList(distinct) if isinstance(values, LogList) else list(distinct)


def settled(key: str, value: Any) -> Any:
    """A value in its key's type, and a path from the root, so that it holds in any folder."""
    if key in FILE_KEYS and isinstance(value, str) and not value.startswith("${"):
        return os.path.abspath(os.path.expanduser(value))  # noqa: PTH100, PTH111
    is_final = key not in KEY_TYPES or key == "measures" or has_template(value)
    return value if is_final else typed(key, value)


def scalar(key: str, text: str) -> Any:
    """The number, truth value or null that a text spells, if the key takes that; else the text."""
    value = _CONSTANTS.get(text.strip().lower(), text)
    if re.fullmatch(_NUMBER, text.strip()):
        value = float(text) if re.search("[.eE]", text) or len(text) > 30 else int(text)
    kinds = KEY_TYPES.get(key, ())
    fits = type(value) in kinds or (type(value) is int and float in kinds)
    return value if fits and not (value is None and str in kinds) else text


def holds_keys(key: str, value: Any) -> bool:
    """Whether a value is a mapping of further keys, and no component or measure written out."""
    if not isinstance(value, Mapping) or key == "measures":
        return False
    return not (key in COMPONENTS and "_target_" in value)


def are_mappings(value: Any) -> bool:
    """Whether a value is a list of mappings, or the text of one or more."""
    if isinstance(value, str):
        return re.match(r"\s*(choice\(\s*)?\{", value) is not None
    return isinstance(value, list) and bool(value) and all(isinstance(v, Mapping) for v in value)


def _items(key: str, value: Any, *, typed_in: bool) -> list[Any]:
    """The items of a key that holds a list."""
    if isinstance(value, str):
        value = listed(key, _read(key, value, (), typed_in))
    elif isinstance(value, Mapping) or not isinstance(value, Iterable):
        value = [value]
    items = [item for item in value if item is not None]
    if key == "measures":
        return [measure for item in items for measure in _measures(item)]
    return list(map(str, items))


def _measures(item: Any) -> list[Any]:
    """A function, its name, one written out with a ``_target_``, or several by their columns."""
    if not isinstance(item, Mapping) or "_target_" in item:
        return [item]
    return [
        {"name": name, **(measure if isinstance(measure, Mapping) else {"_target_": measure})}
        for name, measure in item.items()
    ]


def _read(key: str, value: Any, options: Sequence[str], typed_in: bool) -> Values:
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if not isinstance(value, str):
        return [
            value.item() if hasattr(value, "item") and getattr(value, "size", 1) == 1 else value
        ]
    if key in FILE_KEYS and int in KEY_TYPES.get(key, ()) and re.fullmatch(r"[\d,.]+", value):
        return parse_values(key, value)
    if key in FILE_KEYS or (key.endswith(".data_files") and not value.startswith("[")):
        return parse_files(value) if typed_in else [value]
    if is_text(key) and not (holds_list(key) and value.startswith("[")):
        text = parse_text(value) if typed_in else value
        return [scalar(key, value) if typed_in and text == value else text]
    may_be_remark = not typed_in and not options and is_own(key)
    if may_be_remark and _PROSE.search(_QUOTED.sub("", substitute(value, lambda _: ""))):
        return [value]
    try:
        values = parse_values(key, value, options)
    except InputError:
        if not may_be_remark or re.match(r"\w+\(|[-+\d]", value):
            raise
        return [value]
    # Only a parameter or a key of the user's can be a list. For other keys, [1,2] means 1,2.
    one_list = isinstance(values, list) and len(values) == 1 and isinstance(values[0], list)
    return values[0] if one_list and (key in KEY_TYPES or options or holds_list(key)) else values  # type: ignore[index]


def parse_values(key: str, text: str, options: Sequence[str] = ()) -> Values:
    """Hydra's override grammar, and inclusive ranges. ``glob()`` chooses among ``options``."""
    text = text.strip()
    if not text:
        raise InputError(
            f"{key}= has no value. Give one, or leave the key out. The shell removes a ${{...}} "
            "that is not in single quotes."
        )
    if match := _RANGE.fullmatch(text):
        return _range(key, match)
    # Plain numbers and names are read here, since most commands then need not load Hydra.
    if match := _DECIMAL.fullmatch(text):
        return [float(text) if match[1] else int(text)]
    if _NAME.fullmatch(text):
        return [_CONSTANTS.get(text.lower(), text)]
    if "," in text and not _GRAMMAR.search(text):
        return joined(key, [parse_values(key, part) for part in text.split(",")])

    from rmfs.config.from_hydra.grammar import parse

    if (values := parse(key, _written_out(key, text), options)) is not None:
        return values
    if not _GRAMMAR.search(substitute(text, lambda _: "")):
        return [text]
    raise InputError(
        f"Cannot read {key}={text}. Write a value, a list such as 1,2,4, a range such as "
        "1..8 or range(1,9), or text in quotes."
    )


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


def _written_out(key: str, text: str) -> str:
    """Each ``1..3`` that is not in quotes as ``1,2,3``, and ``tag(log,1..3)`` in Hydra's words."""
    if (tagged := _TAGGED.fullmatch(text)) and (match := _RANGE.fullmatch(tagged[2])):
        span = _range(key, match)
        if isinstance(span, range):
            return f"{tagged[1]}range({span.start},{span.stop}))"
        return f"{tagged[1]}interval({match[1]},{match[2]}))"

    def numbers(match: re.Match[str]) -> str:
        return ",".join(map(str, listed(key, _range(key, match))))

    pieces = _QUOTED.split(text)
    pieces[::2] = [_RANGE.sub(numbers, piece) for piece in pieces[::2]]
    return "".join(pieces)


def _range(key: str, match: re.Match[str]) -> Values:
    low, high = match.groups()
    if float(low) > float(high):
        raise InputError(f"{key}={low}..{high} runs backwards. Write {key}={high}..{low}.")
    if re.search(r"[.eE]", low + high):
        return Interval(float(low), float(high))
    return whole_range(key, int(low), int(high) + 1, 1)


def _exists(path: str) -> bool:
    try:
        return Path(path).expanduser().exists()
    except (OSError, RuntimeError):
        return False
