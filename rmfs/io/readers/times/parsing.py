"""A column of times as seconds: numbers in some unit, dates with or without a time, or clocks."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.io.readers.columns import headings
from rmfs.io.readers.options import TIME_UNITS, ReadOptions, time_unit
from rmfs.io.readers.records import Records
from rmfs.io.readers.times.finding import unit_in, with_colons
from rmfs.io.tables.advice import setting
from rmfs.io.tables.cells import DATE, is_missing, shown
from rmfs.io.tables.dates import Moment, Moments, any_moment, read_moments
from rmfs.io.tables.numbers import is_number, read_numbers
from rmfs.model.errors import InputError
from rmfs.model.layout import Floats
from rmfs.model.order_times import DAY_S

_UNIX_S = 1e9, 1e11
"""Seconds since 1970 lie in this range from 2001 on. No shift lasts that long."""
_SHEET_DAYS = 36_526, 73_051
"""How a spreadsheet stores the years 2000 to 2099: as days since the end of 1899."""
_SHEET_EPOCH = 25_569
_WITH_UNIT = re.compile(r"\d[\d.,]*\s*([A-Za-z]+)")


class Kind(Enum):
    NUMBERS = "numbers"
    DATES = "dates"
    CLOCK_TIMES = "times of day"


class TimeColumn(NamedTuple):
    """Each array has an entry per row.

    Attributes:
        how: In words, how the cells were understood.
        seconds: Since second 0 for numbers, since 1970 for dates, and since midnight for clock
            times, each on the cell's own clock. NaN for a cell that is empty or unreadable.
        offsets: By how many seconds that clock is ahead of UTC, or NaN if the cell does not say.
        whole_days: Whether the cell is a date without a time.
        error: For the first cell that is unreadable.
    """

    label: str
    kind: Kind
    how: str
    seconds: Floats
    offsets: Floats
    whole_days: NDArray[np.bool_]
    error: InputError | None


def parse_columns(
    records: Records, columns: Sequence[tuple[int, ...]], options: ReadOptions
) -> list[TimeColumn]:
    """Read some times of one table. Their dates together show whether the day comes first.

    Raises:
        UnclearError: If nothing shows it.
    """
    # read.time_unit is meant for the columns that state no unit, unless all of them do.
    units = [unit_in(records.header[positions[0]]) for positions in columns]
    if given := time_unit(options.time_unit or ""):
        units = [given if unit is None or all(units) else unit for unit in units]
    parsers = [_Parser(records, *pair, options) for pair in zip(columns, units, strict=True)]
    dated = [parser for parser in parsers if not parser.is_numeric]
    cells = [cell for parser in dated for cell in parser.distinct]
    moments = read_moments(cells, options.day_first, records.name)
    return [parser.numbers() if parser.is_numeric else parser.dates(moments) for parser in parsers]


def label_of(records: Records, positions: tuple[int, ...]) -> str:
    """``'created'``, or ``'Date' + 'Time'``."""
    return " + ".join(map(records.sample.label, positions))


class _Parser:
    def __init__(
        self, records: Records, positions: tuple[int, ...], unit: str | None, options: ReadOptions
    ) -> None:
        self.records, self.options, self.label = records, options, label_of(records, positions)
        self.heading = records.header[positions[0]]
        self.cells = records.columns[positions[0]]
        for position in positions[1:]:
            self.cells = list(map(_at_time, self.cells, records.columns[position]))
        self.cells, unit_of_cells = _without_unit(self.cells)
        self.distinct = [cell for cell in dict.fromkeys(self.cells) if not is_missing(cell)]
        self.unit = unit_of_cells or unit
        # 20250314 is a date, unless a unit makes it a number.
        first = self.distinct[:100]
        dates = [cell for cell in first if any_moment(cell) and not (self.unit and is_number(cell))]
        self.is_numeric = sum(is_number(cell) for cell in first if cell not in dates) > len(dates)

    def numbers(self) -> TimeColumn:
        notation = self.options.notation(self.records.sample.table)
        values = np.array(read_numbers(self.distinct, notation.decimal, notation.usual_decimal))
        values[~np.isfinite(values)] = np.nan
        known = values[~np.isnan(values)]
        unit = self.unit or "seconds"
        kind, how, seconds = Kind.NUMBERS, unit, values * TIME_UNITS[unit][0]
        offset_s, whole_days = np.nan, False
        if self._are_sheet_days(known):
            kind, how = Kind.DATES, "a spreadsheet's numbers for dates"
            seconds, whole_days = np.round((values - _SHEET_EPOCH) * DAY_S), not (known % 1).any()
        elif len(known) and known.min() * TIME_UNITS[unit][0] >= _UNIX_S[0]:
            kind, how, offset_s = Kind.DATES, "Unix time, in UTC", 0
            while np.nanmax(seconds) >= _UNIX_S[1]:  # Milliseconds, or finer still.
                seconds = seconds / 1000
        rows = [(second, offset_s, whole_days) for second in seconds.tolist()]
        example = f"Write it as a number of {unit}. If it is one, read.decimal names its mark."
        return self._column(kind, how, dict(zip(self.distinct, rows, strict=True)), example)

    def _are_sheet_days(self, numbers: Floats) -> bool:
        """Such as 45730.5. As seconds, fractions within one year's days would be a few minutes."""
        if not (len(numbers) and _SHEET_DAYS[0] <= numbers.min() <= numbers.max() < _SHEET_DAYS[1]):
            return False
        if self.unit is not None:
            return self.unit == "days"
        like_days = bool((numbers % 1).any() and np.ptp(numbers) < 366)
        return like_days or headings.has_word(self.heading, "date|datum")

    def dates(self, moments: Moments) -> TimeColumn:
        found = {cell: moments.of[cell] for cell in self.distinct if cell in moments.of}
        dated = Counter(moment.day is not None for moment in found.values())
        has_days = dated[True] >= dated[False]
        # A workbook cannot tell a date from its midnight. Beside times, it is the midnight.
        stores_times = any(cell.endswith(DATE) and found[cell].clock_s for cell in found)
        rows = {
            cell: _row(moment, is_midnight=stores_times and cell.endswith(DATE))
            for cell, moment in found.items()
            if (moment.day is not None) == has_days
        }
        if not has_days:
            return self._column(Kind.CLOCK_TIMES, "times of day", rows, "Write it as 14:30.")
        how = "dates" if all(row[2] for row in rows.values()) else "dates and times"
        example = "Write it as 2025-03-14 14:30."
        if moments.day_first is not None:
            order = f"the {'day' if moments.day_first else 'month'} first"
            how += f", with {order}"
            other = setting("day_first", not moments.day_first)
            if any(any_moment(cell) for cell in self.distinct if cell not in found):
                example = f"The dates were read with {order}, and {other} changes that. {example}"
        if any(moment.offset_s is not None for moment in found.values()):
            how += ", each at its offset from UTC"
        return self._column(Kind.DATES, how, rows, example)

    def _column(
        self, kind: Kind, how: str, rows: dict[str, tuple[float, float, bool]], example: str
    ) -> TimeColumn:
        """From the seconds, the offset and the whole day of each distinct cell."""
        rows = {cell: row for cell, row in rows.items() if not np.isnan(row[0])}
        error = None
        if bad := next((cell for cell in self.distinct if cell not in rows), None):
            problem = f"{shown(bad)[:40]!r} in {self.label} cannot be read as a time. {example}"
            error = self.records.error_at(self.cells, bad, problem)
        empty = np.nan, np.nan, False
        table = np.array([rows.get(cell, empty) for cell in self.cells], dtype=float)
        seconds, offsets, whole_days = table.reshape(-1, 3).T
        return TimeColumn(self.label, kind, how, seconds, offsets, whole_days > 0, error)


def _without_unit(cells: list[str]) -> tuple[list[str], str | None]:
    """If the first cell is such as ``5 min``, the cells without that unit, and the unit."""
    first = _WITH_UNIT.fullmatch(next(filter(None, map(shown, cells)), ""))
    if first is None or time_unit(first[1]) is None:
        return cells, None
    return [shown(cell).removesuffix(first[1]).strip() for cell in cells], time_unit(first[1])


def _row(moment: Moment, *, is_midnight: bool) -> tuple[float, float, bool]:
    offset_s = np.nan if moment.offset_s is None else moment.offset_s
    return moment.local_s, offset_s, moment.clock_s is None and not is_midnight


def _at_time(date: str, time: str) -> str:
    """One cell for a date and its time of day. A date's own time of 00:00 gives way."""
    if is_missing(time):
        return shown(date)
    day = shown(date).removesuffix("00:00:00").removesuffix("00:00").rstrip("T ")
    return f"{day} {with_colons(shown(time))}"
