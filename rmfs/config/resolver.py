"""From the keys that a cell sets to the value of every key."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from rmfs.config.compose import compose
from rmfs.config.interpolation.templates import has_template
from rmfs.config.keys import KEY_TYPES, Flat
from rmfs.config.own_keys import check_key
from rmfs.config.parsing import scalar, settled
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study
from rmfs.model.errors import InputError

if TYPE_CHECKING:
    from rmfs.config.interpolation.interpolator import Interpolator


class Resolver:
    """Fills in a study's defaults, which it composes once per choice of config groups."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._following: dict[int, list[str]] = {}

    def config(self, given: Mapping[str, Any]) -> Flat:
        """Every key's value, for the values given."""
        config = self.unresolved(given)
        keys = dict.fromkeys([*self._following[id(self.defaults(given))], *given])
        if following := [key for key in keys if has_template(config.get(key))]:
            config |= self._resolved(config, following)
        return config

    def unresolved(self, given: Mapping[str, Any]) -> Flat:
        """The same, with each ``${...}`` as it was written."""
        config = self.defaults(given) | {k: v for k, v in given.items() if k not in GROUPS}
        if config["orders"] is not None and "N" not in given:
            config["N"] = None
        return config

    def defaults(self, given: Mapping[str, Any]) -> Flat:
        """The defaults under the options that are given for our config groups."""
        choices = {group: given[group] for group in GROUPS if group in given}
        if following := {group: name for group, name in choices.items() if has_template(name)}:
            others = {key: value for key, value in given.items() if key not in following}
            config = self.unresolved(others) | {f"_{g}": name for g, name in following.items()}
            names = self._resolved(config, [f"_{group}" for group in following])
            choices |= {group: str(names[f"_{group}"]) for group in following}
        study, label = self.study, " ".join(f"{group}={name}" for group, name in choices.items())
        if label not in study.composed:
            composed = compose(choices, study.folders, study.defined, study.primary)
            for key in composed:
                check_key(key)
            study.composed[label] = composed
        defaults = study.composed[label]
        if id(defaults) not in self._following:
            self._following[id(defaults)] = [k for k, v in defaults.items() if has_template(v)]
        return defaults

    def _resolved(self, config: Flat, keys: list[str]) -> Flat:
        found = {}
        for key, value in self._interpolator.resolve(config, keys).items():
            # An environment variable is text, whatever it spells.
            value = scalar(key, value) if isinstance(value, str) and key in KEY_TYPES else value
            try:
                found[key] = settled(key, value)
            except InputError as error:
                raise InputError(f"{error} It comes from {key}={config[key]}.") from None
        return found

    @cached_property
    def _interpolator(self) -> "Interpolator":
        from rmfs.config.interpolation.interpolator import Interpolator

        return Interpolator(self.study.environment)
