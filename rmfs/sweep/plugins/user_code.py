"""Find the function that a ``_target_`` names, fingerprint it, and keep it for the workers."""

import contextlib
import importlib
import sys
import uuid
from collections.abc import Iterator, Sequence
from typing import Any

from rmfs.config.values import target_name
from rmfs.sweep.plugins.components import Target, resolve
from rmfs.sweep.plugins.fingerprints import Fingerprint, digest, is_local
from rmfs.sweep.plugins.imports import Imports, library_version
from rmfs.sweep.plugins.packing import pack
from rmfs.sweep.plugins.snapshot import Snapshot, scope

_OURS = Snapshot((), token="rmfs")


def load_target(target: Any, folders: Sequence[str], snapshot: Snapshot | None = None) -> Target:
    """From ``module.function``, or from the function itself.

    Args:
        target: A name is imported afresh, as a new process would. A function is taken as it is.
        folders: Where to look, in this order, for a module that is not installed.
        snapshot: That of the sweep's other targets, so that they share their modules.

    Raises:
        InputError: If the name cannot be imported, or is not that of a function.
    """
    if callable(target):
        return load_object(target, folders)
    name = str(target)
    if name.startswith("rmfs."):
        ours = Target(name, "", _OURS)
        ours.unpack()
        return ours
    importlib.invalidate_caches()
    snapshot, root = snapshot or Snapshot(folders), name.replace(":", ".").partition(".")[0]
    imports = _imports_of(name, snapshot)
    if not imports.local and not imports.libraries and root in sys.modules:
        return load_object(resolve(name, folders), folders, name)
    while True:
        snapshot.files |= imports.local
        with scope():
            snapshot.install()
            function = resolve(name, snapshot.folders)
            # The import may have extended sys.path, and so have found more.
            imports = _imports_of(name, snapshot)
            if imports.local.keys() <= snapshot.files.keys():
                # What the import computed counts too, such as a table that it read.
                state = Fingerprint().of(function)
                packed = _packed(function, [], list(imports.local))
                break
        snapshot.modules.clear()
    snapshot.loaded[name] = function
    return _target(name, [state, *_sources(imports, root)], imports, snapshot, True, packed)


def load_object(value: Any, folders: Sequence[str], name: str | None = None) -> Target:
    """A live object, whose modules may differ by now from their files, or have none."""
    importlib.invalidate_caches()
    name, snapshot = name or target_name(value), Snapshot(folders)
    imports, walk = Imports([*sys.path, *snapshot.folders]), Fingerprint()
    state, live, followed = [walk.of(value)], [], 0
    # An import inside a function gets the module that this process has, if it has one.
    while followed < len(walk.uses):
        for owner, uses in walk.uses[followed:]:
            imports.add(uses, owner)
            followed += 1
        for module in imports.local:
            if module in sys.modules and module not in live:
                live.append(module)
                state.append(walk.of(sys.modules[module]))
    doubts = [*imports.doubts, *(f"it refers to an object of type {kind}" for kind in walk.opaque)]
    for module in walk.modules:
        imports.add_module(module)
    # Of these modules it runs only what was met, whatever else they may load.
    imports.doubts = doubts
    snapshot.files = imports.local
    snapshot.modules = {key: sys.modules[key] for key in imports.local if key in sys.modules}
    snapshot.loaded[name] = value
    packed = _packed(value, live, [module for module in walk.modules if is_local(module)])
    root = str(getattr(value, "__module__", "")).partition(".")[0]
    return _target(name, [*state, *_sources(imports, root)], imports, snapshot, False, packed)


def fingerprint(value: Any) -> str:
    """Of any object that Python code gives as a parameter."""
    return load_object(value, ()).code


def _target(
    name: str,
    parts: list[bytes],
    imports: Imports,
    snapshot: Snapshot,
    importable: bool,
    packed: bytes | str,
) -> Target:
    if imports.doubts:
        reason = f"{name} cannot be fingerprinted, since {imports.doubts[0]}."
        return Target(name, uuid.uuid4().hex[:16], snapshot, importable, packed, reason)
    return Target(name, digest(parts), snapshot, importable, packed)


def _imports_of(name: str, snapshot: Snapshot) -> Imports:
    imports = Imports(snapshot.folders, snapshot.files)
    imports.add_module(name.replace(":", "."))
    return imports


def _sources(imports: Imports, own_package: str) -> Iterator[bytes]:
    for name, file in sorted(imports.local.items()):
        yield from (name.encode(), file.content)
    for name, place in sorted(imports.libraries.items()):
        yield from library_version(place, whole=name == own_package)


def _packed(value: Any, live: list[str], local: list[str]) -> bytes | str:
    with contextlib.suppress(Exception):
        return pack((value, {name: sys.modules[name] for name in live}), [*live, *local])
    try:
        # A module holds an open file, say. Workers will import it.
        return pack((value, {}), ())
    except Exception as error:
        return str(error)
