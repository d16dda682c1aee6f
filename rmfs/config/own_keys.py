"""A user's own keys, told apart from misspelt ones of ours."""

import difflib
import re
from collections.abc import Iterable

from rmfs.config.keys import KEY_TYPES, STUDY_KEYS, is_entry, is_own, is_parameter
from rmfs.config.schema import GROUPS
from rmfs.model.columns import COLUMNS
from rmfs.model.errors import InputError, unknown

_NAME = re.compile(r"[^\W\d][\w-]*(?:\.[\w-]+)*")
_NESTED = [key for key in KEY_TYPES if "." in key]
_PLAIN = [*(key for key in KEY_TYPES if "." not in key), *GROUPS, *STUDY_KEYS]


def check_key(key: str) -> None:
    """Refuse what can be neither our key nor the user's. Components check their parameters."""
    if (key in _PLAIN and key != "experiment") or key in _NESTED or is_parameter(key):
        return
    if is_entry(key):
        return
    if key == "experiment":
        raise InputError("experiment cannot be set here. A study extends another by defaults.")
    if key.startswith("measures."):
        raise InputError(
            f"{key} cannot be set alone. Write the measure out: "
            f"measures=[{{_target_:module.function,{key.removeprefix('measures.')}:value}}]."
        )
    if not is_own(key) or not _NAME.fullmatch(key):
        raise unknown_key(key)
    check_no_column(key)


def check_no_column(key: str) -> None:
    if key in COLUMNS or key.startswith("unit."):
        hint = " Replications are set by reps." * (key == "rep")
        raise InputError(f"'{key}' is a column of the results. Give your key another name.{hint}")


def unknown_key(key: str, own: Iterable[str] = ()) -> InputError:
    group = key.partition(".")[0]
    if siblings := [name for name in (*_NESTED, *own) if name.startswith(f"{group}.")]:
        return unknown("key", key, siblings)
    groups = dict.fromkeys(f"{name.partition('.')[0]}.*" for name in _NESTED)
    return unknown("key", key, [*_PLAIN, *own, *groups], also=_NESTED)


def resembled(key: str, *, leaves: bool = True) -> str | None:
    """Our key that this one may be a slip for. With ``leaves``, also one that lacks its group."""
    root, _, leaf = key.partition(".")
    if leaf:
        homes = [name for name in _NESTED if name.partition(".")[2] == leaf]
        groups = {name.partition(".")[0]: name for name in homes}
        return _closest(root, groups | {group: f"{group}.{leaf}" for group in GROUPS})
    names = {name: name for name in _PLAIN}
    if leaves:
        nested = (name for name in _NESTED if name not in ("backend.name", "analysis.x"))
        names = {name.partition(".")[2]: name for name in nested} | names
        names |= {name.replace(".", "_"): name for name in _NESTED}
    return _closest(key, names)


def _closest(word: str, keys: dict[str, str]) -> str | None:
    def plain(name: str) -> str:
        return re.sub(r"(.)\1+", r"\1", name.lower())

    if same := [key for name, key in keys.items() if plain(name) == plain(word)]:
        return same[0]
    close = difflib.get_close_matches(word.lower(), keys, n=1, cutoff=0.75)
    return keys[close[0]] if close else None
