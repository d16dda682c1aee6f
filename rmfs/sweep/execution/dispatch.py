"""Run jobs through joblib, and outlive the death of a worker."""

import contextlib
import itertools
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial

import joblib

from rmfs.config.schema import SweepConfig
from rmfs.kernels.compile_time import stopwatch
from rmfs.model.errors import counted
from rmfs.solvers.compilation import prepare, tiny_problem
from rmfs.sweep.execution.backends import Deaths, backend
from rmfs.sweep.execution.job import Job, Run, execute
from rmfs.sweep.execution.progress import Progress
from rmfs.sweep.execution.timeout import Children, death_of_worker
from rmfs.sweep.execution.worker import run_in_caller, run_in_process, run_in_thread

Runs = Generator[Run, None, None]
RunJob = Callable[[Job], Run]

_WORKER_START, _QUICK_RUN = 2.0, 0.05  # seconds
_QUICK_ORDERS = 1000


def run_jobs(
    jobs: Iterator[Job],
    count: int,
    config: SweepConfig,
    progress: Progress,
    warn: Callable[[str], None],
) -> Runs:
    """The runs as they finish. Closing the generator stops the workers."""
    if count == 0:
        return
    wanted = config.n_jobs if config.n_jobs > 0 else joblib.cpu_count() + 1 + config.n_jobs
    workers, name, timeout = max(1, min(wanted, count)), config.backend.name, config.timeout
    if (cores := wanted // count) > 1 and config.backend.address is None:
        jobs = (replace(job, workers=cores) for job in jobs)
    if workers == 1 and name != "dask" and timeout is None:
        yield from (run_in_caller(job, progress.within) for job in jobs)
        return
    jobs = _compiled(jobs)
    jobs = itertools.chain([next(jobs)], jobs)
    if name == "dask":
        with backend(config.backend, workers, warn) as deaths:
            from rmfs.sweep.execution.dask_backend import run_on_worker

            yield from _surviving(partial(run_on_worker, timeout=timeout), jobs, deaths, warn)
    elif timeout is not None:
        # Killing one of loky's workers would end the runs of all the others.
        with (
            joblib.parallel_config("threading", n_jobs=workers),
            contextlib.closing(Children()) as children,
        ):
            listen = progress.within if workers == 1 else None
            yield from _parallel(lambda job: children.run(job, timeout, listen), jobs)
    elif name == "threads":
        with backend(config.backend, workers, warn), _stoppable() as task:
            yield from _parallel(task, jobs)
    elif (first := (yield from _while_quick(jobs))) is not None:
        with backend(config.backend, workers, warn) as deaths:
            yield from _surviving(run_in_process, itertools.chain([first], jobs), deaths, warn)


def _compiled(jobs: Iterator[Job]) -> Iterator[Job]:
    """Compile before each strategy's first job, on all cores, so that workers only load."""
    seen = set()
    for job in jobs:
        if job.solves and (kind := (job.strategy.target.name, job.stock)) not in seen:
            seen.add(kind)
            # The run itself reports what goes wrong. A user's code is left to the workers.
            with contextlib.suppress(Exception):
                problem = tiny_problem() if job.has_user_code else job.problem()
                prepare(job.strategy.target.unpack(), problem)
        yield job


def _while_quick(jobs: Iterator[Job]) -> Generator[Run, None, Job | None]:
    """Solve here what is done before workers could start, and return the first job that is not.

    A user's code always gets a worker, since it might crash its process.
    """
    so_far = stopwatch()
    for job in jobs:
        small = job.orders <= _QUICK_ORDERS and job.time_limit is None
        if job.has_user_code or not small or so_far() > _WORKER_START:
            return job
        if (run := execute(job, partial(_give_up, stopwatch()))).error is not None:
            return job
        yield run
    return None


def _give_up(elapsed: Callable[[], float], share: float, rack_moves: int | None) -> None:
    if elapsed() > _QUICK_RUN:
        raise InterruptedError


def _surviving(
    task: RunJob, jobs: Iterator[Job], deaths: Deaths, warn: Callable[[str], None]
) -> Runs:
    """A death takes all runs in flight with it, and does not say which one was to blame.

    So each of them runs again alone, and fails only if its worker dies once more.
    """
    in_flight: dict[str, Job] = {}
    lock = threading.Lock()

    def feed(open_: list[bool]) -> Iterator[Job]:
        # joblib draws from this in threads of its own, also just after it has raised.
        while True:
            with lock:
                if not open_ or (job := next(jobs, None)) is None:
                    return
                in_flight[job.key] = job
            yield job

    while True:
        open_ = [True]
        try:
            with contextlib.closing(_parallel(task, feed(open_))) as runs:
                for run in runs:
                    del in_flight[run.key]
                    yield run
            return
        except deaths as death:
            with lock:
                open_.clear()
            again = counted(len(in_flight), "run")
            warn(f"A worker was killed ({_cause(death)}). Trying its {again} in flight again.")
        while in_flight:
            yield _alone(task, in_flight.pop(next(iter(in_flight))), deaths)


def _alone(task: RunJob, job: Job, deaths: Deaths) -> Run:
    try:
        [run] = _parallel(task, [job])
    except deaths as death:
        return Run(job.key, error=death_of_worker(_cause(death)))
    return run


def _cause(death: Exception) -> str:
    """loky ends its message with the exit codes, in braces."""
    codes = str(death).partition("{")[2].partition("}")[0]
    return codes or type(death).__name__


def _parallel(task: RunJob, jobs: Iterable[Job]) -> Runs:
    # In batches, finished runs would wait unsaved for the slowest of them.
    parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1)
    runs = parallel(joblib.delayed(task)(job) for job in jobs)
    try:
        for run in runs:  # noqa: UP028
            yield run
    finally:
        # Not `yield from`, which would close it without this filter.
        with warnings.catch_warnings(action="ignore"):
            runs.close()


@contextlib.contextmanager
def _stoppable() -> Iterator[RunJob]:
    """A thread cannot be killed, so its solver is stopped when it next reports progress."""
    stopped = threading.Event()

    def listen(share: float, rack_moves: int | None) -> None:
        if stopped.is_set():
            raise InterruptedError

    try:
        yield lambda job: run_in_thread(job, listen)
    finally:
        stopped.set()
