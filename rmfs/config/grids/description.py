"""Every key of a sweep with its value or values, in a form that can serve as a study file."""

from typing import Any

from rmfs.config.grids.grids import Grids
from rmfs.config.interpolation.templates import followers
from rmfs.config.keys import Flat, flatten, nest, under
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study
from rmfs.config.targets import target_name
from rmfs.config.values import Interval, LogList, Values, first, is_swept


def varying(grids: Grids) -> list[str]:
    """The keys that are given different values in different cells."""
    [one, *others] = grids.all
    differing = (key for key in grids.keys if any(g.get(key) != one.get(key) for g in others))
    keys = list(dict.fromkeys([*grids.swept, *differing]))
    return keys + [f"{group}.name" for group in GROUPS if group in keys]


def describe(grids: Grids, resolved: Flat, unresolved: Flat) -> dict[str, Any]:
    """From the first cell's config. A key that follows one that varies shows its ``${...}``."""
    study, changing = grids.study, varying(grids)
    config = resolved | {key: unresolved[key] for key in followers(unresolved, changing)}
    common = {k: v for k, v in grids.all[0].items() if all(g.get(k) == v for g in grids.all)}
    given = common | {key: study.values[key] for key in study.swept()}
    # What varies with a choice is told by that choice.
    config = {key: v for key, v in config.items() if key in given or key not in changing}
    config |= {key: _shown(values) for key, values in given.items() if is_swept(values)}
    config |= {key: first(v) for key, v in study.values.items() if key == "instance" not in config}
    if "instances" in study.values:
        config = {k: v for k, v in config.items() if k not in ("orders", "racks", "best")}

    choosing = [
        key for key in given if key in GROUPS or _presets(study, key) or key in study.groups
    ]
    apart = list(dict.fromkeys([*GROUPS, *choosing]))
    plain = [key for key in config if key.partition(".")[0] not in apart]
    # The paper's letters first, then the other plain keys, then the groups.
    plain.sort(key=lambda key: ("." in key, not key.isupper()))
    described = nest({key: _plain(config[key]) for key in plain})
    for key in apart:
        if key in given or key not in changing:
            described[key] = _choices(study, key, given.get(key) or [resolved[f"{key}.name"]])
        parameters = {
            name: value
            for name, value in under(key, config).items()
            if f"{key}.{name}" in given or key not in GROUPS or _is_told(name, value, key, changing)
        }
        described |= {f"{key}.{name}": _plain(value) for name, value in parameters.items()}
    return described | ({"cases": _plain(study.cases)} if study.cases else {})


def _is_told(name: str, value: Any, group: str, changing: list[str]) -> bool:
    return group not in changing and name not in ("name", "_target_") and value is not None


def _presets(study: Study, key: str) -> bool:
    return key != "instances" and any(label.startswith(f"{key}=") for label in study.presets)


def _choices(study: Study, key: str, names: Any) -> Any:
    """Names, and what was written out in place."""

    def written(name: Any) -> Any:
        if key in study.groups or (preset := study.presets.get(f"{key}={name}")) is None:
            preset = None
        keys = {k: _shown(v) if is_swept(v) else v[0] for k, v in under(key, preset or {}).items()}
        if (defined := study.defined.get(f"{key}/{name}")) is not None:
            return _plain(nest({"name": name} | flatten(defined) | keys))
        return name if preset is None else _plain(nest(keys))

    return [written(name) for name in names] if len(names) > 1 else written(names[0])


def _shown(values: Values) -> Any:
    if isinstance(values, Interval):
        text = f"interval({values.low},{values.high})"
        text = f"int({text})" if isinstance(values.low, int) else text
        return f"tag(log,{text})" if values.log else text
    if isinstance(values, LogList):
        return f"tag(log,choice({','.join(map(str, values))}))"
    if isinstance(values, range) and values.step == 1:
        return f"{values[0]}..{values[-1]}"
    return str(values).replace(" ", "") if isinstance(values, range) else list(values)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if value is None or type(value) in (str, int, float, bool):
        return value
    return target_name(value) if callable(value) else repr(value)
