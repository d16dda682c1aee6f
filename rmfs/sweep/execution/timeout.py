"""A hard limit on a run: it takes place in a child process, which can be killed.

Nothing less stops compiled code. A child serves one run after another, and is replaced when it
dies. It sends pickles: its deadline whenever that changes, its progress, and at last the run.
"""

import contextlib
import faulthandler
import importlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import cloudpickle

from rmfs.kernels import compile_time
from rmfs.solvers.compilation import mark_as_worker
from rmfs.solvers.context import Progress
from rmfs.sweep.execution import output
from rmfs.sweep.execution.job import Job, execute
from rmfs.sweep.execution.run import Run
from rmfs.sweep.execution.worker import as_in_run, import_targets

_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
_GRACE = 0.5
"""Seconds for a child to say where it is stuck and end itself, before it is killed."""

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)

_LONGEST = 1e6
"""Timers overflow on some systems beyond this many seconds."""


class Children:
    """The child processes of one sweep or one Dask worker. Any thread may call ``run``.

    Args:
        threads: The most threads that BLAS, OpenMP and Numba may start in a child, unless the
            environment says otherwise. This is the cap that joblib sets in its own workers.
    """

    def __init__(self, threads: int | None = None) -> None:
        self._threads = threads
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._closed = False

    def run(self, job: Job, seconds: float, progress: Progress | None = None) -> Run:
        """A child that dies in time may have been killed from outside, so it gets a second try."""
        for _ in range(2):
            with self._child() as child:
                run = child.run(job, seconds, progress)
                if child.alive or run.timed_out:
                    break
        return run

    def close(self) -> None:
        """End all children. A thread that waits for one cleans up after it."""
        with self._lock:
            self._closed = True
            for child in self._busy:
                child.kill()
            while self._idle:
                self._idle.pop().close()

    @contextlib.contextmanager
    def _child(self) -> Iterator["_Child"]:
        with self._lock:
            if self._closed:
                raise InterruptedError
            child = self._idle.pop() if self._idle else _Child(self._threads)
            self._busy.add(child)
        reusable = False
        try:
            yield child
            reusable = child.alive
        finally:
            with self._lock:
                self._busy.remove(child)
                if reusable and not self._closed:
                    self._idle.append(child)
                else:
                    child.close()


class _Child:
    def __init__(self, threads: int | None) -> None:
        caps = {}
        if threads is not None:
            caps = dict.fromkeys(_THREAD_VARIABLES, str(threads))
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # In a session of its own, it does not hear Ctrl-C, and dies with all that it starts.
        self._process: Any = subprocess.Popen(
            [sys.executable, "-u", "-c", _CHILD, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=caps | os.environ,
            start_new_session=True,
        )
        self._deadline: float | None = None
        self._timer: threading.Timer | None = None
        self.alive = True

    def run(self, job: Job, seconds: float, progress: Progress | None) -> Run:
        request = cloudpickle.dumps((job, seconds, progress is not None))
        try:
            run = self._exchange(request, progress)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            run = self._ended(job, seconds)
        finally:
            self._set_deadline(None)
        return replace(run, output=output.text_of(self._log))

    def kill(self) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(OSError):
                if os.name == "posix":
                    os.killpg(self._process.pid, signal.SIGKILL)
                else:
                    self._process.kill()

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(OSError), self._log, self._process:
            pass

    def _exchange(self, request: bytes, progress: Progress | None) -> Run:
        self._process.stdin.write(request)
        self._process.stdin.flush()
        while not isinstance(message := pickle.load(self._process.stdout), Run):
            if not isinstance(message, tuple):
                self._set_deadline(message)
            elif progress is not None:
                progress(*message)
        return message

    def _set_deadline(self, deadline: float | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._deadline, self._timer = deadline, None
        if deadline is not None:
            self._timer = threading.Timer(deadline + _GRACE - time.time(), self.kill)
            self._timer.daemon = True
            self._timer.start()

    def _ended(self, job: Job, seconds: float) -> Run:
        self.alive = False
        late = self._deadline is not None and time.time() >= self._deadline
        self.kill()
        status = self._process.wait()
        if late:
            return Run(
                job.key, error=f"It was ended after {seconds:g} s (timeout).", timed_out=True
            )
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        return Run(job.key, error=death_of_worker(how))


def death_of_worker(how: str) -> str:
    """The error of a run whose process is gone."""
    return f"Its worker was killed ({how}), by a crash or for lack of memory."


def exit_with(parent: int) -> None:
    """Do not outlive the parent process, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class _Alarm:
    """Ends this process with the traceback of each thread. It does not need the GIL."""

    def __init__(self, tell: Callable[[Any], None]) -> None:
        self._tell = tell
        self._deadline: float | None = None

    def set(self, seconds: float | None) -> None:
        if seconds is None:
            faulthandler.cancel_dump_traceback_later()
            self._deadline = None
        else:
            seconds = min(max(seconds, 0.001), _LONGEST)
            self._deadline = time.time() + seconds
        self._tell(self._deadline)
        if seconds is not None:
            faulthandler.dump_traceback_later(seconds, file=2, exit=True)

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Else a kernel that takes longer to compile than the limit would never get on disk."""
        left = None if self._deadline is None else self._deadline - time.time()
        self.set(None)
        try:
            yield
        finally:
            self.set(left)


def _serve() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    log, lock = os.fdopen(os.dup(2), "wb", buffering=0), threading.Lock()

    def tell(message: Any) -> None:
        with lock:
            answers.write(pickle.dumps(message))
            answers.flush()

    alarm = _Alarm(tell)
    exit_with(os.getppid())
    mark_as_worker()
    faulthandler.enable(file=2)
    compile_time.watchers.append(alarm.paused)
    importlib.import_module("rmfs.kernels.compiled")
    while requests.peek(1):
        job, seconds, reports = pickle.load(requests)
        import_targets(job)
        log.truncate(log.seek(0))
        with as_in_run(job.seed, job.rep), output.whole_process(log):
            alarm.set(seconds)
            run = execute(job, (lambda *state: tell(state)) if reports else None)
            alarm.set(None)
        tell(run)
