"""Dates and clock times as people write them. A whole column shows whether the day comes first.

General date parsers decide each cell alone, so they read 03/04/2025 and 13/04/2025 in different
ways without a word, and they fill in what a cell leaves out. Here a missing part stays missing.
"""

import functools
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import NamedTuple

from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.cells import shown
from rmfs.model.order_times import DAY_S

EPOCH = datetime(1970, 1, 1)

# The beginnings of each month's name in English, German, French, Spanish, Portuguese, Italian
# and Dutch, without accents.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "ma[iyg]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "se[pt]",
    "o[cktu]t",
    "nov",
    "d[ei]c|dez",
)
_ZONE_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "jst": 9,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "cst": -6,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
}
_CHINESE_HALVES = {"上": "am", "下": "pm"}
_CLOCK = re.compile(
    r"(?:^|(?<=[\s,_])|(?<=\d)t)(?P<hour>\d\d?)"
    r"(?:(?:[:h]|(?<=\d\s\d\d)\.)(?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m\b))"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?|uhr|h\b)?"
    rf"\s*(?P<zone>(?:{'|'.join(_ZONE_HOURS)})\b)?"
    r"\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?!\d))?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t ]?(\d\d):?(\d\d):?(\d\d)?(\D.*)?)?")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?([-/.年]) ?(\d\d?) ?[-/.月] ?(\d{1,4})[.日]?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]*\b[., ]*")
_SMALL_WORDS = re.compile(r"\b(?:at|um|de|of|a)\b|(?<=\d)(?:st|nd|rd|th|er)\b")


class Moment(NamedTuple):
    """What a cell says of a time. A part that it leaves out is ``None``.

    Attributes:
        day: Days since 1 January 1970.
        clock_s: Seconds since midnight.
        offset_s: Seconds by which that clock is ahead of UTC.
    """

    day: int | None
    clock_s: float | None = None
    offset_s: int | None = None

    @property
    def local_s(self) -> float:
        """Seconds since 1970 on the moment's own clock."""
        return (self.day or 0) * DAY_S + (self.clock_s or 0)


class Moments(NamedTuple):
    """The moment of each cell that has one. ``day_first`` is ``None`` where it does not matter."""

    of: dict[str, Moment]
    day_first: bool | None


def read_moments(cells: Iterable[str], day_first: bool | None, subject: str) -> Moments:
    """Read the cells of a column, or of several that were written alike.

    Unless ``day_first`` is given, the first cell that can be read in one way only decides it.
    Dates with dots, such as 03.04.2025, otherwise have the day first, as wherever they are used.

    Raises:
        UnclearError: If the order of day and month matters and nothing shows it.
    """
    found = {cell: _readings(cell) for cell in cells}
    telling = {cell: pair for cell, pair in found.items() if pair[0] != pair[1]}
    if not telling:
        return Moments({cell: pair[0] for cell, pair in found.items() if pair[0]}, None)
    if day_first is None:
        day_first = next((pair[1] is None for pair in telling.values() if None in pair), None)
    if day_first is None and all(re.search(r"\d\. ?\d\d?\. ?\d\d", cell) for cell in telling):
        day_first = True
    if day_first is None:
        raise _open_order(subject, *next(iter(telling.items())))
    chosen = {cell: pair[0 if day_first else 1] for cell, pair in found.items()}
    return Moments({cell: moment for cell, moment in chosen.items() if moment}, day_first)


def any_moment(cell: str) -> Moment | None:
    """One way to read a cell as a date or a time, if there is any."""
    day_first, month_first = _readings(cell)
    return day_first or month_first


def _open_order(subject: str, cell: str, pair: tuple[Moment | None, ...]) -> UnclearError:
    one, other = (EPOCH + timedelta(seconds=moment.local_s) for moment in pair if moment)
    return UnclearError(
        f"{subject}: {shown(cell)!r} could have the day or the month first, and no other date "
        "shows which.",
        [
            Choice({"day_first": True}, f"for {one.day} {one:%B %Y}"),
            Choice({"day_first": False}, f"for {other.day} {other:%B %Y}"),
        ],
    )


def _readings(cell: str) -> tuple[Moment | None, Moment | None]:
    """What a cell means if the day comes first, and if the month does."""
    text = unicodedata.normalize("NFKC", shown(cell)).lower().replace("−", "-")
    if len(text) > 80:
        return None, None
    text = re.sub(r"([上下])午(.*)", lambda m: f" {m[2]} {_CHINESE_HALVES[m[1]]}", text)
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, zone = compact.groups("")
        clock = f"{hour}:{minute}:{second or '00'}{zone}" if hour else ""
        text = f"{year}-{month}-{day} {clock}"
    clock_s = offset_s = None
    if clock_match := _CLOCK.search(text):
        clock_s, offset_s = _clock_seconds(clock_match), _offset_seconds(clock_match)
        if clock_s is None:
            return None, None
        text = f"{text[: clock_match.start()]} {text[clock_match.end() :]}"
        if text.isspace():
            return Moment(None, clock_s, offset_s), Moment(None, clock_s, offset_s)
    one, other = (None if day is None else Moment(day, clock_s, offset_s) for day in _days(text))
    return one, other


def _clock_seconds(clock: re.Match[str]) -> float | None:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    seconds = 3600 * hour + 60 * minute + second
    return seconds if minute < 60 and second < 61 and seconds <= DAY_S else None


def _offset_seconds(clock: re.Match[str]) -> int | None:
    if clock["sign"]:
        seconds = 3600 * int(clock["hours"]) + 60 * int(clock["minutes"] or 0)
        return -seconds if clock["sign"] == "-" else seconds
    return 3600 * _ZONE_HOURS[clock["zone"]] if clock["zone"] else None


@functools.lru_cache(maxsize=4096)
def _days(text: str) -> tuple[int | None, int | None]:
    """The day that a date means if the day comes first, and if the month does."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    text = _SMALL_WORDS.sub(" ", _WEEKDAY.sub("", unaccented.strip())).strip(" ,_-")
    if numeric := _NUMERIC_DATE.fullmatch(text):
        first, _, second, third = numeric.groups()
        if len(first) == 4:
            return _day(first, second, third), _day(first, second, third)
        return _day(third, second, first), _day(third, first, second)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(words) == 1 and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        for month, start in enumerate(_MONTHS, start=1):
            if re.match(start, words[0]):
                return _day(year, str(month), day), _day(year, str(month), day)
    return None, None


def _day(year: str, month: str, day: str) -> int | None:
    if len(year) == 2:
        year = ("20" if int(year) < 70 else "19") + year
    try:
        return (date(int(year), int(month), int(day)) - EPOCH.date()).days if year[3:] else None
    except (ValueError, OverflowError):
        return None
