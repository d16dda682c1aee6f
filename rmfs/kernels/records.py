"""Records, which compiled code passes by address and whose fields it reads by name."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

Record = Any
Records = NDArray[Any]

signed = cast(Callable[[object], int], np.int64)
"""Widens a narrow field. Numba compiles a routine anew for each type of integer it is given."""


def layout(**fields: DTypeLike) -> np.dtype[np.void]:
    """The type of a record with these fields."""
    return np.dtype(list(fields.items()), align=True)


def table(kind: np.dtype[np.void], size: int, **columns: object) -> Records:
    """``size`` records that are zero but for the given columns."""
    records = np.zeros(size, kind)
    for name, values in columns.items():
        records[name] = values
    return records
