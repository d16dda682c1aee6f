"""Read a study from its sources, in their order: config.yaml, study files, the command line."""

import glob
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmfs.config.compose import Layer, config_layers, study_layers
from rmfs.config.grammar import parse_values
from rmfs.config.hydra_keys import is_hydra_key, is_request
from rmfs.config.keys import FILE_KEYS, flatten
from rmfs.config.parsing import parse_files
from rmfs.config.schema import GROUPS
from rmfs.config.shared_names import used_as_own
from rmfs.config.study import Study
from rmfs.config.templates import substitute
from rmfs.config.values import Spelled, listed
from rmfs.config.yaml_files import SUFFIXES, find_file, group_files, packaged
from rmfs.model.errors import InputError, unknown

_SWEEPER = "hydra.sweeper.params."


def read_studies(
    overrides: Sequence[str],
    folders: Sequence[Path] = (),
    config_path: Path | None = None,
    config_name: str = "config",
    keywords: Mapping[str, Any] | None = None,
) -> list[Study]:
    """One study per file that ``experiment=`` names, or one without a file, each overridden.

    Args:
        overrides: The ``key=value`` of the command line.
        folders: Further places of studies, config groups and modules.
        config_path: One more, whose file ``config_name`` goes on top of our config.yaml.
        config_name: See ``config_path``.
        keywords: Keys from Python, which win over ``overrides``.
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
    files: Sequence[Path | None] = _find(naming[-1].partition("=")[2], folders) if naming else []
    others = [text for text in overrides if text not in naming]
    return [_read(file, folders, primary, others, keywords or {}) for file in files or [None]]


def assign_layer(study: Study, layer: Layer, keys: Mapping[str, Any]) -> None:
    """Take these keys of a file, after the options that its defaults list chooses."""
    study.layers.append(layer.file)
    # As in Hydra, hydra.sweeper.params wins over a plain key wherever it stands.
    ordered = sorted(keys.items(), key=lambda item: is_hydra_key(item[0]))
    try:
        for key, value in [*layer.choices.items(), *ordered]:
            study.assign(key, _beside(study, Path(layer.file).parent, key, value), layer.file)
    except InputError as error:
        raise InputError(f"In {layer.file}: {error}") from None
    if layer.choices_win:
        study.layers.sort(key=lambda name: name in layer.choices)


def without_package(study: Study, layer: Layer) -> Layer:
    """A file of our keys alone is meant for the top level, even if it has no header to say so."""
    has_own_keys = any(study.is_own(key.lstrip("+")) for key in flatten(layer.content))
    is_placed = layer.header is not None or not study.is_own(layer.package)
    return layer if has_own_keys or is_placed else replace(layer, package="")


def _read(
    file: Path | None,
    folders: Sequence[Path],
    primary: Path | None,
    overrides: Sequence[str],
    keywords: Mapping[str, Any],
) -> Study:
    study = Study(primary=str(primary) if primary else None)
    beside = [file.parent] if file and file.parent != packaged("experiments") else []
    for folder in [*beside, *folders, Path.cwd()]:
        study.add_folder(folder)
    configs, options = config_layers({}, study.folders, study.primary)
    configs = [layer for layer in configs if layer.group is None]
    layers = []
    if file is not None:
        study.file = str(file) if beside else file.stem
        layers = _study_layers(study, file)
    typed = {text.partition("=")[0]: text.partition("=")[2] for text in overrides}
    sources = [options, *(layer.keys | layer.choices for layer in [*configs, *layers]), keywords]
    _find_shared_names(study, [*sources, typed])

    for group, option in options.items():
        if group.partition("/")[0] not in GROUPS:
            study.groups.append(group)
            study.assign(group, [option], configs[-1].file)
    for layer in configs:
        keys = flatten(layer.keys)
        for key, value in keys.items():
            study.claim(key, value, layer.file)
        assign_layer(study, layer, {key: v for key, v in keys.items() if is_request(key, v)})
    for layer in layers:
        assign_layer(study, layer, layer.keys)
    for text in overrides:
        study.override(text)
    for key, value in keywords.items():
        study.assign(key, value)
    return study


def _study_layers(study: Study, file: Path) -> list[Layer]:
    layers = study_layers(file, study.folders)
    if not any(layer.content or layer.choices for layer in layers):
        raise InputError(f"{file} must hold lines of key: value, such as K: 1..8.")
    for layer in reversed(layers):
        if (folder := Path(layer.file).parent) != packaged("experiments"):
            study.add_folder(folder)
    return [without_package(study, layer) for layer in layers]


def _find_shared_names(study: Study, sources: list[Mapping[str, Any]]) -> None:
    """Whose a name is decides how its value is read, so all sources are looked at beforehand."""
    given = {k.removeprefix(_SWEEPER): v for source in sources for k, v in flatten(source).items()}
    files = (file for key in given for file in group_files(key.lstrip("+"), study.folders))
    texts = [file.read_text("utf-8", "replace") for file in files if file.is_file()]
    study.used_as_own += used_as_own(given, [*sources, *texts])


def _find(text: str, folders: Sequence[Path]) -> list[Path]:
    roots = [packaged("experiments"), *folders, *(folder / "experiment" for folder in folders)]
    known = {file.stem: file for root in roots for file in sorted(root.glob("*.y*ml"))}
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


def _beside(study: Study, folder: Path, key: str, value: Any) -> Any:
    """A file's data is looked for beside it first, then in the working folder."""
    if isinstance(value, list):
        return [_beside(study, folder, key, item) for item in value]
    if isinstance(value, dict):
        prefix = "" if key == "cases" else f"{key}."
        return {k: _beside(study, folder, f"{prefix}{k}", item) for k, item in value.items()}
    is_path = key.removeprefix(_SWEEPER) in FILE_KEYS or key.endswith(".data_files")
    if is_path and isinstance(value, str | Spelled) and key not in study.used_as_own:
        pattern = glob.escape(substitute(str(value), lambda _: "\0")).replace("\0", "*")
        # What follows other keys is looked for by its fixed part.
        if pattern.strip("*") and glob.glob(pattern, root_dir=folder):  # noqa: PTH207
            return str(folder.resolve() / str(value))
    return value
