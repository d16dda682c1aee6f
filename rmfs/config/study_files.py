"""Study files: the keys of the command line, written in YAML."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from rmfs.config.compose import CONFIG_ERRORS, packaged
from rmfs.config.schema import GROUPS
from rmfs.config.study import FILE_KEYS, Study
from rmfs.config.values import listed, parse_files, parse_values
from rmfs.model.errors import InputError, unknown
from rmfs.model.text import decode, encoding_of

_SUFFIXES = (".yaml", ".yml")


def read_studies(overrides: Sequence[str], folders: Sequence[Path] = ()) -> list[Study]:
    """One study per file that ``experiment=`` names, or one without a file, each overridden."""
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"There is no config folder {folder}. Check the path.")
    files: list[Path] = []
    others = []
    for text in overrides:
        key, _, names = text.lstrip("+").partition("=")
        # Any other group of files in a user's config folder holds studies too.
        own_group = key not in (*GROUPS, "") and text.startswith("+")
        if key == "experiment" or (own_group and any((f / key).is_dir() for f in folders)):
            files = _find(key, names, folders)
        else:
            others.append(text)

    studies = []
    for file in files or [None]:  # type: ignore[list-item]
        study = Study()
        for folder in [*folders, Path.cwd()]:
            study.add_folder(folder)
        if file is not None:
            _load(study, file)
        for text in others:
            study.override(text)
        studies.append(study)
    return studies


def _find(group: str, text: str, folders: Sequence[Path]) -> list[Path]:
    roots = [packaged("experiments"), *folders, *(folder / group for folder in folders)]
    known = {
        file.stem: file
        for root in roots
        for file in sorted(root.glob("*"))
        if file.suffix in _SUFFIXES
    }
    is_path = text.rstrip("'\"").endswith(_SUFFIXES) and "," not in text
    [whole, *_] = parse_files(text)
    if whole is not None and (is_path or (Path(whole).is_file() and whole not in known)):
        names = parse_files(text)
    else:
        names = listed(group, parse_values(group, text, list(known)))
    files = []
    for name in (str(name) for name in names if name is not None):
        if name in known:
            files.append(known[name])
        elif Path(name).is_file():
            files.append(Path(name))
        elif name.endswith(_SUFFIXES):
            raise InputError(f"There is no study file {name}. Check the path.")
        else:
            raise unknown(group, name, known)
    return list(dict.fromkeys(files))


def _content(file: Path) -> dict[Any, Any]:
    try:
        data = file.read_bytes()
        if encoding_of(data) == "cp1252":
            raise ValueError("YAML must be Unicode. Save it as UTF-8.")
        content = OmegaConf.to_container(OmegaConf.load(io.StringIO(decode(data))))
    except (*CONFIG_ERRORS, OSError) as error:
        cause = " ".join(str(error).replace('in "<file>",', "at").split())
        raise InputError(f"Cannot read the study file {file}: {cause}") from None
    if not content or not isinstance(content, dict):
        raise InputError(f"{file} must hold lines of key: value, such as K: 1..8.")
    return content


def _load(study: Study, file: Path) -> None:
    content = _content(file)
    study.file = file.stem
    if file.parent != packaged("experiments"):
        study.file = str(file)
        study.add_folder(file.parent)
    try:
        for key, value in _assignments(content).items():
            study.assign(key, _beside(file, key, value))
    except InputError as error:
        raise InputError(f"In {file}: {error}") from None


def _assignments(content: Mapping[Any, Any]) -> dict[str, Any]:
    """Top-level keys, and those that Hydra users write under ``defaults`` and the sweeper."""
    found: dict[Any, Any] = {}
    for key, value in content.items():
        if key == "defaults" and isinstance(value, list):
            for choice in (entry for entry in value if isinstance(entry, dict)):
                found |= {group.split()[-1].lstrip("/"): name for group, name in choice.items()}
        elif key == "hydra" and isinstance(value, dict):
            found |= (value.get("sweeper") or {}).get("params") or {}
        elif key in found and isinstance(value, dict):
            found |= {f"{key}.{name}": inner for name, inner in value.items()}
        else:
            found[key] = value
    return {str(key).lstrip("+"): value for key, value in found.items()}


def _beside(file: Path, key: str, value: Any) -> Any:
    """A study's data files are looked for beside it first, then in the working folder."""
    if isinstance(value, list):
        return [_beside(file, key, item) for item in value]
    if key == "cases" and isinstance(value, dict):
        return {name: _beside(file, name, item) for name, item in value.items()}
    if key in FILE_KEYS and isinstance(value, str) and (file.parent / value).exists():
        return file.parent / value
    return value
