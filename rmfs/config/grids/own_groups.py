"""The keys that a user's own config groups set, such as those of ``+site=small``."""

from collections.abc import Callable, Mapping
from typing import Any

from rmfs.config.compose import composition
from rmfs.config.interpolation.templates import has_template, referred
from rmfs.config.keys import flatten, is_own, is_parameter
from rmfs.config.own_keys import check_key
from rmfs.config.schema import GROUPS
from rmfs.config.search_path import Layer, group_options
from rmfs.config.study import Grid, Study
from rmfs.config.study_files import assign_layer, without_package
from rmfs.model.errors import InputError, unknown


def group_keys(
    study: Study, choices: Mapping[str, str | None], warn: Callable[[str], None]
) -> Grid:
    """What these options set together. Hydra composes them once, and the study keeps them."""
    label = " ".join(f"{group}={option}" for group, option in choices.items())
    if label not in study.presets:
        for group, option in choices.items():
            options = group_options(group, study.folders)
            if option is not None and option not in options and not has_template(option):
                raise unknown(group, option, options)
        layers = composition(choices, study.folders, study.primary)[0]
        study.presets[label] = _read(study, layers, warn)
    return study.presets[label]


def _read(study: Study, layers: list[Layer], warn: Callable[[str], None]) -> Grid:
    part = study.part()
    everything = [study.values, study.cases, *(layer.content for layer in layers)]
    overruled = {group.partition("@")[0]: keys for group, keys in study.overruling.items()}
    for layer in layers:
        if layer.group is None:
            for key in flatten(layer.keys):
                part.values.pop(key, None)
        elif layer.group not in GROUPS:
            is_referred_to = referred(everything, flatten(layer.keys))
            _assign(part, layer if is_referred_to else without_package(layer))
            for key in [key for key in part.values if key in study.values]:
                if part.origins[key] != layer.file or not study.is_from_file(key):
                    continue
                if key not in overruled.get(layer.group, ()):
                    del part.values[key]
                    if layer.group in study.swept():
                        warn(f"{key} does not follow {layer.group}: {study.origins[key]} sets it.")
    for group in part.groups:
        raise InputError(f"A group's file must choose {group} under defaults: - /{group}: name.")
    return part.values | ({"cases": part.cases} if part.cases else {})


def _assign(part: Study, layer: Layer) -> None:
    """Our keys are read as in a study. The user's own are data, and a list stays a list."""
    ours: dict[str, Any] = {}
    for name, content in layer.keys.items():
        if not (is_own(name) or (layer.package and is_parameter(name))):
            ours[name] = content
            continue
        for key, value in flatten({name: content}).items():
            check_key(key)
            part.values[key], part.origins[key] = [value], layer.file
    assign_layer(part, layer, ours)
