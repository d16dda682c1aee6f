"""Which columns of a table tell its cells apart, and the order of their values."""

import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import MEASURES, PARAMETERS, RECORDS, label

_RUN = ["strategy", "rep"]


def natural(value: Any) -> tuple:
    """A sort key: numbers by size, then text with ``case 2`` before ``case 10``, then null."""
    if pd.isna(value) is True:
        return (2,)
    if isinstance(value, Real):
        return (0, value)
    parts = re.split(r"([0-9]{1,18})", label(value).lower())
    return (1, [int(part) if index % 2 else part for index, part in enumerate(parts)], str(value))


def ranks(column: pd.Series) -> np.ndarray:
    """Each value's place among the distinct values, whatever the order of the rows."""
    if column.dtype.kind in "biuf" and not column.hasnans:
        return pd.factorize(column, sort=True)[0]
    try:
        codes, values = pd.factorize(column.astype(object), use_na_sentinel=False)
    except TypeError:  # Lists have no hash.
        return ranks(column.map(label))
    keys = [natural(value) for value in values]
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))[codes]


def is_numeric(column: pd.Series) -> bool:
    """Whether every value has a place on a number line."""
    return column.dtype.kind in "iuf" and bool(np.isfinite(column.astype(float)).all())


def infer_dimensions(
    results: pd.DataFrame, measures: Iterable[str | None] = ()
) -> tuple[list[str], list[str]]:
    """The dimensions, and the other varying columns, which are taken to describe single runs.

    One of our parameters is a dimension unless the others determine it. Any other column must
    also be needed to tell rows apart, and its values must recur across strategies and
    replications, as those of a swept parameter do and those of a timestamp do not.
    """
    skipped = {*MEASURES, *RECORDS, *measures}
    names = [name for name in results if name not in skipped and not name.startswith("unit.")]
    codes = pd.DataFrame({name: ranks(results[name]) for name in [*_RUN, *names]})
    varying = [name for name in names if _varies(results[name], codes)]
    order = {name: index for index, name in enumerate(PARAMETERS)}
    ours = [name for name in varying if name in PARAMETERS or "." in name]
    ours.sort(key=lambda name: (name == "Q", order.get(name, len(order))))
    recurrence = {name: _recurrence(codes, [name]) for name in varying if name not in ours}
    theirs = [name for name, share in recurrence.items() if share > 0.5]
    theirs.sort(key=lambda name: (-recurrence[name], codes[name].max()))

    kept = ours + theirs
    for name in reversed(ours + theirs):
        rest = [other for other in kept if other != name]
        if _determine(codes, rest if name in ours else rest + _RUN, name):
            kept = rest
    for name in reversed(theirs):
        # A column that sets only a few repeated rows apart would hide them in cells of their own.
        rest = [other for other in kept if other != name]
        if _recurrence(codes, kept) < 0.7 * _fill(codes, rest):
            kept = rest
    ignored = [name for name in recurrence if not _determine(codes, kept, name)]
    return [name for name in names if name in kept], ignored


def _distinct(codes: pd.DataFrame, names: Sequence[str]) -> int:
    return len(codes[list(names)].drop_duplicates()) if names else 1


def _determine(codes: pd.DataFrame, names: list[str], other: str) -> bool:
    return other in names or _distinct(codes, names) == _distinct(codes, [*names, other])


def _varies(column: pd.Series, codes: pd.DataFrame) -> bool:
    """False too for a setting that merely belongs to a strategy."""
    name = str(column.name)
    if name in PARAMETERS and codes[name][column.notna().to_numpy()].nunique() > 1:
        return True
    return not _determine(codes, ["strategy"], name)


def _fill(codes: pd.DataFrame, names: list[str]) -> float:
    """The share of (cell, strategy, replication) that occur."""
    return _distinct(codes, names + _RUN) / (_distinct(codes, names) * _distinct(codes, _RUN))


def _recurrence(codes: pd.DataFrame, names: list[str]) -> float:
    """1 if each value is equally frequent in every strategy and replication; near 0 if unique."""
    if not names:
        return 1.0
    most = codes.groupby(names + _RUN).size().groupby(level=names).max()
    return len(codes) / (most.sum() * _distinct(codes, _RUN))
