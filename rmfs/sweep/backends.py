"""Where joblib sends the runs. Each back end gives the exceptions that mean a worker has died."""

import contextlib
import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from typing import Any

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from rmfs.model.errors import InputError

Deaths = tuple[type[Exception], ...]

_LOOPBACK = "127.0.0.1"


@contextlib.contextmanager
def backend(name: str, workers: int, address: str | None) -> Iterator[Deaths]:
    """Make ``joblib.Parallel()`` use this back end."""
    if name == "threads":
        with joblib.parallel_config("threading", n_jobs=workers):
            yield ()
    elif name == "loky":
        options = {"initializer": _serve_parent, "initargs": (os.getpid(),)}
        with joblib.parallel_config("loky", n_jobs=workers, max_nbytes=None, **options):
            yield (TerminatedWorkerError,)
    else:
        distributed = _import_dask()
        # With -1, joblib asks the cluster for its size, and never falls back on this process.
        with _client(distributed, workers, address), joblib.parallel_config("dask", n_jobs=-1):
            yield (distributed.KilledWorker,)


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the sweep's process, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _import_dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'backend=dask needs Dask. In the rmfs folder, run: pip install ".[dask]"'
        ) from None
    return distributed


@contextlib.contextmanager
def _client(distributed: Any, workers: int, address: str | None) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        cluster = address or stack.enter_context(local_cluster(workers))
        try:
            stack.enter_context(distributed.Client(cluster, timeout=10))
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address}: {error}. Check backend.address, "
                "or leave it out for a local cluster."
            ) from None
        yield


def local_cluster(workers: int) -> Any:
    """Single-threaded worker processes. Dask's HTTP servers listen everywhere unless told."""
    return _import_dask().LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=f"{_LOOPBACK}:0",
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
        memory_limit=None,
        silence_logs=logging.CRITICAL,
    )
