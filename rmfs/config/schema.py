"""Every built-in key, with its type and its checks."""

from dataclasses import dataclass

from rmfs.analysis.options import AnalysisOptions
from rmfs.instances.arrivals import ArrivalSettings, DueSettings, ExpressSettings
from rmfs.io.readers.options import ReadOptions
from rmfs.model.errors import InputError, require_between, require_count, unknown
from rmfs.model.floor import FloorSettings, require_robots
from rmfs.model.shift import ReplenishSettings, ShiftConfig
from rmfs.model.streams import require_seed
from rmfs.solvers.settings import (
    AnnealingSettings,
    ExactSettings,
    GeneticSettings,
    JointSettings,
    Settings,
)

COMPONENTS = ("strategy", "demand", "storage")
"""Config groups that name a function. Their further keys are its parameters."""

GROUPS = (*COMPONENTS, "backend")

SEARCH_KEYS = ("minimize", "maximize", "require", "budget")
"""The keys that only ``rmfs optimize`` takes."""


@dataclass(frozen=True, kw_only=True)
class CellConfig:
    """The keys that decide a run's result. Each can be swept."""

    N: int | None
    R: int
    M: int
    K: int
    S: int
    C: int
    Q: int | None
    BW: int = Settings.beam_width
    orders: str | None
    racks: str | None
    seed: int
    time_limit: float | None
    sa: AnnealingSettings
    ga: GeneticSettings
    joint: JointSettings
    exact: ExactSettings
    read: ReadOptions
    history: int | str | None = None
    state: str | None = None
    stock: bool | None = None
    stock_cover: float | None = None
    balance: str = "orders"
    robots: int | None = None
    floor: FloorSettings
    shift: ShiftConfig
    arrivals: ArrivalSettings
    due: DueSettings
    express: ExpressSettings
    replenish: ReplenishSettings

    def __post_init__(self) -> None:
        require_seed(self.seed)
        if self.time_limit is not None:
            require_between("time_limit", self.time_limit, 0)
        if self.balance not in ("orders", "work"):
            raise unknown("balance", self.balance, ("orders", "work"))
        if self.robots is not None:
            require_robots(self.robots)
        if self.stock_cover is not None:
            require_between("stock_cover", self.stock_cover, 0, 1e9)
            if self.stock is False:
                raise InputError(
                    "stock_cover implies stock=true. Leave stock out; to compare with no stock, "
                    f"sweep stock_cover=null,{self.stock_cover:g}."
                )
        if self.is_shift:
            self._check_shift()

    def _check_shift(self) -> None:
        if self.shift.enabled is False:
            raise InputError(
                "An arrivals.* key implies shift=true. Leave shift out; to compare with a known "
                "day, sweep the key, as in arrivals.rate=null,300."
            )
        if self.robots is None:
            raise InputError("A shift is played with robots. Add their number, as in robots=8.")
        if self.state is not None:
            raise InputError("A shift starts with empty stations. Leave state out, or the shift.")
        if self.Q is not None:
            raise InputError("In a shift a station takes orders as it has room. Leave Q out.")
        if self.balance != "orders":
            raise InputError("balance does not apply to a shift, as it has no plan. Leave it out.")
        if self.replenish.stations and not self.counts_stock:
            raise InputError(
                "replenish.stations refills the racks' stock. Add stock=true, or for generated "
                "racks stock_cover=0.5."
            )
        has_own_times = self.orders is not None and not self.arrivals.releases_orders
        if self.shift.per is not None and (self.N is not None or not has_own_times):
            raise InputError(
                "shift.per=day cuts a file by its own release times. Name it with orders=, and "
                "leave out N and the arrivals.* keys."
            )

    @property
    def is_shift(self) -> bool:
        return bool(self.shift.enabled) or self.arrivals != ArrivalSettings()

    @property
    def counts_stock(self) -> bool:
        return bool(self.stock) or self.stock_cover is not None

    def settings(self) -> Settings:
        return Settings(self.BW, self.sa, self.ga, self.joint, self.exact)


@dataclass(frozen=True)
class BackendConfig:
    name: str
    address: str | None = None

    def __post_init__(self) -> None:
        if self.name not in (names := ("loky", "threads", "dask")):
            raise unknown("backend", self.name, names)
        if self.address is not None and self.name != "dask":
            raise InputError("backend.address is a Dask scheduler's. Add backend=dask.")


@dataclass(frozen=True)
class DesignConfig:
    """With a ``method``, the numeric ranges are sampled and not crossed."""

    method: str | None = None
    samples: int = 64
    levels: int = 4
    seed: int = 0

    def __post_init__(self) -> None:
        if self.method not in (None, "sobol", "morris"):
            raise unknown("design.method", self.method, ("sobol", "morris"))
        require_count("design.samples", self.samples, least=2)
        require_count("design.levels", self.levels, least=2, most=1000)
        require_count("design.seed", self.seed, least=0)
        if self.method == "sobol" and self.samples.bit_count() != 1:
            above = 2 ** self.samples.bit_length()
            raise InputError(f"A Sobol design needs a power of two. Set design.samples={above}.")
        if self.levels % 2:
            raise InputError(f"design.levels must be even, not {self.levels}.")


@dataclass(frozen=True, kw_only=True)
class SweepConfig:
    """The keys that hold for a whole sweep."""

    reps: int
    n_jobs: int
    cache: str | None
    out: str | None
    overwrite: bool
    dry_run: bool
    max_runs: int
    timeout: float | None = None
    measures: tuple[str, ...] = ()
    convergence: bool = False
    precision: float | None = None
    max_reps: int = 1000
    minimize: str | None = None
    maximize: str | None = None
    require: str | tuple[str, ...] | None = None
    budget: int | None = None
    backend: BackendConfig
    analysis: AnalysisOptions
    design: DesignConfig

    def __post_init__(self) -> None:
        require_count("reps", self.reps)
        require_count("max_runs", self.max_runs)
        require_count("max_reps", self.max_reps)
        if self.budget is not None:
            require_count("budget", self.budget)
        if self.precision is not None:
            self._check_precision()
        if self.timeout is not None:
            require_between("timeout", self.timeout, 0)
            if self.backend.name == "threads":
                raise InputError(
                    "timeout cannot end a run on backend=threads, since a thread cannot be "
                    "killed. Use backend=loky."
                )
        if self.n_jobs == 0 or self.n_jobs > 4096:
            raise InputError(
                f"n_jobs must be from 1 to 4096, or -1 for all cores, not {self.n_jobs}."
            )

    def _check_precision(self) -> None:
        require_between("precision", self.precision, 0)
        if self.reps < 2:
            raise InputError(
                "precision judges the spread of the first reps replications, so reps must be at "
                "least 2. Raise it."
            )
        if self.reps > self.max_reps:
            raise InputError(f"reps={self.reps} is above max_reps={self.max_reps}. Raise that.")
        if self.design.method is not None:
            raise InputError(
                "precision does not apply to a sampled design. Raise design.samples instead."
            )
