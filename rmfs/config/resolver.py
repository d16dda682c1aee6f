"""From the keys that a cell sets to the value of every key, with each ``${...}`` resolved."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydra.core.utils import setup_globals
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rmfs.config.compose import compose
from rmfs.config.keys import FILE_KEYS, KEY_TYPES, Flat, check_key, is_text, nest, under
from rmfs.config.parsing import scalar, settled
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study
from rmfs.config.templates import has_template, literal, referred, substitute
from rmfs.config.values import mapped
from rmfs.model.arithmetic import evaluate, refusal
from rmfs.model.errors import InputError


class Resolver:
    """Fills in a study's defaults, which it composes once per choice of config groups."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._answers: dict[str, Flat] = {}

    def config(self, given: Mapping[str, Any]) -> Flat:
        """Every key's value, for the values given."""
        config = self.unresolved(given)
        following = [key for key, value in config.items() if has_template(value)]
        return config | self._resolved(config, following) if following else config

    def unresolved(self, given: Mapping[str, Any]) -> Flat:
        """The same, with each ``${...}`` as it was written."""
        config = self.defaults(given) | {k: v for k, v in given.items() if k not in GROUPS}
        if config["orders"] is not None and "N" not in given:
            config["N"] = None
        if "instance" in config:
            config["instance"] = literal(config["instance"])
        return config

    def defaults(self, given: Mapping[str, Any]) -> Flat:
        """The defaults under the options that are given for our config groups."""
        study = self.study
        choices = {group: given[group] for group in GROUPS if group in given}
        for group in [group for group, name in choices.items() if has_template(name)]:
            others = {k: v for k, v in given.items() if k not in GROUPS or not has_template(v)}
            config = self.unresolved(others) | {f"_{group}": given[group]}
            choices[group] = str(self._resolved(config, [f"_{group}"])[f"_{group}"])
        label = " ".join(f"{group}={name}" for group, name in choices.items())
        if label not in study.composed:
            composed = compose(choices, study.folders, study.defined, study.primary)
            for key, value in composed.items():
                check_key(key)
                composed[key] = study.plain(key, value)
            study.composed[label] = composed
        return study.composed[label]

    def _resolved(self, config: Flat, keys: list[str]) -> Flat:
        """OmegaConf takes milliseconds, so it sees only the keys needed, once per set of values."""
        needed, new = list(keys), keys
        while new:
            values = [mapped(_rewritten, config[key]) for key in new]
            new = [key for key in referred(values, config) if key not in needed]
            needed += new
        context = {key: config[key] for key in needed}
        question = repr((keys, context))
        if question not in self._answers:
            self._answers[question] = _Interpolation(self.study, context).resolve(keys)
        return self._answers[question]


class _Interpolation:
    """One question to OmegaConf. It sees ``1.10`` as typed, and a number is made of that later."""

    def __init__(self, study: Study, context: Flat) -> None:
        self.study, self.context = study, context
        self.texts = {key: study.spelling(key, value) for key, value in context.items()}
        self.numbers = {text: context[key] for key, text in self.texts.items() if text}
        # Resolvers are global, and the caller may have an `eval` of its own.
        OmegaConf.register_new_resolver("rmfs.eval", self._eval, replace=True)
        OmegaConf.register_new_resolver("rmfs.env", self._variable, replace=True)
        if not OmegaConf.has_resolver("now"):
            setup_globals()

    def resolve(self, keys: list[str]) -> Flat:
        key, found = keys[0], {}
        try:
            root = OmegaConf.create(self._tree(), flags={"allow_objects": True})
            for key in keys:
                value = OmegaConf.select(root, self._place(key), throw_on_missing=True)
                if OmegaConf.is_config(value):
                    value = OmegaConf.to_container(value, resolve=True)
                found[key] = self._settled(key, value)
        except (OmegaConfBaseException, RecursionError) as error:
            cause = str(error).splitlines()[0].split("while resolving interpolation: ")[-1]
            key = getattr(error, "full_key", None) or key
            if absent := re.fullmatch(r"Interpolation key '(.+)' not found", cause):
                cause = f"There is no key {absent[1]}. Check its spelling, or add it: +{absent[1]}="
            raise InputError(f"Cannot resolve {key}={self.context.get(key)}: {cause}.") from None
        # A key that names a file is a label, so its column shows what was typed.
        naming = referred([self.context[key] for key in keys if key in FILE_KEYS], self.context)
        return found | {key: self.texts[key] for key in naming if self.texts[key]}

    def _place(self, key: str) -> str:
        """A key with further keys below it, such as ``shift``, has its value beside them."""
        return f"{key}._value_" if under(key, self.context) else key

    def _tree(self) -> dict[str, Any]:
        places = {key: self._place(key) for key in self.context if key not in self.study.groups}

        def placed(interpolation: str) -> str:
            body = substitute(interpolation[2:-1], placed)
            return f"${{{places.get(body, body)}}}"

        tree = {}
        for key, value in self.context.items():
            value = self.texts[key] or mapped(_rewritten, value)
            if key in places or not under(key, self.context):
                tree[self._place(key)] = substitute(value, placed) if type(value) is str else value
        return nest(tree)

    def _settled(self, key: str, value: Any) -> Any:
        name = self.study.name_of(key)
        if name in FILE_KEYS and isinstance(value, str):
            path = Path(self.study.working_folder, os.path.expanduser(value))  # noqa: PTH111
            return os.path.normpath(path)
        if isinstance(value, str) and name in KEY_TYPES and value not in self.numbers:
            value = scalar(name, value)  # An environment variable is text, whatever it spells.
        if not is_text(name):
            value = mapped(self._as_number, value)
        try:
            return settled(name, value)
        except InputError as error:
            raise InputError(f"{error} It comes from {key}={self.context[key]}.") from None

    def _as_number(self, value: Any) -> Any:
        return self.numbers.get(value, value) if isinstance(value, str) else value

    def _variable(self, name: str, *default: Any) -> str | None:
        """``oc.env``, but the study records what it reads, and is believed before the system."""
        value = self.study.environment.setdefault(name, os.environ.get(name))
        if value is None and not default:
            raise InputError(f"The environment variable {name} is not set")
        if value is None and default[0] is not None:
            return str(default[0])
        return value

    def _eval(self, formula: str, *operands: Any) -> Any:
        """Each operand stands in brackets, so that -2 squared is 4."""
        for operand in map(str, map(self._as_number, operands)):
            text = str(int(operand)) if operand.isdecimal() else operand
            formula = formula.replace("#", text if text.isalnum() else f"({text})", 1)
        return evaluate(formula)


def _rewritten(value: Any) -> Any:
    """Each ``${...}`` in a form that OmegaConf can resolve outside a Hydra job."""
    return substitute(value, _rewritten_interpolation) if isinstance(value, str) else value


def _rewritten_interpolation(interpolation: str) -> str:
    body = interpolation[2:-1]
    resolver, _, arguments = (part.strip() for part in body.partition(":"))
    if resolver == "eval" and arguments:
        return _quoted_eval(arguments)
    if resolver == "oc.env":
        return f"${{rmfs.env:{_rewritten(arguments)}}}"
    if resolver == "hydra" and arguments == "runtime.cwd":
        return literal(str(Path.cwd()))
    if resolver == "hydra" and arguments.startswith("runtime.choices."):
        group = arguments.removeprefix("runtime.choices.")
        return f"${{{group}.name}}" if group in GROUPS else f"${{{group}}}"
    return f"${{{_rewritten(body)}}}"


def _quoted_eval(expression: str) -> str:
    """``max(1,${N})`` as ``${rmfs.eval:'max(1,#)',${N}}``, which OmegaConf's grammar takes."""
    operands = []

    def take_out(interpolation: str) -> str:
        operands.append(_rewritten_interpolation(interpolation))
        return "#"

    is_quoted = expression[0] == expression[-1] and expression[0] in "'\""
    formula = substitute(expression[1:-1] if is_quoted else expression, take_out)
    if set(formula) & set("'\"\\") or formula.count("#") != len(operands):
        raise InputError(f"{refusal(expression)}.")
    return "${rmfs.eval:" + ",".join([f"'{formula}'", *operands]) + "}"
