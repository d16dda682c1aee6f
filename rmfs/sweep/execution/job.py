"""One run, as a worker sees it. Nothing here may import Hydra or the analysis."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from rmfs.model.errors import InputError
from rmfs.model.instance import Instance
from rmfs.plans import plan_to_dict
from rmfs.solvers.context import Progress
from rmfs.solvers.settings import Settings
from rmfs.solvers.solve import Result, solve
from rmfs.sweep.plugins.components import Component
from rmfs.sweep.plugins.user_code import solver_code

Recipe = Callable[[], Instance]
"""Makes one instance. It is small enough to send to a worker, and needs no file there."""

MEASURES = (
    "rack_moves",
    "lower_bound",
    "gap_pct",
    "optimal",
    "lines_per_visit",
    "rounds",
    "seconds",
)
_OTHER_COLUMNS = "N R M K S C Q BW demand seed strategy rep status error reused run case point"


@dataclass(frozen=True)
class Task:
    """All that ``solve`` needs but the instance and the replication."""

    stations: int
    slots: int
    capacity: int
    strategy: Component
    settings: Settings
    time_limit: float | None
    seed: int


@dataclass(frozen=True)
class Job(Task):
    """``key`` names the run in the store. ``code`` is the sender's ``solver_code()``."""

    key: str
    code: str
    instance: Recipe
    rep: int


@dataclass(frozen=True)
class Run:
    """Either measures and a plan, or an error with its traceback."""

    key: str
    measures: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] | None = None
    error: str | None = None
    traceback: str = ""
    timed_out: bool = False
    output: str = ""


def execute(job: Job, progress: Progress | None = None) -> Run:
    """Solve the job. What goes wrong is returned and not raised, so that the sweep goes on."""
    try:
        if job.code != solver_code():
            raise InputError(
                "This worker's rmfs differs from the sweep's. Install the same version everywhere."
            )
        result = solve(
            job.instance(),
            job.stations,
            job.slots,
            job.strategy.build(),
            capacity=job.capacity,
            seed=job.seed,
            rep=job.rep,
            time_limit=job.time_limit,
            settings=job.settings,
            progress=progress,
        )
        return Run(job.key, _measures(result), plan_to_dict(result.problem, result.plan))
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}".removeprefix("InputError: ")
        return Run(job.key, error=cause, traceback=traceback.format_exc())


def _measures(result: Result) -> dict[str, Any]:
    measures = {name: getattr(result, name) for name in MEASURES}
    for name, value in result.metrics.items():
        if name in (*MEASURES, *_OTHER_COLUMNS.split()):
            raise InputError(f"The metric '{name}' has the name of a result column. Rename it.")
        if not isinstance(value, Real):
            raise InputError(f"The metric '{name}' must be a number, not {value!r}.")
        measures[str(name)] = int(value) if isinstance(value, Integral) else float(value)
    return measures
