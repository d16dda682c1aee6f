"""When kernels are compiled, and for how long. This module does not need Numba."""

import contextlib
import gc
import threading
import time
from collections.abc import Callable, Iterator

Watcher = Callable[[], contextlib.AbstractContextManager[object]]

watchers: list[Watcher] = []
"""Each is entered around the compilation of a kernel, but not around its loading from disk."""


class NotCompiledError(Exception):
    """A kernel is not on disk, and was called under ``loading_only``."""


class _Thread(threading.local):
    def __init__(self) -> None:
        self.seconds = 0.0  # spent on loading and compiling so far
        self.busy = False  # whether it is loading or compiling a kernel
        self.loading_only = False


_thread = _Thread()


def stopwatch() -> Callable[[], float]:
    """The seconds from now on, but for those in which this thread loads or compiles a kernel."""
    thread = vars(_thread)  # This thread's fields, even if another thread reads the stopwatch.
    start = time.perf_counter() - thread["seconds"]
    return lambda: float(time.perf_counter() - thread["seconds"] - start)


@contextlib.contextmanager
def loading_only() -> Iterator[None]:
    """Raise ``NotCompiledError`` in place of compiling."""
    previous, _thread.loading_only = _thread.loading_only, True
    try:
        yield
    finally:
        _thread.loading_only = previous


@contextlib.contextmanager
def preparing(*, compiles: bool) -> Iterator[None]:
    """Around the loading or compiling of one kernel, which may include that of its callees."""
    if _thread.busy:
        yield
        return
    if compiles and _thread.loading_only:
        raise NotCompiledError
    with contextlib.ExitStack() as stack:
        for watcher in watchers if compiles else ():
            stack.enter_context(watcher())
        if gc.isenabled():
            # The compiler makes millions of objects, and the collector would scan them often:
            # with it, compiling takes about 25% longer.
            gc.disable()
            stack.callback(gc.enable)
        start, _thread.busy = time.perf_counter(), True
        try:
            yield
        finally:
            _thread.busy = False
            _thread.seconds += time.perf_counter() - start
