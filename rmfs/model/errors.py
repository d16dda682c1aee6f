"""Errors that a user can mend, and the checks and phrases that they share."""

import contextlib
import difflib
import math
from collections.abc import Iterable, Iterator
from numbers import Integral, Real


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and is shown without a traceback.

    Examples:
        >>> import rmfs
        >>> try:
        ...     rmfs.generate(orders=0)
        ... except rmfs.InputError as error:
        ...     print(error)
        N (orders) must be a whole number of at least 1, not 0.
    """


class InvalidPlanError(InputError):
    """A plan breaks a rule. The message names the first one.

    Examples:
        >>> import rmfs
        >>> problem = rmfs.Problem.of(rmfs.Instance.from_sets(["AB"], ["A", "B"]), 1, 1)
        >>> try:
        ...     rmfs.replay(problem, rmfs.Plan.of([([0], [0])]))
        ... except rmfs.InvalidPlanError as error:
        ...     print(error)
        Station 1: order 'o1' is unfinished after the last rack. It still needs 'B'.
    """


def listing(names: Iterable[object], limit: int = 10) -> str:
    """The first few names, and a count of the rest."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + rest


def counted(number: int, noun: str) -> str:
    """``1 order``, ``2,000 orders``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def unknown(kind: str, name: object, valid: Iterable[str], also: Iterable[str] = ()) -> InputError:
    """The error for a name that is not valid. Names in ``also`` are suggested but not listed."""
    choices = list(valid)
    by_lower_case = {option.lower(): option for option in [*also, *choices]}
    close = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    hint = f" Did you mean '{by_lower_case[close[0]]}'?" if close else ""
    return InputError(f"Unknown {kind} '{name}'.{hint} Choose from: {listing(choices, limit=60)}.")


def require_count(name: str, value: object, least: int = 1, most: int = 10**9) -> None:
    """Refuse anything but a whole number from ``least`` to ``most``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {value}.")


def require_flag(name: str, value: object) -> None:
    """Refuse anything but True or False."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")


def require_between(
    name: str, value: object, low: float, high: float = math.inf, *, closed: bool = False
) -> None:
    """Refuse anything but a number between the two ends, which count only if ``closed``."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if low < number < high or (closed and number in (low, high)):
            return
    if closed:
        span = f"from {low:g} to {high:g}"
    else:
        span = f"above {low:g}" + (f" and below {high:g}" if high < math.inf else "")
    raise InputError(f"{name} must be a number {span}, not {value!r}.")


@contextlib.contextmanager
def writing(place: object, advice: str) -> Iterator[None]:
    """Turn a full disk or an unwritable folder into an error that says what to do."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write to {place}: {error.strerror or error}. {advice}") from None
