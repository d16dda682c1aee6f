"""A study as a results folder stores it, so that its sweep repeats even if config files change.

Version 1 has no ``version``. It told which layer wins by ``overruling``, and knew no shared names.
"""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

from rmfs.config.shared_names import SHARED
from rmfs.config.study import Study
from rmfs.config.values import Interval, LogList, Values
from rmfs.model.errors import InputError

VERSION = 2
BEFORE_THE_KEY = {"floor.queue": None}
"""For each newer key whose default changes results, the value that does what was done before."""

_FIELDS = (
    *("file", "values", "cases", "defined", "composed", "folders", "primary", "groups"),
    *("presets", "layers", "origins", "claimed", "spellings", "environment", "working_folder"),
)


def study_to_json(study: Study) -> dict[str, Any]:
    data = {name: getattr(study, name) for name in _FIELDS}
    return {"version": VERSION, **_with_grids(data, values_to_json)}


def study_from_json(data: Mapping[str, Any]) -> Study:
    """Raises an ``InputError`` for a version that is newer than ours."""
    version = data.get("version", 1)
    if version > VERSION:
        raise InputError("A newer version of rmfs wrote these results. Upgrade rmfs.")
    stored = {name: deepcopy(data[name]) for name in _FIELDS if name in data}
    study = Study(**_with_grids(stored, values_from_json))
    if version == 1:
        study.layers = _layers(study, data.get("overruling", {}))
        # None of these names was ours then.
        used = {*study.given(), *(key for config in study.composed.values() for key in config)}
        study.claimed = [key for key in SHARED if key in used]
    return study


def values_to_json(values: Values) -> Any:
    if isinstance(values, Interval):
        return {"interval": [values.low, values.high]} | ({"log": True} if values.log else {})
    if isinstance(values, range):
        return {"range": [values.start, values.stop, values.step]}
    return {"log": list(values)} if isinstance(values, LogList) else list(values)


def values_from_json(data: Any) -> Values:
    if isinstance(data, list):
        return data
    if "interval" in data:
        low, high = data["interval"]
        return Interval(low, high, "log" in data)
    return range(*data["range"]) if "range" in data else LogList(data["log"])


def _with_grids(data: Mapping[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    def grid(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: convert(value) for key, value in values.items()}

    presets = {label: grid(preset) for label, preset in data.get("presets", {}).items()}
    return {**data, "values": grid(data["values"]), "presets": presets}


def _layers(study: Study, overruling: Mapping[str, list[str]]) -> list[str]:
    """Each group stands after the files whose keys it overruled, and before all others."""
    layers = []
    for group, keys in overruling.items():
        layers += [*(study.origins[key] for key in keys if study.is_from_file(key)), group]
    layers += [origin for key, origin in study.origins.items() if study.is_from_file(key)]
    return list(dict.fromkeys(layers))
