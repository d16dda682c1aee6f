"""The one table of result columns. Sweeps write them in this order."""

from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    PARAMETER = auto()
    MEASURE = auto()
    BOOKKEEPING = auto()


class Column(NamedTuple):
    """A column of ``results.csv``. ``lower_is_better`` matters for measures only."""

    name: str
    kind: Kind
    label: str
    unit: str | None = None
    lower_is_better: bool = True

    @property
    def title(self) -> str:
        """The label with its unit, for an axis or a heading."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


_TABLE = (
    Column("case", Kind.PARAMETER, "Case"),
    Column("instance", Kind.PARAMETER, "Instance"),
    Column("orders", Kind.PARAMETER, "Order file"),
    Column("racks", Kind.PARAMETER, "Rack file"),
    Column("N", Kind.PARAMETER, "Orders, N"),
    Column("R", Kind.PARAMETER, "Racks, R"),
    Column("M", Kind.PARAMETER, "SKUs, M"),
    Column("K", Kind.PARAMETER, "SKUs per rack (at most), K"),
    Column("S", Kind.PARAMETER, "Stations, S"),
    Column("C", Kind.PARAMETER, "Order slots per station, C"),
    Column("Q", Kind.PARAMETER, "Orders per station (at most), Q"),
    Column("BW", Kind.PARAMETER, "Beam width, BW"),
    Column("demand", Kind.PARAMETER, "Demand"),
    Column("history", Kind.PARAMETER, "History"),
    Column("state", Kind.PARAMETER, "State of the floor"),
    Column("storage", Kind.PARAMETER, "Storage assignment"),
    Column("seed", Kind.PARAMETER, "Seed"),
    Column("time_limit", Kind.PARAMETER, "Time limit", "s"),
    Column("stock", Kind.PARAMETER, "Stock counts"),
    Column("stock_cover", Kind.PARAMETER, "Stock per unit of demand"),
    Column("balance", Kind.PARAMETER, "Stations balanced by"),
    Column("robots", Kind.PARAMETER, "Robots"),
    Column("shift.patience", Kind.PARAMETER, "Patience"),
    Column("sa.levels", Kind.PARAMETER, "Temperature levels of the annealing"),
    Column("sa.cooling", Kind.PARAMETER, "Cooling factor of the annealing"),
    Column("ga.population", Kind.PARAMETER, "Population of the genetic algorithm"),
    Column("ga.generations", Kind.PARAMETER, "Generations of the genetic algorithm"),
    Column("point", Kind.PARAMETER, "Sample point"),
    Column("strategy", Kind.BOOKKEEPING, "Strategy"),
    Column("rep", Kind.BOOKKEEPING, "Replication"),
    Column("rack_moves", Kind.MEASURE, "Rack moves"),
    Column("lower_bound", Kind.MEASURE, "Lower bound"),
    Column("gap_pct", Kind.MEASURE, "Gap to the lower bound", "%"),
    Column("optimal", Kind.MEASURE, "Share proved optimal", lower_is_better=False),
    Column("lines_per_visit", Kind.MEASURE, "Lines per rack visit", lower_is_better=False),
    Column("rounds", Kind.MEASURE, "Rounds to finish"),
    Column("seconds", Kind.MEASURE, "Time per run", "s"),
    Column("work_max_s", Kind.MEASURE, "Work of the busiest station", "s"),
    Column("imbalance_pct", Kind.MEASURE, "Imbalance of work", "%"),
    Column("unfilled", Kind.MEASURE, "Unfilled orders"),
    Column("makespan_s", Kind.MEASURE, "Finish time", "s"),
    Column("orders_per_hour", Kind.MEASURE, "Orders per hour", lower_is_better=False),
    Column("picker_busy_pct", Kind.MEASURE, "Pickers busy", "%", lower_is_better=False),
    Column("robot_busy_pct", Kind.MEASURE, "Robots busy", "%"),
    Column("robot_driving_pct", Kind.MEASURE, "Robots driving", "%"),
    Column("robot_queueing_pct", Kind.MEASURE, "Robots queueing", "%"),
    Column("robot_replenishing_pct", Kind.MEASURE, "Robots replenishing", "%"),
    Column("distance_m", Kind.MEASURE, "Distance driven", "m"),
    Column("on_time_pct", Kind.MEASURE, "Orders on time", "%", lower_is_better=False),
    Column("express_on_time_pct", Kind.MEASURE, "Express on time", "%", lower_is_better=False),
    Column("cycle_time_s", Kind.MEASURE, "Cycle time", "s"),
    Column("cycle_time_p95_s", Kind.MEASURE, "95th percentile of cycle time", "s"),
    Column("tardiness_s", Kind.MEASURE, "Tardiness", "s"),
    Column("tardiness_max_s", Kind.MEASURE, "Greatest tardiness", "s"),
    Column("backlog_mean", Kind.MEASURE, "Mean backlog"),
    Column("backlog_max", Kind.MEASURE, "Largest backlog"),
    Column("warmup_s", Kind.MEASURE, "Warm-up found", "s"),
    Column("replenishment_moves", Kind.MEASURE, "Replenishment moves"),
    Column("stockout_pct", Kind.MEASURE, "Orders that waited for stock", "%"),
    Column("decisions", Kind.MEASURE, "Plans made"),
    Column("decision_mean_s", Kind.MEASURE, "Mean time of a decision", "s"),
    Column("decision_max_s", Kind.MEASURE, "Longest decision", "s"),
    Column("score", Kind.MEASURE, "Allocation score", lower_is_better=False),
    Column("best", Kind.BOOKKEEPING, "Fewest rack moves known"),
    Column("fingerprint", Kind.BOOKKEEPING, "Fingerprint of the instance"),
    Column("status", Kind.BOOKKEEPING, "Status"),
    Column("error", Kind.BOOKKEEPING, "Error"),
    Column("reused", Kind.BOOKKEEPING, "Taken from the run store"),
    Column("run", Kind.BOOKKEEPING, "Key of the run"),
)

COLUMNS = {column.name: column for column in _TABLE}
PARAMETERS, MEASURES, BOOKKEEPING = (
    tuple(column.name for column in _TABLE if column.kind is kind) for kind in Kind
)

OWN_METRICS = ("score", "decisions", "decision_mean_s", "decision_max_s")
"""The columns that built-in strategies report as their metrics."""

WALL_TIMES = ("seconds", "decision_mean_s", "decision_max_s")
"""The columns that measure the computer, and so differ when a run is repeated."""

# This list never grows. A user's key may be older than any other column, and so keeps such a name.
RESERVED_FOR_KEYS = frozenset(
    "case point rep rack_moves lower_bound gap_pct optimal lines_per_visit rounds "  # noqa: SIM905
    "seconds work_max_s imbalance_pct unfilled makespan_s orders_per_hour picker_busy_pct "
    "robot_busy_pct distance_m score best fingerprint status error reused run".split()
)

_SHAPE_THE_INSTANCE = (
    "case instance orders racks history N R M K demand storage seed stock_cover read"
)


def shapes_instance(key: str) -> bool:
    """Whether two values of this built-in key can give different orders, racks or quantities."""
    return key.partition(".")[0] in _SHAPE_THE_INSTANCE.split()
