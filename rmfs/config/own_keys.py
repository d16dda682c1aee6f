"""A user's own keys, told apart from ours."""

import re
from collections.abc import Iterable
from typing import Any

from rmfs.config.keys import (
    FILE_KEYS,
    KEY_TYPES,
    STUDY_KEYS,
    Flat,
    holds_for_sweep,
    is_entry,
    is_own,
    is_parameter,
    is_reserved,
)
from rmfs.config.parsing import exists, read_values
from rmfs.config.schema import GROUPS
from rmfs.config.templates import referred
from rmfs.config.values import first, is_swept
from rmfs.model.columns import RESERVED_FOR_KEYS
from rmfs.model.errors import InputError, unknown

SHARED = [key for key in KEY_TYPES if not is_reserved(key)]
"""Our keys whose names a user may have given to a key of their own."""

_NAME = re.compile(r"[^\W\d][\w-]*(?:\.[\w-]+)*")
NESTED = [key for key in KEY_TYPES if "." in key]
PLAIN = [*(key for key in KEY_TYPES if "." not in key), *GROUPS, *STUDY_KEYS]


def fits(key: str, value: Any) -> bool:
    """Whether a value makes sense for our key of this name. ``shift: night`` does not."""
    try:
        values = read_values(key, value, (), typed_in=False)
    except InputError:
        return False
    if key in FILE_KEYS and isinstance(path := first(values), str):
        return exists(path) or re.search(r"[./$]", str(value)) is not None
    if KEY_TYPES[key][0] is bool and not isinstance(values, list):
        return False
    return not (is_swept(values) and holds_for_sweep(key))


def used_as_own(given: Flat, texts: list[Any]) -> list[str]:
    """The shared names that these texts refer to, which is how a key of the user's acts.

    There are none if the ``given`` keys show that their author knows ours: one has a shared name,
    fits, and is not referred to. Nor is a dotted key the user's in a study with ``robots``.
    """
    names = referred(texts, SHARED)
    fitting = [key for key in SHARED if key in given and fits(key, given[key])]
    if any(key not in names for key in fitting):
        return []
    return [key for key in names if not ("." in key and key in fitting and "robots" in given)]


def check_key(key: str) -> None:
    """Refuse what can be neither our key nor the user's. Components check their parameters."""
    if key == "experiment":
        raise InputError("experiment cannot be set here. A study extends another by defaults.")
    if key in PLAIN or key in NESTED or is_parameter(key) or is_entry(key):
        return
    if key.startswith("measures."):
        raise InputError(
            f"{key} cannot be set alone. Write the measure out: "
            f"measures=[{{_target_:module.function,{key.removeprefix('measures.')}:value}}]."
        )
    if not is_own(key) or not _NAME.fullmatch(key):
        raise unknown_key(key)
    check_no_column(key)


def check_no_column(key: str) -> None:
    if key in RESERVED_FOR_KEYS or key.startswith("unit."):
        hint = " Replications are set by reps." if key == "rep" else ""
        raise InputError(f"'{key}' is a column of the results. Give your key another name.{hint}")


def unknown_key(key: str, own: Iterable[str] = ()) -> InputError:
    group = key.partition(".")[0]
    if siblings := [name for name in (*NESTED, *own) if name.startswith(f"{group}.")]:
        return unknown("key", key, siblings)
    groups = dict.fromkeys(f"{name.partition('.')[0]}.*" for name in NESTED)
    return unknown("key", key, [*PLAIN, *own, *groups], also=NESTED)
