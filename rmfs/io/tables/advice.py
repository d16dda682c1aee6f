"""Errors that offer keys to set, written so that they can be pasted into a shell."""

from collections.abc import Iterable
from typing import NamedTuple

from rmfs.io import shell
from rmfs.model.errors import InputError

Settings = dict[str, str | bool]
"""Fields of ``ReadOptions`` and their values."""


def setting(key: str, value: str | bool) -> str:
    """``read.key=value`` for a command line. No punctuation may follow it in a message."""
    if isinstance(value, bool):
        return f"read.{key}={str(value).lower()}"
    return f"read.{key}={value if value.isalnum() else shell.quote(value)}"


class Choice(NamedTuple):
    """One answer to a question, and what it would mean."""

    settings: Settings
    meaning: str

    def __str__(self) -> str:
        keys = " ".join(setting(key, value) for key, value in self.settings.items())
        return f"{keys}  # {self.meaning}" if self.meaning else keys


class UnclearError(InputError):
    """A file can be read in several ways. ``otherwise`` is the error if none of them works."""

    def __init__(
        self, problem: str, choices: Iterable[Choice] = (), otherwise: InputError | None = None
    ) -> None:
        self.problem, self.choices, self.otherwise = problem, list(choices), otherwise
        lead = "Add one of these:" if len(self.choices) > 1 else "Add this:"
        lines = [problem, lead, *(f"  {choice}" for choice in self.choices)]
        super().__init__("\n".join(lines) if self.choices else problem)
