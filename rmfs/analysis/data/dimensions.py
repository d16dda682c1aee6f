"""Which columns of a table tell its cells apart, and the order of their values."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import label
from rmfs.model.columns import BOOKKEEPING, MEASURES, PARAMETERS

_RUN = ["strategy", "rep"]
_STRATEGY_ORDER = ("exact", "podmatch", "greedy", "fcfs", "sim", "assoc", "joint")
_PRECEDENCE = (
    *("case", "instance", "point", "own", "orders", "racks"),
    *("S", "C", "K", "N", "R", "M", "BW", "demand", "time_limit", "other", "Q"),
)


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
    if column.name == "strategy":
        usual = {name: index for index, name in enumerate(_STRATEGY_ORDER)}
        keys = [(usual.get(value, len(usual)), natural(value)) for value in values]
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))[codes]


def distinct_values(column: pd.Series) -> pd.Series:
    """Each value once, in the order of ``ranks``."""
    return column.iloc[np.unique(ranks(column), return_index=True)[1]]


def group_numbers(table: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    """Number the combinations of these columns from 0, in sorted order."""
    numbers = np.zeros(len(table), dtype=np.int64)
    for name in names:
        numbers = pd.factorize(numbers * len(table) + ranks(table[name]), sort=True)[0]
    return numbers


def is_numeric(column: pd.Series) -> bool:
    """Whether every value has a place on a number line."""
    return column.dtype.kind in "iuf" and bool(np.isfinite(column.astype(float)).all())


def infer_dimensions(
    results: pd.DataFrame,
    measures: Iterable[str | None] = (),
    known: Sequence[str] = (),
) -> tuple[list[str], list[str]]:
    """The dimensions, and the other varying columns, which are taken to describe single runs.

    A parameter is a dimension unless the others determine it. Any other column must also be
    needed to tell rows apart, and its values must recur across strategies and replications, as
    those of a swept parameter do and those of a timestamp do not. The ``known`` columns are
    dimensions in any case. The seed is part of the replication.
    """
    leading = leading_columns(results)
    skipped = {*BOOKKEEPING, *(name for name in MEASURES if name not in leading), *measures}
    names = [name for name in results if name not in skipped and not name.startswith("unit.")]
    codes = pd.DataFrame({name: ranks(results[name]) for name in [*_RUN, *names]})
    fixed = [name for name in names if name in known]
    varying = [name for name in names if name not in known and varies(results, name)]
    ours = sorted((name for name in varying if _is_parameter(results, name, codes)), key=precedence)
    recurrence = {name: _recurrence(codes, [name]) for name in varying if name not in ours}
    theirs = [name for name, share in recurrence.items() if share > 0.5]
    theirs.sort(
        key=lambda name: (name in (*MEASURES, "seed"), -recurrence[name], codes[name].max())
    )

    kept = fixed + ours + theirs
    for name in reversed(ours + theirs):
        rest = [other for other in kept if other != name]
        if _determine(codes, rest if name in ours else rest + _RUN, name):
            kept = rest
    for name in reversed(theirs):
        # A column that sets only a few repeated rows apart would hide them in cells of their own.
        rest = [other for other in kept if other != name]
        if _recurrence(codes, kept) < 0.7 * _fill(codes, rest):
            kept = rest
    ignored = [
        name for name in recurrence if name not in MEASURES and not _determine(codes, kept, name)
    ]
    dimensions = [name for name in names if name in kept and (name != "seed" or name in known)]
    return dimensions, [name for name in ignored if name != "seed"]


def leading_columns(results: pd.DataFrame) -> list[str]:
    """Those left of ``strategy`` and ``rep``, which is where a sweep writes its keys."""
    return list(takewhile(lambda name: name not in _RUN, results.columns))


def precedence(name: str) -> int:
    """Where two keys determine each other, the one with the lower number names the dimension.

    A user's own key comes before the paper's letters, since these may follow it.
    """
    if name in _PRECEDENCE:
        return _PRECEDENCE.index(name)
    return _PRECEDENCE.index("other" if name in PARAMETERS or "." in name else "own")


def determines(table: pd.DataFrame, names: Sequence[str], other: str) -> bool:
    """Whether rows that agree in these columns agree in the other too."""
    both = group_numbers(table, [*names, other])
    return bool(both.max() == group_numbers(table, names).max())


def varies(results: pd.DataFrame, name: str) -> bool:
    """Whether a column has several values, and is no setting that merely belongs to a strategy."""
    codes = ranks(results[name])
    if not codes.any():
        return False
    is_plain = name in PARAMETERS and "." not in name
    if is_plain and len(np.unique(codes[results[name].notna().to_numpy()])) > 1:
        return True
    return not determines(results, ["strategy"], name)


def _is_parameter(results: pd.DataFrame, name: str, codes: pd.DataFrame) -> bool:
    """In a sweep's table the position tells, as a user's metric may have a parameter's name."""
    if {"run", "status"} <= set(results.columns) and name in leading_columns(results):
        return name != "seed"
    if name == "instance":
        return not is_numeric(results[name]) and _recurrence(codes, [name]) > 0.5
    return "." in name or name in _PRECEDENCE[: _PRECEDENCE.index("other")] or name == "Q"


def _distinct(codes: pd.DataFrame, names: Sequence[str]) -> int:
    return len(codes[list(names)].drop_duplicates()) if names else 1


def _determine(codes: pd.DataFrame, names: list[str], other: str) -> bool:
    return other in names or _distinct(codes, names) == _distinct(codes, [*names, other])


def _fill(codes: pd.DataFrame, names: list[str]) -> float:
    """The share of (cell, strategy, replication) that occur."""
    return _distinct(codes, names + _RUN) / (_distinct(codes, names) * _distinct(codes, _RUN))


def _recurrence(codes: pd.DataFrame, names: list[str]) -> float:
    """1 if each value is equally frequent in every strategy and replication; near 0 if unique."""
    if not names:
        return 1.0
    most = codes.groupby(names + _RUN).size().groupby(level=names).max()
    return len(codes) / (most.sum() * _distinct(codes, _RUN))
