"""Checks on which keys refer to which. They keep typos loud, though any key can be added."""

from collections.abc import Iterator

from rmfs.config.grids.grids import Grids
from rmfs.config.interpolation.templates import followers, referred, templates
from rmfs.config.keys import Flat, holds_for_sweep, is_own
from rmfs.config.own_keys import resembled, unknown_key
from rmfs.config.search_path import group_options
from rmfs.config.study import ADDED, TYPED
from rmfs.config.values import first
from rmfs.model.columns import COLUMNS
from rmfs.model.errors import InputError, listing, unknown


def own_keys(grids: Grids) -> list[str]:
    """The keys that the user added to a study or on the command line."""
    return [key for key in grids.keys if is_own(key) and key not in COLUMNS]


def check_own_keys(grids: Grids, defaults: list[Flat]) -> Iterator[str]:
    """Refuse the own keys that are probably typos, and warn of others that do nothing.

    Args:
        grids: The study's grids.
        defaults: Its defaults, under each of its choices of our groups.
    """
    study, given = grids.study, own_keys(grids)
    in_config = list(dict.fromkeys(key for config in defaults for key in config if is_own(key)))
    declared = {*in_config, *(key for preset in study.presets.values() for key in preset)}
    choosing = {*study.groups, *(label.partition("=")[0] for label in study.presets)}
    for key in given:
        is_new = key not in declared and (key not in choosing or resembled(key))
        if study.origins.get(key) == TYPED and is_new:
            known = sorted({*declared, *given} - {key}, key=str)
            error = unknown_key(key, [name for name in known if is_own(name)])
            raise InputError(f"{error} To add a key of your own, write +{key}=.")

    texts = set(templates([grids.all, defaults]))
    used = {*choosing, *referred(list(texts), [*given, *in_config])}
    idle = []
    for key in (key for key in given if key not in used):
        if options := group_options(key, study.folders):
            raise unknown(key, first(next(g[key] for g in grids.all if key in g)), options)
        meant, origin = resembled(key), study.origins.get(key, ADDED)
        if meant and origin not in (TYPED, ADDED) and key not in in_config:
            place = f"In {origin}: " if study.is_from_file(key) else ""
            raise InputError(
                f"{place}Unknown key '{key}'. Did you mean '{meant}'? A key of your own acts "
                f"only where another refers to it, as in K=${{{key}}}."
            )
        idle.append((key, meant))
    unused = (key for key in in_config if key not in used and key not in given)
    idle += [(key, meant) for key in unused if (meant := resembled(key, leaves=False))]
    if idle:
        names = listing(key for key, _ in idle)
        hints = [f"Did you mean '{meant}'?" for _, meant in idle if meant]
        hint = hints[0] if hints else f"Another key can follow it, as in 'K=${{{idle[0][0]}}}'."
        yield f"Nothing refers to {names}, so no run depends on it. {hint}"


def check_sweep_keys(config: Flat, varying: list[str]) -> None:
    """A key that holds for the whole sweep would take the first cell's value without a word."""
    for key in followers(config, varying):
        if holds_for_sweep(key) and key not in ("out", "analysis.title"):
            raise InputError(
                f"{key} holds for the whole sweep, so it cannot follow a key that varies: "
                f"{key}={config[key]}. Give it one value."
            )
