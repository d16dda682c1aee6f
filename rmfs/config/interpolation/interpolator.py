"""Resolve a cell's interpolations with OmegaConf.

OmegaConf takes milliseconds over a whole config. So it is shown only the keys that are referred
to, and is asked once for each set of their values.
"""

import contextlib
import functools
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf, _utils, base, grammar_parser
from omegaconf.errors import OmegaConfBaseException

from rmfs.config.interpolation.arithmetic import evaluate, refusal
from rmfs.config.interpolation.templates import referred, substitute
from rmfs.config.keys import Flat, nest, under
from rmfs.config.schema import GROUPS
from rmfs.model.errors import InputError

_cached_parse = functools.lru_cache(1024)(grammar_parser.parse)


class Interpolator:
    """``environment`` records what ``oc.env`` reads, and is believed before the real one."""

    def __init__(self, environment: dict[str, str | None]) -> None:
        self._environment = environment
        self._inputs: dict[Any, list[str]] = {}
        self._resolved: dict[str, Flat] = {}
        # Resolvers are global, and the caller may have an `eval` of its own.
        OmegaConf.register_new_resolver("rmfs.eval", _eval, replace=True)

    def resolve(self, config: Flat, keys: list[str]) -> Flat:
        """The values of these keys of the config."""
        context = {key: config[key] for key in self._needed(config, keys)}
        question = repr((keys, context))
        if question not in self._resolved:
            self._resolved[question] = self._ask(context, keys)
        return self._resolved[question]

    def _needed(self, config: Flat, keys: list[str]) -> list[str]:
        shape = repr([(key, config[key]) for key in keys]), tuple(config)
        if shape not in self._inputs:
            needed, new = list(keys), keys
            while new:
                values = self._prepared([config[key] for key in new])
                new = [key for key in referred(values, config) if key not in needed]
                needed += new
            self._inputs[shape] = needed
        return self._inputs[shape]

    def _ask(self, context: Flat, keys: list[str]) -> Flat:
        leaves = {key: value for key, value in context.items() if not under(key, context)}
        nested = nest(self._prepared(leaves))
        known = self._environment.items()
        if variables := {
            name: text.replace("${", r"\${") for name, text in known if text is not None
        }:
            nested["_environment_"] = variables
        key, found = keys[0], {}
        try:
            with _parsing_once():
                root = OmegaConf.create(nested, flags={"allow_objects": True})
                for key in keys:
                    value = OmegaConf.select(root, key, throw_on_missing=True)
                    is_nested = OmegaConf.is_config(value)
                    found[key] = OmegaConf.to_container(value, resolve=True) if is_nested else value
        except (OmegaConfBaseException, RecursionError) as error:
            cause = str(error).splitlines()[0].split("while resolving interpolation: ")[-1]
            key = getattr(error, "full_key", None) or key
            if absent := re.fullmatch(r"Interpolation key '(.+)' not found", cause):
                cause = f"There is no key {absent[1]}. Check its spelling, or add it: +{absent[1]}="
            raise InputError(f"Cannot resolve {key}={context.get(key)}: {cause}.") from None
        return found

    def _prepared(self, value: Any) -> Any:
        if isinstance(value, str):
            return substitute(value, self._rewritten)
        if isinstance(value, Mapping):
            return {key: self._prepared(item) for key, item in value.items()}
        return [self._prepared(item) for item in value] if isinstance(value, list) else value

    def _rewritten(self, interpolation: str) -> str:
        """One ``${...}`` in a form that OmegaConf can resolve outside a Hydra job."""
        body = interpolation[2:-1]
        resolver, _, arguments = (part.strip() for part in body.partition(":"))
        if resolver == "eval" and arguments:
            return self._quoted_eval(arguments)
        if resolver == "oc.env" and (name := arguments.partition(",")[0].strip()).isidentifier():
            if self._environment.setdefault(name, os.environ.get(name)) is not None:
                return f"${{_environment_.{name}}}"
            if "," in arguments:
                return f"${{oc.select:_environment_.{self._prepared(arguments)}}}"
        if resolver == "hydra" and arguments == "runtime.cwd":
            return str(Path.cwd())
        if resolver == "hydra" and arguments.startswith("runtime.choices."):
            group = arguments.removeprefix("runtime.choices.")
            return f"${{{group}.name}}" if group in GROUPS else f"${{{group}}}"
        if resolver == "now" and not OmegaConf.has_resolver("now"):
            from hydra.core.utils import setup_globals

            setup_globals()
        return f"${{{self._prepared(body)}}}"

    def _quoted_eval(self, expression: str) -> str:
        """``max(1,${N})`` as ``${rmfs.eval:'max(1,#)',${N}}``, which OmegaConf's grammar takes."""
        operands = []

        def take_out(interpolation: str) -> str:
            operands.append(self._rewritten(interpolation))
            return "#"

        quoted = expression[0] == expression[-1] and expression[0] in "'\""
        formula = substitute(expression[1:-1] if quoted else expression, take_out)
        if set(formula) & set("'\"\\") or formula.count("#") != len(operands):
            raise InputError(f"{refusal(expression)}.")
        return "${rmfs.eval:" + ",".join([f"'{formula}'", *operands]) + "}"


@contextlib.contextmanager
def _parsing_once() -> Iterator[None]:
    """OmegaConf 2.3 parses a text anew each time that it meets it, which is most of its time."""
    parse = vars(base)["parse"]
    vars(base)["parse"] = vars(_utils)["parse"] = _cached_parse
    try:
        yield
    finally:
        vars(base)["parse"] = vars(_utils)["parse"] = parse


def _eval(formula: str, *operands: Any) -> Any:
    """Each operand stands in brackets, so that -2 squared is 4."""
    first, *pieces = formula.split("#")
    texts = (str(operand) if str(operand).isalnum() else f"({operand})" for operand in operands)
    return evaluate(first + "".join(map(str.__add__, texts, pieces)))
