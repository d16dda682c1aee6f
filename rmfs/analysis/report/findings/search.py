"""The answer of a search. Every figure in it is from the confirmation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rmfs.analysis.data.labels import number
from rmfs.analysis.stats.finalists import Estimate, Finalists
from rmfs.analysis.stats.goal import Requirement
from rmfs.analysis.stats.inference.intervals import Interval
from rmfs.model.errors import counted, listing


@dataclass(frozen=True)
class Findings(Finalists):
    """The finalists, and the facts of the search that led to them.

    Attributes:
        size: How many settings there are.
        tried: How many of them ran.
        exhaustive: Whether the keys of all others give a worse goal than that of a safe setting.
        runs: How many runs that took, with the confirmation.
        instances: How many instances each replication averages.
        alerts: Warnings that come before the answer.
        notes: What the runs left out or assumed.
        rerun: The command that runs the winner.
    """

    size: float
    tried: int
    exhaustive: bool
    runs: int
    instances: int
    alerts: list[str]
    notes: list[str]
    rerun: str | None = None

    def question(self) -> str:
        extreme = "lowest" if self.goal.sign > 0 else "highest"
        conditions = " and ".join(map(str, self.goal.requirements))
        under = f", with {conditions} on average" if conditions else ""
        return f"Which setting has the {extreme} {self.goal.formula.text}{under}?"

    def answer(self) -> list[str]:
        """The verdict first, and then what each rival did."""
        winner = self.confirmation.winner
        if not self.settings:
            return ["There is no answer, since no setting gave a number in every run."]
        if winner is None:
            closest = max(self.settings, key=self._least_margin)
            return [
                "No setting is shown to meet the requirements.",
                f"The closest is {self.name(closest)}: {self._figures(closest)}.",
                "Widen the ranges or ease a requirement. If it is close, raise budget.",
            ]
        verdict = f"The best setting is {self.name(winner)}: {self._figures(winner)}."
        return [verdict, *self._on_rivals(winner)]

    def scope(self) -> str:
        tried = f"{counted(self.tried, 'setting')} from a continuous range"
        if math.isfinite(self.size):
            tried = f"{self.tried:,} of {counted(int(self.size), 'setting')}"
        across = f", each the mean of {self.instances:,} instances" if self.instances > 1 else ""
        return (
            f"{counted(self.runs, 'run')} tried {tried}. All "
            f"figures are from {counted(len(self.confirmation.replications), 'replication')} that "
            f"the search had not seen{across}."
        )

    def caveats(self) -> list[str]:
        if self.tried >= self.size:
            return self.notes
        if self.exhaustive and self.confirmation.winner is not None:
            return ["The settings that were not tried cannot have a better goal.", *self.notes]
        return ["Not every setting was tried, so a better one may exist.", *self.notes]

    def _least_margin(self, finalist: int) -> float:
        return float(np.min(self.confirmation.rows[finalist][:, 1:].mean(axis=0)))

    def _figures(self, finalist: int) -> str:
        parts = [f"{self.goal.formula.text} is {with_interval(self.goal_of(finalist))}"]
        for requirement in self.goal.requirements:
            estimate = self.estimate(finalist, requirement)
            parts.append(f"{requirement.quantity.text} is {with_bound(requirement, estimate)}")
        return ", and ".join(parts)

    def _on_rivals(self, winner: int) -> Iterator[str]:
        confirmation = self.confirmation
        tied, undecided = [], []
        for rival in confirmation.met[1:]:
            shortfall = confirmation.shortfall(rival, winner)
            if shortfall.ci_low > 0:
                yield f"{self.name(rival)} is worse by {with_interval(shortfall)}."
            elif shortfall.sd == 0 and shortfall.mean == 0:
                tied.append(self.name(rival))
            else:
                undecided.append(self.name(rival))
        if tied:
            yield f"Just as good: {listing(tied)}."
        if undecided:
            yield (
                f"The confirmation cannot tell it from {listing(undecided)}. It leads when the "
                "search's runs are counted too."
            )
        for rival in self.settings:
            if rival not in confirmation.met and confirmation.shortfall(rival, winner).mean < 0:
                if self._least_margin(rival) >= 0:
                    miss = "meets the requirements on average, but too narrowly to be sure"
                else:
                    miss = "misses a requirement"
                yield f"{self.name(rival)} has a better goal, and {miss}."


def with_interval(interval: Interval) -> str:
    """``12.30 ± 0.45``, or just the number if it does not vary."""
    if interval.sd == 0:
        return f"{interval.mean:,.10g}"
    return f"{number(interval.mean)} ± {number(interval.ci_high - interval.mean)}"


def with_bound(requirement: Requirement, estimate: Estimate) -> str:
    """``98.90 (at least 98.20)``, or just the number if it does not vary."""
    if estimate.bound == estimate.mean:
        return f"{estimate.mean:,.6g}"
    end = "at least" if requirement.sign > 0 else "at most"
    return f"{number(estimate.mean)} ({end} {number(estimate.bound)})"
