"""One plan and its measures, as a worker sees them. Nothing here may import Hydra or pandas."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rmfs.instances.arrivals import StatedTimes
from rmfs.io.plan_json import plan_from_dict, plan_to_dict
from rmfs.kernels.compile_time import stopwatch
from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.order_times import OrderTimes
from rmfs.model.state import StateRow
from rmfs.model.stock.posing import pose
from rmfs.simulation.log import Simulation
from rmfs.simulation.shift import run_shift
from rmfs.simulation.stored_log import log_from_dict, log_to_dict
from rmfs.solvers.context import Progress
from rmfs.solvers.result import Result
from rmfs.solvers.settings import Settings
from rmfs.solvers.solve import solve
from rmfs.sweep.execution.measures import Finished, Measures, as_columns
from rmfs.sweep.execution.run import Run
from rmfs.sweep.execution.shifts import Shift, as_plan
from rmfs.sweep.plugins.components import Component
from rmfs.sweep.plugins.own_code import deciding_code

Recipe = Callable[[], Instance]
"""Makes one instance. It is small enough to send to a worker, and needs no file there."""

_Done = tuple[Run, Callable[[], Finished]]
"""A run, and what makes the input of its measures."""

_MOST_IMPROVEMENTS = 200


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that ``solve`` or ``run_shift`` needs but the instance and the replication.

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
    shift: Shift | None
    state: tuple[StateRow, ...] = ()

    def posed(self, instance: Instance) -> Problem:
        """In a shift no Q holds, and the problem has the orders that the shift fills."""
        if self.shift is not None:
            filled = self.shift.filled_orders(instance) if self.stock else instance
            return Problem(filled, self.stations, self.slots, instance.num_orders, self.stock)
        warehouse = self.stations, self.slots, self.capacity
        return pose(instance, *warehouse, stock=self.stock, balance=self.balance, state=self.state)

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
            state=self.state,
            floor=self.floor,
            **more,
        )

    def run_shift(
        self, instance: Instance, times: OrderTimes, strategy: Any, **more: Any
    ) -> Simulation:
        """``more`` are further keywords of ``rmfs.run_shift``."""
        assert self.shift is not None
        return run_shift(
            instance,
            self.stations,
            self.slots,
            self.shift.robots,
            strategy,
            times=times,
            floor=self.floor,
            shift=self.shift.settings,
            stock=self.stock,
            replenish=self.shift.replenish,
            seed=self.seed,
            settings=self.settings,
            time_limit=self.time_limit,
            layout=self.shift.layout,
            **more,
        )


@dataclass(frozen=True, kw_only=True)
class Job(Task):
    """A task for one replication.

    Attributes:
        key: The name of its plan in the run store.
        code: The sender's ``deciding_code()``.
        instance: Makes the instance, which has ``orders`` orders.
        stated_times: What a file says of their times.
        components: The functions that it calls, for the instance, the plan and the measures.
        measures: What to add to the plan, by the key of the run that this makes.
        solved: The plan, if it is stored already.
        workers: The cores that the strategy may use.
    """

    key: str
    code: str
    instance: Recipe
    orders: int
    stated_times: StatedTimes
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
        if job.shift is None:
            run, finished = _plan(job, instance, progress)
        else:
            run, finished = _play(job, job.shift, instance, progress)
    except (Exception, SystemExit) as error:
        return Run.failed(job.key, error)

    def measured(key: str, measures: Measures) -> Run:
        try:
            return measures.added_to(replace(run, key=key), finished(), job.seed, job.rep)
        except (Exception, SystemExit) as error:
            return Run.failed(key, error)

    return replace(run, measured=tuple(measured(*entry) for entry in job.measures.items()))


def _plan(job: Job, instance: Instance, progress: Progress | None) -> _Done:
    if job.solved is not None:
        problem = job.posed(instance)
        plan = plan_from_dict(problem.instance, job.solved.plan or {})
        return job.solved, partial(Finished, problem, plan)
    more = {"rep": job.rep, "progress": progress, "n_jobs": job.workers}
    result = job.solve(instance, job.strategy.build(), **more)
    return _run_of(job.key, instance, result), partial(Finished, result.problem, result.plan)


def _play(job: Job, shift: Shift, instance: Instance, progress: Progress | None) -> _Done:
    run = job.solved
    if run is None:
        times = shift.rules.times(instance.num_orders, job.stated_times, job.seed, job.rep)
        elapsed = stopwatch()
        strategy = job.strategy.build()
        simulation = job.run_shift(instance, times, strategy, rep=job.rep, progress=progress)
        run = Run(
            job.key,
            simulation.columns() | {"seconds": elapsed(), "fingerprint": _fingerprint(instance)},
            log_to_dict(simulation, times.start),
            metrics=as_columns(simulation.metrics),
            notes=simulation.notes,
        )

    def finished() -> Finished:
        """From the stored form, so that a measure gives the same now and when it is added later."""
        problem, simulation = job.posed(instance), log_from_dict(run.plan or {})
        return Finished(problem, as_plan(problem, simulation), simulation)

    return run, finished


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
