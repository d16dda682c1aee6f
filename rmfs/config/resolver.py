"""From the keys that a cell sets to the value of every key."""

from collections.abc import Mapping
from typing import Any

from omegaconf import OmegaConf

from rmfs.config.compose import CONFIG_ERRORS, compose
from rmfs.config.keys import Flat, flatten, nest
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study, check_key
from rmfs.model.errors import InputError


class Resolver:
    """Fills in a study's defaults, which it composes once per choice of config groups."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._defaults: dict[str, Flat] = {}

    def config(self, given: Mapping[str, Any]) -> Flat:
        """Every key's value, for the values given."""
        config = self.defaults(given) | {k: v for k, v in given.items() if k not in GROUPS}
        if config["orders"] is not None and "N" not in given:
            config["N"] = None
        if any(isinstance(value, str) and "${" in value for value in config.values()):
            return _interpolated(config)
        return config

    def defaults(self, given: Mapping[str, Any]) -> Flat:
        choices = {group: given[group] for group in GROUPS if group in given}
        label = " ".join(f"{group}={choice}" for group, choice in choices.items())
        if label not in self._defaults:
            study = self.study
            if label not in study.composed:
                study.composed[label] = compose(choices, study.folders, study.defined)
            for key in study.composed[label]:
                check_key(key)
            self._defaults[label] = study.composed[label]
        return self._defaults[label]


def _interpolated(config: Flat) -> Flat:
    """Resolve values such as ``${N}``. This is slow, so only cells that have one come here."""
    try:
        nested = OmegaConf.create(nest(config), flags={"allow_objects": True})
        resolved: Any = OmegaConf.to_container(nested, resolve=True)
    except CONFIG_ERRORS as error:
        raise InputError(f"Cannot resolve a ${{...}}: {str(error).splitlines()[0]}.") from None
    return flatten(resolved)
