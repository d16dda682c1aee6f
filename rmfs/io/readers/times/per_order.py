"""A release time, a due time and a class for each order, from the rows that it has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.io.readers.columns import headings
from rmfs.io.readers.options import NO_COLUMN, ReadOptions
from rmfs.io.readers.records import Records
from rmfs.io.readers.selection import meeting
from rmfs.io.readers.times.finding import TimeColumns
from rmfs.io.readers.times.parsing import Kind, TimeColumn, label_of, parse_columns
from rmfs.io.tables.advice import UnclearError, setting
from rmfs.io.tables.cells import natural, shown
from rmfs.io.tables.dates import EPOCH
from rmfs.io.tables.numbers import is_positive
from rmfs.kernels.sets import Ints
from rmfs.model.errors import InputError, counted
from rmfs.model.layout import Floats
from rmfs.model.order_times import DAY_S

_CHECKED_ORDERS = 5_000
"""So many orders, spread over the file, are enough to see that it is out of time order."""


@dataclass(frozen=True, eq=False)
class FileTimes:
    """What a file says of its orders' times. Each array has an entry per order, or is ``None``.

    Attributes:
        release_s: When the order becomes known. Dates count from the first release.
        due_s: When it should be done, on the same clock. NaN if the order has no due time.
        express: Whether it is an express order.
        start: The clock time of second 0, if the file has dates or clock times.
        notes: Sentences on how the times were understood.
        warnings: Sentences on what may be wrong with them.
    """

    release_s: Floats | None
    due_s: Floats | None
    express: NDArray[np.bool_] | None
    start: datetime | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def take(self, orders: Sequence[int] | Ints) -> "FileTimes":
        """The times of these orders alone, on the same clock."""
        chosen = np.asarray(orders, dtype=np.int64)
        return replace(
            self,
            release_s=None if self.release_s is None else self.release_s[chosen],
            due_s=None if self.due_s is None else self.due_s[chosen],
            express=None if self.express is None else self.express[chosen],
        )


class TimedRows(NamedTuple):
    """Rows with times. ``orders`` has each row's order, as a place in ``order_ids``."""

    records: Records
    columns: TimeColumns
    orders: Ints
    order_ids: Sequence[str]

    @property
    def release_label(self) -> str | None:
        return label_of(self.records, self.columns.release) or None

    def of_orders(self, kept: Ints) -> "TimedRows":
        """The rows of some orders, which are numbered anew as they stand in ``kept``."""
        places = np.full(len(self.order_ids), -1)
        places[kept] = np.arange(len(kept))
        rows = np.flatnonzero(places[self.orders] >= 0)
        order_ids = [self.order_ids[order] for order in kept]
        return TimedRows(
            self.records.take(rows), self.columns, places[self.orders[rows]], order_ids
        )

    def latest(self, values: Floats) -> Floats:
        """The greatest value among each order's rows, or NaN if none has one."""
        found = np.full(len(self.order_ids), np.nan)
        np.fmax.at(found, self.orders, values)
        return found

    def line_of(self, order: int) -> int:
        return self.records.lines[int(np.argmax(self.orders == order))]


def read_times(rows: TimedRows, options: ReadOptions) -> FileTimes | None:
    """The times of the orders, or ``None`` if there is no column of them.

    Raises:
        InputError: If a time cannot be read or an order lacks its release. It names the line.
    """
    if rows.columns.doubt:
        raise rows.columns.doubt
    wanted = [positions for positions in (rows.columns.release, rows.columns.due) if positions]
    if not (wanted or rows.columns.express):
        return None
    parsed = dict(zip(wanted, parse_columns(rows.records, wanted, options), strict=True))
    for key, positions in (
        ("release_column", rows.columns.release),
        ("due_column", rows.columns.due),
    ):
        if positions and (error := parsed[positions].error):
            raise InputError(f"{error} {setting(key, NO_COLUMN)} leaves the column out.")
    clock = _Clock(rows, parsed.get(rows.columns.release), parsed.get(rows.columns.due))
    release_s = clock.releases()
    due_s = clock.due_times(release_s)
    express = clock.express(options)
    return FileTimes(release_s, due_s, express, clock.start, (*clock.notes,), (*clock.warnings,))


class _Clock:
    """Puts releases and due times on one clock, and says what it did.

    Attributes:
        zero_s: Second 0, in seconds since 1970 in UTC.
        offsets: For each order, the offset from UTC of its times that state none.
    """

    def __init__(self, rows: TimedRows, release: TimeColumn | None, due: TimeColumn | None) -> None:
        self.rows, self.release, self.due = rows, release, due
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.start: datetime | None = None
        self.zero_s = 0.0
        self.offsets = np.zeros(len(rows.order_ids))
        for column in filter(None, (due, release)):  # A release's offset comes before a due time's.
            stated = rows.latest(column.offsets)
            if len(known := stated[~np.isnan(stated)]):
                self.offsets = np.where(np.isnan(stated), known[0], stated)

    def releases(self) -> Floats | None:
        rows, column = self.rows, self.release
        if column is None:
            return None
        self.notes.append(f"Read release times from {column.label}, as {column.how}.")
        seconds = self._agreed(self._utc(column), column, latest=True)
        if np.isnan(seconds).any():
            raise self._error(np.isnan(seconds), f"has no release time in {column.label}.")
        if column.kind is Kind.NUMBERS:
            if (seconds < 0).any():
                raise self._error(seconds < 0, f"has a release before 0 in {column.label}.")
            return seconds
        first = int(seconds.argmin())
        self._start_at(seconds[first], first, "the first release")
        if column.kind is Kind.DATES:
            at_midnight = not np.nansum(column.seconds % DAY_S)
            timeless = rows.latest(column.whole_days.astype(float)) > 0
            if count := len(seconds) if at_midnight else int(timeless.sum()):
                self.warnings.append(
                    f"{column.label} has no time of day for {counted(count, 'order')}, so each is "
                    "released at 00:00. read.release_column=DATE+TIME joins two columns, and "
                    "arrivals.rate spreads the orders over the day."
                )
        return np.round(seconds - self.zero_s, 6)

    def due_times(self, release_s: Floats | None) -> Floats | None:
        column = self.due
        if column is None:
            return None
        released = np.zeros(len(self.offsets)) if release_s is None else release_s
        seconds, rule = self._due_per_row(column, released[self.rows.orders])
        self.notes.append(f"Read due times from {column.label}, as {column.how}.{rule}")
        due_s = self._agreed(seconds, column, latest=False)
        if np.isnan(due_s).any():
            self.notes.append(f"{self._some(np.isnan(due_s))} no due time, and so due.after_s.")
        if (due_s < released).any():
            self.warnings.append(
                f"{self._some(due_s < released)} a due time before the release, and so cannot be "
                f"on time. Check {column.label}."
            )
        return due_s

    def express(self, options: ReadOptions) -> NDArray[np.bool_] | None:
        """An order is express if one of its rows is."""
        records, tests = self.rows.records, self.rows.columns.express
        if not tests:
            return None
        passes = np.ones(len(records.lines), dtype=bool)
        for position, condition in tests:
            if condition is None:
                cells = records.columns[position]
                passes &= [bool(is_positive(c)) or c.strip().lower() == "y" for c in cells]
            else:
                met = meeting(condition, records, position, self.rows.orders.tolist(), options)
                passes &= met.rows
                self.warnings += met.warnings
        express = self.rows.latest(passes.astype(float)) > 0
        by = repr(options.express) if options.express else records.sample.label(tests[0][0])
        self.notes.append(f"Took {counted(int(express.sum()), 'order')} for express, by {by}.")
        return express

    def _due_per_row(self, column: TimeColumn, released: Floats) -> tuple[Floats, str]:
        """Seconds since second 0, and the sentence for the rule that gave them."""
        if column.kind is Kind.NUMBERS:
            heading = self.rows.records.header[self.rows.columns.due[0]]
            if re.search(r"\b(due in|after|within|sla)\b", " ".join(headings.words(heading))):
                return released + column.seconds, " They count from each order's release."
            return column.seconds, " They count from second 0." if self.start else ""
        if column.kind is Kind.CLOCK_TIMES:
            wait = (self._utc(column) - self.zero_s - released) % DAY_S
            return released + wait, " Each is the first such time after the order's release."
        if self.release and self.release.kind is not Kind.DATES:
            raise InputError(
                f"{self.rows.records.name} has dates in {column.label}, but "
                f"{self.release.kind.value} in {self.release.label}, so nothing says how far "
                f"apart they are. Write both alike, or set {setting('due_column', NO_COLUMN)} to "
                "leave the due times out."
            )
        if self.release is None and not np.isnan(column.seconds).all():
            row = int(np.nanargmin(column.seconds))
            order = int(self.rows.orders[row])
            midnight = column.seconds[row] // DAY_S * DAY_S - self.offsets[order]
            self._start_at(midnight, order, "the start of the first day on which an order is due")
        rule = " A date without a time is the end of that day." if column.whole_days.any() else ""
        return np.round(self._utc(column) + DAY_S * column.whole_days - self.zero_s, 6), rule

    def _start_at(self, utc_s: float, order: int, meaning: str) -> None:
        self.zero_s = utc_s
        self.start = EPOCH + timedelta(seconds=float(utc_s + self.offsets[order]))
        undated = self.release is not None and self.release.kind is Kind.CLOCK_TIMES
        when = f"{self.start:%H:%M:%S}" if undated else f"{self.start:%Y-%m-%d %H:%M:%S}"
        self.notes.append(f"Second 0 is {when}, {meaning}.")

    def _utc(self, column: TimeColumn) -> Floats:
        if column.kind is Kind.NUMBERS:
            return column.seconds
        usual = self.offsets[self.rows.orders]
        return column.seconds - np.where(np.isnan(column.offsets), usual, column.offsets)

    def _agreed(self, seconds: Floats, column: TimeColumn, *, latest: bool) -> Floats:
        """Each order's latest or earliest time. Orders whose rows disagree are counted."""
        last, first = self.rows.latest(seconds), -self.rows.latest(-seconds)
        if (first < last).any():
            self.warnings.append(
                f"{self._some(first < last)} lines that disagree in {column.label}. "
                f"The {'latest release' if latest else 'earliest due time'} holds."
            )
        return last if latest else first

    def _some(self, orders: NDArray[np.bool_]) -> str:
        """``2 orders (first 'T4') have``."""
        count, first = int(orders.sum()), self.rows.order_ids[int(orders.argmax())]
        if count == 1:
            return f"1 order ({first!r}) has"
        return f"{count:,} orders (first {first!r}) have"

    def _error(self, orders: NDArray[np.bool_], problem: str) -> InputError:
        first = int(orders.argmax())
        message = f"the order {self.rows.order_ids[first]!r} {problem} Correct it."
        return self.rows.records.error(self.rows.line_of(first), message)


def sorted_orders(rows: TimedRows, options: ReadOptions) -> Ints:
    """The orders by ``read.sort``: by the latest of their rows, and last if they have no value.

    A column without any number or time is sorted as text, with 9 before 10.
    """
    [column] = parse_columns(rows.records, [rows.columns.sort], options)
    keys = column.seconds - np.nan_to_num(column.offsets)
    if np.isnan(keys).all():
        texts = list(map(shown, rows.records.columns[rows.columns.sort[0]]))
        places = {text: n for n, text in enumerate(sorted(set(texts) - {""}, key=natural))}
        keys = np.array([places.get(text, np.nan) for text in texts], dtype=float)
    elif column.error:
        raise column.error
    return np.argsort(rows.latest(keys), kind="stable")


def disorder_warning(rows: TimedRows, options: ReadOptions) -> str | None:
    """If an order was released before one above it. Times that cannot be read are passed over."""
    if not rows.columns.release or options.sort:
        return None
    firsts = np.unique(rows.orders, return_index=True)[1]
    checked = firsts[:: 1 + len(firsts) // _CHECKED_ORDERS]
    records = rows.records.take(checked)

    def first_early(day_first: bool | None) -> int | None:
        chosen = replace(options, day_first=day_first)
        [column] = parse_columns(records, [rows.columns.release], chosen)
        seconds = column.seconds - np.nan_to_num(column.offsets)
        early = np.flatnonzero(seconds < np.fmax.accumulate(seconds))
        return int(early[0]) if len(early) else None

    try:
        row = first_early(options.day_first)
    except UnclearError:  # The file is in order if it is so under either reading.
        row = first_early(True) and first_early(False)
    if row is None:
        return None
    name = "+".join(map(records.sample.argument, rows.columns.release))
    return (
        f"The orders are not in time order: by {rows.release_label}, "
        f"{rows.order_ids[rows.orders[checked[row]]]!r} is older than an order above it. Scarce "
        f"stock, waves and first come, first served follow the rows. {setting('sort', name)} "
        "sorts them."
    )
