"""The keys that config groups such as ``+site=small`` and ``floor=rawsim`` set."""

from collections.abc import Callable

from rmfs.config.compose import Choices, Layer, config_layers
from rmfs.config.keys import check_key, flatten, is_parameter
from rmfs.config.schema import GROUPS
from rmfs.config.study import Grid, Study
from rmfs.config.study_files import assign_layer, without_package
from rmfs.config.templates import has_template, referred
from rmfs.config.yaml_files import group_options
from rmfs.model.errors import InputError, unknown

Warn = Callable[[str], None]


def group_keys(study: Study, choices: Choices, warn: Warn) -> Grid:
    """What these options set together. Hydra composes them once, and the study keeps them."""
    label = " ".join(f"{group}={option}" for group, option in choices.items())
    if label not in study.presets:
        for group, option in choices.items():
            options = group_options(group, study.folders)
            if option is not None and option not in options and not has_template(option):
                raise unknown(group, option, options)
        layers = config_layers(choices, study.folders, study.primary)[0]
        study.presets[label] = _read(study, layers, warn)
    return study.presets[label]


def _read(study: Study, layers: list[Layer], warn: Warn) -> Grid:
    part = study.part()
    everything = [study.values, study.cases, *(layer.content for layer in layers)]
    for layer in layers:
        if layer.group is None:  # A config.yaml wins over the groups that stand before it.
            for key in flatten(layer.keys):
                part.values.pop(key, None)
        elif layer.group not in GROUPS:
            is_referred_to = referred(everything, flatten(layer.keys))
            _assign(part, layer if is_referred_to else without_package(study, layer))
            for key in [key for key in part.values if part.origins[key] == layer.file]:
                if _is_set_later(study, key, layer.group):
                    del part.values[key]
                    if layer.group in study.swept():
                        warn(f"{key} does not follow {layer.group}: {study.origins[key]} sets it.")
    for group in part.groups:
        raise InputError(f"A group's file must choose {group} under defaults: - /{group}: name.")
    return part.values | ({"cases": part.cases} if part.cases else {})


def _is_set_later(study: Study, key: str, group: str) -> bool:
    """Whether a file that stands after the group in the study's layers sets the key."""
    names = [name.partition("@")[0] if name in study.groups else name for name in study.layers]
    later = names[names.index(group) :] if group in names else names
    return key in study.values and study.origins[key] in later


def _assign(part: Study, layer: Layer) -> None:
    """Our keys are read as in a study. The user's own are data, and a list stays a list."""
    ours = {}
    for name, content in layer.keys.items():
        leaves = flatten({name: content})
        for key, value in leaves.items():
            part.claim(key, value, layer.file)
        if not (any(map(part.is_own, leaves)) or (layer.package and is_parameter(name))):
            ours[name] = content
            continue
        for key, value in leaves.items():
            check_key(key)
            part.values[key], part.origins[key] = [part.plain(key, value)], layer.file
    assign_layer(part, layer, ours)
