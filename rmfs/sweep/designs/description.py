"""Every key of a sweep with its value or values, in a form that can serve as a study file."""

from typing import Any

from rmfs.config.keys import Flat, nest, under
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study
from rmfs.config.templates import has_template
from rmfs.config.values import Interval, LogList, Values, first, is_swept, listed, target_name
from rmfs.sweep.designs.grids import Grids
from rmfs.sweep.designs.references import followers


def varying(grids: Grids) -> list[str]:
    """The keys that are given different values in different cells."""
    [one, *others] = grids.all
    differing = (key for key in grids.keys if any(g.get(key) != one.get(key) for g in others))
    keys = list(dict.fromkeys([*grids.swept, *differing]))
    return keys + [f"{group}.name" for group in GROUPS if group in keys]


def describe(grids: Grids, resolved: Flat, unresolved: Flat) -> dict[str, Any]:
    """From the first cell's config. A key that follows one that varies shows its ``${...}``."""
    study, changing = grids.study, varying(grids)
    given = {k: v for k, v in grids.all[0].items() if all(g.get(k) == v for g in grids.all)}
    given |= {k: v for k, v in study.values.items() if is_swept(v) or k == "instance"}
    config = resolved | {key: unresolved[key] for key in followers(unresolved, changing)}
    for key, values in given.items():
        if is_swept(values) or key == "instance":
            config[key] = _shown(values)
        if study.is_own(key) and isinstance(values, list):
            config[key] = _own_values(study, key, values, config.get(key))
    # What a choice brings with it is told by that choice.
    brought = {key for key in changing if key not in given}
    if config.get("instances"):
        brought |= {"orders", "racks", "best"}
    config = {key: value for key, value in config.items() if key not in brought}

    choosing = {*study.groups, *study.preset_keys()}
    groups = [*GROUPS, *(key for key in given if key in choosing - {*GROUPS, "instances"})]
    plain = [key for key in config if key.partition(".")[0] not in groups]
    # The paper's letters first, then the other plain keys, then the groups.
    plain.sort(key=lambda key: ("." in key, not key.isupper()))
    described = nest({study.name_of(key): _plain(config[key]) for key in plain})
    for group in groups:
        if group not in brought:
            names = listed(group, given.get(group) or [resolved[f"{group}.name"]])
            written = [_written_out(study, group, name) for name in names]
            described[study.name_of(group)] = written if len(written) > 1 else written[0]
        for name, value in under(group, config).items():
            key = f"{group}.{name}"
            is_parameter = name not in ("name", "_target_") and value is not None
            if key in given or group not in GROUPS or (is_parameter and group not in changing):
                described[study.name_of(key)] = _plain(value)
    if study.cases:
        described["cases"] = [
            {study.name_of(key): study.spelling(key, v) or _plain(v) for key, v in case.items()}
            for case in study.cases
        ]
    return described


def _own_values(study: Study, key: str, values: list[Any], shown: Any) -> Any:
    """An own key's values in a form that reads back the same: ``1.10``, or ``a,b`` as one text."""
    if any(study.spelling(key, value) for value in values):
        texts = [study.spelling(key, value) or value for value in values]
        return texts if len(texts) > 1 else texts[0]
    is_one_text = isinstance(shown, str) and [shown] == values and not has_template(shown)
    return values if is_one_text and "," in shown else shown


def _written_out(study: Study, key: str, name: str) -> Any:
    """A component or mapping that was written out in place, or else just its name."""
    defined, preset = study.defined.get(f"{key}/{name}"), study.presets.get(f"{key}={name}")
    if key in study.groups or (defined is None and preset is None):
        return name
    keys = {inner: _shown(values) for inner, values in under(key, preset or {}).items()}
    return _plain(nest(keys if defined is None else {"name": name} | defined | keys))


def _shown(values: Values) -> Any:
    if not is_swept(values):
        return first(values)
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
