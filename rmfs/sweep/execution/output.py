"""Keep what a run prints or logs, apart from what other runs do at the same time."""

import contextlib
import ctypes
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

MOST_BYTES = 1_000_000
"""Of a longer output, the start and the end are kept."""

_LOG_FORMAT = "[%(asctime)s][%(name)s][%(levelname)s] %(message)s"


class _Capture:
    def __init__(self, file: IO[bytes], echo: bool) -> None:
        self.file, self.echo = file, echo

    def write(self, text: str) -> None:
        # A thread of the run may outlive it, and find the file closed.
        with contextlib.suppress(ValueError):
            self.file.write(text.encode(errors="backslashreplace"))


_by_thread: dict[int | None, _Capture | None] = {}
"""The entry under ``None`` is for all threads that have none of their own."""

_lock = threading.Lock()
_redirection = contextlib.ExitStack()


def _current() -> _Capture | None:
    return _by_thread.get(threading.get_ident(), _by_thread.get(None))


class _Stream:
    """Stands in for ``sys.stdout`` or ``sys.stderr``."""

    def __init__(self, stream: Any) -> None:
        self.uncaptured = stream

    def write(self, text: str) -> int:
        if (capture := _current()) is not None:
            capture.write(text)
        if self.uncaptured is not None and (capture is None or capture.echo):
            self.uncaptured.write(text)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.uncaptured, name)


class _Handler(logging.Handler):
    """``last_resort`` says that Python itself would have shown warnings, for want of a handler."""

    def __init__(self, last_resort: bool) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter(_LOG_FORMAT))
        self._last_resort = last_resort

    def emit(self, record: logging.LogRecord) -> None:
        try:
            line = self.format(record) + "\n"
        except Exception:
            return self.handleError(record)
        if (capture := _current()) is not None:
            capture.write(line)
        shown = capture is None or capture.echo
        if shown and self._last_resort and record.levelno >= logging.WARNING:
            getattr(sys.stderr, "uncaptured", sys.stderr).write(line)


@contextlib.contextmanager
def captured(file: IO[bytes], *, all_threads: bool, echo: bool = False) -> Iterator[None]:
    """Send what Python code prints, or logs at level INFO and above, to a file.

    Args:
        file: Where to.
        all_threads: Whether no other run is under way, so that any thread's output is this one's.
        echo: Whether to show it as well.
    """
    thread = None if all_threads else threading.get_ident()
    with _lock:
        if not _by_thread:
            _redirect(_redirection)
        outer, _by_thread[thread] = _by_thread.get(thread), _Capture(file, echo)
    try:
        yield
    finally:
        with _lock:
            _by_thread[thread] = outer
            if outer is None:
                del _by_thread[thread]
            if not _by_thread:
                _redirection.close()


def _redirect(stack: contextlib.ExitStack) -> None:
    stack.enter_context(contextlib.redirect_stdout(_Stream(sys.stdout)))
    stack.enter_context(contextlib.redirect_stderr(_Stream(sys.stderr)))
    root = logging.getLogger()
    handler = _Handler(last_resort=not root.handlers)
    root.addHandler(handler)
    stack.callback(root.removeHandler, handler)
    if root.level > logging.INFO:
        stack.callback(root.setLevel, root.level)
        root.setLevel(logging.INFO)


def uncaptured(function: Callable[..., None]) -> Callable[..., None]:
    """For what the sweep itself says from within a run that has its process to itself."""

    def call(*arguments: Any) -> None:
        _by_thread[threading.get_ident()] = None
        try:
            function(*arguments)
        finally:
            del _by_thread[threading.get_ident()]

    return call


@contextlib.contextmanager
def whole_process(file: IO[bytes]) -> Iterator[None]:
    """Also send there what compiled code and child processes print. It must be unbuffered."""
    root = logging.getLogger()
    with contextlib.ExitStack() as stack:
        # After logging.basicConfig(), each record would arrive twice.
        for handler in [h for h in root.handlers if type(h) is logging.StreamHandler]:
            root.removeHandler(handler)
            stack.callback(root.addHandler, handler)
        _flush()
        for descriptor in (1, 2):
            saved = os.dup(descriptor)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, descriptor)
            os.dup2(file.fileno(), descriptor)
        stack.callback(_flush)
        with captured(file, all_threads=True):
            yield


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


def text_of(file: IO[bytes]) -> str:
    """What a file has received, shortened to about ``MOST_BYTES``."""
    size, half = file.seek(0, os.SEEK_END), MOST_BYTES // 2
    file.seek(0)
    if size <= MOST_BYTES:
        return file.read().decode(errors="replace")
    start = file.read(half)
    file.seek(size - half)
    gap = f"\n[{size - 2 * half:,} bytes left out]\n".encode()
    return (start + gap + file.read()).decode(errors="replace")
