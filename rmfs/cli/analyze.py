"""``rmfs analyze RESULTS…``: statistics, figures and report, with no solving."""

from pathlib import Path

from rmfs.analysis.options import AnalysisOptions
from rmfs.cli.arguments import command_line, single_values
from rmfs.config.keys import key_types, under
from rmfs.io.readers.options import ReadOptions
from rmfs.model.errors import InputError
from rmfs.sweep.reanalysis import reanalyze

_USAGE = "analyze RESULTS [MORE RESULTS] [where=S=2,3] [compare=C] [measure=seconds] [out=DIR]"
_KEYS = ("out", "overwrite", "where", "analysis.*", "read.*")
_WHERE = ("where=", "analysis.where=")


def main(arguments: list[str]) -> int:
    paths = [text for text in arguments if _is_path(text)]
    if not paths:
        raise InputError(f"Name a results folder or a CSV file, as in: rmfs {_USAGE}")
    where = [text.partition("=")[2] for text in arguments if text.startswith(_WHERE)]
    overrides = [text for text in arguments if text not in paths and not text.startswith(_WHERE)]
    keys = single_values(map(_in_full, overrides), _KEYS)
    folder, text = reanalyze(
        [Path(path).expanduser() for path in paths],
        keys.get("out"),
        under("analysis", keys),
        where=where,
        read=ReadOptions(**under("read", keys)),
        overwrite=keys.get("overwrite", False),
        command=command_line(["analyze", *arguments]),
    )
    print(f"{text}\n\nResults are in {folder}")
    return 0


def _is_path(text: str) -> bool:
    return not text.startswith(("-", *_WHERE)) and ("=" not in text or Path(text).exists())


def _in_full(override: str) -> str:
    """Here the name of the group may be left out, and so may the brackets of a list."""
    key, equals, value = override.removeprefix("analysis.").partition("=")
    types = key_types(AnalysisOptions)
    if key.startswith("labels."):
        return f"analysis.{key}{equals}{value}"
    if key not in types or not equals:
        return override
    bare_list = types[key] == (tuple,) and not value.startswith("[")
    return f"analysis.{key}=[{value}]" if bare_list else f"analysis.{key}={value}"
