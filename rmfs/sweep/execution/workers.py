"""Send jobs to workers through joblib, keep the workers warm, and outlive the death of one."""

import contextlib
import importlib.util
import itertools
import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from rmfs.config.schema import BackendConfig, SweepConfig
from rmfs.kernels.compile_time import stopwatch
from rmfs.model.errors import InputError, counted
from rmfs.solvers.compilation import prepare, tiny_problem
from rmfs.sweep.execution.job import Job, execute
from rmfs.sweep.execution.progress import Progress
from rmfs.sweep.execution.run import Run
from rmfs.sweep.execution.timeout import Children, death_of_worker, exit_with
from rmfs.sweep.execution.worker import run_in_caller, run_in_process, run_in_thread

Runs = Generator[Run, None, None]
RunJob = Callable[[Job], Run]
Deaths = tuple[type[Exception], ...]
"""The exceptions by which a back end says that a worker has died."""

_WORKER_START, _QUICK_RUN = 2.0, 0.05  # seconds
_QUICK_ORDERS = 1000


class Workers:
    """They start when the first job needs them, and serve all later jobs until ``close``."""

    def __init__(self, config: SweepConfig, warn: Callable[[str], None]) -> None:
        self._backend, self._timeout, self._warn = config.backend, config.timeout, warn
        self._cores = config.n_jobs
        if config.n_jobs < 0:
            self._cores = max(1, joblib.cpu_count() + 1 + config.n_jobs)
        self._running = contextlib.ExitStack()
        self._size = 0
        self._deaths: Deaths = ()
        self._children = Children()
        self._compiled: set[tuple[str, bool]] = set()

    def run(self, jobs: Iterator[Job], count: int, progress: Progress) -> Runs:
        """The runs of ``count`` jobs, as they finish."""
        name, timeout = self._backend.name, self._timeout
        size = max(self._size, min(self._cores, count))
        if self._cores // count > 1 and self._backend.address is None:
            jobs = (replace(job, workers=self._cores // count) for job in jobs)
        if size == 1 and name != "dask" and timeout is None:
            yield from (run_in_caller(job, progress.within) for job in jobs)
            return

        jobs = self._after_compiling(jobs)
        if name == "loky" and timeout is None and self._size == 0:
            first = yield from _while_quick(jobs)
        else:
            first = next(jobs)
        if first is not None:
            self._start(size)
            yield from self._on_workers(itertools.chain([first], jobs), progress)

    def close(self) -> None:
        self._running.close()
        self._size = 0

    def _start(self, size: int) -> None:
        if size == self._size:
            return
        self.close()
        config = self._backend
        if self._timeout is not None and config.name == "loky":
            # Killing one of loky's workers would end the runs of all the others. So a thread
            # waits for each run, which has a child process to itself.
            config = BackendConfig("threads")
            self._children = Children(threads=max(1, joblib.cpu_count() // size))
            self._running.callback(self._children.close)
        self._deaths = self._running.enter_context(backend(config, size, self._warn))
        self._size = size

    def _on_workers(self, jobs: Iterator[Job], progress: Progress) -> Runs:
        timeout = self._timeout
        if self._backend.name == "dask":
            from rmfs.sweep.execution.dask_backend import run_on_worker, scheduler_watched

            task = partial(run_on_worker, timeout=timeout)
            with scheduler_watched():
                yield from _surviving(task, jobs, self._deaths, self._warn)
        elif timeout is not None:
            listen = progress.within if self._size == 1 else None
            yield from _parallel(lambda job: self._children.run(job, timeout, listen), jobs)
        elif self._backend.name == "threads":
            with _stoppable() as in_thread:
                yield from _parallel(in_thread, jobs)
        else:
            yield from _surviving(run_in_process, jobs, self._deaths, self._warn)

    def _after_compiling(self, jobs: Iterator[Job]) -> Iterator[Job]:
        """Compile before each strategy's first job, on all cores, so that workers only load."""
        for job in jobs:
            kind = job.strategy.target.name, job.stock
            if job.solves and kind not in self._compiled:
                self._compiled.add(kind)
                # The run itself reports what goes wrong. A user's code is left to the workers.
                with contextlib.suppress(Exception):
                    problem = tiny_problem() if job.has_user_code else job.problem()
                    prepare(job.strategy.target.unpack(), problem)
            yield job


@contextlib.contextmanager
def backend(config: BackendConfig, workers: int, warn: Callable[[str], None]) -> Iterator[Deaths]:
    """Make ``joblib.Parallel()`` use this back end."""
    if config.name == "threads":
        with joblib.parallel_config("threading", n_jobs=workers):
            yield ()
    elif config.name == "loky":
        options = {"initializer": _serve_parent, "initargs": (os.getpid(), str(Path.cwd()))}
        with joblib.parallel_config("loky", n_jobs=workers, max_nbytes=None, **options):
            yield (TerminatedWorkerError,)
    else:
        if importlib.util.find_spec("distributed") is None:
            raise InputError('backend=dask needs Dask. In the rmfs folder: pip install ".[dask]"')
        from rmfs.sweep.execution.dask_backend import dask_backend

        with dask_backend(workers, config.address, warn) as deaths:
            yield deaths


def _serve_parent(parent: int, folder: str) -> None:
    """Leave Ctrl-C to the sweep's process, and do not outlive it if it is killed.

    joblib keeps its workers for a later sweep only if these arguments are the same.
    """
    os.chdir(folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exit_with(parent)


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
