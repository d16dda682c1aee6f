"""Find the best of several noisy settings within a budget, and confirm it on fresh replications.

One replication of a setting is a row of numbers. The first is the goal, for which lower is better.
Each further one is a requirement's margin, whose mean must be 0 or more. All settings share their
replications' random draws.

The race gives further replications to the settings that are most likely to beat its leader. Its
figures favour whoever was lucky, so none of them is reported: the finalists run again on
replications that the race has not seen.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rmfs.analysis.stats.inference.distributions import t_cdf, t_quantile
from rmfs.analysis.stats.inference.intervals import Interval, mean_interval

Sampler = Callable[[Mapping[int, range]], Mapping[int, np.ndarray]]
"""From some replications of each of some settings to their rows. A failed one holds NaN."""

FEWEST_CONFIRMING = 5
"""Fewer replications than this confirm nothing."""

_CONFIRMING_SHARE = 0.2  # of the budget
_MOST_FINALISTS = 4
_ENOUGH_CONFIRMING = 30
"""If the race ends early, the finalists get up to this many replications from what it leaves."""

_ROUNDS = 25
_FEWEST_IN_ROUND = 8
"""A round has a 25th of the budget, or at least this many replications. Neither depends on the
number of workers, and so the answer does not."""

_SAFE = 0.9
"""Only a setting with this chance of passing the confirmation can lead the race."""

_DOUBT = 0.001
"""A setting that meets the requirements at this level is all but sure to pass."""

_HOPELESS = 0.0001
"""A setting with a lower chance of beating the leader gets no further replication."""

_BORROWED = 2
"""A setting's variance is blended with that of all settings, which counts as this many
replications. So one replication has a variance, and two equal ones are no proof."""

_LEAST_NOISE = 0.05
"""The borrowed standard deviation is at least this share of that between the settings."""


@dataclass(frozen=True)
class Allowance:
    """How a budget is divided. All numbers count replications of one setting.

    Attributes:
        total: The budget.
        finalists: How many settings are confirmed.
        confirming: The replications that are kept back for each of them.
        most_confirming: The most that each may get, if the race leaves some.
        most_racing: The most that one setting may get in the race.
    """

    total: int
    finalists: int
    confirming: int
    most_confirming: int
    most_racing: int

    @classmethod
    def of(
        cls, total: int, settings: float, *, most: int, confirming: int | None = None
    ) -> "Allowance":
        """For this many settings, each of which can have at most ``most`` replications in all."""
        kept_back = int(_CONFIRMING_SHARE * total)
        affordable = kept_back // (confirming or 2 * FEWEST_CONFIRMING)
        finalists = int(min(settings, _MOST_FINALISTS, max(2, affordable)))
        if confirming is not None:
            return cls(total, finalists, confirming, confirming, most - confirming)
        confirming = max(FEWEST_CONFIRMING, min(kept_back // finalists, most // 2))
        most_confirming = max(confirming, min(_ENOUGH_CONFIRMING, most // 2))
        return cls(total, finalists, confirming, most_confirming, most - most_confirming)

    @property
    def racing(self) -> int:
        """What the race may spend."""
        return self.total - self.finalists * self.confirming


@dataclass(frozen=True)
class Confirmation:
    """What the finalists gave on fresh replications.

    Attributes:
        replications: Their numbers.
        rows: Those of each finalist, the best first.
        met: The finalists whose one-sided intervals show that they meet every requirement.
        alpha: The level of the intervals.
    """

    replications: range
    rows: dict[int, np.ndarray]
    met: list[int]
    alpha: float

    @property
    def winner(self) -> int | None:
        return self.met[0] if self.met else None

    def goal(self, setting: int) -> Interval:
        """These intervals hold for all finalists together, and so whichever of them wins."""
        return mean_interval(self.rows[setting][:, 0], self.alpha / len(self.rows))

    def shortfall(self, setting: int, other: int) -> Interval:
        """By how much a finalist's goal is worse than another's, from paired replications."""
        differences = self.rows[setting][:, 0] - self.rows[other][:, 0]
        return mean_interval(differences, self.alpha / len(self.rows))


class Race:
    """``enter`` the settings, ``run`` the race, and then ``confirm`` its finalists.

    Attributes:
        rows: Those of each setting so far.
        failed: The settings that are out, because a replication gave no numbers.
    """

    def __init__(self, sample: Sampler, allowance: Allowance, alpha: float = 0.05) -> None:
        self.rows: dict[int, np.ndarray] = {}
        self.failed: set[int] = set()
        self._goal_is_known = False
        self._sample, self._allowance, self._alpha = sample, allowance, alpha

    @property
    def spent(self) -> int:
        return sum(map(len, self.rows.values()))

    @property
    def round_size(self) -> int:
        return max(_FEWEST_IN_ROUND, self._allowance.total // _ROUNDS)

    def enter(self, settings: Iterable[int]) -> None:
        """Give each new setting its first replication."""
        self._replicate(dict.fromkeys(settings, 1))

    def enter_until_safe(self, settings: Sequence[int]) -> bool:
        """Enter settings whose goal is known, the best first, until two are all but sure to pass.

        None after those can win. The second is there in case the first was lucky. Returns whether
        any was found.
        """
        self._goal_is_known, sure = True, 0
        for start in range(0, len(settings), self.round_size):
            entering = settings[start : start + self.round_size]
            self.enter(entering)
            passing = [one for one in entering if self._least_margin(one) >= 0]
            untried = len(settings) - start - len(entering)
            spare = self._allowance.racing - self.spent - untried
            if passing and min(spare + 1, self._allowance.most_racing) >= FEWEST_CONFIRMING:
                safest = max(reversed(passing), key=self._least_margin)
                self._replicate({safest: FEWEST_CONFIRMING - 1})
                sure += safest not in self.failed and meets(self.rows[safest], _DOUBT)
            if sure == 2:
                break
        return sure > 0

    def run(self) -> None:
        """Replicate until the budget is spent, or no setting has a chance against the leader."""
        while self._entrants() and (more := self._next_round()):
            self._replicate(more)

    def confirm(self) -> Confirmation:
        finalists = self._finalists() if self._entrants() else []
        if not finalists:
            return Confirmation(range(0), {}, [], self._alpha)
        allowance = self._allowance
        count = min((allowance.total - self.spent) // len(finalists), allowance.most_confirming)
        first = max(map(len, self.rows.values()))
        replications = range(first, first + count)
        fresh = self._sample(dict.fromkeys(finalists, replications))
        self.failed.update(one for one in finalists if np.isnan(fresh[one]).any())
        finalists = [one for one in finalists if one not in self.failed]
        if not finalists:
            return Confirmation(replications, {}, [], self._alpha)

        # The order draws on the race's replications too, which makes it right more often.
        goals = _padded([np.concatenate([fresh[one], self.rows[one]]) for one in finalists])[..., 0]
        order = np.argsort(np.nanmean(goals - replication_effects(goals), axis=1), kind="stable")
        finalists = [finalists[place] for place in order]
        met = [one for one in finalists if meets(fresh[one], self._alpha)]
        # But one that the fresh replications alone show to be worse does not win.
        for rival in met[1:]:
            if mean_interval(fresh[met[0]][:, 0] - fresh[rival][:, 0], self._alpha).ci_low > 0:
                met.insert(0, met.pop(met.index(rival)))
        ranked = dict.fromkeys([*met, *finalists])
        return Confirmation(replications, {one: fresh[one] for one in ranked}, met, self._alpha)

    def _entrants(self) -> list[int]:
        return [setting for setting in self.rows if setting not in self.failed]

    def _least_margin(self, setting: int) -> float:
        return float(self.rows[setting][:, 1:].mean(axis=0).min(initial=np.inf))

    def _replicate(self, more: Mapping[int, int]) -> None:
        wanted = {}
        for setting, count in more.items():
            done = len(self.rows.get(setting, ()))
            wanted[setting] = range(done, done + count)
        for setting, rows in self._sample(wanted).items():
            self.rows[setting] = np.concatenate([self.rows.get(setting, rows[:0]), rows])
            if np.isnan(rows).any():
                self.failed.add(setting)

    def _standing(self) -> "_Standing":
        rows = _padded([self.rows[setting] for setting in self._entrants()])
        return _standing(rows, self._allowance.confirming, self._alpha, self._goal_is_known)

    def _next_round(self) -> dict[int, int]:
        """Replications in proportion to the square root of each setting's chance.

        In plain proportion, a good setting whose first replications were unlucky would starve.
        """
        entrants, standing, allowance = self._entrants(), self._standing(), self._allowance
        counts, leader = standing.counts.copy(), standing.leader
        in_race = standing.chance > _HOPELESS
        if not in_race.any() and counts[leader] >= FEWEST_CONFIRMING:
            return {}
        weights = np.where(in_race, np.sqrt(standing.chance), 0)
        if counts[leader] < FEWEST_CONFIRMING:
            weights[leader] = 1
        elif self._goal_is_known:
            weights[leader] = np.sqrt(1 - standing.passing[leader])
        else:
            weights[leader] = weights.max()  # It keeps up with its closest rival.
        # No setting more than doubles its replications before the next look at the standing.
        most = np.minimum(2 * counts, allowance.most_racing)
        for _ in range(min(self.round_size, allowance.racing - self.spent)):
            priority = np.where(counts < most, weights / counts, 0)
            if not priority.any():
                break
            counts[priority.argmax()] += 1
        more = (counts - standing.counts).tolist()
        return {setting: count for setting, count in zip(entrants, more, strict=True) if count}

    def _finalists(self) -> list[int]:
        """The leader, its likeliest rivals, and then the safest, in case all those fall short."""
        standing, count = self._standing(), self._allowance.finalists
        by_chance = np.argsort(-standing.chance, kind="stable").tolist()
        # Of settings that are about equally safe, the better goal comes first.
        by_safety = np.lexsort([standing.goal, -standing.passing.round(2)]).tolist()
        likeliest = by_chance[: max(1, count - 2)]
        places = dict.fromkeys([standing.leader, *likeliest, *by_safety])
        entrants = self._entrants()
        return [entrants[place] for place in places][:count]


def meets(rows: np.ndarray, alpha: float) -> bool:
    """Whether the one-sided interval of every margin lies at 0 or above."""
    return all(mean_interval(margins, 2 * alpha).ci_low >= 0 for margins in rows.T[1:])


def replication_effects(values: np.ndarray) -> np.ndarray:
    """What each replication adds to all settings, by least squares, with 0 for the first.

    Taking it away lets a setting with few replications be compared with one that has many.

    Args:
        values: A row per setting and a column per replication. A row may end in NaNs.
    """
    counts = np.arange(1, values.shape[1] + 1)
    mean_so_far = np.cumsum(values, axis=1) / counts
    # How far each replication lies above the mean of those before it.
    steps = np.nanmean(values[:, 1:] - mean_so_far[:, :-1], axis=0)
    steps = np.concatenate([[0], steps])
    mean_effect_so_far = np.cumsum(steps / counts)
    return steps + np.concatenate([[0], mean_effect_so_far[:-1]])


@dataclass(frozen=True)
class _Standing:
    """Arrays with an entry per setting.

    Attributes:
        counts: Its replications.
        goal: The estimate of its goal.
        passing: Its chance of meeting all requirements in the confirmation.
        leader: The place of the best safe setting, or else of the likeliest to pass.
        chance: Its chance of passing and of being better than a safe leader. The leader's is 0.
    """

    counts: np.ndarray
    goal: np.ndarray
    passing: np.ndarray
    leader: int
    chance: np.ndarray


def _standing(rows: np.ndarray, confirming: int, alpha: float, goal_is_known: bool) -> _Standing:
    counts = np.isfinite(rows[..., 0]).sum(axis=1)
    passing = np.ones(len(rows))
    for column in range(1, rows.shape[2]):
        passing *= _chance_to_pass(rows[..., column], counts, confirming, alpha)

    adjusted = rows[..., 0] - replication_effects(rows[..., 0])
    goal = np.nanmean(adjusted, axis=1)
    # Each replication's effect takes one degree of freedom from the settings that share it.
    known = np.isfinite(adjusted)
    freedom = (known @ (1 - 1 / known.sum(axis=0))) * (counts - 1) / counts
    error = np.zeros(len(rows)) if goal_is_known else _variances(adjusted, freedom) / counts

    chance = passing.copy()
    if (safe := passing >= _SAFE).any():
        leader = int(np.where(safe, goal, np.inf).argmin())
        chance *= _above_zero(goal[leader] - goal, error + error[leader], freedom)
    else:
        leader = int(passing.argmax())
    chance[leader] = 0
    return _Standing(counts, goal, passing, leader, chance)


def _chance_to_pass(
    margins: np.ndarray, counts: np.ndarray, confirming: int, alpha: float
) -> np.ndarray:
    """That the one-sided interval of ``confirming`` fresh replications will lie above 0."""
    variance = _variances(margins, counts - 1)
    # Settings that fail, such as overloaded floors, often vary far more than those that pass.
    passes = np.nanmean(margins, axis=1) >= 0
    if (counts[passes] > 1).any():
        variance[passes] = _variances(margins[passes], counts[passes] - 1)
    needed = t_quantile(confirming - 1, 1 - alpha) * np.sqrt(variance / confirming)
    lead = np.nanmean(margins, axis=1) - needed
    chance = _above_zero(lead, variance * (1 / counts + 1 / confirming), counts - 1)
    # A requirement such as unfilled<=0 is met without any margin.
    return np.where(np.nanmax(np.abs(margins), axis=1) == 0, 1, chance)


def _variances(values: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Each row's variance, blended with that of all rows."""
    means = np.nanmean(values, axis=1)
    squares = np.nansum((values - means[:, None]) ** 2, axis=1)
    between = means.var()
    within = squares.sum() / freedom.sum() if freedom.sum() else between
    borrowed = max(within, _LEAST_NOISE**2 * between)
    return np.asarray((squares + _BORROWED * borrowed) / (freedom + _BORROWED))


def _above_zero(mean: np.ndarray, variance: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """The chance that a t-distributed quantity is above 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = t_cdf(freedom + _BORROWED, mean / np.sqrt(variance))
    return np.where(variance > 0, chance, mean > 0)


def _padded(rows: list[np.ndarray]) -> np.ndarray:
    """An array by setting, replication and number, with NaN where a setting has fewer."""
    padded = np.full((len(rows), max(map(len, rows)), rows[0].shape[1]), np.nan)
    for place, own in enumerate(rows):
        padded[place, : len(own)] = own
    return padded
