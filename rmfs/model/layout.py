"""Where racks and stations stand, in metres: as a user's file says, or on a square grid."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.model.errors import InputError, counted, listing
from rmfs.model.floor import FloorSettings

Point = tuple[float, float]
Floats = NDArray[np.float64]


class Positions(NamedTuple):
    """A row of x and y for each rack of an instance, and for each station."""

    racks: Floats
    stations: Floats


@dataclass(frozen=True)
class Layout:
    """The contents of a layout file. It may place more racks and stations than a run uses.

    Attributes:
        name: The file, for messages.
        racks: The home of each rack, by id.
        stations: The place of each station, by its number from 1. If there is none, a run's
            stations are spread along the racks' first row.
        notes: Sentences on what was left out of the file, or assumed about it.
        places: Places for racks that start empty.
        replenishment: The place of each replenishment station, by its number from 1.
    """

    name: str
    racks: Mapping[str, Point]
    stations: Mapping[int, Point]
    notes: tuple[str, ...] = ()
    places: tuple[Point, ...] = ()
    replenishment: Mapping[int, Point] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        """Equal for layouts that place everything alike, however their files are written."""
        numbered = self.racks, self.stations, self.replenishment
        places = [sorted(self.places), [sorted(kind.items()) for kind in numbered]]
        return hashlib.sha256(json.dumps(places).encode()).hexdigest()[:16]

    def check(self, rack_ids: Sequence[str], stations: int, replenishment: int = 0) -> None:
        """Raise ``InputError`` unless these racks, and this many stations, each have a place."""
        if lacking := [name for name in rack_ids if name not in self.racks]:
            known = f" Its racks are {listing(map(repr, self.racks), 3)}." if self.racks else ""
            raise InputError(
                f"The layout {self.name} lacks {counted(len(lacking), 'rack')}: "
                f"{listing(map(repr, lacking))}.{known} Give each a line such as "
                f"rack,{lacking[0]},3,4.5."
            )
        self._check_numbers("station", self.stations, "S", stations)
        self._check_numbers(
            "replenishment", self.replenishment, "replenish.stations", replenishment
        )

    def _check_numbers(self, kind: str, placed: Mapping[int, Point], key: str, count: int) -> None:
        """A layout has all stations of a kind, or leaves all of them to us."""
        absent = [number for number in range(1, count + 1) if number not in placed]
        if placed and absent:
            raise InputError(
                f"{key} is {count}, but the layout {self.name} lacks {kind} {listing(absent)}. "
                f"Add a line such as {kind},{absent[0]},0,0 for each, or lower {key}."
            )

    def positions(
        self, rack_ids: Sequence[str], stations: int, gap_m: float = FloorSettings.gap_m
    ) -> Positions:
        """The places of these racks and of stations 1 to S."""
        self.check(rack_ids, stations)
        racks = np.array([self.racks[name] for name in rack_ids], dtype=float)
        if not self.stations:
            return Positions(racks, row_along(racks, stations, racks[:, 1].min() - gap_m))
        places = [self.stations[number + 1] for number in range(stations)]
        return Positions(racks, np.array(places, dtype=float))


def row_along(racks: Floats, count: int, y: float) -> Floats:
    """Places at ``y``, each of which faces the middle of an equal share of the racks' width."""
    left, width = racks[:, 0].min(), np.ptp(racks[:, 0])
    xs = left + (np.arange(count) + 0.5) * width / max(count, 1)
    return np.column_stack([xs, np.full(count, y)])


def grid(racks: int, stations: int, gap_m: float, rng: np.random.Generator) -> Positions:
    """Racks in random order on a square grid, with the stations one gap before its first row.

    Each station faces the middle of an equal share of the columns.
    """
    side = math.isqrt(racks - 1) + 1
    rows, columns = np.divmod(rng.permutation(racks), side)
    along = (np.arange(stations) + 0.5) * side / stations - 0.5
    return Positions(
        float(gap_m) * np.column_stack([columns, rows + 1]),
        float(gap_m) * np.column_stack([along, np.zeros(stations)]),
    )
