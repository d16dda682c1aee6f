"""The keys that a user's own config groups set, such as those of ``+site=small``."""

from collections.abc import Mapping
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


def group_keys(study: Study, choices: Mapping[str, str | None]) -> Grid:
    """What these options set together. Hydra composes them once, and the study keeps them."""
    label = " ".join(f"{group}={option}" for group, option in choices.items())
    if label not in study.presets:
        for group, option in choices.items():
            options = group_options(group, study.folders)
            if option is not None and option not in options and not has_template(option):
                raise unknown(group, option, options)
        study.presets[label] = _read(study, composition(choices, study.folders, study.primary)[0])
    return study.presets[label]


def _read(study: Study, layers: list[Layer]) -> Grid:
    part = study.part()
    everything = [study.values, study.cases, *(layer.content for layer in layers)]
    overruling = {group.partition("@")[0] for group in study.overruling}
    for layer in layers:
        if layer.group is None:
            for key in flatten(layer.keys):
                part.values.pop(key, None)
        elif layer.group not in GROUPS:
            is_referred_to = referred(everything, flatten(layer.keys))
            _assign(part, layer if is_referred_to else without_package(layer))
            if layer.group not in overruling:
                for key in [key for key in part.values if part.origins.get(key) == layer.file]:
                    if study.is_from_file(key):
                        del part.values[key]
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
