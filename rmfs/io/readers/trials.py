"""Try the keys that an error offers, so that the user is offered only those that work."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum

from rmfs.io.tables.advice import Choice, Settings, UnclearError
from rmfs.model.errors import InputError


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
