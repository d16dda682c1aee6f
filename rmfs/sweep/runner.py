"""Bring every run of a sweep to an end: from the store if it is there, else by a job."""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmfs.model.errors import counted
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.execution.dispatch import run_jobs
from rmfs.sweep.execution.job import Job
from rmfs.sweep.execution.progress import Progress, say
from rmfs.sweep.execution.run import Run
from rmfs.sweep.notes import Remarks
from rmfs.sweep.storage.store import DamagedEntryError, Store

_MOST_SHOWN = 20
"""Failures and damaged entries beyond this many are recorded but not printed."""


class Runner:
    """Keeps what is done, so that a sweep which is cut short still has its table.

    Attributes:
        pending: The cell and replication of each run that has not ended, by its key.
        done: The measures and the state of each run that has.
        stored_plans: The keys of plans that need no solving, but further measures.
        keep: Hears of each run with its plan and label. The runner holds no plan in memory.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.warnings: list[str] = []
        self.remarks = Remarks(sweep)
        self.keep: Callable[[Run, str], None] | None = None
        self.done: dict[str, dict[str, Any]] = {}
        self.stored_plans: set[str] = set()
        self._store = Store(sweep.config.cache) if sweep.config.cache else None
        self._failures = 0
        # Cells that differ only in keys that their strategy does not read share their runs.
        self.pending: dict[str, tuple[Cell, int]] = {}
        for cell, rep in sweep.runs():
            self.pending.setdefault(cell.key(rep), (cell, rep))

    def reuse(self) -> int:
        """Take what the store has, and return how many of the sweep's runs that settles."""
        for key, (cell, _) in list(self.pending.items()):
            if not _writes_model(cell) and (run := self._load(key)) is not None:
                self._record(run, reused=True)
        plans = {
            cell.plan_key(rep)
            for cell, rep in self.pending.values()
            if cell.measures is not None and not _writes_model(cell)
        }
        self.stored_plans = {key for key in plans - self.pending.keys() if self._load(key)}
        return sum(cell.key(rep) in self.done for cell, rep in self.sweep.runs())

    def compute(self, *, shown: bool = True) -> None:
        """A job per plan, which also takes the measures of all runs that share it."""
        if not self.pending:
            return
        if self._store is not None:
            self._store.prepare()
        runs_of: dict[str, dict[str, tuple[Cell, int]]] = defaultdict(dict)
        for key, (cell, rep) in self.pending.items():
            runs_of[cell.plan_key(rep)][key] = cell, rep
        with Progress(len(self.pending), shown=shown) as progress:
            jobs, config = self._jobs(runs_of), self.sweep.config
            with contextlib.closing(
                run_jobs(jobs, len(runs_of), config, progress, self._warn)
            ) as ends:
                for end in ends:
                    self._settle(end, list(runs_of[end.key]))
                    for _ in runs_of[end.key]:
                        progress.advance()

    def _jobs(self, runs_of: dict[str, dict[str, tuple[Cell, int]]]) -> Iterator[Job]:
        firsts = [next(iter(runs.values())) for runs in runs_of.values()]
        several = sum(_writes_model(cell) for cell, _ in firsts) > 1
        for (key, runs), (cell, rep) in zip(runs_of.items(), firsts, strict=True):
            measures = {name: c.measures for name, (c, _) in runs.items() if c.measures}
            job = cell.job(rep, measures, self._load(key) if key in self.stored_plans else None)
            if _writes_model(cell):
                path = Path(str(job.settings.exact.write)).expanduser().absolute()
                path = path.with_stem(f"{path.stem}-{job.key[:8]}") if several else path
                exact = replace(job.settings.exact, write=str(path))
                job = replace(job, settings=replace(job.settings, exact=exact))
            yield job

    def _settle(self, end: Run, keys: list[str]) -> None:
        """Store and record what a job gave. If its plan failed, so have all its runs."""
        reused = end.key in self.stored_plans
        keyed = not self.pending[keys[0]][0].strategy.unkeyed
        runs = {key: replace(end, key=key) for key in keys}
        runs |= {run.key: replace(run, output=end.output) for run in end.measured}
        try:
            for run in (runs if reused else {end.key: end} | runs).values():
                if self._store is not None and run.error is None and keyed:
                    self._store.save(run)
        finally:
            for run in runs.values():
                self._record(run, reused=reused)

    def _load(self, key: str) -> Run | None:
        try:
            return self._store.load(key) if self._store is not None else None
        except DamagedEntryError as error:
            self._warn(f"The store entry {error} is damaged, and its run is computed again.")
            return None

    def _record(self, run: Run, *, reused: bool) -> None:
        cell, rep = self.pending.pop(run.key)
        label = self.sweep.label(cell, rep)
        state = {"status": run.status, "error": run.error, "reused": reused, "run": run.key}
        self.done[run.key] = run.measures | run.metrics | state
        self.remarks.hear(run, cell, label)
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


def _writes_model(cell: Cell) -> bool:
    return cell.settings.exact.write is not None and "exact" in cell.abilities.reads
