"""Which settings enter the race: all of them, or those that Optuna proposes.

A goal of keys alone, such as a cost, is known without a run. The settings then enter from the best
goal on, and only until one meets the requirements.
"""

import importlib.util
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rmfs.analysis.stats.selection import Allowance, Race
from rmfs.config.keys import Flat
from rmfs.config.values import Interval, Values
from rmfs.model.errors import InputError, counted
from rmfs.sweep.designs.design import is_numeric, scaled
from rmfs.sweep.search.space import Space

_WHOLE_SHARE = 0.6
"""A space is tried whole if one replication of each setting takes at most this much of the race."""

_PROPOSED_SHARE, _MOST_PROPOSED = 0.5, 1000
"""Otherwise Optuna's proposals take this much of it, up to this many. It slows down with more."""

_GUIDED_TRIES, _RANDOM_TRIES = 3, 200
"""After so many proposals that are no new setting, one is drawn at random, up to so many times."""

# Optuna's sampler uses only the order of the scores. A goal's asinh is below 711.
_MISSES_A_REQUIREMENT, _FAILED = 1e3, 1e300


def is_tried_whole(space: Space, allowance: Allowance) -> bool:
    return space.listed and space.size <= max(_WHOLE_SHARE * allowance.racing, allowance.finalists)


def require_optuna(space: Space, allowance: Allowance) -> None:
    """Refuse a search that would need Optuna, if that is not installed."""
    if is_tried_whole(space, allowance) or importlib.util.find_spec("optuna"):
        return
    size = "A continuous range" if math.isinf(space.size) else counted(int(space.size), "setting")
    raise InputError(
        f"{size} cannot be tried whole within this budget, so the search needs Optuna. In the "
        'rmfs folder, run: pip install ".[optimize]". Or narrow the ranges, or raise budget.'
    )


class Entered(NamedTuple):
    """Whether no setting that was left out can be better, and the errors of invalid proposals."""

    exhaustive: bool
    errors: Sequence[str] = ()


def enter_settings(race: Race, space: Space, allowance: Allowance, seed: int) -> Entered:
    """Give the settings that are to race their first replication."""
    by_goal = space.by_goal()
    if is_tried_whole(space, allowance):
        if by_goal is None:
            race.enter(range(len(space.settings)))
        else:
            race.enter_until_safe(by_goal)
        return Entered(exhaustive=True)
    wanted = min(int(_PROPOSED_SHARE * allowance.racing), _MOST_PROPOSED)
    if by_goal is not None and race.enter_until_safe(by_goal[: wanted // 2]):
        return Entered(exhaustive=True)
    errors = _enter_proposals(race, space, wanted, seed)
    return Entered(len(race.rows) >= space.size, errors)


def _enter_proposals(race: Race, space: Space, wanted: int, seed: int) -> list[str]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        sampler = optuna.samplers.TPESampler(seed=seed % 2**32, constant_liar=True)
        proposer = _Proposer(optuna.create_study(sampler=sampler), race, space, seed)
        while (left := wanted - len(race.rows)) > 0:
            if not proposer.enter(min(left, race.round_size)):
                break
    finally:
        optuna.logging.set_verbosity(verbosity)
    return proposer.errors


class _Proposer:
    """Asks an Optuna study for settings, and tells it how their first replications went."""

    def __init__(self, study: Any, race: Race, space: Space, seed: int) -> None:
        self.errors: list[str] = []
        self._study, self._race, self._space = study, race, space
        self._rng = np.random.default_rng(seed)
        self._waiting: dict[int, list[Any]] = {}

    def enter(self, count: int) -> int:
        """Enter up to this many new settings at once, and return how many were found."""
        self._waiting = {}
        while len(self._waiting) < count and self._find_new():
            pass
        self._race.enter(self._waiting)
        for number, trials in self._waiting.items():
            for trial in trials:
                self._study.tell(trial, self._score(number))
        return len(self._waiting)

    def _find_new(self) -> bool:
        before = len(self._waiting)
        for attempt in range(_GUIDED_TRIES + _RANDOM_TRIES):
            if attempt < _GUIDED_TRIES:
                self._take(self._study.ask())
            elif (drawn := self._draw()) is not None:
                self._study.enqueue_trial(drawn)
                self._take(self._study.ask())
            if len(self._waiting) > before:
                return True
        return False

    def _take(self, trial: Any) -> None:
        """Let the trial's setting wait for its run, or answer at once if it needs none."""
        number, score = self._setting(partial(_suggest, trial))
        if number is None:
            self._study.tell(trial, score)
        elif number in self._race.rows:
            self._study.tell(trial, self._score(number))
        else:
            self._waiting.setdefault(number, []).append(trial)

    def _draw(self) -> Flat | None:
        """The parameters of a random setting, if it is valid and new."""
        drawn: Flat = {}

        def draw(name: str, choices: int | None) -> Any:
            drawn[name] = int(self._rng.integers(choices)) if choices else self._rng.random()
            return drawn[name]

        number, _ = self._setting(draw)
        is_new = number is not None and number not in (*self._race.rows, *self._waiting)
        return drawn if is_new else None

    def _setting(self, choose: Callable[[str, int | None], Any]) -> tuple[int | None, float]:
        """The number of a setting, or else None and the score of one that cannot be run.

        Args:
            choose: Gives one of so many choices, or without any a number from 0 to 1.
        """
        space, point = self._space, {}
        place = choose("branch", len(space.branches))
        for key, values in space.branches[place].axes.items():
            if is_numeric(values):
                point[key] = _rounded(scaled(key, values, choose(f"{place} {key}", None)), values)
            else:
                point[key] = values[choose(f"{place} {key}", len(values))]
        try:
            setting = space.make(space.branches[place], point)
        except InputError as error:
            self.errors.append(str(error))
            return None, _FAILED
        if breach := space.breach(setting):
            return None, _MISSES_A_REQUIREMENT + breach
        return space.number(setting), 0

    def _score(self, number: int) -> float:
        """Settings that meet the requirements come first, by goal, and the others by their miss."""
        if number in self._race.failed:
            return _FAILED
        goal, *margins = self._race.rows[number][0].tolist()
        miss = -sum(margin for margin in margins if margin < 0)
        return float(_MISSES_A_REQUIREMENT + miss if miss else math.asinh(goal))


def _suggest(trial: Any, name: str, choices: int | None) -> Any:
    if choices is None:
        return trial.suggest_float(name, 0, 1)
    return trial.suggest_categorical(name, list(range(choices)))


def _rounded(value: Any, span: Values) -> Any:
    """A number from an interval, to about a thousandth of the interval, so that it can be typed."""
    if not isinstance(span, Interval) or isinstance(value, int) or span.low == span.high:
        return value
    size = value if span.log else span.high - span.low
    return min(max(round(value, 3 - math.floor(math.log10(size))), span.low), span.high)
