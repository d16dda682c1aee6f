"""The table of a sweep: a row per run, with its keys left of ``strategy`` and its numbers right."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from rmfs.model.columns import BOOKKEEPING, MEASURES, PARAMETERS
from rmfs.sweep.designs.expansion import Sweep

_LEADING = PARAMETERS[: PARAMETERS.index("BW") + 1]
_ALWAYS = MEASURES[: MEASURES.index("imbalance_pct") + 1]


def result_table(sweep: Sweep, done: Mapping[str, dict[str, Any]]) -> pd.DataFrame:
    """The runs that are ``done``, by cell and then by replication."""
    parameters, ends = [], []
    for cell in sweep.cells:
        shown = {name: _cell_text(value) for name, value in cell.columns.items()}
        for rep in range(sweep.config.reps):
            if (end := done.get(cell.key(rep))) is not None:
                parameters.append(shown)
                ends.append({"rep": rep, **end})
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
    return pd.concat([left, right], axis=1)


def _cell_text(value: Any) -> Any:
    """A parameter that is a list or an object shows as text."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | dict):
        return json.dumps(value, default=repr)
    return getattr(value, "__name__", repr(value))
