"""Phrases that the findings share."""

from collections.abc import Iterable, Mapping
from typing import Any

from rmfs.analysis.data.labels import number, percent, place
from rmfs.analysis.data.run_table import RunTable

_MOST = 6  # sentences of one kind


def few(sentences: Iterable[str], file: str) -> list[str]:
    """The first sentences, and where to find the rest."""
    found = list(sentences)
    if len(found) <= _MOST + 1:
        return found
    return [*found[:_MOST], f"{len(found) - _MOST:,} more of this kind are in {file}."]


def interval(runs: RunTable, low: float, high: float) -> str:
    """``95% interval 1.20 to 3.40``."""
    return f"{percent(1 - runs.options.alpha)} interval {number(low)} to {number(high)}"


def at(names: Iterable[str], row: Mapping[str, Any]) -> str:
    """``At S=2, `` for the start of a sentence, or nothing without names."""
    names = list(names)
    return f"At {place(names, [row[name] for name in names])}, " if names else ""
