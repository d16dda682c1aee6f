"""Run jobs through joblib, and outlive the death of a worker."""

import contextlib
import itertools
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator

import joblib

from rmfs.config.schema import SweepConfig
from rmfs.model.errors import counted
from rmfs.solvers.strategies import builtin_name
from rmfs.sweep.execution.backends import Deaths, backend
from rmfs.sweep.execution.job import Job, Run, execute
from rmfs.sweep.execution.progress import Progress

Runs = Generator[Run, None, None]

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
    wanted = config.n_jobs if config.n_jobs > 0 else joblib.cpu_count() + 1 + config.n_jobs
    workers = max(1, min(wanted, count))
    name = config.backend.name
    if count == 0 or (workers == 1 and name != "dask"):
        yield from (execute(job, progress.within) for job in jobs)
    elif name == "threads":
        with backend(config.backend, workers, warn), _stoppable() as task:
            yield from _parallel(task, jobs)
    else:
        first = (yield from _while_quick(jobs)) if name == "loky" else next(jobs)
        if first is not None:
            with backend(config.backend, workers, warn) as deaths:
                yield from _surviving(itertools.chain([first], jobs), deaths, warn)


def _while_quick(jobs: Iterator[Job]) -> Generator[Run, None, Job | None]:
    """Solve here what is done before workers could start, and return the first job that is not.

    A user's strategy always gets a worker, since it might crash its process.
    """
    start = time.monotonic()
    for job in jobs:
        began = time.monotonic()
        ours = builtin_name(job.strategy.target.unpack()) is not None
        small = job.stations * job.capacity <= _QUICK_ORDERS and job.time_limit is None
        if not (ours and small) or began - start > _WORKER_START:
            return job

        def give_up(share: float, rack_moves: int | None, began: float = began) -> None:
            if time.monotonic() - began > _QUICK_RUN:
                raise InterruptedError

        if (run := execute(job, give_up)).error is not None:
            return job
        yield run
    return None


def _surviving(jobs: Iterator[Job], deaths: Deaths, warn: Callable[[str], None]) -> Runs:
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
            with contextlib.closing(_parallel(execute, feed(open_))) as runs:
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
            yield _alone(in_flight.pop(next(iter(in_flight))), deaths)


def _alone(job: Job, deaths: Deaths) -> Run:
    try:
        [run] = _parallel(execute, [job])
    except deaths as death:
        cause = f"Its worker was killed ({_cause(death)}), by a crash or for lack of memory."
        return Run(job.key, error=cause)
    return run


def _cause(death: Exception) -> str:
    """loky ends its message with the exit codes, in braces."""
    codes = str(death).partition("{")[2].partition("}")[0]
    return codes or type(death).__name__


def _parallel(task: Callable[[Job], Run], jobs: Iterable[Job]) -> Runs:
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
def _stoppable() -> Iterator[Callable[[Job], Run]]:
    """A thread cannot be killed, so its solver is stopped when it next reports progress."""
    stopped = threading.Event()

    def listen(share: float, rack_moves: int | None) -> None:
        if stopped.is_set():
            raise InterruptedError

    try:
        yield lambda job: execute(job, listen)
    finally:
        stopped.set()
