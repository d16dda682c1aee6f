"""The figures of a search's finalists, in the units of its goal and requirements."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from rmfs.analysis.data.labels import Names, percent
from rmfs.analysis.stats.goal import Goal, Requirement
from rmfs.analysis.stats.inference.intervals import Interval, mean_interval
from rmfs.analysis.stats.selection import Confirmation


class Estimate(NamedTuple):
    """A requirement's quantity: its mean, the end of its one-sided interval, and the verdict."""

    mean: float
    bound: float
    met: bool


@dataclass(frozen=True)
class Finalists:
    """The settings that were confirmed, each under its number in the search.

    Attributes:
        goal: What the search aimed at.
        confirmation: The finalists' fresh replications.
        settings: Each finalist's value of each swept key.
        names: What keys and columns are called.
    """

    goal: Goal
    confirmation: Confirmation
    settings: Mapping[int, dict[str, Any]]
    names: Names

    def name(self, finalist: int) -> str:
        values = self.settings[finalist].items()
        return (
            " ".join(
                f"{self.names.key(key)}={self.names.value(key, value)}" for key, value in values
            )
            or "the one setting"
        )

    def goal_of(self, finalist: int) -> Interval:
        """The goal's interval, with its own sign."""
        found, sign = self.confirmation.goal(finalist), self.goal.sign
        low, high = sorted([sign * found.ci_low, sign * found.ci_high])
        return Interval(found.n, sign * found.mean, found.sd, low, high)

    def estimate(self, finalist: int, requirement: Requirement) -> Estimate:
        margins = self.confirmation.rows[finalist][:, 1 + self.goal.requirements.index(requirement)]
        margin = mean_interval(margins, 2 * self.confirmation.alpha)
        mean, bound = map(requirement.quantity_at, (margin.mean, margin.ci_low))
        return Estimate(mean, bound, bool(margin.ci_low >= 0))

    def table(self) -> pd.DataFrame:
        """The rows of finalists.csv."""
        rows, confirmation = [], self.confirmation
        for finalist, values in self.settings.items():
            goal = self.goal_of(finalist)
            row = {
                "winner": finalist == confirmation.winner,
                "met": finalist in confirmation.met,
                "n": goal.n,
                "goal_mean": goal.mean,
                "goal_ci_low": goal.ci_low,
                "goal_ci_high": goal.ci_high,
            }
            for requirement in self.goal.requirements:
                estimate = self.estimate(finalist, requirement)
                row[f"{requirement.quantity.text}_mean"] = estimate.mean
                end = "ci_low" if requirement.sign > 0 else "ci_high"
                row[f"{requirement.quantity.text}_{end}"] = estimate.bound
            keys = {f"key.{key}" if key in row else key: value for key, value in values.items()}
            rows.append(keys | row)
        return pd.DataFrame(rows)

    def on_intervals(self) -> str:
        level = percent(1 - self.confirmation.alpha)
        goal = f"The {level} intervals of the goal hold for all finalists together."
        if not self.goal.requirements:
            return goal
        return f"{goal} A requirement is met if its one-sided {level} interval says so."
