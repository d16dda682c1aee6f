"""One plan and its measures, as a worker sees them. Nothing here may import Hydra or pandas."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rmfs.io.plan_json import plan_from_dict, plan_to_dict
from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.stock.posing import pose
from rmfs.solvers.context import Progress
from rmfs.solvers.settings import Settings
from rmfs.solvers.solve import Result, solve
from rmfs.sweep.execution.measures import Measures, as_columns
from rmfs.sweep.execution.run import Run
from rmfs.sweep.plugins.components import Component
from rmfs.sweep.plugins.own_code import deciding_code

Recipe = Callable[[], Instance]
"""Makes one instance. It is small enough to send to a worker, and needs no file there."""

_MOST_IMPROVEMENTS = 200


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that ``solve`` needs but the instance and the replication.

    Of ``floor``, the keys that the strategy cannot read have their defaults.
    """

    stations: int
    slots: int
    capacity: int | None
    strategy: Component
    settings: Settings
    time_limit: float | None
    seed: int
    stock: bool
    balance: str
    floor: FloorSettings

    def posed(self, instance: Instance) -> Problem:
        warehouse = self.stations, self.slots, self.capacity
        return pose(instance, *warehouse, stock=self.stock, balance=self.balance)

    def solve(self, instance: Instance, strategy: Callable[..., Any] | str, **more: Any) -> Result:
        """``more`` are further keywords of ``rmfs.solve``."""
        return solve(
            instance,
            self.stations,
            self.slots,
            strategy,
            capacity=self.capacity,
            seed=self.seed,
            time_limit=self.time_limit,
            settings=self.settings,
            stock=self.stock,
            balance=self.balance,
            floor=self.floor,
            **more,
        )


@dataclass(frozen=True, kw_only=True)
class Job(Task):
    """A task for one replication.

    Attributes:
        key: The name of its plan in the run store.
        code: The sender's ``deciding_code()``.
        instance: Makes the instance, which has ``orders`` orders.
        components: The functions that it calls, for the instance, the plan and the measures.
        measures: What to add to the plan, by the key of the run that this makes.
        solved: The plan, if it is stored already.
        workers: The cores that the strategy may use.
    """

    key: str
    code: str
    instance: Recipe
    orders: int
    rep: int
    components: tuple[Component, ...]
    measures: Mapping[str, Measures]
    solved: Run | None = None
    workers: int = 1

    @property
    def has_user_code(self) -> bool:
        return any(component.has_user_code for component in self.components)

    @property
    def solves(self) -> bool:
        return self.solved is None

    def problem(self) -> Problem:
        return self.posed(self.instance())


def execute(job: Job, progress: Progress | None = None) -> Run:
    """Solve and measure. What goes wrong is returned and not raised, so that the sweep goes on."""
    try:
        if job.code != deciding_code():
            raise InputError(
                "This worker's rmfs differs from the sweep's. Install the same version everywhere."
            )
        instance = job.instance()
        if job.solved is None:
            more = {"rep": job.rep, "progress": progress, "n_jobs": job.workers}
            result = job.solve(instance, job.strategy.build(), **more)
            run, problem, plan = _run_of(job.key, instance, result), result.problem, result.plan
        else:
            run, problem = job.solved, job.posed(instance)
            plan = plan_from_dict(problem.instance, run.plan or {})
    except (Exception, SystemExit) as error:
        return Run.failed(job.key, error)

    def measured(key: str, measures: Measures) -> Run:
        try:
            return measures.added_to(replace(run, key=key), problem, plan, job.seed, job.rep)
        except (Exception, SystemExit) as error:
            return Run.failed(key, error)

    return replace(run, measured=tuple(measured(*entry) for entry in job.measures.items()))


def _run_of(key: str, instance: Instance, result: Result) -> Run:
    steps = result.convergence
    stride = 1 + len(steps) // _MOST_IMPROVEMENTS
    return Run(
        key,
        {
            "rack_moves": result.rack_moves,
            "lower_bound": result.lower_bound,
            "gap_pct": result.gap_pct,
            "optimal": result.optimal,
            "lines_per_visit": result.lines_per_visit,
            "rounds": result.rounds,
            "seconds": result.seconds,
            "work_max_s": result.work_max_s,
            "imbalance_pct": result.imbalance_pct,
            **({"unfilled": len(result.unfilled)} if result.problem.stock else {}),
            "fingerprint": _fingerprint(instance),
        },
        plan_to_dict(result.problem, result.plan, result.rack_moves),
        metrics=as_columns(result.metrics),
        notes=result.notes,
        convergence=[*steps[:-1:stride], *steps[-1:]],
        overdraft=tuple(result.overdraft) if result.overdraft.lines else (),
    )


def _fingerprint(instance: Instance) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    return "i" + hashlib.sha256(content_bytes(instance)).hexdigest()[:12]


def content_bytes(contents: Any) -> bytes:
    """The sets and quantities of an ``Instance`` or a ``Reading``, without their ids."""
    parts = [array.tobytes() for array in (*contents.orders, *(contents.racks or ()))]
    for amounts in (contents.order_quantities, contents.rack_quantities):
        parts.append(repr(amounts and (amounts.numerators.tolist(), amounts.denominator)).encode())
    return b"|".join(parts)
