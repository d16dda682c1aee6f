"""Study files: the keys of the command line, written in YAML."""

import glob
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rmfs.config.compose import composition, is_request
from rmfs.config.from_hydra.settings import is_hydra_key
from rmfs.config.interpolation.templates import substitute
from rmfs.config.keys import FILE_KEYS, flatten, is_own
from rmfs.config.parsing import parse_files, parse_values
from rmfs.config.schema import GROUPS
from rmfs.config.search_path import SUFFIXES, Layer, find_file, packaged
from rmfs.config.study import Study
from rmfs.config.values import listed
from rmfs.model.errors import InputError, unknown


def read_studies(
    overrides: Sequence[str],
    folders: Sequence[Path] = (),
    config_path: Path | None = None,
    config_name: str = "config",
) -> list[Study]:
    """One study per file that ``experiment=`` names, or one without a file, each overridden.

    Args:
        overrides: The ``key=value`` of the command line.
        folders: Further places of studies, config groups and modules.
        config_path: One more, whose file ``config_name`` goes on top of our config.yaml.
        config_name: See ``config_path``.
    """
    folders = [config_path, *folders] if config_path else folders
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"There is no config folder {folder}. Check the path.")
    primary = config_path and find_file(config_name, [config_path.resolve()])
    if config_path and not primary:
        raise InputError(
            f"{config_path} has no {config_name}.yaml. Name another with --config-name, or add "
            "the folder to ours with --config-dir."
        )
    naming = [text for text in overrides if text.lstrip("+").startswith("experiment=")]
    files = _find(naming[-1].partition("=")[2], folders) if naming else []

    studies = []
    for file in files or [None]:  # type: ignore[list-item]
        study = Study(primary=str(primary) if primary else None)
        beside = [file.parent] if file and file.parent != packaged("experiments") else []
        for folder in [*beside, *folders, Path.cwd()]:
            study.add_folder(folder)
        _load_primary(study)
        if file is not None:
            study.file = str(file) if beside else file.stem
            _load(study, file)
        for text in overrides:
            if text not in naming:
                study.override(text)
        studies.append(study)
    return studies


def assign_layer(study: Study, layer: Layer, keys: Mapping[str, Any]) -> None:
    """Take these keys of a file, after the options that its defaults list chooses."""
    # As in Hydra, hydra.sweeper.params wins over a plain key wherever it stands.
    ordered = sorted(keys.items(), key=lambda item: is_hydra_key(item[0]))
    try:
        for key, value in [*layer.choices.items(), *ordered]:
            study.assign(key, _beside(Path(layer.file).parent, key, value), layer.file)
    except InputError as error:
        raise InputError(f"In {layer.file}: {error}") from None
    if layer.choices_win:
        study.overruling |= {group: list(study.values) for group in layer.choices}


def without_package(layer: Layer) -> Layer:
    """A file of our keys alone is meant for the top level, even if it has no header to say so."""
    ours = not any(is_own(key.lstrip("+")) for key in layer.content)
    is_placed = layer.has_header or not layer.package or not is_own(layer.package)
    return layer._replace(package="") if ours and not is_placed else layer


def _find(text: str, folders: Sequence[Path]) -> list[Path]:
    roots = [packaged("experiments"), *folders, *(folder / "experiment" for folder in folders)]
    known = {
        file.stem: file
        for root in roots
        for file in sorted(root.glob("*"))
        if file.suffix in SUFFIXES
    }
    is_path = text.rstrip("'\"").endswith(SUFFIXES) and "," not in text
    [whole, *_] = parse_files(text)
    if whole is not None and (is_path or (Path(whole).is_file() and whole not in known)):
        names = parse_files(text)
    else:
        names = listed("experiment", parse_values("experiment", text, list(known)))
    files = []
    for name in (str(name) for name in names if name is not None):
        if name in known:
            files.append(known[name])
        elif Path(name).is_file():
            files.append(Path(name))
        elif name.endswith(SUFFIXES):
            raise InputError(f"There is no study file {name}. Check the path.")
        else:
            raise unknown("experiment", name, known)
    return list(dict.fromkeys(files))


def _load_primary(study: Study) -> None:
    """What config.yaml asks for beyond defaults: sweeps, Hydra's keys, and the user's groups."""
    layers, options = composition({}, study.folders, study.primary)
    layers = [layer for layer in layers if layer.group is None]
    for group, option in options.items():
        if group.partition("/")[0] not in GROUPS:
            study.groups.append(group)
            study.assign(group, [option], layers[-1].file)
    for layer in layers:
        keys = flatten(layer.keys)
        assign_layer(study, layer, {key: v for key, v in keys.items() if is_request(key, v)})


def _load(study: Study, file: Path) -> None:
    from rmfs.config.from_hydra.defaults_list import study_layers

    layers = study_layers(file, study.folders)
    if not any(layer.content or layer.choices for layer in layers):
        raise InputError(f"{file} must hold lines of key: value, such as K: 1..8.")
    for layer in reversed(layers):
        if (folder := Path(layer.file).parent) != packaged("experiments"):
            study.add_folder(folder)
    for layer in map(without_package, layers):
        assign_layer(study, layer, layer.keys)


def _beside(folder: Path, key: str, value: Any) -> Any:
    """A file's data is looked for beside it first, then in the working folder."""
    if isinstance(value, list):
        return [_beside(folder, key, item) for item in value]
    if isinstance(value, dict):
        prefix = "" if key == "cases" else f"{key}."
        return {name: _beside(folder, f"{prefix}{name}", item) for name, item in value.items()}
    is_path = key.removeprefix("hydra.sweeper.params.") in FILE_KEYS or key.endswith(".data_files")
    if is_path and isinstance(value, str):
        pattern = glob.escape(substitute(value, lambda _: "\0")).replace("\0", "*")
        # What follows other keys is looked for by its fixed part.
        if pattern.strip("*") and glob.glob(pattern, root_dir=folder):  # noqa: PTH207
            return str(folder.resolve() / value)
    return value
