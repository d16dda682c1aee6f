"""Where joblib sends the runs. Each back end gives the exceptions that mean a worker has died."""

import contextlib
import importlib.util
import os
import signal
from collections.abc import Callable, Iterator
from pathlib import Path

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from rmfs.config.schema import BackendConfig
from rmfs.model.errors import InputError
from rmfs.sweep.execution.timeout import exit_with

Deaths = tuple[type[Exception], ...]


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
