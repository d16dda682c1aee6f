"""Where YAML files are looked for: in the user's folders first, and then among our own."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

SUFFIXES = (".yaml", ".yml")


class Layer(NamedTuple):
    """One file of a composed config. Later layers win.

    Attributes:
        file: Where it lies.
        name: Its name in Hydra's defaults list.
        parent: The name of the file whose defaults list brought it in.
        group: The config group that brought it in, directly or through other files.
        package: The key below which its content belongs, or nothing for the top level.
        has_header: Whether it names its package itself.
        content: Its keys.
        choices: The options that its defaults list chooses, where those act as keys.
        choices_win: Whether these stand after ``_self_``.
    """

    file: str
    name: str
    parent: str | None
    group: str | None
    package: str
    has_header: bool
    content: dict[str, Any]
    choices: dict[str, Any]
    choices_win: bool

    @property
    def keys(self) -> dict[str, Any]:
        """Its content, in its package."""
        prefix = f"{self.package}." if self.package else ""
        if "_target_" in self.content and self.package:
            return {self.package: self.content}
        return {f"{prefix}{key}": value for key, value in self.content.items()}


def packaged(name: str) -> Path:
    """A folder of YAML files: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def search_path(folders: Sequence[str]) -> list[Path]:
    return [*map(Path, folders), packaged("conf")]


def group_options(group: str, folders: Sequence[str]) -> list[str]:
    """The names of a group's files. A results folder is no group, though it has a config.yaml."""
    homes = [root / group.partition("@")[0] for root in search_path(folders)]
    homes = [home for home in homes if home.is_dir() and not (home / "provenance.json").exists()]
    return sorted({f.stem for home in homes for f in home.glob("*.y*ml") if f.suffix in SUFFIXES})


def find_file(name: str, roots: Sequence[Path]) -> Path | None:
    names = [name] if name.endswith(SUFFIXES) else [name + suffix for suffix in SUFFIXES]
    return next((root / n for root in roots for n in names if (root / n).is_file()), None)
