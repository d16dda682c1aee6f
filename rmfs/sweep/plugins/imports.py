"""What a user's code imports, found without running it."""

import contextlib
import dis
import importlib.util
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple, cast

_IMPORTERS = {"import_module", "__import__"}
_LOADERS = {"run_path", "run_module", "spec_from_file_location", "SourceFileLoader"}
_LOADS_GLOBAL = {"LOAD_GLOBAL", "LOAD_NAME"}


class ModuleFile(NamedTuple):
    """``folders`` hold a package's modules. A package without ``__init__.py`` has no ``path``."""

    path: str | None
    content: bytes
    folders: tuple[str, ...] | None

    @property
    def is_python(self) -> bool:
        return self.path is None or self.path.endswith(".py")


@dataclass
class Uses:
    """What some code takes from outside itself. ``hidden`` is a call that loads unknown code."""

    modules: list[str] = field(default_factory=list)
    globals: list[str] = field(default_factory=list)
    hidden: str | None = None
    extends_path: bool = False


@dataclass
class Imports:
    """The local modules and the installed libraries that some code can reach.

    Args:
        folders: Where to look first for a module that is not installed.
        known: Files that were read before, and are not read again.
    """

    folders: Sequence[str]
    known: dict[str, ModuleFile] = field(default_factory=dict)
    local: dict[str, ModuleFile] = field(default_factory=dict)
    libraries: dict[str, Path] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    def add(self, uses: Uses, owner: str) -> None:
        """Follow the imports of ``owner``, at the top of its file or inside its functions."""
        if uses.hidden:
            self.doubts.append(f"{owner} loads code through {uses.hidden}()")
        for name in uses.modules:
            root = name.partition(".")[0]
            if not self.add_module(name) and uses.extends_path and not self.add_module(root):
                self.doubts.append(f"{owner} finds {root} by changing sys.path as it runs")

    def add_module(self, name: str) -> bool:
        """Whether it exists."""
        parent, _, last = name.rpartition(".")
        root = name.partition(".")[0]
        if parent and not self.add_module(parent):
            return False
        if name in self.local or root in self.libraries or is_fixed(root) or root == "__main__":
            return True
        if (file := self.known.get(name)) is None:
            if parent:
                spec = PathFinder.find_spec(last, self.local[parent].folders or ())
            else:
                spec = _find(name, self.folders)
            if spec is None or (place := _place(spec)) is None:
                return False
            if not parent and in_library(place):
                self.libraries[name] = place
                return True
            file = _read(spec)
        self.local[name] = file
        if file.is_python:
            with contextlib.suppress(SyntaxError, ValueError):
                code = compile(file.content, str(file.path), "exec", dont_inherit=True)
                self.add(uses_of(code, parent if file.folders is None else name), name)
        return True


def uses_of(code: CodeType, package: str | None) -> Uses:
    """Read from the bytecode, since a function of a notebook has no source file."""
    uses = Uses()
    for block in _blocks(code):
        names = set(block.co_names)
        uses.extends_path |= {"sys", "path"} <= names and bool({"insert", "append"} & names)
        steps = [
            s for s in dis.get_instructions(block) if s.opname not in ("EXTENDED_ARG", "PUSH_NULL")
        ]
        for place, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                level, members = steps[place - 2].argval, steps[place - 1].argval or ()
                with contextlib.suppress(ImportError):
                    base = importlib.util.resolve_name("." * level + step.argval, package)
                    uses.modules += [base, *(f"{base}.{member}" for member in members)]
            elif step.opname in _LOADS_GLOBAL or step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                _note_name(uses, step, steps[place + 1 : place + 3])
    return uses


def _note_name(uses: Uses, step: dis.Instruction, following: list[dis.Instruction]) -> None:
    name, is_global = step.argval, step.opname in _LOADS_GLOBAL
    if is_global:
        uses.globals.append(name)
    if name in _IMPORTERS:
        argument, call = following[0], following[-1]
        if argument.opname == "LOAD_CONST" and call.opname in ("PRECALL", "CALL"):
            uses.modules.append(str(argument.argval))
        else:
            uses.hidden = name
    elif name in _LOADERS or (is_global and name == "exec"):
        uses.hidden = name


def _blocks(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)


def is_fixed(module: str) -> bool:
    """Whether it is Python's own, or ours, which every run's key covers anyway."""
    root = module.partition(".")[0]
    return root == "rmfs" or root in sys.stdlib_module_names


def in_library(path: Path) -> bool:
    """Whether a file was installed, as opposed to lying among a user's own."""
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(installed) or path.is_relative_to(sysconfig.get_path("stdlib"))


def library_version(place: Path, *, whole: bool = False) -> Iterable[bytes]:
    """What changes with an upgrade. Python's own list of distributions takes long to read."""
    top = place.parent if place.stem == "__init__" else place
    records = top.parent.glob(f"{top.name.partition('.')[0]}-*.dist-info")
    yield from sorted(record.name.encode() for record in records)
    files = sorted(top.rglob("*.py")) if whole and top.is_dir() else [place]
    yield from (file.read_bytes() for file in files if file.suffix == ".py" and file.is_file())


def _find(name: str, folders: Sequence[str]) -> ModuleSpec | None:
    """A library comes before the folders, so that a stray numpy.py does no harm."""
    finders = (
        finder for finder in sys.meta_path if type(finder).__module__.split(".")[0] != "rmfs"
    )
    usual = next(filter(None, (finder.find_spec(name, None) for finder in finders)), None)
    if usual is not None and (place := _place(usual)) is not None and in_library(place):
        return usual
    near = PathFinder.find_spec(name, list(folders))
    return near if near is not None and (near.origin or usual is None) else usual


def _place(spec: ModuleSpec) -> Path | None:
    place = spec.origin or next(iter(spec.submodule_search_locations or ()), None)
    return None if place is None else Path(place).absolute()


def _read(spec: ModuleSpec) -> ModuleFile:
    inside = spec.submodule_search_locations
    folders = None if inside is None else tuple(inside)
    if spec.origin is None:
        return ModuleFile(None, b"", folders)
    return ModuleFile(spec.origin, cast(Any, spec.loader).get_data(spec.origin), folders)
