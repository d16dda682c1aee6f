"""The times of a shift's orders: drawn, taken from a file, or some of each.

Releases and express flags have random streams of their own. So two cells that differ only in the
rate see the same day, played faster or slower.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from rmfs.model.errors import InputError, require_between, require_count
from rmfs.model.layout import Floats
from rmfs.model.order_times import DAY_S, DUE_AFTER_S, EXPRESS_AFTER_S, OrderTimes
from rmfs.model.streams import Stream, stream

HOUR_S = 3600.0
_LONGEST_S = 1e9
_CLOCK_TIME = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True)
class ArrivalSettings:
    """The ``arrivals.*`` keys.

    Attributes:
        rate: Orders an hour, as a Poisson process.
        profile: Relative rates of successive hours, repeated. Their mean stands for ``rate``.
        backlog: In place of a rate, the number of orders that are kept waiting for a slot.
    """

    rate: float | None = None
    profile: tuple[float, ...] | None = None
    backlog: int | None = None

    def __post_init__(self) -> None:
        if self.rate is not None:
            require_between("arrivals.rate", self.rate, 0)
        if self.backlog is not None:
            require_count("arrivals.backlog", self.backlog)
            if self.rate is not None:
                raise InputError(
                    "arrivals.rate and arrivals.backlog are two ways to release orders. "
                    "Leave one of them out."
                )
        if self.profile is not None:
            object.__setattr__(self, "profile", tuple(self.profile))
            self._check_profile(self.profile)

    def _check_profile(self, profile: tuple[float, ...]) -> None:
        for weight in profile:
            require_between("Each rate in arrivals.profile", weight, 0, 1e12, closed=True)
        if not any(profile):
            raise InputError("arrivals.profile needs an hour with a rate above 0, as in [2,3,0].")
        if self.rate is None:
            raise InputError(
                "arrivals.profile gives relative rates only. Add their mean in orders an hour, "
                "as in arrivals.rate=300."
            )

    @property
    def releases_orders(self) -> bool:
        return self.rate is not None or self.backlog is not None


@dataclass(frozen=True)
class DueSettings:
    """The ``due.*`` keys. One that is not None wins over a file's due times.

    Attributes:
        after_s: Seconds from release to due time.
        cutoffs: Daily departures, as seconds after midnight or clock times such as ``"14:00"``.
    """

    after_s: float | None = None
    cutoffs: tuple[float | str, ...] | None = None

    def __post_init__(self) -> None:
        if self.after_s is not None:
            require_between("due.after_s", self.after_s, 0, _LONGEST_S, closed=True)
        if self.cutoffs is not None:
            object.__setattr__(self, "cutoffs", tuple(self.cutoffs))
            if not self.departures_s().size:
                raise InputError("due.cutoffs needs a departure, as in due.cutoffs=[14:00,17:30].")

    def departures_s(self) -> Floats:
        """The cut-offs in seconds after midnight, in order."""
        return np.unique([_time_of_day_s(cutoff) % DAY_S for cutoff in self.cutoffs or ()])


@dataclass(frozen=True)
class ExpressSettings:
    """The ``express.*`` keys. One that is not None wins over a file's column.

    Attributes:
        share: The probability that an order is an express order.
        after_s: Seconds from an express order's release to its due time.
    """

    share: float | None = None
    after_s: float | None = None

    def __post_init__(self) -> None:
        if self.share is not None:
            require_between("express.share", self.share, 0, 1, closed=True)
        if self.after_s is not None:
            require_between("express.after_s", self.after_s, 0, _LONGEST_S, closed=True)


@dataclass(frozen=True, eq=False)
class StatedTimes:
    """What a file says of its orders. None is a column that it lacks, and NaN an empty due time.

    ``start`` is the date and time of second 0, and ``time_of_day_s`` its seconds after midnight.
    """

    release_s: Floats | None = None
    due_s: Floats | None = None
    express: NDArray[np.bool_] | None = None
    start: datetime | None = None
    time_of_day_s: float = 0.0

    def as_bytes(self) -> bytes:
        """All that it says, for a digest."""
        arrays = self.release_s, self.due_s, self.express
        parts = [b"" if array is None else array.tobytes() for array in arrays]
        return b"|".join([*parts, str(self.start).encode()])


@dataclass(frozen=True)
class TimeRules:
    """How a shift's orders get their times."""

    arrivals: ArrivalSettings = ArrivalSettings()
    due: DueSettings = DueSettings()
    express: ExpressSettings = ExpressSettings()

    def __post_init__(self) -> None:
        if self.arrivals.backlog is not None and self.due.cutoffs is not None:
            raise InputError(
                "arrivals.backlog releases orders as fast as they are picked, so they have no time "
                "of day for due.cutoffs. Use due.after_s, or arrivals.rate."
            )

    def times(self, orders: int, stated: StatedTimes, seed: int, rep: int) -> OrderTimes:
        """The times of so many orders. Where no key is set, what a file has stated holds."""
        release_s = self._releases(orders, stated, stream(Stream.ARRIVALS, seed, rep))
        express = self._express(orders, stated, stream(Stream.EXPRESS, seed, rep))
        # A generated day starts at midnight, and has no date.
        clock = StatedTimes() if self.arrivals.releases_orders else stated

        standard_s = self._standard_due(release_s, clock.time_of_day_s)
        express_s = release_s + _or_default(self.express.after_s, EXPRESS_AFTER_S)
        due_s = np.where(express, express_s, standard_s)
        if stated.due_s is not None:
            # An order whose release is replaced keeps the time that it had to its due time.
            moved_s = 0.0 if stated.release_s is None else release_s - stated.release_s
            keeps_its_own = ~np.isnan(stated.due_s) & ~self._due_is_set(express)
            due_s = np.where(keeps_its_own, stated.due_s + moved_s, due_s)
        return OrderTimes(release_s, due_s, express, self.arrivals.backlog, clock.start)

    def _releases(self, orders: int, stated: StatedTimes, rng: np.random.Generator) -> Floats:
        if self.arrivals.rate is not None:
            return poisson_releases(orders, self.arrivals.rate, self.arrivals.profile, rng)
        if self.arrivals.backlog is None and stated.release_s is not None:
            return stated.release_s
        return np.zeros(orders)

    def _express(
        self, orders: int, stated: StatedTimes, rng: np.random.Generator
    ) -> NDArray[np.bool_]:
        if self.express.share is None and stated.express is not None:
            return stated.express
        return rng.random(orders) < _or_default(self.express.share, 0.0)

    def _standard_due(self, release_s: Floats, time_of_day_s: float) -> Floats:
        earliest_s = release_s + _or_default(self.due.after_s, DUE_AFTER_S)
        if self.due.cutoffs is None:
            return earliest_s
        departure_s = next_departures(earliest_s + time_of_day_s, self.due.departures_s())
        return departure_s - time_of_day_s

    def _due_is_set(self, express: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each order, whether the user's keys replace the due time that a file gives it."""
        if self.due != DueSettings():
            return np.ones_like(express)
        if self.express != ExpressSettings():
            return express
        return np.zeros_like(express)


def draw_times(
    orders: int,
    rate: float | None = None,
    *,
    profile: Sequence[float] | None = None,
    backlog: int | None = None,
    due_after_s: float | None = None,
    cutoffs: Sequence[float | str] | None = None,
    express_share: float | None = None,
    express_after_s: float | None = None,
    seed: int = 0,
    rep: int = 0,
) -> OrderTimes:
    """The times that a sweep gives to so many generated orders.

    Args:
        orders: How many orders there are.
        rate: Orders an hour, as a Poisson process. Without it all are released at 0.
        profile: Relative rates of successive hours, repeated. Their mean stands for ``rate``.
        backlog: In place of a rate, the number of orders that are kept waiting for a slot.
        due_after_s: Seconds from release to due time; by default 7,200.
        cutoffs: Daily departures, as seconds after midnight or clock times such as ``"14:00"``.
            An order is due at the first that is at least ``due_after_s`` after its release.
        express_share: The probability that an order is an express order; by default 0.
        express_after_s: Seconds from an express order's release to its due time; by default 1,800.
        seed: With ``rep``, it fixes the draws.
        rep: The replication.

    Returns:
        The times, in order of release.

    Raises:
        InputError: If a value is out of range, or two contradict each other.

    Examples:
        >>> import rmfs
        >>> rmfs.draw_times(3, rate=60, cutoffs=["14:00"]).due_s.tolist()
        [50400.0, 50400.0, 50400.0]
    """
    require_count("N (orders)", orders)
    rules = TimeRules(
        ArrivalSettings(rate, None if profile is None else tuple(profile), backlog),
        DueSettings(due_after_s, None if cutoffs is None else tuple(cutoffs)),
        ExpressSettings(express_share, express_after_s),
    )
    return rules.times(orders, StatedTimes(), seed, rep)


def poisson_releases(
    orders: int, rate: float, profile: Sequence[float] | None, rng: np.random.Generator
) -> Floats:
    """The first arrivals of a Poisson process whose rate changes on the hour.

    The process is drawn at a constant rate. Then its time is stretched in the quiet hours and
    shrunk in the busy ones, by the inverse of the cumulative rate.
    """
    even_hours = np.cumsum(rng.exponential(size=orders)) / rate
    if profile is None:
        return even_hours * HOUR_S
    weights = np.array(profile, dtype=float) / np.mean(profile)
    before_hour = np.concatenate([[0.0], np.cumsum(weights)])
    periods, within = np.divmod(even_hours, before_hour[-1])
    hour = np.searchsorted(before_hour, within, side="right") - 1
    into_hour = (within - before_hour[hour]) / weights[hour]
    return (periods * len(weights) + hour + into_hour) * HOUR_S


def next_departures(earliest_s: Floats, departures_s: Floats) -> Floats:
    """For each time, the first of the daily departures that is not before it."""
    days, time_of_day_s = np.divmod(earliest_s, DAY_S)
    with_tomorrow_s = np.append(departures_s, departures_s[0] + DAY_S)
    return days * DAY_S + with_tomorrow_s[np.searchsorted(departures_s, time_of_day_s)]


def _time_of_day_s(cutoff: float | str) -> float:
    if isinstance(cutoff, str) and (clock := _CLOCK_TIME.fullmatch(cutoff.strip())):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        value = hours * HOUR_S + minutes * 60 + seconds
    else:
        try:
            value = float(cutoff)
        except (TypeError, ValueError):
            value = np.nan
    if isinstance(cutoff, bool) or not 0 <= value <= DAY_S:
        raise InputError(
            f"due.cutoffs has {cutoff!r}, which is no time of day. Write clock times such as "
            "14:00, or seconds after midnight, up to 86400."
        )
    return value


def _or_default(value: float | None, default: float) -> float:
    return default if value is None else value
