"""The settings of a running shift: the ``shift.*`` and ``replenish.*`` keys."""

from dataclasses import dataclass, fields

from rmfs.model.errors import InputError, require_between, require_count, unknown
from rmfs.model.floor import require_amount
from rmfs.model.instance import MAX_STATIONS


@dataclass(frozen=True)
class ShiftSettings:
    """How the policies of a shift plan, and which orders are measured.

    Attributes:
        wave_s: The seconds from one wave to the next, for a strategy that makes whole plans.
        urgent_s: While some order is due within this many seconds, ``podmatch`` takes no other.
        warmup_s: Orders released before this second are left out of the measures of orders.
            With ``"auto"``, the rule MSER-5 finds it.
        per: With ``"day"``, a sweep makes each calendar day of a file a replication.
        patience: The share of an order's slack that ``joint`` may spend on waiting, from 0 to 1.

    Raises:
        InputError: If a value is out of range.

    Examples:
        >>> import rmfs
        >>> rmfs.ShiftSettings(warmup_s="auto").wave_s
        1800.0
    """

    wave_s: float = 1800.0
    urgent_s: float = 600.0
    warmup_s: float | str = 0.0
    per: str | None = None
    patience: float = 0.9

    def __post_init__(self) -> None:
        require_between("shift.wave_s", self.wave_s, 0)
        require_amount("shift.urgent_s", self.urgent_s, "seconds")
        if not isinstance(self.warmup_s, str):
            require_amount("shift.warmup_s", self.warmup_s, "seconds")
        elif self.warmup_s != "auto":
            raise InputError(
                f"shift.warmup_s must be a number of seconds or auto, not {self.warmup_s!r}."
            )
        if self.per not in (None, "day"):
            raise unknown("shift.per", self.per, ("day",))
        require_between("shift.patience", self.patience, 0, 1, closed=True)


@dataclass(frozen=True)
class ShiftConfig(ShiftSettings):
    """The ``shift.*`` keys. ``enabled`` is the key ``shift`` itself."""

    enabled: bool | None = None

    def settings(self) -> ShiftSettings:
        return ShiftSettings(**{key.name: getattr(self, key.name) for key in fields(ShiftSettings)})


@dataclass(frozen=True)
class ReplenishSettings:
    """When stock is ordered in a shift, and how it reaches the racks.

    A SKU's position is its units on racks and on order, less those that released orders still
    want. When it falls below the reorder point, the difference to the starting units is ordered.

    Attributes:
        stations: The number of replenishment stations. With 0, stock only falls.
        below: The reorder point, as a share of the SKU's starting units.
        lead_s: The seconds from ordering units to their delivery.

    Raises:
        InputError: If a value is out of range.

    Examples:
        >>> import rmfs
        >>> rmfs.ReplenishSettings(stations=1, lead_s=600).below
        0.3
    """

    stations: int = 0
    below: float = 0.3
    lead_s: float = 0.0

    def __post_init__(self) -> None:
        require_count("replenish.stations", self.stations, least=0, most=MAX_STATIONS)
        require_between("replenish.below", self.below, 0, 1, closed=True)
        require_amount("replenish.lead_s", self.lead_s, "seconds")
