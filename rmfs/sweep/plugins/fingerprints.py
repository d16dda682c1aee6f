"""A digest of a live object, with all the code and data that it refers to.

A pickle will not do: it names a cached helper without its code, gives each class of a script a
random number, and lists a set in an order that changes from process to process.
"""

import copyreg
import functools
import hashlib
import sys
import types
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from rmfs.sweep.plugins.imports import Uses, in_library, is_fixed, uses_of
from rmfs.sweep.plugins.packing import LOCKS, global_generator

_PLAIN = (type(None), bool, int, float, complex, str)
_CODE = ("co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_exceptiontable")
_CALLING = ("co_argcount", "co_posonlyargcount", "co_kwonlyargcount", "co_flags")
_BOOKKEEPING = {"_abc_impl", "__slotnames__", "__firstlineno__", "__annotations__", "__module__"}
_READS_ANY_GLOBAL = {"globals", "eval"}


def digest(parts: Iterable[bytes]) -> str:
    """A short hash that tells where one part ends and the next begins."""
    hashes = b"".join(hashlib.sha256(part).digest() for part in parts)
    return hashlib.sha256(hashes).hexdigest()[:16]


def is_local(name: str) -> bool:
    """Whether a module is a user's own, as a script or a notebook is."""
    if is_fixed(name):
        return False
    names = getattr(sys.modules.get(name), "__dict__", {})
    place = names.get("__file__") or next(iter(names.get("__path__", ())), None)
    return name == "__main__" or place is None or not in_library(Path(place))


class Fingerprint:
    """A user's functions, classes and modules count by value, and a library's by name.

    Attributes:
        modules: The modules, a library's too, from which something was met.
        uses: What each function of the user's that was met imports, by its name.
        opaque: The types of the objects that could not be looked into.
    """

    def __init__(self) -> None:
        self.modules: dict[str, None] = {}
        self.uses: list[tuple[str, Uses]] = []
        self.opaque: list[str] = []
        # The objects are kept, so that no other takes their id.
        self._seen: dict[int, tuple[int, Any]] = {}

    def of(self, value: Any) -> bytes:
        kind = type(value)
        if kind in _PLAIN:
            return ascii(value).encode()
        if kind is bytes:
            return b"bytes" + hashlib.sha256(value).digest()
        if kind in (set, frozenset):
            return digest([b"set", *sorted(map(self._of_member, value))]).encode()
        if kind is not tuple:
            if id(value) in self._seen:
                return b"seen %d" % self._seen[id(value)][0]
            self._seen[id(value)] = len(self._seen), value
        try:
            parts = [self.of(part) for part in self._parts(value)]
        except Exception:
            self.opaque.append(kind.__name__)
            parts = []
        return digest([kind.__name__.encode(), *parts]).encode()

    def _of_member(self, value: Any) -> bytes:
        """Whichever member of a set comes first, it must leave no trace in the others."""
        if type(value) in _PLAIN:
            return self.of(value)
        seen = self._seen.copy()
        try:
            return self.of(value)
        finally:
            self._seen = seen

    def _parts(self, value: Any) -> Iterable[Any]:
        if type(value) in (tuple, list):
            return value
        if type(value) in (dict, types.MappingProxyType):
            return value.items()
        if isinstance(value, types.CodeType):
            return [getattr(value, name) for name in (*_CODE, *_CALLING)]
        if isinstance(value, types.FunctionType):
            return self._function(value)
        if isinstance(value, types.ModuleType):
            own = {k: v for k, v in vars(value).items() if not k.startswith("__")}
            return [value.__name__, *(_sorted(own) if self._meet(value.__name__) else ())]
        if isinstance(value, type):
            if not self._meet(value.__module__):
                return [value.__module__, value.__qualname__]
            own = {k: v for k, v in vars(value).items() if k not in _BOOKKEEPING}
            return [value.__qualname__, value.__bases__, *_sorted(own)]
        return self._object(value)

    def _function(self, function: types.FunctionType) -> Iterator[Any]:
        names = function.__globals__
        home = str(names.get("__name__", "__main__"))
        yield function.__qualname__
        if self._meet(home):
            uses = uses_of(function.__code__, names.get("__package__"))
            self.uses.append((function.__qualname__, uses))
            read = dict.fromkeys(names if _READS_ANY_GLOBAL & {*uses.globals} else uses.globals)
            yield function.__code__
            yield from _sorted({k: names[k] for k in read if k in names and k[:2] != "__"})
        elif getattr(sys.modules.get(home), function.__qualname__, None) is function:
            yield home
            return
        # A library's decorator may hold a user's function.
        yield function.__defaults__, function.__kwdefaults__, *_sorted(vars(function))
        for cell in function.__closure__ or ():
            if cell != types.CellType():
                yield cell.cell_contents

    def _object(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if isinstance(value, (*LOCKS, types.GetSetDescriptorType)) or global_generator(value):
            return []
        if isinstance(value, staticmethod | classmethod | functools._lru_cache_wrapper):
            return [value.__wrapped__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if kind.__module__.startswith(("numba.", "rmfs.")) and hasattr(value, "py_func"):
            return [value.py_func, value.targetoptions]
        reduce: Any = copyreg.dispatch_table.get(kind)
        recipe = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(recipe, str):
            home = getattr(value, "__module__", None) or kind.__module__
            return [home, recipe, getattr(value, "__dict__", None) if self._meet(home) else None]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]

    def _meet(self, module: str) -> bool:
        self.modules[module] = None
        return is_local(module)


def _sorted(members: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return sorted(members.items(), key=lambda member: member[0])
