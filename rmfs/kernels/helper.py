"""A second Python process, for work that holds the GIL: compiling, and drawing.

Unlike a pool of ``multiprocessing``, it never imports the user's script, and dies in silence.
Whoever uses one does the work again if it fails, and so meets the error at first hand.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

Item = TypeVar("Item")

_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
_FAILURES = OSError, EOFError, ValueError, TypeError, AttributeError, pickle.PickleError


class HelperError(Exception):
    """The process did not start, or ended before its task did."""


class Helper:
    """Starts at once, takes its tasks in turn, and is killed by ``close``."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._process: Any = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-c", _SERVE, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, **(environment or {})},
            )

    def start(self, task: Callable[[], Iterable[Item]]) -> Iterator[Item]:
        """Set a task going. Take all its items before those of the next task.

        Raises:
            HelperError: From the iterator, in place of an item.
        """
        try:
            self._process.stdin.write(pickle.dumps(task))
            self._process.stdin.flush()
        except _FAILURES:
            self.close()
        return self._items()

    def close(self) -> None:
        if self._process is not None:
            with suppress(OSError), self._process:
                self._process.kill()

    def _items(self) -> Iterator[Any]:
        try:
            while items := pickle.load(self._process.stdout):
                yield from items
        except _FAILURES as error:
            raise HelperError from error


def _serve() -> None:
    """Answer with each item in a list, and then an empty one. End when the input does."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    while True:
        for item in pickle.load(sys.stdin.buffer)():
            answers.write(pickle.dumps([item]))
            answers.flush()
        answers.write(pickle.dumps([]))
        answers.flush()
