"""Checks on which keys refer to which. They keep typos loud, though any key can be added."""

import difflib
import re
from collections.abc import Iterable, Iterator

from rmfs.analysis.stats.goal import Formula
from rmfs.config.keys import NESTED, PLAIN, Flat, holds_for_sweep, is_reserved, unknown_key
from rmfs.config.schema import GROUPS, SEARCH_KEYS
from rmfs.config.study import ADDED, TYPED, Study
from rmfs.config.templates import referred
from rmfs.config.values import first
from rmfs.config.yaml_files import group_options
from rmfs.model.columns import COLUMNS, RESERVED_FOR_KEYS
from rmfs.model.errors import InputError, listing, unknown
from rmfs.sweep.designs.grids import Grids

# This table never grows. A study with an idle key that resembles a newer one of ours ran before
# ours came, so it gets a warning and no error.
_FIRST_DOTTED_KEYS = {
    "sa": "t_start t_end cooling swaps levels",
    "ga": "population generations crossover mutation",
    "joint": "steps",
    "exact": "time_axis write warm_start max_variables dynamic_program",
    "read": "order_column sku_column quantity_column rack_column rack_sku_column header where "
    "rack_quantity_column orders_format racks_format orders_sheet racks_sheet encoding delimiter "
    "drop_unstocked drop_incomplete decimal rack_decimal rack_where orders_range racks_range "
    "sheet drop_hidden fill_down",
    "floor": "speed lift_s change_s pick_s variation gap_m layout",
    "backend": "name address",
    "analysis": "measure better alpha family difference power strategies by x figures report "
    "bound trace title compare order width font_size formats style font",
    "design": "method samples levels seed",
}
_FIRST_KEYS = [
    *filter(is_reserved, PLAIN),
    *(f"{group}.{name}" for group, names in _FIRST_DOTTED_KEYS.items() for name in names.split()),
]
_ALL_KEYS = [*PLAIN, *NESTED]


def own_keys(grids: Grids) -> list[str]:
    """The keys that the user added to a study or on the command line."""
    return [key for key in grids.keys if grids.study.is_own(key) and key not in RESERVED_FOR_KEYS]


def check_own_keys(grids: Grids, defaults: list[Flat]) -> Iterator[str]:
    """Refuse the own keys that are probably typos, and warn of others that do nothing.

    Args:
        grids: The study's grids.
        defaults: Its defaults, under each of its choices of our groups.
    """
    study, given = grids.study, own_keys(grids)
    in_config = [key for key in defaults[0] if study.is_own(key) and key not in given]
    choosing = {*study.groups, *study.preset_keys()}
    declared = {key for keys in (*defaults, *study.presets.values()) for key in keys}
    for key in given:
        is_new = key not in declared and (key not in choosing or _resembled(key, _FIRST_KEYS))
        if study.origins.get(key) == TYPED and is_new:
            known = sorted(name for name in {*declared, *given} - {key} if study.is_own(name))
            raise InputError(f"{unknown_key(key, known)} To add a key of your own, write +{key}=.")

    for key in [*given, *in_config]:
        if key in study.claimed or key in COLUMNS:
            kind, fix = "column", "Rename yours to keep them apart."
            if key in study.claimed:
                kind, fix = "key", "To use that one, leave out any +, and rename yours."
            yield f"{key} is taken as your own key, though rmfs has a {kind} of this name. {fix}"

    for group in study.groups:
        ours = set(group_options(group, []))
        theirs = set(group_options(group, study.folders, ours=False))
        if ours and theirs and (study.origins.get(group) == ADDED or ours & theirs):
            yield f"Your files for {group} come before those of rmfs: {listing(sorted(ours))}."

    used = {*choosing, *referred([grids.all, defaults], [*given, *in_config])}
    used.update(_named_in_goal(grids))
    idle = {key: _meant(grids, key, key in defaults[0]) for key in given if key not in used}
    unused = [key for key in in_config if key not in used and key not in study.claimed]
    for key in unused:
        if meant := _resembled(key, _ALL_KEYS, leaves=False):
            idle[key] = meant
    if idle:
        hints = [f"Did you mean '{meant}'?" for meant in idle.values() if meant]
        hints.append(f"Another key can follow it, as in 'K=${{{next(iter(idle))}}}'.")
        yield f"Nothing refers to {listing(idle)}, so no run depends on it. {hints[0]}"


def _named_in_goal(grids: Grids) -> list[str]:
    """A search's formulas name keys without a ``${...}``."""
    texts = [grids.all[0].get(key) for key in SEARCH_KEYS if not grids.study.is_own(key)]
    return Formula(repr(texts)).names


def _meant(grids: Grids, key: str, is_declared: bool) -> str | None:
    """Our key that an idle one resembles. Without a + to vouch for it, that is an error."""
    study = grids.study
    if options := group_options(key, study.folders):
        raise unknown(key, first(next(grid[key] for grid in grids.all if key in grid)), options)
    if key in study.claimed:
        return None
    origin = study.origins.get(key, ADDED)
    siblings = [name for name in NESTED if "." in key and name.startswith(f"{key.split('.')[0]}.")]
    meant = _resembled(key, siblings or _FIRST_KEYS)
    if meant and not is_declared and origin not in (TYPED, ADDED):
        place = f"In {origin}: " if study.is_from_file(key) else ""
        raise InputError(
            f"{place}Unknown key '{key}'. Did you mean '{meant}'? A key of your own acts "
            f"only where another refers to it, as in K=${{{key}}}."
        )
    return meant or _resembled(key, _ALL_KEYS)


def followers(config: Flat, leaders: Iterable[str]) -> list[str]:
    """The keys that refer to one of the leaders, directly or through other keys."""
    known = list(leaders)
    found = [key for key in config if key not in known and referred(config[key], known)]
    return found + followers(config, known + found) if found else []


def check_sweep_keys(study: Study, config: Flat, varying: list[str]) -> None:
    """A key that holds for the whole sweep would take the first cell's value without a word."""
    for key in followers(config, varying):
        if holds_for_sweep(study.name_of(key)) and key not in ("out", "analysis.title", "measures"):
            raise InputError(
                f"{key} holds for the whole sweep, so it cannot follow a key that varies: "
                f"{key}={config[key]}. Give it one value."
            )


def _resembled(key: str, ours: list[str], *, leaves: bool = True) -> str | None:
    """The one of ``ours`` that a key may be a slip for. With ``leaves``, it may lack its group."""
    root, _, leaf = key.partition(".")
    dotted = [name for name in ours if "." in name]
    if leaf and (siblings := [name for name in dotted if name.startswith(f"{root}.")]):
        return _closest(leaf, {name.partition(".")[2]: name for name in siblings})
    if leaf:
        homes = {name.partition(".")[0]: name for name in dotted if name.endswith(f".{leaf}")}
        return _closest(root, homes | {group: f"{group}.{leaf}" for group in GROUPS})
    names = {name: name for name in ours if "." not in name}
    if leaves:
        telling = (name for name in dotted if name not in ("backend.name", "analysis.x"))
        names = {name.partition(".")[2]: name for name in telling} | names
        names |= {name.replace(".", "_"): name for name in dotted}
    return _closest(key, names)


def _closest(word: str, keys: dict[str, str]) -> str | None:
    """The key of the most similar name. Case and doubled letters do not count."""

    def plain(name: str) -> str:
        return re.sub(r"(.)\1+", r"\1", name.lower())

    if same := [key for name, key in keys.items() if plain(name) == plain(word)]:
        return same[0]
    close = difflib.get_close_matches(word.lower(), keys, n=1, cutoff=0.75)
    return keys[close[0]] if close else None
