"""Read ``floor.layout``: a row for each rack, station or free place, with its x and y."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from os import PathLike
from typing import NamedTuple

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.header import Header
from rmfs.io.readers.columns.headings import Rank
from rmfs.io.readers.columns.sample import Sample, as_ids
from rmfs.io.readers.forms.rawsim import POD_LINE
from rmfs.io.readers.records import Records, read_table
from rmfs.io.tables import File, Request
from rmfs.io.tables.cells import CellError, Number, natural, read_id, shown, stored
from rmfs.io.tables.numbers import is_number, station_number, with_points
from rmfs.model.errors import InputError, counted, listing, unknown
from rmfs.model.layout import Layout, Point

_KINDS = {
    "rack": "(rack|pod|shelf|shelve|storage(location)?|bin|regal)s?",
    "station": "(pick(ing|er)?|work|output|pack(ing)?)?(station)?|ws|port",
    "place": "(free|empty|vacant)?(place|spot|space)?|(free|empty|vacant)(location|storage)",
    "replenishment": "(replenish(ment)?|input|inbound|stow|refill)(station)?",
}
_UNUSED_KINDS = (
    "charg(er|ing)(station)?|waypoint|node|aisle|path|queue|robot|bot|agv|wall|obstacle|pillar"
    "|elevator|lift|door|dock"
)
_KIND_HEADING = "(object|node|location|element|entity)?(kind|type|typ|category|role|class|art)"
_ID_HEADING = "(object|node|element|entity)?(name|label|code|no|nr|number|id)"
_METRES = {"mm": 0.001, "cm": 0.01, "ft": 0.3048, "feet": 0.3048, "in": 0.0254, "inch": 0.0254}
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?")
_FARTHEST_M = 1e9


class _Columns(NamedTuple):
    """Positions in the table. ``x`` and ``y`` are the same if one cell holds both."""

    kind: int | None
    id: int
    x: int
    y: int


def read_layout(path: str | PathLike[str], rack_ids: Collection[str] = ()) -> Layout:
    """The places in a layout file, or in a pod list.

    Args:
        rack_ids: The racks to be placed. They show which column has the ids, if several might.

    Raises:
        InputError: If the file cannot be read, lacks a column, or has a line that is unclear.
    """
    records = _pod_list(path) or read_table(path, headings.has_coordinates, noun="layout")
    places = _Places(records, _find_columns(records, rack_ids))
    for row, line in enumerate(records.lines):
        try:
            places.add(row)
        except InputError as error:
            raise records.error(line, error) from None
    stations, replenishment = places.numbered("station"), places.numbered("replenishment")
    notes = (f"{records.name}: {note}" for note in (*records.notes, *places.notes()))
    racks, free = places.by_kind["rack"], tuple(dict.fromkeys(places.free))
    return Layout(records.name, racks, stations, tuple(notes), free, replenishment)


def _pod_list(path: str | PathLike[str]) -> Records | None:
    """The ids and coordinates of a file with lines such as ``7;4.5/0.5;red/a/3``."""
    file, request = File(path, "layout"), Request("layout", lambda _: 0, lambda _: False)
    text = file.text(request)
    if text is None or not POD_LINE.match(text.start()):
        return None
    table = file.table(request, ";")
    records = Records.keeping(Sample(table, Header(0, ["pod", "x/y"], present=False)), [0, 1])
    for lines, rows in table.batches():
        records.extend((lines, [[*cells, ""] for cells in rows]))
    return records


def _find_columns(records: Records, rack_ids: Collection[str]) -> _Columns:
    names, everyone = records.header, list(records.columns)

    def named(pattern: str) -> list[int]:
        return [i for i in everyone if headings.matches(names[i], pattern)]

    xs, ys = named(headings.X), named(headings.Y)
    if not (xs or ys):
        xs = ys = named(headings.X_AND_Y)
    for axis, found in ("x", xs), ("y", ys):
        if len(found) != 1:
            raise _unclear(records, f"one column of {axis} coordinates", found, axis)
    kinds = [
        i
        for i in named(_KIND_HEADING)
        if headings.matches(names[i], "kind") or any(map(_kind, set(records.columns[i])))
    ]
    others = [i for i in everyone if i not in (*xs, *ys, *kinds[:1])]
    ids = _id_columns(records, others, rack_ids)
    if len(ids) != 1:
        raise _unclear(records, "one column of ids", ids, "id")
    return _Columns(kinds[0] if kinds else None, ids[0], xs[0], ys[0])


def _id_columns(records: Records, others: list[int], rack_ids: Collection[str]) -> list[int]:
    """Those that hold most of the racks, and of these the ones with the surest heading."""

    def unlikeliness(position: int) -> tuple[int, int]:
        heading = records.header[position]
        held = len(as_ids(set(records.columns[position])).intersection(rack_ids))
        rank = headings.rank(heading, headings.RACK)
        if rank is None and headings.has_words_of(heading, headings.RACK):
            rank = Rank.FALLBACK
        if headings.matches(heading, _ID_HEADING):
            rank = Rank.USUAL if headings.matches(heading, "id") else Rank.SECOND
        return -held, len(Rank) if rank is None else rank

    scores = {position: unlikeliness(position) for position in others}
    best = [i for i, score in scores.items() if score == min(scores.values())]
    return [i for i in best if i == best[0] or records.columns[i] != records.columns[best[0]]]


def _unclear(records: Records, needed: str, found: list[int], heading: str) -> InputError:
    return InputError(
        f"The layout {records.name} needs {needed}, but has {len(found) or 'none'} that could be "
        f"it. Its header is {listing(repr(cell[:40]) for cell in records.header)}. "
        f"Give the right column, and no other, the heading {heading}."
    )


def _kind(word: str) -> str | None:
    if not headings.plain(word):
        return None
    return next((kind for kind, words in _KINDS.items() if headings.matches(word, words)), None)


class _Places:
    """Gathers the rows. ``marks`` has a number for each decimal mark that was seen."""

    def __init__(self, records: Records, columns: _Columns) -> None:
        self.records, self.columns = records, columns
        self.by_kind: dict[str, dict[str, Point]] = {kind: {} for kind in _KINDS}
        self.free: list[Point] = []
        self.unused: list[str] = []
        self.renumbered: list[str] = []
        self.marks: dict[str, str] = {}

    def add(self, row: int) -> None:
        cells, columns = self.records.columns, self.columns
        name = cells[columns.id][row]
        if columns.kind is None:
            says_station = "station" in name.lower()
            kind = says_station and _kind(re.sub(r"\d", "", name))
        elif headings.matches(word := shown(cells[columns.kind][row]), _UNUSED_KINDS):
            self.unused.append(word)
            return
        elif not (kind := _kind(word)):
            raise unknown("kind", word[:40], _KINDS)
        kind, point = kind or "rack", self._point(cells[columns.x][row], cells[columns.y][row])
        if kind == "place":
            self.free.append(point)
        elif self.by_kind[kind].setdefault(key := read_id(name, kind), point) != point:
            raise CellError(f"{kind} {key!r} has another place further up. Keep one of them.")

    def numbered(self, kind: str) -> dict[int, Point]:
        """Stations keep their numbers if these start at 1. Else they count in their ids' order."""
        points = self.by_kind[kind]
        numbers = list(filter(None, map(station_number, points)))
        if len(set(numbers)) == len(points) and min(numbers, default=1) == 1:
            return dict(zip(numbers, points.values(), strict=True))
        names = sorted(points, key=natural)
        self.renumbered.append(f"Numbered each {kind} from 1, in the order {listing(names)}.")
        return {number: points[name] for number, name in enumerate(names, start=1)}

    def notes(self) -> Iterator[str]:
        yield from self.renumbered
        if self.unused:
            kinds = listing(map(repr, dict.fromkeys(self.unused)))
            yield f"Left out {counted(len(self.unused), 'row')} of the kind {kinds}."
        for position in dict.fromkeys([self.columns.x, self.columns.y]):
            if (scale := self._metres(position)) != 1:
                yield f"Took each unit of {self.records.header[position]!r} for {scale:g} m."
        if not self.by_kind["station"]:
            yield (
                "The layout has no stations, so they are placed evenly along the first row of "
                "racks. To place them yourself, add a column kind and rows of the kind station."
            )

    def _point(self, x: str, y: str) -> Point:
        if self.columns.x == self.columns.y:
            pair = x.strip("[]() ")
            parts = re.split(r"\s*[/;|]\s*|,?\s+" if re.search(r"[/;|\s]", pair) else ",", pair)
            if len(parts) not in (2, 3):
                raise CellError(f"the place is {x[:40]!r}. Write it as x/y, such as 4.5/2.")
            x, y = parts[:2]
        x_m = self._coordinate(x, "x") * self._metres(self.columns.x)
        return x_m, self._coordinate(y, "y") * self._metres(self.columns.y)

    def _metres(self, position: int) -> float:
        """Per unit of a column, as its heading says: ``x (mm)``."""
        return _METRES.get("".join(headings.words(self.records.header[position])[-1:]), 1)

    def _coordinate(self, cell: str, axis: str) -> float:
        """Were there two marks in the file, one would mark thousands, and which is unclear."""
        text = unicodedata.normalize("NFKC", stored(cell)).strip().lower().replace("−", "-")
        is_grouped = not _DECIMAL.fullmatch(text) and is_number(text)
        if is_grouped:  # 1,200.5 shows its own marks.
            [text] = with_points([text], None)
        if (
            not _DECIMAL.fullmatch(text)
            or abs(value := float(text.replace(",", "."))) > _FARTHEST_M
        ):
            raise CellError(
                f"{axis} is {shown(cell)[:40]!r}. Give a plain number of metres, such as 4.5."
            )
        if not (is_grouped or isinstance(cell, Number)):
            self.marks |= {mark: text for mark in ".," if mark in text}
        if len(self.marks) > 1:
            raise CellError(
                f"{listing(map(repr, self.marks.values()))} have different marks. Write all "
                "numbers with the same decimal mark, and none between thousands."
            )
        return value + 0.0  # -0 is 0, for the digest
