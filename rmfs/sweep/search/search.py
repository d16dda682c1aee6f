"""A search from its keys to its confirmed answer. It evaluates cells as a sweep does."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import Names
from rmfs.analysis.report.findings.search import Findings
from rmfs.analysis.stats.goal import Goal
from rmfs.analysis.stats.selection import FEWEST_CONFIRMING, Allowance, Race
from rmfs.config.keys import KEY_TYPES
from rmfs.config.study import Study
from rmfs.model.columns import MEASURES
from rmfs.model.errors import InputError, counted, listing, unknown
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Expansion
from rmfs.sweep.evaluation import Evaluator, Row
from rmfs.sweep.execution.progress import Progress
from rmfs.sweep.notes import Remarks
from rmfs.sweep.search.proposals import enter_settings, is_tried_whole, require_optuna
from rmfs.sweep.search.space import Setting, Space

DEFAULT_BUDGET = 400

_FEWEST_RACING = 2
"""The replications that the race must be able to give each finalist."""


class Search:
    """Making one checks all that can be checked without a run. ``run`` does the search.

    Attributes:
        goal: What it aims at.
        space: What it may try.
        sweep: The keys, files and code of the study. Its cells are those made so far.
        budget: The most runs that it may ask for, stored ones included.
    """

    def __init__(self, study: Study) -> None:
        expansion = Expansion.of(study)
        config = expansion.config
        if config.precision is not None or config.design.method is not None:
            raise InputError(
                "A search chooses its own settings and replications. Leave precision and "
                "design.method out, and set budget."
            )
        self.goal = Goal.of(config.minimize, config.maximize, config.require or ())
        self.budget = config.budget or DEFAULT_BUDGET
        self.space = Space(expansion, self.goal, self.budget)
        self.sweep = expansion.sweep([cell for one in self.space.checked for cell in one.cells])
        self._check_names()
        self._allowance = self._divide_budget()
        require_optuna(self.space, self._allowance)
        self._why_out: dict[int, str] = {}
        self._has_run = False
        self._confirming = range(0)

    @cached_property
    def evaluator(self) -> Evaluator:
        """Has all runs."""
        return Evaluator(self.sweep)

    def __str__(self) -> str:
        """What it is going to do."""
        size, allowance = self.space.size, self._allowance
        space = counted(int(size), "setting") if np.isfinite(size) else "a continuous range"
        if self.space.instances > 1:
            space += f" on {self.space.instances:,} instances"
        if not is_tried_whole(self.space, allowance):
            space += ", with Optuna,"
        kept_back = (allowance.total - allowance.racing) * self.space.instances
        return (
            f"Searching {space} within {counted(self.budget, 'run')}. At least {kept_back:,} "
            f"are kept back to confirm {counted(allowance.finalists, 'finalist')}."
        )

    def run(self, *, shown: bool = True) -> Findings:
        with closing(self.evaluator), Progress(self.budget, shown=shown) as progress:
            self.evaluator.progress = progress
            race = Race(self._sample, self._allowance, self.sweep.config.analysis.alpha)
            entered = enter_settings(race, self.space, self._allowance, self.sweep.cells[0].seed)
            race.run()
            # The notes are on the runs whose figures are reported, not on the race's losers.
            self.evaluator.remarks = Remarks(self.sweep)
            confirmation = race.confirm()
        self._confirming = confirmation.replications
        finalists = {number: self.space.settings[number] for number in confirmation.rows}
        return Findings(
            goal=self.goal,
            confirmation=confirmation,
            settings={number: setting.values for number, setting in finalists.items()},
            size=self.space.size,
            tried=len(race.rows),
            exhaustive=entered.exhaustive,
            runs=self.evaluator.planned,
            instances=self.space.instances,
            alerts=self.evaluator.remarks.alerts(),
            notes=[*self._notes(entered.errors)],
            names=Names(self.sweep.config.analysis.labels),
        )

    def table(self) -> pd.DataFrame:
        """All runs. A column ``stage`` says which belong to the confirmation."""
        table = self.evaluator.table()
        if "stage" not in table:
            is_fresh = table["rep"].isin(self._confirming)
            table["stage"] = np.where(is_fresh, "confirmation", "search")
        return table

    def _check_names(self) -> None:
        """Only a run can show what a user's strategy or measure gives."""
        for setting in self.space.checked:
            cell = setting.cells[0]
            if cell.strategy.has_user_code or (cell.measures and cell.measures.functions):
                continue
            for name in self.goal.names:
                if name not in setting.numbers[0] and name not in MEASURES:
                    valid = [*setting.values, *MEASURES]
                    raise unknown("key or result column", name, valid, also=KEY_TYPES)

    def _divide_budget(self) -> Allowance:
        config, instances = self.sweep.config, self.space.instances
        confirming = config.reps if "reps" in self.sweep.study.given() else None
        if confirming is not None and confirming < FEWEST_CONFIRMING:
            raise InputError(
                f"In a search, reps is the number of replications that confirm each finalist, and "
                f"{confirming} confirm nothing. Leave it out, or give {FEWEST_CONFIRMING} or more."
            )
        fewest = (confirming or FEWEST_CONFIRMING) + _FEWEST_RACING
        if self.sweep.most_reps < fewest:
            raise InputError(
                f"A search needs {fewest} replications of a setting, to choose it and then to "
                f"confirm it, but only {self.sweep.most_reps} are possible. Raise max_reps, or cut "
                "a file of orders into more waves."
            )
        least = int(min(self.space.size, 2)) * fewest * instances
        if self.budget < least:
            raise InputError(
                f"budget={self.budget} is too small to confirm anything. It counts runs, and this "
                f"search needs at least {least:,}. Raise it."
            )
        total = self.budget // instances
        return Allowance.of(
            total, self.space.size, most=self.sweep.most_reps, confirming=confirming
        )

    def _sample(self, wanted: Mapping[int, range]) -> dict[int, np.ndarray]:
        """The goal and the margins in each replication, as the mean across the instances."""
        settings = {number: self.space.settings[number] for number in wanted}
        if settings and not self._has_run:
            self._has_run = True
            self._try_one_run(next(iter(settings.values())))
        cells = [cell for setting in settings.values() for cell in setting.cells]
        ranges = [wanted[number] for number in settings for _ in settings[number].cells]
        self._remember(cells)
        runs = iter(self.evaluator.evaluate(cells, ranges))
        return {
            number: np.mean(
                [[self._row(number, keys, run) for run in next(runs)] for keys in setting.numbers],
                axis=0,
            )
            for number, setting in settings.items()
        }

    def _try_one_run(self, setting: Setting) -> None:
        """A name that no run gives is found before the workers take on a whole round."""
        [[run]] = self.evaluator.evaluate(setting.cells[:1], range(1))
        self._require_names(setting, run)

    def _require_names(self, setting: Setting, run: Row) -> None:
        missing = [name for name in self.goal.names if name not in setting.numbers[0] | run]
        if not missing or run["status"] != "ok":
            return
        columns = [name for name, value in run.items() if isinstance(value, int | float)]
        columns.remove("reused")
        if missing[0] in MEASURES:
            raise InputError(
                f"The runs of {setting} have no {missing[0]}, only {listing(columns, 30)}. "
                "Simulated times need robots=N, and times of orders need a shift."
            )
        raise unknown("key or result column", missing[0], [*setting.values, *columns], KEY_TYPES)

    def _row(self, number: int, keys: dict[str, Any], run: Row) -> list[float]:
        self._require_names(self.space.settings[number], run)
        row = self.goal.row(run | keys)
        if run["status"] != "ok":
            self._why_out.setdefault(number, f"a run failed: {run['error']}")
            return [np.nan] * len(row)
        if np.isnan(row).any():
            self._why_out.setdefault(number, "a run gave no number for the goal or a requirement")
        return row

    def _remember(self, cells: list[Cell]) -> None:
        """Proposed cells join the sweep's, whose keys decide what the notes say."""
        if not self.space.listed:
            known = set(map(id, self.sweep.cells))
            self.sweep.cells.extend(cell for cell in cells if id(cell) not in known)

    def _notes(self, invalid: Sequence[str]) -> Iterator[str]:
        if self._why_out:
            number, why = next(iter(self._why_out.items()))
            yield (
                f"Left out for want of numbers: {counted(len(self._why_out), 'setting')}. For "
                f"{self.space.settings[number]}, {why.rstrip('.')}."
            )
        if invalid:
            yield f"Left out as invalid: {counted(len(invalid), 'proposal')}. One was: {invalid[0]}"
        runs = self.evaluator.table()
        if any(cell.stock for cell in self.sweep.cells) and "unfilled" in runs:
            most = runs["unfilled"][runs["rep"].isin(self._confirming)].max()
            if most > 0:
                yield (
                    f"Stock leaves up to {counted(int(most), 'order')} unfilled in a finalist's "
                    "run. Moves and times are those of the other orders."
                )
        yield from self.evaluator.remarks.for_folder()
