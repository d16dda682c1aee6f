"""Find the columns that say when an order is released, when it is due, and whether it is express.

Nothing is parsed here but a few values, so a column of bad times does no harm until it is used.
"""

import re
from collections import Counter
from enum import Enum
from typing import NamedTuple

from rmfs.io.conditions import Condition, parse_conditions
from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.options import NO_COLUMN, ReadOptions, time_unit
from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.cells import is_missing
from rmfs.io.tables.dates import any_moment
from rmfs.io.tables.numbers import is_number, is_positive


class _Names(NamedTuple):
    """Expressions for the headings of one kind of time, as in the module ``headings``.

    Attributes:
        sure: Words that mean such a time, even over numbers. The first expression is the surest.
        dated: Words that mean it over dates only: ``Received`` may also be a quantity.
        plain: Whole headings that mean it if nothing else does.
    """

    noun: str
    sure: tuple[str, ...]
    dated: str
    plain: str

    @property
    def key(self) -> str:
        return f"{self.noun}_column"


_WHEN = "date|time|stamp|datum|uhrzeit|zeit|fecha|hora|heure|data|日期|时间|時間"
_RELEASE = _Names(
    "release",
    (
        "released?",
        "creat(ed|ion|e)|order(date|time)|date(of)?order|purchase(?!order$)|placed|arriv(al|ed|e)"
        "|timestamp|erstellt|(bestell|auftrags)(datum|zeit)",
    ),
    "ordered|purchased|received|submitted|entered|erstell|angelegt|erfass|eingang|erdat|audat"
    "|commande|creacion|criacao|pedido|下单|创建|订单",
    f"(invoice|document|transaction|sales?|beleg)?({_WHEN})+(s|utc)?",
)
_DUE = _Names(
    "due",
    ("due|deadline|cutoff|(ship|dispatch|deliver|send|pick|complete|need(ed)?)(by|before)",),
    "promise|required|requested|latestship|departure|fallig|termin|frist|echeance|limite|截止",
    "sla",
)
_FILLER = (
    f"{_WHEN}|order|sales|carrier|ship(ping)?|at|on|in|after|within|am|utc|local|unix|epoch"
    "|m?s|m?sec(ond)?s?|milliseconds|m|min(ute)?s?|h|hrs?|hours?|d|days?"
)
_OTHER_EVENT = "(customer|account|product|payment|pay|estimated|expected|updated|modified|last).*"
_TIME_OF_DAY = f"({_WHEN}|of|day|at|um)+|erzet"
_EXPRESS = "(is)?(express|rush|urgent|expedited?|eilauftrag|加急)(order|flag)?"


class _Values(Enum):
    DATE_TIMES = 0
    NUMBERS = 1
    DATES = 2
    CLOCK_TIMES = 3
    OTHER = 4


class TimeColumns(NamedTuple):
    """Positions in a table. A time has none, one, or two: a date and a time of day.

    Attributes:
        express: The conditions that an express order meets, each with its column. A column of
            yes and no needs no condition.
        sort: The columns that ``read.sort`` names.
        doubt: The error to raise when the times are used, if another column fits as well.
    """

    release: tuple[int, ...] = ()
    due: tuple[int, ...] = ()
    express: tuple[tuple[int, Condition | None], ...] = ()
    sort: tuple[int, ...] = ()
    doubt: UnclearError | None = None

    @property
    def positions(self) -> list[int]:
        return [*self.release, *self.due, *(position for position, _ in self.express), *self.sort]


def find_time_columns(sample: Sample, free: list[int], options: ReadOptions) -> TimeColumns:
    """Those that the options name, or else the best among the ``free`` columns."""
    finder = _Finder(sample, free)
    release = finder.named(options.release_column, _RELEASE.key)
    due = finder.named(options.due_column, _DUE.key)
    if options.due_column is None:
        due = finder.best(_DUE)
    due = finder.with_time_of_day(due, _DUE)
    if options.release_column is None:
        release = finder.best(_RELEASE)
    release = finder.with_time_of_day(release, _RELEASE)
    sort = finder.named(options.sort, "sort")
    if sort and sort == release[:1]:
        sort = release
    return TimeColumns(release, due, finder.express(options.express), sort, finder.doubt)


def names_times(row: list[str], options: ReadOptions) -> bool:
    """Whether a header has a heading that may stand over times, or that one of their keys names."""
    named = [*(options.release_column or "").split("+"), *(options.due_column or "").split("+")]
    if options.express not in (None, NO_COLUMN):
        named += (c.column for c in parse_conditions(str(options.express), "read.express"))
    known = (_rank(cell, _RELEASE) or _rank(cell, _DUE) for cell in row)
    express = (headings.matches(cell, _EXPRESS) for cell in row)
    return any(known) or any(express) or any(headings.positions(row, n) for n in named if n)


def unit_in(heading: str) -> str | None:
    """The unit of time that a heading states, as ``arrival (min)`` does."""
    return next(filter(None, map(time_unit, reversed(headings.words(heading)))), None)


def with_colons(time: str) -> str:
    """Beside a column of dates, ``081500`` is ``08:15:00``."""
    return re.sub(r"^([0-2]\d)([0-5]\d)([0-5]\d)$", r"\1:\2:\3", time)


def holds_times(sample: Sample, position: int) -> bool:
    """Whether most of a column's first cells are dates or clock times."""
    return _values(sample, position) not in (_Values.NUMBERS, _Values.OTHER)


class _Finder:
    def __init__(self, sample: Sample, free: list[int]) -> None:
        self.sample, self.names, self.free = sample, sample.header.names, list(free)
        self.doubt: UnclearError | None = None

    def named(self, name: str | None, key: str) -> tuple[int, ...]:
        if name is None or name.lower() == NO_COLUMN:
            return ()
        return self._take(*(self.sample.parts(name) or [self.sample.named(name, key)]))

    def best(self, names: _Names) -> tuple[int, ...]:
        scores = {i: score for i in self.free if (score := self._score(i, names))}
        best = [i for i, score in scores.items() if score == min(scores.values())]
        if not all(self.sample.same(best[0], i) for i in best[1:]):
            self.doubt = UnclearError(
                f"{self.sample.table.name} has {len(best)} columns that could be the {names.noun} "
                f"time: {self.sample.describe_all(best)}.",
                (Choice({names.key: self.sample.argument(i)}, "") for i in best),
            )
        return self._take(*best[:1])

    def with_time_of_day(self, found: tuple[int, ...], names: _Names) -> tuple[int, ...]:
        """Add the column of clock times that goes with a column of dates, if there is one."""
        if len(found) != 1 or _values(self.sample, found[0]) is not _Values.DATES:
            return found
        [dates] = found
        clocks = [i for i in self.free if self._holds_clock_times(i)]
        alike = [i for i in clocks if _stem(self.names[i]) == _stem(self.names[dates])]
        of_this_kind = [i for i in clocks if self._score(i, names)]
        plain = [i for i in clocks if headings.matches(self.names[i], _TIME_OF_DAY)]
        if names is _DUE:
            plain = [i for i in plain if i == dates + 1]
        return found + self._take(*(alike or of_this_kind or plain)[:1])

    def express(self, text: str | None) -> tuple[tuple[int, Condition | None], ...]:
        if text == NO_COLUMN:
            return ()
        if text is not None:
            conditions = parse_conditions(text, "read.express")
            return tuple((self.sample.named(c.column, "express"), c) for c in conditions)
        for i in self.free:
            flags = all(is_positive(cell) is not None for cell in self.sample.distinct(i))
            letters = {cell.lower() for cell in self.sample.distinct(i)} <= {"y", "n"}
            if headings.matches(self.names[i], _EXPRESS) and (flags or letters):
                return ((i, None),)
        return ()

    def _score(self, position: int, names: _Names) -> tuple[int, ...] | None:
        """The lowest wins: values that are times, then the surest heading, then the most exact."""
        heading = self.names[position]
        if (found := _rank(heading, names)) is None:
            return None
        rank, alone = found
        values = _values(self.sample, position)
        sure = rank < len(names.sure)
        if headings.matches(heading, _OTHER_EVENT):
            fits = False
        elif values is _Values.NUMBERS:
            fits = rank != len(names.sure) and (alone or unit_in(heading) is not None)
        elif values is _Values.OTHER:  # Bad times under a clear heading must not pass unseen.
            fits = sure and alone and bool(self.sample.wider.distinct(position))
        else:
            fits = True
        partial = values in (_Values.CLOCK_TIMES, _Values.OTHER)
        return (partial, rank, not alone, values.value) if fits else None

    def _holds_clock_times(self, position: int) -> bool:
        cells = self.sample.distinct(position)
        compact = bool(cells) and all(with_colons(cell) != cell for cell in cells)
        return compact or _values(self.sample, position) is _Values.CLOCK_TIMES

    def _take(self, *positions: int) -> tuple[int, ...]:
        self.free = [i for i in self.free if i not in positions]
        return positions


def _rank(heading: str, names: _Names) -> tuple[int, bool] | None:
    """Which of the expressions a heading has first, and whether it says nothing else."""
    ranked = [*names.sure, names.dated]
    for rank, words in enumerate(ranked):
        if headings.matches(heading, f".*({words}).*"):
            return rank, headings.matches(heading, f"({_FILLER})*({words})({_FILLER})*")
    return (len(ranked), True) if headings.matches(heading, names.plain) else None


def _values(sample: Sample, position: int) -> _Values:
    """What most of the first cells are. A database writes a date alone with the time 00:00."""
    cells = [cell for cell in sample.distinct(position) if not is_missing(cell)]
    kinds = Counter(map(_kind, cells or sample.wider.distinct(position)[:100]))
    if kinds[_Values.DATE_TIMES]:
        kinds[_Values.DATE_TIMES] += kinds.pop(_Values.DATES, 0)
    return max(_Values, key=kinds.__getitem__) if kinds else _Values.OTHER


def _kind(cell: str) -> _Values:
    moment = any_moment(cell)
    if moment is None:
        return _Values.NUMBERS if is_number(cell) else _Values.OTHER
    if moment.day is None:
        return _Values.CLOCK_TIMES
    return _Values.DATE_TIMES if moment.clock_s else _Values.DATES


def _stem(heading: str) -> str:
    """``Order Date`` and ``Order Time`` have the same."""
    return re.sub(_WHEN, "", headings.plain(heading))
