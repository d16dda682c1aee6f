"""The times and distances of the warehouse floor: the ``floor.*`` keys."""

import math
import os
from dataclasses import dataclass
from numbers import Real

from rmfs.model.errors import InputError, require_between, require_count, unknown

WORK_KEYS = ("change_s", "pick_s", "unit_s", "order_s")
"""The only fields that work, and so a plan with ``balance=work``, depends on."""

_LARGEST = 1e9
_MOST_VARIATION = 10
_MOST_ROBOTS = 100_000
_MOST_DETOUR = 100
_MOST_AISLE_TURNS = 100
_RACK_RETURNS = ("home", "nearest")
_SECONDS = ("lift_s", "change_s", "pick_s", "turn_s", "unit_s", "order_s", "put_s", "stow_s")


@dataclass(frozen=True)
class FloorSettings:
    """How the floor works, and how long things take on it.

    Attributes:
        speed: Of a robot, loaded or not, in metres per second.
        lift_s: Seconds to lift a rack, and again to set it down.
        change_s: Seconds that a picker spends on each rack before its first pick.
        pick_s: Seconds for a pick, which is one order line from one rack, if it has one unit.
        variation: The coefficient of variation of each change and pick, which are gamma
            distributed. With 0 they are constant, and with 1 exponential.
        gap_m: Metres between neighbouring racks, if there is no ``layout``.
        layout: A table of ``kind, id, x, y`` that places each ``rack`` and ``station``, in metres.
        queue: The most racks that a station has called and not finished. With None there is no
            limit, and a station that follows a plan calls each rack as early as it can.
        acceleration: In m/s², speeding up and braking. With None a robot is at full speed at once.
        turn_s: Seconds for a quarter turn, for which a robot stops.
        detour: A loaded robot's way over the Manhattan distance, as it must keep to the aisles.
        aisle_turns: The further quarter turns on a loaded robot's way, into and out of aisles.
        unit_s: A picker's seconds for each unit of a pick after the first.
        order_s: A picker's seconds to close an order after its last pick, while the rack stays.
        put_s: The seconds at the end of a pick in which the picker puts the last unit into the
            order's box. After a visit's last pick, the robot leaves that much earlier.
        rack_return: ``"home"``, or ``"nearest"`` for the free place nearest to the station.
        stow_s: Seconds to refill one SKU of a rack at a replenishment station.

    Raises:
        InputError: If a value is out of range.

    Examples:
        >>> import rmfs
        >>> rmfs.FloorSettings(pick_s=6).change_s
        5.0
    """

    speed: float = 1.5
    lift_s: float = 2.2
    change_s: float = 5.0
    pick_s: float = 10.0
    variation: float = 0.0
    gap_m: float = 1.5
    layout: str | None = None
    queue: int | None = 12
    acceleration: float | None = None
    turn_s: float = 0.0
    detour: float = 1.0
    aisle_turns: int = 0
    unit_s: float = 0.0
    order_s: float = 0.0
    put_s: float = 0.0
    rack_return: str = "home"
    stow_s: float = 10.0

    def __post_init__(self) -> None:
        if self.speed != math.inf:
            require_between("floor.speed", self.speed, 0)
        for name in _SECONDS:
            require_amount(f"floor.{name}", getattr(self, name), "seconds")
        require_amount("floor.gap_m", self.gap_m, "metres")
        require_between("floor.variation", self.variation, 0, _MOST_VARIATION, closed=True)
        if isinstance(self.layout, os.PathLike):
            object.__setattr__(self, "layout", os.fspath(self.layout))
        if self.layout is not None and not (isinstance(self.layout, str) and self.layout):
            raise InputError(f"floor.layout must be the name of a file, not {self.layout!r}.")
        if self.queue is not None:
            require_count("floor.queue", self.queue)
        if self.acceleration is not None:
            require_between("floor.acceleration", self.acceleration, 0)
        require_between("floor.detour", self.detour, 1, _MOST_DETOUR, closed=True)
        require_count("floor.aisle_turns", self.aisle_turns, least=0, most=_MOST_AISLE_TURNS)
        if self.rack_return not in _RACK_RETURNS:
            raise unknown("floor.rack_return", self.rack_return, _RACK_RETURNS)


def require_robots(robots: object) -> None:
    """Refuse a number of robots that cannot be simulated."""
    require_count("robots", robots, most=_MOST_ROBOTS)


def require_amount(key: str, value: object, unit: str) -> None:
    """Refuse anything but a finite number of seconds or metres, 0 or more."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{key} must be a number of {unit}, 0 or more, not {value!r}.")
    if float(value) > _LARGEST:
        raise InputError(f"{key} must be at most {_LARGEST:,.0f} {unit}, not {value!r}.")
