"""The paths that a results folder records, and where they lead once the folder has moved."""

import contextlib
import html
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from rmfs.sweep.storage.folder import Provenance
from rmfs.sweep.storage.provenance import file_digest

PACK = "<pack>"
"""Stands for the results folder in the provenance of a pack, which has no absolute path."""

Moves = Mapping[str, str]
"""The new path of each file or folder. What lies in a folder moves with it."""


def absolute_paths(value: Any) -> Iterator[Path]:
    """Those in a stored study. Of ``data/${week}.csv``, the folder before the interpolation."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from absolute_paths(item)
    elif isinstance(value, str) and Path(value).is_absolute():
        fixed, interpolation, _ = value.partition("${")
        yield Path(f"{fixed}_").parent if interpolation else Path(fixed)


def moved_text(text: str, moves: Moves) -> str:
    """The text with each path replaced, also where HTML or JSON has escaped it."""
    spellings: dict[str, str] = {}
    for escape in (html.escape, _for_json, str):
        spellings |= {escape(old): escape(new) for old, new in moves.items() if Path(old).name}
    if not spellings:
        return text
    longest_first = "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))
    whole_path = rf"(?<![\w/+.])(?:{longest_first})(?![\w-]|\.\w)"
    return re.sub(whole_path, lambda match: spellings[match[0]], text)


def moved(value: Any, moves: Moves) -> Any:
    """The same for all the texts in a provenance, or in a part of it."""
    if isinstance(value, dict):
        return {moved(key, moves): moved(item, moves) for key, item in value.items()}
    if isinstance(value, list):
        return [moved(item, moves) for item in value]
    if isinstance(value, str) and any(old in value for old in moves):
        return moves.get(value) or moved_text(value, moves)
    return value


def find_moves(folder: Path, provenance: Provenance) -> Moves:
    """Where the recorded paths are today. ``folder`` is where the results are.

    A path has moved with the results if the place that it had relative to them is the better one:
    more of the inputs there have their recorded checksums, or it alone exists.
    """
    today, then = folder.resolve(), _recorded_place(folder, provenance)
    if str(then) == PACK:
        return {PACK: str(today)}
    if then == today:
        return {}
    inputs = {Path(path): digest for path, digest in provenance.get("inputs", {}).items()}
    digest_of: Callable[[Path], str | None] = cache(_digest_if_there)

    def merit(old: Path, place: Path) -> tuple[int, bool]:
        inside = [file for file in inputs if file.is_relative_to(old)]
        intact = sum(digest_of(place / file.relative_to(old)) == inputs[file] for file in inside)
        return intact, os.path.exists(place)  # noqa: PTH110 (it never raises)

    moves = {}
    working = Path(provenance.get("working_folder", then))
    for old in {*absolute_paths(provenance.get("study")), *inputs, working}:
        with contextlib.suppress(ValueError):  # Windows has no path from one drive to another.
            beside = Path(os.path.normpath(today / os.path.relpath(old, then)))
            moves[str(old)] = str(beside if merit(old, beside) > merit(old, old) else old)
    return moves


def _recorded_place(folder: Path, provenance: Provenance) -> Path:
    """Older folders do not record it, but it follows from their ``out``."""
    if "folder" in provenance:
        return Path(provenance["folder"])
    out = provenance.get("config", {}).get("out") or Path("outputs", folder.resolve().name)
    return Path(os.path.normpath(Path(provenance.get("working_folder", ""), out)))


def _digest_if_there(path: Path) -> str | None:
    try:
        return file_digest(path)
    except OSError:
        return None


def _for_json(text: str) -> str:
    return json.dumps(text)[1:-1]
