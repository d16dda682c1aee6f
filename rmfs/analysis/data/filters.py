"""``where=S=2,3``: keep some rows of a result table."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import natural
from rmfs.analysis.data.labels import label
from rmfs.model.errors import InputError, listing, unknown

Where = str | Sequence[str] | Mapping[str, Any]

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"\s*(.+?)\s*(!=|<=|>=|==?|<|>)\s*(.*\S)\s*", re.DOTALL)
_RANGE = re.compile(r"(-?\d+(?:\.\d+)?)\.\.(-?\d+(?:\.\d+)?)")


class Condition(NamedTuple):
    """A column, one of ``= != < <= > >=``, and values as they are typed."""

    column: str
    relation: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.column}{self.relation}{','.join(self.values)}"


def conditions(where: Where | None) -> list[Condition]:
    """Read ``"S=2,3"``, several such texts, or ``{"S": [2, 3]}``.

    Raises:
        InputError: If a text is no condition.
    """
    if isinstance(where, Mapping):
        return [Condition(str(key), "=", _texts(values)) for key, values in where.items()]
    return [_parsed(text) for text in ([where] if isinstance(where, str) else where or ())]


def _texts(values: Any) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(map(label, values if several else [values]))


def _parsed(text: str) -> Condition:
    if not (match := _CONDITION.fullmatch(str(text))):
        raise InputError(
            f"where={text} is no condition. Write it like where=S=2,3 or where=K=1..4 or "
            "'where=strategy!=greedy' or 'where=N>=50'."
        )
    column, relation, values = match.groups()
    return Condition(column, relation.replace("==", "="), tuple(values.split(",")))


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
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    whole = ",".join(condition.values)
    if condition.relation in _ORDERINGS:
        if np.isnan(limit := _number(whole)) or np.isnan(numbers).all():
            raise InputError(f"where={condition} needs a numeric column and one number.")
        return np.asarray(_ORDERINGS[condition.relation](numbers, limit))
    labels = column.astype(object).map(label).to_numpy(dtype=object)
    found = np.zeros(len(column), dtype=bool)
    # A value, such as the name of a case, may itself hold a comma.
    for value in [whole] if (labels == whole).any() else condition.values:
        if not (matches := _matches(labels, numbers, value.strip())).any():
            present = map(label, sorted(column.drop_duplicates(), key=natural))
            raise InputError(
                f"No run has {condition.column}={value}. Choose from: {listing(present, 30)}."
            )
        found |= matches
    return found if condition.relation == "=" else ~found


def _matches(labels: np.ndarray, numbers: np.ndarray, value: str) -> np.ndarray:
    for text in (value, value.lower() if value in ("True", "False") else value.strip("'\"")):
        if (same := labels == text).any():
            return np.asarray(same)
    if ends := _RANGE.fullmatch(value):
        return (float(ends[1]) <= numbers) & (numbers <= float(ends[2]))
    return np.asarray(numbers == _number(value))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
