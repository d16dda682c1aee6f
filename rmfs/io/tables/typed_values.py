"""Typed values, as the text that a CSV export would hold."""

import datetime
import math
from decimal import Decimal

from rmfs.io.readers.cells import DATE, LIST, LONG_NUMBER, Number

_FIRST_LONG_NUMBER = 1e15


def text_of(value: object) -> str:
    """Whole numbers lose their point. What cannot be trusted as an id gets its mark."""
    if isinstance(value, float):
        if abs(value) >= _FIRST_LONG_NUMBER:
            return f"{value}{LONG_NUMBER}"
        if value.is_integer():
            return str(int(value))
        return "" if math.isnan(value) else Number(float(value))
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"{value}".removesuffix(" 00:00:00") + DATE
    if isinstance(value, Decimal):
        return str(int(value)) if value == value.to_integral_value() else Number(f"{value:f}")
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if hasattr(value, "__len__"):
        return f"{value}{LIST}"
    return "" if value is None else str(value)
