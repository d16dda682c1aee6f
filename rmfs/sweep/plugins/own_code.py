"""Which of rmfs's own source files can decide a result. Their digest enters every run's key."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path

from rmfs.sweep.plugins.fingerprints import digest

PACKAGE = Path(__file__).resolve().parents[2]

_ONLY_IF_IMPORTED = ("analysis", "cli", "config", "io", "model", "plotting", "sweep")
"""A module in these folders counts only if a run imports it. Any other folder counts whole, a
new one too, since config names strategies and generators by text and not by an import."""

_ENTRIES = ("sweep/designs/sources.py", "sweep/execution/worker.py")
"""Where a run begins: with making its instance, and with solving and measuring it."""

# Parsing all files as Python would take a third of a second, in every process.
_IMPORT = re.compile(r"^ *(?:from|import) rmfs\.([\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@functools.cache
def deciding_code(package: Path = PACKAGE) -> str:
    """The digest of the ``deciding_files``, whatever their line endings."""
    return digest(file.read_text("utf-8").encode() for file in deciding_files(package))


def deciding_files(package: Path = PACKAGE) -> list[Path]:
    """The files that a run can import, inside a function too."""
    waiting = [package / name for name in _ENTRIES]
    for folder in package.iterdir():
        if folder.is_dir() and folder.name not in _ONLY_IF_IMPORTED:
            waiting += folder.rglob("*.py")
    found: set[Path] = set()
    seen_names: set[str] = set()
    while waiting:
        file = waiting.pop()
        if file in found:
            continue
        found.add(file)
        for name in set(_imported_names(file)) - seen_names:
            seen_names.add(name)
            place = package.joinpath(*name.split("."))
            waiting += filter(Path.is_file, [place.with_suffix(".py"), place / "__init__.py"])
    return sorted(found, key=Path.as_posix)


def _imported_names(file: Path) -> Iterator[str]:
    """All that may be a module: for ``from rmfs.a.b import c``, that is a, a.b and a.b.c."""
    for module, members in _IMPORT.findall(file.read_text("utf-8")):
        parts = module.split(".")
        for length in range(1, len(parts) + 1):
            yield ".".join(parts[:length])
        for member in re.findall(r"\w+", members):
            yield f"{module}.{member}"
