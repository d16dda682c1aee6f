"""Seed ``random`` and ``numpy.random`` for a run, and give the caller's state back afterwards."""

import contextlib
import pickle
import random
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

import numpy as np

from rmfs.model.streams import Stream, stream

T = TypeVar("T")


@contextlib.contextmanager
def seeded(seed: int, rep: int) -> Iterator[None]:
    """For one run at a time. Like every stream, this one is paired across strategies."""
    python, numpy = random.getstate(), np.random.get_state(legacy=False)  # noqa: NPY002
    words = stream(Stream.GLOBAL_GENERATORS, seed, rep).integers(
        2**32, size=(2, 4), dtype=np.uint32
    )
    random.seed(words[0].tobytes())
    np.random.seed(words[1])  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002


class _Turns:
    """Threads share the generators. Their runs overlap until one is seen to draw from them."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._seeding = contextlib.ExitStack()
        self._running: list[Hashable] = []
        self._drawing: set[Hashable] = set()
        self._started = 0
        self._state: Any = None

    def run(self, task: Callable[[], T], kind: Hashable, seed: int, rep: int) -> T:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._may_start(kind))
                if alone := not self._running:
                    self._seeding.enter_context(seeded(seed, rep))
                    self._state = _state()
                self._running.append(kind)
                self._started += 1
                started = self._started
            try:
                result = task()
            finally:
                with self._changed:
                    overlapped = not alone or self._started != started
                    if disturbed := overlapped and _state() != self._state:
                        self._drawing.add(kind)
                    self._running.remove(kind)
                    if not self._running:
                        self._seeding.close()
                    self._changed.notify_all()
            if not disturbed:
                return result

    def _may_start(self, kind: Hashable) -> bool:
        return not self._running or self._drawing.isdisjoint([kind, *self._running])


def _state() -> tuple[Any, ...]:
    return random.getstate(), pickle.dumps(np.random.get_state(legacy=False))  # noqa: NPY002


_turns = _Turns()


def run_seeded(task: Callable[[], T], kind: Hashable, seed: int, rep: int) -> T:
    """As under ``seeded``, from any thread.

    If the generators moved while the task ran beside another, it runs again, and from then on
    tasks of its ``kind`` run alone.
    """
    return _turns.run(task, kind, seed, rep)
