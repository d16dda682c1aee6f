"""``where=S=2,3``: keep some rows of a result table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import natural
from rmfs.analysis.data.labels import label
from rmfs.io.conditions import Condition, parse_conditions
from rmfs.model.errors import InputError, listing, unknown

Where = str | Sequence[str] | Mapping[str, Any]


def conditions(where: Where | None) -> list[Condition]:
    """Read ``"S=2,3"``, several such texts, or ``{"S": [2, 3]}``.

    Raises:
        InputError: If a text is no condition.
    """
    if isinstance(where, Mapping):
        return [Condition(str(key), "=", _texts(values)) for key, values in where.items()]
    texts = [where] if isinstance(where, str) else where or ()
    return [found for text in texts for found in parse_conditions(str(text), "where")]


def _texts(values: Any) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(map(label, values if several else [values]))


def filtered(table: pd.DataFrame, wanted: Sequence[Condition]) -> pd.DataFrame:
    """The rows that meet every condition.

    Raises:
        InputError: If a column is unknown, a listed value is in no row, or no row is left.
    """
    kept = np.ones(len(table), dtype=bool)
    for condition in wanted:
        if condition.column not in table:
            raise unknown("column in where", condition.column, table.columns)
        kept &= _holds(table[condition.column], condition)
    if not kept.any():
        raise InputError(f"No run has {' and '.join(map(str, wanted))}. Loosen where=.")
    return table[kept].reset_index(drop=True)


def _holds(column: pd.Series, condition: Condition) -> np.ndarray:
    labels = column.astype(object).map(label)
    matches = condition.matches(labels.unique().tolist(), match_case=True)
    if matches.absent:
        present = map(label, sorted(column.drop_duplicates(), key=natural))
        raise InputError(
            f"No run has {condition.column}={matches.absent[0]}. "
            f"Choose from: {listing(present, 30)}."
        )
    return labels.isin(matches.cells).to_numpy()
