"""The times and distances of the warehouse floor: the ``floor.*`` keys."""

import math
import os
from dataclasses import dataclass
from numbers import Real

from rmfs.model.errors import InputError, require_between, require_count

WORK_KEYS = ("change_s", "pick_s")
"""The only fields that work, and so a plan with ``balance=work``, depends on."""

_LARGEST = 1e9
_MOST_VARIATION = 10
_MOST_ROBOTS = 100_000


@dataclass(frozen=True)
class FloorSettings:
    """How long things take on the floor. Speed, lift and pick times are RAWSim-O's defaults.

    Attributes:
        speed: Of a robot, loaded or not, in metres per second.
        lift_s: Seconds to lift a rack, and again to set it down.
        change_s: Seconds that a picker spends on each rack before its first pick.
        pick_s: Seconds to pick one order line from one rack.
        variation: The coefficient of variation of each change and pick, which are gamma
            distributed. With 0 they are constant, and with 1 exponential.
        gap_m: Metres between neighbouring racks, if there is no ``layout``.
        layout: A table of ``kind, id, x, y`` that places each ``rack`` and ``station``, in metres.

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

    def __post_init__(self) -> None:
        if self.speed != math.inf:
            require_between("floor.speed", self.speed, 0)
        for name in ("lift_s", "change_s", "pick_s"):
            _require_amount(name, getattr(self, name), "seconds")
        _require_amount("gap_m", self.gap_m, "metres")
        require_between("floor.variation", self.variation, 0, _MOST_VARIATION, closed=True)
        if isinstance(self.layout, os.PathLike):
            object.__setattr__(self, "layout", os.fspath(self.layout))
        if self.layout is not None and not (isinstance(self.layout, str) and self.layout):
            raise InputError(f"floor.layout must be the name of a file, not {self.layout!r}.")


def require_robots(robots: object) -> None:
    """Refuse a number of robots that cannot be simulated."""
    require_count("robots", robots, most=_MOST_ROBOTS)


def _require_amount(name: str, value: object, unit: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"floor.{name} must be a number of {unit}, 0 or more, not {value!r}.")
    if float(value) > _LARGEST:
        raise InputError(f"floor.{name} must be at most {_LARGEST:,.0f} {unit}, not {value!r}.")
