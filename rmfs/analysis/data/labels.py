"""How columns and their values are written for people."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pandas as pd

from rmfs.model.columns import COLUMNS, MEASURES


@dataclass(frozen=True)
class Names:
    """What columns and values are called in figures, tables and sentences.

    ``labels`` is ``analysis.labels``. It wins over the titles of the built-in columns.
    """

    labels: Mapping[str, str] = field(default_factory=dict)

    def axis(self, column: str) -> str:
        """A column on an axis or above a table: ``Finish time (s)``."""
        if column in self.labels:
            return self.labels[column]
        return COLUMNS[column].title if column in COLUMNS else column

    def phrase(self, column: str, *, unit: bool = True) -> str:
        """A measure within a sentence: ``finish time (s)``."""
        if column in self.labels or column not in MEASURES:
            return self.key(column)
        known = COLUMNS[column]
        return (known.title if unit else known.label).lower()

    def key(self, column: str) -> str:
        """A key where there is little room: ``K``."""
        return self.labels.get(column, column)

    def value(self, column: str, value: Any) -> str:
        """A key's value on a tick or in a table: ``sim``, or ``2``."""
        text = label(value)
        return self.labels.get(f"{column}={text}") or self.labels.get(text, text)

    def method(self, column: str, value: Any) -> str:
        """A value of the compared key: ``sim``, or ``C=2``."""
        text = self.value(column, value)
        if column == "strategy" or text != label(value):
            return text
        return f"{self.key(column)}={text}"

    def place(self, columns: Iterable[str], row: Any) -> str:
        """These keys with their values in a row: ``S=2, K=3``."""
        return ", ".join(self._setting(column, row[column]) for column in columns)

    def _setting(self, column: str, value: Any) -> str:
        whole = self.labels.get(f"{column}={label(value)}")
        return whole or f"{self.key(column)}={self.value(column, value)}"


def label(value: Any) -> str:
    """A parameter's value as it is typed in config."""
    if pd.api.types.is_bool(value):
        return str(value).lower()
    if isinstance(value, float) and not math.isnan(value):
        return f"{value:.12g}"
    return "null" if pd.isna(value) is True else str(value)


def one_line(text: str) -> str:
    """Without line breaks, or the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def place(names: Iterable[str], values: Iterable[Any]) -> str:
    """``S=2, K=3``."""
    return ", ".join(f"{name}={label(value)}" for name, value in zip(names, values, strict=True))


def decimals(size: float) -> int:
    """Two, or as many as show two significant digits of a number of this size."""
    return 1 - math.floor(math.log10(size)) if 0 < size < 1 else 2


def number(value: Any, digits: int | None = None) -> str:
    """A statistic with this many decimals, or as many as suit it. A dash if there is none."""
    if not isinstance(value, Real) or math.isnan(value):
        return "–"
    size = abs(float(value))
    if math.isinf(size):
        return "∞" if float(value) > 0 else "-∞"
    digits = decimals(size) if digits is None else digits
    if digits > 6 or size >= 1e12:
        return f"{value:.1e}"
    return f"{round(float(value), digits) + 0.0:.{digits}f}"


def p_value(value: float) -> str:
    """Three decimals, or two significant digits below 0.001."""
    if math.isnan(value):
        return "–"
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1e}"


def percent(share: float) -> str:
    """``95%`` for 0.95."""
    return f"{100 * share:.4g}%"
