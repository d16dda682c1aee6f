"""Where things stand on the floor, which robot goes, and how long it drives."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmfs.model.floor import FloorSettings
from rmfs.model.layout import Floats, Layout, Point, grid, row_along

TIE = 1e-9
"""Seconds or metres that differ by less are equal but for rounding."""


class Sites(NamedTuple):
    """A row of x and y for each rack, station, replenishment station and empty place."""

    racks: Floats
    stations: Floats
    replenishment: Floats
    places: Floats

    @classmethod
    def of(
        cls,
        rack_ids: Sequence[str],
        stations: int,
        replenishment: int,
        floor: FloorSettings,
        layout: Layout | None,
        rng: np.random.Generator,
    ) -> "Sites":
        """From the layout, or on a grid. Replenishment is behind the racks unless it is placed."""
        if layout is None:
            racks, picking = grid(len(rack_ids), stations, floor.gap_m, rng)
        else:
            layout.check(rack_ids, stations, replenishment)
            racks, picking = layout.positions(rack_ids, stations, floor.gap_m)
        if layout is not None and layout.replenishment:
            refilling = _rows([layout.replenishment[n + 1] for n in range(replenishment)])
        else:
            refilling = row_along(racks, replenishment, racks[:, 1].max() + floor.gap_m)
        return cls(racks, picking, refilling, _rows(sorted(layout.places) if layout else []))


def layout_of(
    floor: FloorSettings, given: Layout | None, rack_ids: Sequence[str], replenishment: int = 0
) -> tuple[Layout | None, tuple[str, ...]]:
    """The layout, which is read unless it is given, and what the user has not been told of it."""
    layout, notes = given, tuple[str, ...]()
    if layout is None and floor.layout is not None:
        from rmfs.io.readers.layout import read_layout  # workers get a layout, and no readers

        layout = read_layout(floor.layout, rack_ids)
        notes = layout.notes
    if layout is not None and replenishment and not layout.replenishment:
        notes += (
            "The layout has no row of kind replenishment, so those stations stand along the last "
            "row of racks. A line such as replenishment,1,2,8 places one.",
        )
    return layout, notes


def points(rows: Floats) -> list[Point]:
    """Rows of x and y as Python's numbers, which are quicker one at a time."""
    return [(x, y) for x, y in rows.tolist()]


def manhattan(start: Point, end: Point) -> float:
    return abs(start[0] - end[0]) + abs(start[1] - end[1])


class Way(NamedTuple):
    """A robot's way: its length, and the time that it loses against driving at full speed."""

    metres: float
    lost_s: float


def way(floor: FloorSettings, start: Point, end: Point, *, loaded: bool) -> Way:
    """A straight run along x and one along y, with a stop and a quarter turn between two runs.

    A loaded robot's runs are longer by ``floor.detour``. Each of its ``floor.aisle_turns`` cuts
    the longest run in two.
    """
    detour = floor.detour if loaded else 1
    metres = manhattan(start, end) * detour
    if metres < TIE or (floor.acceleration is None and not floor.turn_s):
        return Way(metres, 0.0)
    sides = abs(start[0] - end[0]), abs(start[1] - end[1])
    runs = [side * detour for side in sides if side > TIE / 4]
    for _ in range(floor.aisle_turns if loaded else 0):
        runs.sort()
        half = runs.pop() / 2
        runs += half, half
    turning_s = floor.turn_s * (len(runs) - 1)
    return Way(metres, turning_s + sum(_lost_on_a_run(floor, run) for run in runs))


def _lost_on_a_run(floor: FloorSettings, metres: float) -> float:
    """From rest to rest, a run takes d/v + v/a, or 2 √(d/a) if it is too short for full speed."""
    if floor.acceleration is None:
        return 0.0
    if metres >= floor.speed * floor.speed / floor.acceleration:
        return floor.speed / floor.acceleration
    return 2 * math.sqrt(metres / floor.acceleration) - metres / floor.speed


def leg_s(floor: FloorSettings, leg: Way) -> float:
    """The seconds for a way, and for lifting a rack or setting it down."""
    return leg.metres / floor.speed + leg.lost_s + floor.lift_s


class Vacancies:
    """Points that are free or taken, such as where robots stand, or the places for racks."""

    def __init__(self, rows: Floats, *, taken: int = 0) -> None:
        """The first ``taken`` rows start as taken, which is to be infinitely far away."""
        self.free = len(rows) - taken
        self._x, self._y = rows.T.copy()
        self._x[:taken] = math.inf

    def take_nearest(self, point: Point) -> tuple[int, Point]:
        """The number of the nearest free one, and where it is. A tie goes to the lower number."""
        distances = abs(self._x - point[0]) + abs(self._y - point[1])
        number = int((distances <= distances.min() + TIE).argmax())
        found = float(self._x[number]), float(self._y[number])
        self._x[number] = math.inf
        self.free -= 1
        return number, found

    def release(self, number: int, point: Point) -> None:
        self._x[number], self._y[number] = point
        self.free += 1


class Storage:
    """Where each rack has its home. With ``floor.rack_return=nearest`` that changes."""

    def __init__(self, sites: Sites, floor: FloorSettings) -> None:
        self.homes = points(sites.racks)
        self._homes_change = floor.rack_return == "nearest"
        self._places = Vacancies(np.vstack([sites.racks, sites.places]), taken=len(sites.racks))
        self._place_of = list(range(len(sites.racks)))
        self._to_vacate: list[tuple[float, int, Point]] = []

    def lift(self, rack: int, time_s: float) -> None:
        """The rack's place will be free from that time on."""
        if self._homes_change:
            heapq.heappush(self._to_vacate, (time_s, self._place_of[rack], self.homes[rack]))

    def put_away(self, rack: int, station: Point, now_s: float) -> Point:
        """The home to which a rack goes as it leaves a station."""
        if self._homes_change:
            while self._to_vacate and self._to_vacate[0][0] <= now_s + TIE:
                _, place, point = heapq.heappop(self._to_vacate)
                self._places.release(place, point)
            self._place_of[rack], self.homes[rack] = self._places.take_nearest(station)
        return self.homes[rack]


def _rows(places: Sequence[Point]) -> Floats:
    return np.array(places, dtype=float).reshape(-1, 2)
