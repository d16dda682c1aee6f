"""Phrases that the findings share."""

from collections.abc import Iterable
from typing import Any

from rmfs.analysis.data.labels import number
from rmfs.analysis.data.run_table import RunTable
from rmfs.model.errors import counted

Row = Any
"""A row of a table, as a dict or a Series."""

_MOST = 6  # sentences of one kind


def few(sentences: Iterable[str], file: str) -> list[str]:
    """The first sentences, and where to find the rest."""
    found = list(sentences)
    if len(found) <= _MOST + 1:
        return found
    return [*found[:_MOST], f"{len(found) - _MOST:,} more of this kind are in {file}."]


def joined(texts: Iterable[str], word: str = "and") -> str:
    """``a, b and c``."""
    *others, last = texts
    return f"{', '.join(others)} {word} {last}" if others else last


def interval(runs: RunTable, low: float, high: float) -> str:
    """``95% interval 1.20 to 3.40``."""
    return f"{runs.level} interval {number(low)} to {number(high)}"


def at(runs: RunTable, keys: Iterable[str], row: Row) -> str:
    """``At S=2, `` for the start of a sentence, or nothing without keys."""
    place = runs.names.place(keys, row)
    return f"At {place}, " if place else ""


def of_baseline(runs: RunTable, baseline: Any) -> str:
    """What every percentage between two methods is a share of: ``of sim's rack moves``."""
    measure = runs.names.phrase(runs.measure, unit=False)
    if runs.compared == "strategy":
        return f"of {runs.name(baseline)}'s {measure}"
    return f"of the {measure} at {runs.name(baseline)}"


def beside_failures(runs: RunTable, methods: Iterable[Any]) -> str:
    """A clause for the end of a verdict, if runs of these methods failed."""
    counts = failure_counts(runs, methods)
    return f", counting only the pairs that finished: {counts} failed" if counts else ""


def failure_counts(runs: RunTable, methods: Iterable[Any]) -> str:
    """``3 of 40 runs of sim``; nothing if none of these methods' runs failed."""
    counts = []
    for method in methods:
        index = runs.methods.index(method)
        if failed := runs.failures[:, index].sum():
            total = (runs.keys["method"] == index).sum()
            counts.append(f"{failed:,} of {counted(total, 'run')} of {runs.name(method)}")
    return joined(counts) if counts else ""
