"""A results folder in one zip file, with all that repeats it and nothing that names its maker.

The results lie at the top. The user's folders become ``inputs``, ``inputs-2`` and so on, each with
only the files that the sweep used.
"""

import contextlib
import getpass
import json
import os
import platform
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import rmfs
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study
from rmfs.config.yaml_files import group_files, packaged
from rmfs.model.errors import listing, writing
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.reanalysis import reanalyze
from rmfs.sweep.storage.folder import PROVENANCE, Provenance
from rmfs.sweep.storage.paths import PACK, Moves, absolute_paths, moved, moved_text
from rmfs.sweep.storage.provenance import data_files, input_files
from rmfs.sweep.storage.recorded import changes

_BINARY = (".png", ".pdf")
_README = """\
These are results of rmfs {version}, with the inputs, code and config that made them.
report.html is the report, if one was made, and results.csv has a row per run.

Install rmfs, and the libraries in the versions of requirements.txt. Then, in this folder,

    rmfs repeat . cache=null

runs the sweep again, and says whether the numbers came out the same.
"""


def pack(folder: Path, sweep: Sweep, provenance: Provenance, out: Path) -> list[str]:
    """Write the zip file ``out`` for a results folder and its sweep, and return the warnings."""
    study = sweep.study
    warnings = []
    if changed := changes(sweep, provenance):
        warnings.append(f"Results may differ, since these have changed: {listing(changed)}.")

    configs, modules = set(_config_files(study)), dict(_modules(sweep))
    verbatim = {*map(Path, input_files(sweep)), *_indexes(study), *modules}
    _prepare(provenance, modules.values())
    needed = {*configs, *verbatim, *absolute_paths(provenance["study"])}
    homes = _homes(Path(study.working_folder), [*needed, *_data_roots(sweep)])
    cleaner = _Cleaner(folder, provenance, homes)

    with writing(out, "Choose another out=."), tempfile.TemporaryDirectory() as temporary:
        top = Path(temporary, "pack")
        for name in provenance.get("files", ()):
            if _is_inside(folder / name, folder):
                _write(top / name, cleaner.result(folder / name))
        for name, text in {
            PROVENANCE: cleaner.provenance(provenance),
            **_guide(provenance),
        }.items():
            _write(top / name, text.encode())
        if _has_paths_as_labels(sweep):
            if sweep.config.minimize or sweep.config.maximize:
                warnings.append("The report and figures of this search show absolute paths.")
            else:
                reanalyze(top, top, {})  # Figures and tables cannot be cleaned as text.
        for file in configs:
            _write(top / cleaner.place(file), cleaner.config(file))
        members = {file.relative_to(top).as_posix(): file for file in sorted(top.rglob("*"))}
        _zip(members | {cleaner.place(file): file for file in sorted(verbatim - configs)}, out)
    if telling := [cleaner.place(file) for file in sorted(modules) if cleaner.is_telling(file)]:
        warnings.append(
            f"Code is packed as it is, and {listing(telling)} names a folder of this machine. It "
            "may not run elsewhere."
        )
    return warnings


class _Cleaner:
    """Takes paths, the user's name and the host's name out of what goes into the pack."""

    def __init__(self, folder: Path, provenance: Provenance, homes: Moves) -> None:
        self.homes = homes
        self.hosts = {provenance.get("machine", {}).get("host"), platform.node()} - {None, ""}
        self.others = {
            str(Path.home()): "~",
            sys.base_prefix: "python",
            sys.prefix: "python",
            str(Path(rmfs.__file__).parent): "rmfs",
            str(packaged("conf")): "rmfs/conf",
            str(packaged("experiments")): "rmfs/experiments",
            str(folder.resolve()): ".",
        }
        for key in ("out", "cache"):
            if Path(place := provenance.get("config", {}).get(key) or "").is_absolute():
                self.others[place] = "." if key == "out" else "outputs/store"
        # Results may have moved since they were written.
        self.earlier = {old: new for old, new in provenance.pop("moves").items() if old != new}

    def place(self, file: Path) -> str:
        """The name of a user's file in the zip file."""
        home = max((home for home in self.homes if file.is_relative_to(home)), key=len)
        return Path(self.homes[home], file.relative_to(home)).as_posix()

    def provenance(self, provenance: Provenance) -> str:
        provenance.get("machine", {}).pop("host", None)
        in_pack = {home: f"{PACK}/{name}" for home, name in self.homes.items()}
        cleaned = moved(provenance, self.others | dict(self.homes))
        for key in ("study", "inputs", "working_folder"):
            cleaned[key] = moved(provenance.get(key, {}), self.others | in_pack)
        cleaned["folder"] = PACK
        for key in cleaned.keys() & {"command", "warnings", "alerts", "notes"}:
            cleaned[key] = json.loads(self._anonymous(json.dumps(cleaned[key])))
        return json.dumps(cleaned, indent=2) + "\n"

    def result(self, file: Path) -> bytes:
        if file.suffix in _BINARY:
            return file.read_bytes()
        text = file.read_bytes().decode("utf-8", "surrogateescape")
        text = moved_text(moved_text(text, self.earlier), self.others | dict(self.homes))
        if file.suffix in (".log", ".html") or file.name == "config.yaml":
            text = self._anonymous(text, has_paths=file.suffix == ".log")
        return text.encode("utf-8", "surrogateescape")

    def config(self, file: Path) -> bytes:
        """A YAML file looks for data beside itself, so its paths start from there."""
        start = Path(self.place(file)).parent
        relative = {home: os.path.relpath(name, start) for home, name in self.homes.items()}
        text = file.read_bytes().decode("utf-8", "surrogateescape")
        return moved_text(text, self.others | relative).encode("utf-8", "surrogateescape")

    def is_telling(self, file: Path) -> bool:
        text = file.read_text("utf-8", "replace")
        return moved_text(text, {str(Path.home()): "~", **self.homes}) != text

    def _anonymous(self, text: str, *, has_paths: bool = False) -> str:
        """For what a run or the user wrote freely. Any other path keeps only its last part."""
        for host in self.hosts:
            text = re.sub(rf"(?<![\w/+.<-]){re.escape(host)}(?![\w/+-])", "anonymous", text)
        if has_paths:
            with contextlib.suppress(OSError, KeyError):  # A container may have no user name.
                text = re.sub(rf"\b{re.escape(getpass.getuser())}\b", "anonymous", text)
        before = r"[\s\"'(=]" if has_paths else "="
        return re.sub(rf"(?<={before})(?:/[\w.-]+)+/(?=[\w.-])", "", text)


def _prepare(provenance: Provenance, module_roots: Iterable[Path]) -> None:
    """Let the stored study find all its modules, and no store or cluster of this machine's."""
    study = provenance["study"]
    study["folders"] = list(dict.fromkeys([*study["folders"], *map(str, module_roots)]))
    local = ("out", "cache", "backend.address")
    for keys in (study["values"], *study.get("presets", {}).values()):
        for key in local:
            keys.pop(key, None)
    for config in study["composed"].values():
        config |= {"out": None, "cache": "outputs/store", "backend.address": None}


def _homes(working: Path, paths: Iterable[Path]) -> Moves:
    """The user's outermost folders, each with its name in the pack."""
    shipped = (packaged("conf"), packaged("experiments"))
    theirs = (path for path in paths if not any(map(path.is_relative_to, shipped)))
    folders = {path if path.is_dir() else path.parent for path in theirs if path.name}
    homes: list[Path] = []
    for folder in sorted({working, *folders}, key=lambda folder: (len(folder.parts), folder)):
        # A folder above the user's home would bring the user's name along.
        if not any(folder.is_relative_to(h) and h not in Path.home().parents for h in homes):
            homes.append(folder)
    homes.sort(key=lambda home: not working.is_relative_to(home))
    names = ["inputs", *(f"inputs-{number}" for number in range(2, len(homes) + 1))]
    return dict(zip(map(str, homes), names, strict=True))


def _config_files(study: Study) -> Iterator[Path]:
    """The user's study files, and the files of the config groups that are in use."""
    files = [Path(study.working_folder, layer) for layer in study.layers]
    for group in (*GROUPS, *study.groups):
        files += group_files(group, study.folders, ours=False)
    for file in (file.resolve() for file in files if file.is_file()):
        if not file.is_relative_to(packaged("conf")) and file.parent != packaged("experiments"):
            yield file


def _modules(sweep: Sweep) -> Iterator[tuple[Path, Path]]:
    """Each file of the user's code, and the folder from which it is imported."""
    for target in sweep.targets:
        for name, module in target.snapshot.files.items():
            if module.path is not None:
                depth = name.count(".") + (module.folders is not None)
                yield Path(module.path), Path(module.path).parents[depth]


def _indexes(study: Study) -> Iterator[Path]:
    for folder in absolute_paths(study.values.get("instances")):
        if (folder / "index.csv").is_file():
            yield folder / "index.csv"


def _data_roots(sweep: Sweep) -> Iterator[Path]:
    """Code that opens ``../data/a.csv`` needs the folder above its own."""
    for file in data_files(sweep):
        for parent in file.parents:
            if parent.name == "..":
                yield Path(os.path.normpath(parent))


def _guide(provenance: Provenance) -> dict[str, str]:
    versions = dict(provenance.get("versions", {}))
    ours, python = versions.pop("rmfs", ""), versions.pop("python", "")
    pins = [f"{library}=={version}\n" for library, version in versions.items()]
    return {
        "README.txt": _README.format(version=ours),
        "requirements.txt": "".join([f"# rmfs {ours} on Python {python}\n", *pins]),
    }


def _has_paths_as_labels(sweep: Sweep) -> bool:
    labels = {str(cell.columns.get(key)) for cell in sweep.cells for key in sweep.dimensions}
    return any(Path(label).is_absolute() for label in labels)


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)


def _zip(members: Mapping[str, Path], out: Path) -> None:
    """An earlier ``out`` stays whole until the new one is complete."""
    out.parent.mkdir(parents=True, exist_ok=True)
    draft = out.with_name(f".{out.name}.draft")
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name, file in members.items():
                if file.is_file():
                    archive.write(file, name)
        draft.replace(out)
    finally:
        draft.unlink(missing_ok=True)


def _is_inside(file: Path, folder: Path) -> bool:
    return file.is_file() and file.resolve().is_relative_to(folder.resolve())
