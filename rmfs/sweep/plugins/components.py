"""A strategy, score, demand, storage or measure as config names it: a target and its parameters."""

import contextlib
import functools
import inspect
import pickle
import pkgutil
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from rmfs.model.errors import InputError
from rmfs.sweep.plugins.data_files import DataFile
from rmfs.sweep.plugins.snapshot import Snapshot, scope

_unpacking = threading.RLock()


@dataclass(frozen=True, eq=False)
class Target:
    """A function, a class, or an object that Python code gave as a parameter.

    Attributes:
        name: As config writes it.
        code: The fingerprint of a user's code. It is empty for ours.
        snapshot: The user's modules.
        importable: Whether a worker gets it by importing ``name``.
        packed: Its pickle, or else why it has none.
        unkeyed: Why ``code`` cannot cover all that it runs. ``code`` is then random.
    """

    name: str
    code: str
    snapshot: Snapshot = field(repr=False)
    importable: bool = True
    packed: bytes | str = field(default="", repr=False)
    unkeyed: str | None = None

    def unpack(self) -> Callable[..., Any]:
        """The thing itself. Within a ``scope``, what it imports then comes from the snapshot."""
        loaded = self.snapshot.loaded
        if self.name not in loaded:
            with _unpacking, scope():
                if self.name not in loaded:
                    self.snapshot.install()
                    loaded[self.name] = self._load()
        self.snapshot.install()
        return cast(Callable[..., Any], loaded[self.name])

    @functools.cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        """Those with which the function, or an instance of the class, is called."""
        function = self.unpack()
        return parameters_of(function.__call__ if inspect.isclass(function) else function)

    @property
    def takes_context(self) -> bool:
        return "context" in self.parameters

    def _load(self) -> Any:
        if self.importable:
            try:
                return resolve(self.name, self.snapshot.folders)
            except InputError:
                # Its import may read a file that this machine lacks.
                if isinstance(self.packed, str):
                    raise
        if isinstance(self.packed, str):
            raise InputError(
                f"Cannot send {self.name} to workers: {self.packed}. Define it in a module, "
                "or use n_jobs=1."
            )
        value, modules = pickle.loads(self.packed)
        self.snapshot.modules |= modules
        sys.modules.update(modules)
        return value


def parameters_of(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    """By their names. A compiled function may not tell of any."""
    try:
        return inspect.signature(function).parameters
    except ValueError:
        return {}


def resolve(name: str, folders: Sequence[str]) -> Any:
    """Import the function of this name. An error says that it was sought in these folders."""
    try:
        function = pkgutil.resolve_name(name)
    except (Exception, SystemExit) as error:
        places = " or ".join(folders) or "the working folder"
        raise InputError(
            f"Cannot load '{name}': {type(error).__name__}: {error}. A _target_ is "
            f"module.function, with the module installed or in {places}."
        ) from None
    if not callable(function):
        raise InputError(f"'{name}' is not a function. Name one, as in module.function.")
    return function


@dataclass(frozen=True)
class Component:
    """A parameter is a plain value, another component, or a ``Target`` around any other object.

    ``better`` is what its function says of its numbers: ``lower``, ``higher``, or one of these
    for each column by name.
    """

    target: Target
    parameters: Mapping[str, Any]
    data: tuple[DataFile, ...] = ()
    better: str | Mapping[str, str] | None = None

    def build(self) -> Callable[..., Any]:
        """A function with its parameters bound, or an instance of a class made from them."""
        for file in self.data:
            file.check()
        with scope() if self.has_user_code else contextlib.nullcontext():
            target = self.target.unpack()
            parameters = {name: _built(value) for name, value in self.parameters.items()}
            if inspect.isclass(target):
                return cast(Callable[..., Any], target(**parameters))
        return functools.partial(target, **parameters) if parameters else target

    def identity(self) -> list[Any]:
        """All that decides what it computes."""
        parameters = {name: _identity(value) for name, value in self.parameters.items()}
        return [self.target.name, self.target.code, parameters, *(f.contents for f in self.data)]

    def targets(self) -> Iterator[Target]:
        """Its own, and those among its parameters."""
        yield self.target
        for value in self.parameters.values():
            if isinstance(value, Component):
                yield from value.targets()
            elif isinstance(value, Target):
                yield value

    @property
    def has_user_code(self) -> bool:
        return any(target.code for target in self.targets())

    @property
    def unkeyed(self) -> str | None:
        """Why its runs are never reused, if that is so."""
        return next((target.unkeyed for target in self.targets() if target.unkeyed), None)


def _built(value: Any) -> Any:
    if isinstance(value, Component):
        return value.build()
    return value.unpack() if isinstance(value, Target) else value


def _identity(value: Any) -> Any:
    if isinstance(value, Component):
        return value.identity()
    return value.code if isinstance(value, Target) else value
