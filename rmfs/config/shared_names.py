"""Names that we took for keys after users could have given them to keys of their own."""

import re
from typing import Any

from rmfs.config.keys import FILE_KEYS, KEY_TYPES, Flat, holds_for_sweep, is_reserved
from rmfs.config.parsing import exists, read_values
from rmfs.config.templates import referred
from rmfs.config.values import first, is_swept
from rmfs.model.errors import InputError

SHARED = [key for key in KEY_TYPES if not is_reserved(key)]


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
