"""From what a user gives for a key, as text or from Python, to values of the key's type."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rmfs.config.grammar import QUOTED, parse_values
from rmfs.config.keys import FILE_KEYS, KEY_TYPES, holds_list, is_own, is_text, typed, wants_text
from rmfs.config.schema import COMPONENTS
from rmfs.config.templates import has_template, literal, substitute
from rmfs.config.values import Interval, LogList, Values, first, is_swept, joined, listed, unspelled
from rmfs.model.errors import InputError

SWEEP = re.compile(r".*\d\s*\.\.\s*[-+]?\d.*|(range|choice|interval|tag|sort|shuffle)\(.*\)")
"""A text that is a sweep even where a comma would not make it one."""

_PROSE = re.compile(r"\w\s+\w")


def read_values(key: str, value: Any, options: Sequence[str], *, typed_in: bool) -> Values:
    """A key's distinct values. Those of own keys and groups may still be ``Spelled``.

    Args:
        key: The key.
        value: Text in the grammar of the command line, any other one value, or several.
        options: The files of the key's config group, if it is one.
        typed_in: Whether the value is from the command line, where quotes and commas mean more.
    """
    is_one_text = is_text(key) and isinstance(value, str) and not value.startswith("[")
    if holds_list(key) and not is_one_text:
        return [_one_list(key, value)]
    if isinstance(value, range | Interval):
        values: Values = value
    elif isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        values = joined(key, [_read_item(key, item, options) for item in value] or [[]])
    else:
        values = _read(key, value, options, typed_in=typed_in)
    if not isinstance(values, Interval) and len(values) == 0:
        raise InputError(f"{key} has no values. Give at least one.")
    if isinstance(values, range | Interval):
        return values
    items = values if options or is_own(key) else [settled(key, item) for item in values]
    distinct = {repr(item): item for item in items}.values()
    return LogList(distinct) if isinstance(values, LogList) else list(distinct)


def settled(key: str, value: Any) -> Any:
    """A value in its key's type, and a path from the root, so that it holds in any folder."""
    kinds = KEY_TYPES.get(key, ())
    value = unspelled(value, as_text=wants_text(key))
    if key in FILE_KEYS and isinstance(value, str):
        return _from_the_root(value)
    if not kinds or key == "measures" or has_template(value):
        return value
    is_in_doubt = isinstance(value, str) and (str not in kinds or float in kinds)
    return typed(key, scalar(key, value) if is_in_doubt else value)


def scalar(key: str, text: str) -> Any:
    """The number or truth value that a text spells, if the key takes that; else the text."""
    value: Any = text
    if re.fullmatch(r"\d{1,30}", text.strip()):
        value = int(text)  # Hydra takes 007 for text.
    elif re.fullmatch(r"\s*[\w.+-]+\s*", text) and not SWEEP.fullmatch(text):
        value = unspelled(first(parse_values(key, text)))
    kinds = KEY_TYPES.get(key, ())
    fits = type(value) in kinds or (type(value) is int and float in kinds)
    return value if fits and (value is not None or str not in kinds) else text


def holds_keys(key: str, value: Any) -> bool:
    """Whether a value is a mapping of further keys, and no component or measure written out."""
    if not isinstance(value, Mapping) or key == "measures":
        return False
    return not (key in COMPONENTS and "_target_" in value)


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
        if all(path is None or exists(path) for path in paths):
            return paths
    return [parse_text(text)]


def exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path))  # noqa: PTH110, PTH111 (they never raise)


def _from_the_root(path: str) -> str:
    """A ``${`` in the name of a file that exists, or of the working folder, is no interpolation."""
    if exists(path) or not has_template(path):
        return literal(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111
    if path.startswith("${"):
        return path
    return os.path.normpath(Path(literal(str(Path.cwd())), os.path.expanduser(path)))  # noqa: PTH111


def _one_list(key: str, value: Any) -> list[Any] | None:
    """The value of a key for which a list is no sweep."""
    if isinstance(value, str) and key.endswith(".data_files") and not value.startswith("["):
        value = parse_files(value)
    elif isinstance(value, str):
        value = listed(key, _without_brackets(parse_values(key, value)))
    elif isinstance(value, Mapping) or not isinstance(value, Iterable):
        value = [value]
    items = [item for item in value if item is not None]
    if key == "measures":
        return [measure for item in unspelled(items) for measure in _measures(item)]
    if not items and type(None) in KEY_TYPES.get(key, ()):
        return None
    texts = list(map(str, items))
    return texts if key not in KEY_TYPES or has_template(texts) else list(typed(key, texts))


def _measures(item: Any) -> list[Any]:
    """A function, its name, one written out with a ``_target_``, or several by their columns."""
    if not isinstance(item, Mapping) or "_target_" in item:
        return [item]
    return [
        {"name": name, **(measure if isinstance(measure, Mapping) else {"_target_": measure})}
        for name, measure in item.items()
    ]


def _read_item(key: str, item: Any, options: Sequence[str]) -> Values:
    """An item of a list. For a key that can take text, a comma does not split it further."""
    values = _read(key, item, options, typed_in=False)
    takes_text = key not in KEY_TYPES and key not in COMPONENTS and not options
    return [item] if takes_text and is_swept(values) and not SWEEP.fullmatch(item) else values


def _read(key: str, value: Any, options: Sequence[str], *, typed_in: bool) -> Values:
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if not isinstance(value, str):
        is_numpy_scalar = hasattr(value, "item") and getattr(value, "size", 1) == 1
        return [value.item() if is_numpy_scalar else value]
    has_no_name = SWEEP.match(value) or re.fullmatch(r"([\d,]|null)+", value)
    is_count = int in KEY_TYPES.get(key, ()) and has_no_name
    if key in FILE_KEYS and not is_count:
        return parse_files(value) if typed_in else [value]
    if is_text(key):
        text = parse_text(value) if typed_in else value
        return [scalar(key, value) if typed_in and text == value else text]
    if is_own(key) and not typed_in and not options:
        return _sweep_or_remark(key, value)
    values = parse_values(key, value, options)
    # Only a parameter or a key of the user's can be a list. For other keys, [1,2] means 1,2.
    return _without_brackets(values) if key in KEY_TYPES or options else values


def _sweep_or_remark(key: str, text: str) -> Values:
    """A study's own key may hold a remark, such as ``note: first try, small racks``."""
    if _PROSE.search(QUOTED.sub("", substitute(text, lambda _: ""))):
        return [text]
    try:
        return parse_values(key, text)
    except InputError:
        if re.match(r"\w+\(|[-+\d]", text):
            raise
        return [text]


def _without_brackets(values: Values) -> Values:
    is_one_list = isinstance(values, list) and len(values) == 1 and isinstance(values[0], list)
    return values[0] if is_one_list else values  # type: ignore[index]
