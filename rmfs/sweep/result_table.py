"""The table of a sweep: a row per run, with its keys left of ``strategy`` and its numbers right."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from rmfs.model.columns import BOOKKEEPING, MEASURES, PARAMETERS
from rmfs.sweep.designs.cell import Cell

_LEADING = PARAMETERS[: PARAMETERS.index("BW") + 1]
_ALWAYS = MEASURES[: MEASURES.index("imbalance_pct") + 1]


def result_table(rows_by_cell: Iterable[tuple[Cell, list[dict[str, Any]]]]) -> pd.DataFrame:
    """From each cell with the measures of its runs."""
    parameters, ends = [], []
    directions: dict[str, str] = {}
    for cell, rows in rows_by_cell:
        shown = {name: _cell_text(value) for name, value in cell.columns.items()}
        parameters += [shown] * len(rows)
        ends += rows
        directions |= cell.directions
    left, right = pd.DataFrame(parameters), pd.DataFrame(ends)
    first = [name for name in _LEADING if name in left]
    others = [name for name in left if name not in (*first, "strategy")]
    right = right.rename(columns={name: f"metric.{name}" for name in left if name in right})
    measures = [name for name in MEASURES if name in _ALWAYS or name in right]
    last = [name for name in BOOKKEEPING if name in right and name != "rep"]
    metrics = sorted(set(right) - {"rep", *measures, *last})
    left = left.reindex(columns=[*first, *others, "strategy"])
    right = right.reindex(columns=["rep", *measures, *metrics, *last])
    if right["rack_moves"].isna().any():
        right = right.astype({"rack_moves": "Int64", "lower_bound": "Int64"})
    table = pd.concat([left, right], axis=1)
    if directions:
        table.attrs["directions"] = directions  # For `compare` and `summarize`.
    return table


def _cell_text(value: Any) -> Any:
    """A parameter that is a list or an object shows as text."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | dict):
        return json.dumps(value, default=repr)
    return getattr(value, "__name__", repr(value))
