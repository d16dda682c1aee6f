"""Find the ``${...}`` in a value, and the keys that they refer to."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

_BRACE = re.compile(r"(?<!\\)\$\{|[{}]")
_PATH = re.compile(r"(?:\$\{|oc\.(?:select|dict\.\w+)\s*:)[\s'\"]*(\.*[\w-]++(?:\.[\w-]++)*+)(?!:)")


def templates(value: Any) -> Iterator[str]:
    """The texts that hold an interpolation, also inside lists and mappings."""
    if isinstance(value, str):
        if "${" in value:
            yield value
    elif isinstance(value, list | tuple | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from templates(item)


def literal(text: str) -> str:
    """A text, such as a folder's name, in the form in which its ``${`` is no interpolation."""
    return text.replace("${", r"\${")


def has_template(value: Any) -> bool:
    return any(templates(value))


def substitute(text: str, replacement: Callable[[str], str]) -> str:
    """The text with each outermost ``${...}`` replaced. One that is never closed stays."""
    pieces, done, start, depth = [], 0, 0, 0
    for brace in _BRACE.finditer(text):
        if depth == 0:
            start, depth = brace.start(), int(brace[0] == "${")
            continue
        depth += -1 if brace[0] == "}" else 1
        if depth == 0:
            pieces += [text[done:start], replacement(text[start : brace.end()])]
            done = brace.end()
    return "".join([*pieces, text[done:]])


def referred(value: Any, keys: Iterable[str]) -> list[str]:
    """The keys that a value's interpolations can read directly.

    A path that is itself interpolated, as in ``${sizes.${site}}``, can read all below its start.
    """
    texts = set(templates(value))
    if any("${${" in text for text in texts):
        return list(keys)
    paths = {path for text in texts for path in _PATH.findall(text)}
    return [key for key in keys if any(_reads(path, key) for path in paths)] if paths else []


def _reads(path: str, key: str) -> bool:
    if path.startswith("."):
        return f".{path.lstrip('.').partition('.')[0]}." in f".{key}."
    return f"{key}.".startswith(f"{path}.") or path.startswith(f"{key}.")
