"""Where racks and stations stand, in metres: as a user's file says, or on a square grid."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.model.errors import InputError, counted, listing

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
        stations: The place of each station, by its number from 1.
        notes: Sentences on what was left out of the file, or assumed about it.
    """

    name: str
    racks: Mapping[str, Point]
    stations: Mapping[int, Point]
    notes: tuple[str, ...] = ()

    @cached_property
    def digest(self) -> str:
        """Equal for layouts that place everything alike, however their files are written."""
        places = [sorted(self.racks.items()), sorted(self.stations.items())]
        return hashlib.sha256(json.dumps(places).encode()).hexdigest()[:16]

    def check(self, rack_ids: Sequence[str], stations: int) -> None:
        """Raise ``InputError`` unless each of these racks and stations 1 to S has a place."""
        if lacking := [name for name in rack_ids if name not in self.racks]:
            known = f" Its racks are {listing(map(repr, self.racks), 3)}." if self.racks else ""
            raise InputError(
                f"The layout {self.name} lacks {counted(len(lacking), 'rack')}: "
                f"{listing(map(repr, lacking))}.{known} Give each a line such as "
                f"rack,{lacking[0]},3,4.5."
            )
        if absent := [number for number in range(1, stations + 1) if number not in self.stations]:
            raise InputError(
                f"S is {stations}, but the layout {self.name} lacks station {listing(absent)}. "
                f"Add a line such as station,{absent[0]},0,0 for each, or lower S."
            )

    def positions(self, rack_ids: Sequence[str], stations: int) -> Positions:
        """The places of these racks and of stations 1 to S."""
        self.check(rack_ids, stations)
        return Positions(
            np.array([self.racks[name] for name in rack_ids], dtype=float),
            np.array([self.stations[number + 1] for number in range(stations)], dtype=float),
        )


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
