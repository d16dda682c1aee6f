"""How columns and their values are written for people."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import pandas as pd

from rmfs.model.columns import COLUMNS, MEASURES


def words(column: str) -> str:
    """The name of a column on an axis."""
    return COLUMNS[column].title if column in COLUMNS else column


def phrase(column: str) -> str:
    """The name of a measure within a sentence."""
    return words(column).lower() if column in MEASURES else column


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


def method_name(key: str, value: Any) -> str:
    """A value of the compared key as people read it: ``sim``, or ``C=2``."""
    return str(value) if key == "strategy" else place([key], [value])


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
