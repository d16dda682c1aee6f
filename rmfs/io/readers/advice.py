"""Errors that offer keys to set, written so that they can be pasted into a shell."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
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


class UnstockedError(InputError):
    """Both files were read, but some ordered SKUs are on no rack."""


class MismatchError(InputError):
    """Both files were read, but no order can be picked from the racks."""


class _Outcome(IntEnum):
    FAILS = 0
    MISMATCHED = 1
    PARTLY_STOCKED = 2
    READS = 3


@contextmanager
def tried_advice(attempt: Callable[[Settings], object], trials: int) -> Iterator[None]:
    """Reword an ``UnclearError`` so that it offers only the choices that get furthest.

    Each choice is tried with ``attempt``, up to ``trials`` times in all. One that leads to a
    further question is completed with the best answer to that.
    """
    try:
        yield
    except UnclearError as error:
        tried = list(_Trials(attempt, trials).run(error.choices, {}))
        best = max((outcome for outcome, _ in tried if outcome is not None), default=None)
        choices = [choice for outcome, choice in tried if outcome in (best, None)]
        if best is _Outcome.FAILS and error.otherwise:
            raise InputError(str(error.otherwise)) from None
        raise InputError(str(UnclearError(error.problem, choices))) from None


class _Trials:
    def __init__(self, attempt: Callable[[Settings], object], trials: int) -> None:
        self.attempt, self.left = attempt, trials

    def run(
        self, choices: Sequence[Choice], given: Settings
    ) -> Iterator[tuple[_Outcome | None, Choice]]:
        """Each choice, completed, with its outcome or ``None`` if the trials ran out."""
        for choice in choices:
            if self.left <= 0:
                yield None, choice
            else:
                self.left -= 1
                yield self._try(choice, given | choice.settings)

    def _try(self, choice: Choice, settings: Settings) -> tuple[_Outcome | None, Choice]:
        try:
            self.attempt(settings)
        except UnclearError as error:
            return self._completed(choice, settings, error.choices)
        except UnstockedError:
            return _Outcome.PARTLY_STOCKED, choice
        except MismatchError:
            return _Outcome.MISMATCHED, choice
        except InputError:
            return _Outcome.FAILS, choice
        return _Outcome.READS, choice

    def _completed(
        self, choice: Choice, settings: Settings, answers: list[Choice]
    ) -> tuple[_Outcome | None, Choice]:
        best, completed = _Outcome.FAILS, choice
        fresh = [answer for answer in answers if not answer.settings.keys() & settings.keys()]
        for outcome, answer in self.run(fresh, settings):
            if outcome is None:
                return best or None, completed
            if outcome > best:
                meaning = "; ".join(filter(None, [choice.meaning, answer.meaning]))
                best, completed = outcome, Choice(choice.settings | answer.settings, meaning)
            if best is _Outcome.READS:
                break
        return best, completed
