"""What the commands share in reading their arguments."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from rmfs.config.keys import FILE_KEYS, MAPPINGS, is_entry, under
from rmfs.config.study import Study
from rmfs.config.templates import literal
from rmfs.config.values import first
from rmfs.io import shell
from rmfs.model.errors import InputError, unknown


class Parser(argparse.ArgumentParser):
    def __init__(self) -> None:
        super().__init__(add_help=False, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See rmfs --help.")


def subject(arguments: Sequence[str], usage: str) -> tuple[Path, list[str]]:
    """The one path that a command works on, and its other arguments."""
    paths = [text for text in arguments if "=" not in text or Path(text).exists()]
    paths = [text for text in paths if not text.startswith("-")]
    if len(paths) != 1:
        raise InputError(f"Name one path, as in: rmfs {usage}")
    return Path(paths[0]).expanduser(), [text for text in arguments if text != paths[0]]


def single_values(arguments: Iterable[str], allowed: Sequence[str]) -> dict[str, Any]:
    """The value of each ``key=value``. ``allowed`` names keys, and groups as ``read.*``."""
    study = Study()
    for text in arguments:
        key = text.lstrip("+~").partition("=")[0]
        if key not in allowed and f"{key.partition('.')[0]}.*" not in allowed:
            raise unknown("key", key, allowed)
        study.override(text)
    for key in study.swept():
        raise InputError(f"This command takes one value for {key}.")
    found = {key: first(values) for key, values in study.values.items()}
    for key in FILE_KEYS:
        if isinstance(found.get(key), str):
            found[key] = found[key].replace(literal("${"), "${")
    mappings = {key: under(key, found) for key in MAPPINGS if under(key, found)}
    return {key: value for key, value in found.items() if not is_entry(key)} | mappings


def command_line(arguments: Sequence[str]) -> str:
    """The command as the user could type it again."""
    program = ["python", sys.argv[0]] if Path(sys.argv[0]).name == "run.py" else ["rmfs"]
    return shell.join([*program, *arguments])
