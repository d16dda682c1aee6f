"""Bring every run of a sweep to an end: from the store if it is there, else by solving."""

import contextlib
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.model.errors import counted
from rmfs.solvers.solve import warm_up
from rmfs.sweep.execution.dispatch import run_jobs
from rmfs.sweep.execution.job import MEASURES, Job, Run
from rmfs.sweep.execution.progress import Progress, say
from rmfs.sweep.grid.cell import Cell
from rmfs.sweep.grid.expansion import Sweep
from rmfs.sweep.storage.store import DamagedEntryError, Store

_MOST_SHOWN = 20
"""Failures and damaged entries beyond this many are recorded but not printed."""

_FIRST_COLUMNS = ("case", "orders", "racks", "N", "R", "M", "K", "S", "C", "Q", "BW")


class Runner:
    """Keeps what is done, so that a sweep which is cut short still has its table.

    ``keep`` hears of each run with its plan, which the runner does not hold in memory.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.warnings: list[str] = []
        self.keep: Callable[[Run, str], None] | None = None
        self._store = Store(sweep.config.cache) if sweep.config.cache else None
        self._done: dict[str, dict[str, Any]] = {}
        self._failures = 0
        # Cells that differ only in keys that their strategy does not read share their runs.
        self.pending: dict[str, tuple[Cell, int]] = {}
        for cell, rep in sweep.runs():
            self.pending.setdefault(cell.key(rep), (cell, rep))

    def reuse(self) -> int:
        """Take what the store has, and return how many of the sweep's runs that settles."""
        for key, (cell, _) in list(self.pending.items()):
            if self._store is None or _writes_model(cell):
                continue
            try:
                if (run := self._store.load(key)) is not None:
                    self._record(run, reused=True)
            except DamagedEntryError as error:
                self._warn(f"The store entry {error} is damaged, and its run is computed again.")
        return sum(cell.key(rep) in self._done for cell, rep in self.sweep.runs())

    def compute(self, *, shown: bool = True) -> None:
        if not self.pending:
            return
        if self._store is not None:
            self._store.prepare()
        remaining = list(self.pending.values())
        # Compile here, once, so that workers only load.
        for target in {cell.strategy.target for cell, _ in remaining}:
            warm_up(target.unpack())
        with Progress(len(remaining), shown=shown) as progress:
            runs = run_jobs(
                _jobs(remaining), len(remaining), self.sweep.config, progress, self._warn
            )
            with contextlib.closing(runs):
                for run in runs:
                    try:
                        if self._store is not None and run.error is None:
                            self._store.save(run)
                    finally:
                        self._record(run, reused=False)
                    progress.advance()

    def table(self) -> pd.DataFrame:
        """A row per run that has ended, by cell and then by replication."""
        parameters, ends = [], []
        for cell in self.sweep.cells:
            shown = {name: _cell_text(value) for name, value in cell.columns.items()}
            for rep in range(self.sweep.config.reps):
                if (end := self._done.get(cell.key(rep))) is not None:
                    parameters.append(shown)
                    ends.append({"rep": rep, **end})
        left, right = pd.DataFrame(parameters), pd.DataFrame(ends)
        first = [name for name in _FIRST_COLUMNS if name in left]
        others = [name for name in left if name not in (*first, "strategy")]
        last = ["status", "error", "reused", "run"]
        metrics = sorted(set(right) - {"rep", *MEASURES, *last} - set(left))
        left = left.reindex(columns=[*first, *others, "strategy"])
        right = right.reindex(columns=["rep", *MEASURES, *metrics, *last])
        if right["rack_moves"].isna().any():
            right = right.astype({"rack_moves": "Int64", "lower_bound": "Int64"})
        return pd.concat([left, right], axis=1)

    def _record(self, run: Run, *, reused: bool) -> None:
        label = self.sweep.label(*self.pending.pop(run.key))
        status = "ok" if run.error is None else "failed"
        state = {"status": status, "error": run.error, "reused": reused, "run": run.key}
        self._done[run.key] = run.measures | state
        if run.error is not None:
            self._failures += 1
            _show(self._failures, f"Failed: {label}: {run.error}")
        if self.keep is not None:
            self.keep(run, label)

    def _warn(self, message: str) -> None:
        self.warnings.append(message)
        _show(len(self.warnings), f"Warning: {message}")


def _show(number: int, message: str) -> None:
    if number <= _MOST_SHOWN:
        say(message)
    elif number % 1000 == _MOST_SHOWN + 1:
        say(f"{counted(number, 'message')} of this kind so far. The results folder has them all.")


def _jobs(remaining: list[tuple[Cell, int]]) -> Iterator[Job]:
    several = sum(_writes_model(cell) for cell, _ in remaining) > 1
    for cell, rep in remaining:
        job = cell.job(rep)
        if _writes_model(cell):
            path = Path(str(job.settings.exact.write)).expanduser().absolute()
            path = path.with_stem(f"{path.stem}-{job.key[:8]}") if several else path
            exact = replace(job.settings.exact, write=str(path))
            job = replace(job, settings=replace(job.settings, exact=exact))
        yield job


def _writes_model(cell: Cell) -> bool:
    return cell.settings.exact.write is not None and cell.builtin == "exact"


def _cell_text(value: Any) -> Any:
    """A parameter that is a list or an object shows as text."""
    if value is None or isinstance(value, str | int | float):
        return value
    return json.dumps(value) if isinstance(value, list) else getattr(value, "__name__", repr(value))
