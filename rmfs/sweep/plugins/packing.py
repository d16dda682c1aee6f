"""Send a user's live function to workers, with the code and data that it has in this process."""

import contextlib
import functools
import io
import random
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any

import cloudpickle
import numpy as np

LOCKS = {type(threading.Lock()): "Lock", type(threading.RLock()): "RLock"}

_GENERATORS: dict[str, Any] = {"random": random.seed, "numpy.random": np.random.rand}


def global_generator(value: Any) -> str | None:
    """The module whose hidden generator this is. ``from random import shuffle`` refers to it."""
    return next((name for name, method in _GENERATORS.items() if method.__self__ is value), None)


def pack(value: Any, by_value: Iterable[str]) -> bytes:
    """What is defined in the modules ``by_value`` travels whole, and the rest by name."""
    known = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for name in set(by_value) - known:
            if getattr(module := sys.modules.get(name), "__name__", None) == name:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        file = io.BytesIO()
        _Pickler(file).dump(value)
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if type(value) in LOCKS:
            return _new_lock, (LOCKS[type(value)],)
        if module := global_generator(value):
            return _generator, (module,)
        if isinstance(value, functools._lru_cache_wrapper):
            whole = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            if value.__module__ in whole or "<locals>" in value.__wrapped__.__qualname__:
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _new_lock(kind: str) -> Any:
    return getattr(threading, kind)()


def _generator(module: str) -> Any:
    return _GENERATORS[module].__self__


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)
