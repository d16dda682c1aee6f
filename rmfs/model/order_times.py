"""When each order becomes known, and for when it is promised."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmfs.model.errors import InputError, require_count

DAY_S = 86_400
DUE_AFTER_S = 7200.0
"""From release to due time, for an order that has no due time of its own."""

EXPRESS_AFTER_S = 1800.0
"""The same for an express order."""


@dataclass(frozen=True, eq=False)
class OrderTimes:
    """The times of an instance's orders, in seconds. Each array has one entry per order.

    Make one with ``OrderTimes.of``, ``draw_times`` or ``read_times``.

    Attributes:
        release_s: When the order becomes known.
        due_s: When it should be done.
        express: Whether it is an express order.
        backlog: If given, the orders have no release times of their own. The next one is released
            whenever fewer than this many wait for a slot, and ``due_s`` counts from that moment.
        start: The clock time of second 0, if the times came from dates.

    Raises:
        InputError: If the arrays differ in length, or a time is missing or negative.

    Examples:
        >>> import rmfs
        >>> rmfs.OrderTimes.of([0, 60], express=[False, True]).due_s.tolist()
        [7200.0, 1860.0]
    """

    release_s: NDArray[np.float64]
    due_s: NDArray[np.float64]
    express: NDArray[np.bool_]
    backlog: int | None = None
    start: datetime | None = None

    def __post_init__(self) -> None:
        for name, kind in (("release_s", float), ("due_s", float), ("express", bool)):
            object.__setattr__(self, name, _per_order(name, getattr(self, name), kind))
        if not len(self.release_s) == len(self.due_s) == len(self.express):
            raise InputError(
                f"There are {len(self.release_s)} release times, {len(self.due_s)} due times and "
                f"{len(self.express)} express flags. Give one of each per order."
            )
        if not (np.isfinite(self.release_s) & (self.release_s >= 0)).all():
            raise InputError("Each release time must be a number of seconds, 0 or more.")
        if np.isnan(self.due_s).any():
            raise InputError("Each due time must be a number of seconds.")
        if self.backlog is not None:
            require_count("arrivals.backlog", self.backlog)

    @classmethod
    def of(
        cls, release_s: ArrayLike, due_s: ArrayLike | None = None, express: ArrayLike | None = None
    ) -> "OrderTimes":
        """Make the times from plain lists.

        Args:
            release_s: The release time of each order.
            due_s: Their due times. By default an order is due two hours after its release, and
                an express order after half an hour.
            express: Whether each is an express order. By default none is.

        Returns:
            The times.
        """
        releases = _per_order("release_s", release_s, float)
        if express is None:
            express = np.zeros(len(releases), dtype=bool)
        times = cls(releases, releases, _per_order("express", express, bool))
        if due_s is None:
            due_s = releases + np.where(times.express, EXPRESS_AFTER_S, DUE_AFTER_S)
        return replace(times, due_s=_per_order("due_s", due_s, float))

    def __len__(self) -> int:
        return len(self.release_s)

    def take(self, orders: Sequence[int] | NDArray[np.integer]) -> "OrderTimes":
        """The times of these orders alone."""
        chosen = np.asarray(orders, dtype=np.intp)
        return replace(
            self,
            release_s=self.release_s[chosen],
            due_s=self.due_s[chosen],
            express=self.express[chosen],
        )


def _per_order(name: str, values: ArrayLike, kind: type) -> NDArray:
    try:
        array: NDArray = np.array(values, dtype=kind)
    except (TypeError, ValueError):
        array = np.array(0)
    if array.ndim != 1:
        raise InputError(f"{name} must be a list with one number per order.")
    return array
