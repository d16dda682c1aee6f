"""joblib on a Dask cluster. Importing this module needs the ``dask`` extra."""

import atexit
import contextlib
import logging
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from typing import Any

import distributed
import joblib
from joblib._dask import DaskDistributedBackend

from rmfs.model.errors import InputError
from rmfs.sweep.execution.job import Job
from rmfs.sweep.execution.progress import say
from rmfs.sweep.execution.run import Run
from rmfs.sweep.execution.timeout import Children
from rmfs.sweep.execution.worker import run_in_process, run_in_thread

_LOOPBACK = "127.0.0.1"
_LEAVE_CTRL_C_TO_THE_SWEEP = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"
_ROOM_TO_GROW = 128
"""Runs are queued for at least this many threads, since a batch system's workers trickle in."""

_children = Children()
atexit.register(_children.close)


class _Backend(DaskDistributedBackend):
    def __init__(self, client: distributed.Client, least_threads: int) -> None:
        super().__init__(client=client)
        self._least_threads = least_threads

    def effective_n_jobs(self, n_jobs: int) -> int:
        """At 1, joblib would bypass the cluster and solve in this process."""
        return int(max(self._least_threads, sum(self.client.nthreads().values())))

    def submit(self, func: Any, callback: Any = None) -> Any:
        """joblib is not told of a task that Dask gives up on, and would wait for it forever."""

        def tell(done: Future[Any]) -> None:
            if (error := done.exception()) is not None:
                callback(error)

        future = super().submit(func, callback)
        future.add_done_callback(tell)
        return future


@contextlib.contextmanager
def dask_backend(
    workers: int, address: str | None, warn: Callable[[str], None]
) -> Iterator[tuple[type[Exception], ...]]:
    def watch(event: tuple[float, Any]) -> None:
        _, news = event
        if news.get("action") == "remove-worker" and not news.get("expected"):
            warn(f"The Dask worker {news.get('worker')} was lost. Its runs go to another.")

    with contextlib.ExitStack() as stack:
        cluster = address or stack.enter_context(local_cluster(workers))
        client = stack.enter_context(_connect(cluster))
        client.subscribe_topic("all", watch)
        stack.callback(client.unsubscribe_topic, "all")
        if not client.nthreads():
            say("The cluster has no worker yet. The sweep starts when one joins.")
        backend = _Backend(client, _ROOM_TO_GROW if address else 2)
        with joblib.parallel_config(backend, n_jobs=-1):
            yield (distributed.KilledWorker,)


@contextlib.contextmanager
def scheduler_watched() -> Iterator[None]:
    """Turn the loss of the scheduler into an error that says what to do."""
    try:
        yield
    except (CancelledError, distributed.comm.CommClosedError):
        raise InputError("The Dask scheduler is gone. Start it again, and resume.") from None


def run_on_worker(job: Job, timeout: float | None) -> Run:
    """The task that a Dask worker gets."""
    if timeout is not None:
        return _children.run(job, timeout)
    alone = distributed.get_worker().state.nthreads == 1
    in_own_process = multiprocessing.parent_process() is not None
    return run_in_process(job) if alone and in_own_process else run_in_thread(job)


def local_cluster(workers: int) -> distributed.LocalCluster:
    """Single-threaded worker processes. Dask's HTTP servers listen everywhere unless told."""
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=f"{_LOOPBACK}:0",
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
        memory_limit=None,
        preload=[_LEAVE_CTRL_C_TO_THE_SWEEP],
        silence_logs=logging.CRITICAL,
    )


def _connect(cluster: Any) -> distributed.Client:
    try:
        return distributed.Client(cluster, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {cluster}: {error}. Check backend.address, "
            "or leave it out for a local cluster."
        ) from None
