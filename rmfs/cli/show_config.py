"""``--cfg job`` and ``--info``: show the config and where it comes from, and run nothing."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rmfs.config.compose import Layer, config_layers, study_layers
from rmfs.config.keys import flatten, nest
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study
from rmfs.config.values import first
from rmfs.config.yaml_files import group_options, packaged, search_path
from rmfs.model.errors import unknown
from rmfs.sweep.designs.expansion import preview
from rmfs.sweep.execution.progress import say
from rmfs.sweep.storage.provenance import to_yaml


def show(studies: list[Study], topic: str | None, package: str | None, *, resolve: bool) -> int:
    """Print each study's config, or the part below ``package``, or one of Hydra's topics."""
    texts = []
    for study in studies:
        config, warnings = preview(study, resolve=resolve)
        for warning in warnings:
            say(f"Warning: {warning}")
        text = _part(config, package) if package not in (None, "_global_") else to_yaml(config)
        texts.append("\n".join(_sections(study, topic, text)) if topic else text)
    print("---\n".join(texts), end="")
    return 0


def _part(config: dict[str, Any], package: Any) -> str:
    flat = flatten(config)
    part = {key: value for key, value in flat.items() if f"{key}.".startswith(f"{package}.")}
    if not part:
        raise unknown("package", package, config)
    if list(part) == [package]:
        return f"{part[package]}\n"
    inner = {key.removeprefix(package).removeprefix(".") or "name": v for key, v in part.items()}
    return f"# @package {package}\n{to_yaml(nest(inner))}"


def _sections(study: Study, topic: str, config: str) -> Iterator[str]:
    configs, studies = _layers(study)
    layers = configs + studies
    rows = [f"{_name(one):<28} {one.package or '_global_':<12} {one.file}" for one in layers]
    sections = {
        "plugins": ("Plugins", ["None are used. Runs are launched by backend= and n_jobs=."]),
        "searchpath": ("Config search path", list(map(str, search_path(study.folders)))),
        "defaults-tree": ("Defaults Tree", [*_tree(configs, None), *_tree(studies, None)]),
        "defaults": ("Defaults List", [f"{'Config path':<28} {'Package':<12} File", *rows]),
        "config": ("Config", config.splitlines()),
    }
    for name, (title, lines) in sections.items():
        if topic in (name, "all") or (topic == "config" and name != "plugins"):
            yield "\n".join([title, "*" * len(title), *lines, ""])


def _layers(study: Study) -> list[list[Layer]]:
    """The files of the first cell's defaults, and those of the study."""
    given = {
        key: first(study.values[key]) for key in (*GROUPS, *study.groups) if key in study.values
    }
    choices = {g: n if n in group_options(g, study.folders) else None for g, n in given.items()}
    # A study that we ship is named without folder or suffix.
    shipped = packaged("experiments") / f"{study.file}.yaml"
    file = shipped if shipped.is_file() else Path(study.file or "")
    return [
        config_layers(choices, study.folders, study.primary)[0],
        study_layers(file, study.folders) if study.file else [],
    ]


def _name(layer: Layer) -> str:
    return Path(layer.file).name if layer.name.startswith("rmfs-") else layer.name


def _tree(layers: list[Layer], parent: str | None) -> Iterator[str]:
    for layer in (layer for layer in layers if layer.parent == parent):
        yield _name(layer)
        yield from (f"  {line}" for line in _tree(layers, layer.name))
