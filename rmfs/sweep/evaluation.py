"""Evaluate cells: each run comes from the run store if it is there, and else from a worker.

A sweep evaluates all its cells once. A search evaluates a few at a time, again and again, on the
same workers.
"""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.model.errors import counted
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.execution.job import Job
from rmfs.sweep.execution.progress import Progress, say
from rmfs.sweep.execution.run import Run
from rmfs.sweep.execution.workers import Workers
from rmfs.sweep.notes import Remarks
from rmfs.sweep.result_table import result_table
from rmfs.sweep.storage.store import DamagedEntryError, Store

Row = dict[str, Any]
"""The measures of one run, with its ``status``, its ``error`` and its key under ``run``."""

Replications = range | Sequence[range]
"""The same replications for all cells, or a range for each."""

_Runs = dict[str, tuple[Cell, int]]
"""The cell and the replication of some runs, by their keys."""

_MOST_SHOWN = 20
"""Failures and damaged entries beyond this many are recorded but not printed."""


@dataclass
class _Batch:
    """What is left to do of one call, after a look into the store.

    Attributes:
        size: The runs that were asked for.
        stored: How many of them need no work.
        pending: The others. Cells that differ only in keys that decide nothing share one.
        stored_plans: The keys of plans that need no solving, but further measures.
    """

    size: int
    stored: int = 0
    pending: _Runs = field(default_factory=dict)
    stored_plans: set[str] = field(default_factory=set)

    def __str__(self) -> str:
        text = f"{self.stored:,} stored, {len(self.pending):,} to do"
        if shared := self.size - self.stored - len(self.pending):
            text += f", {shared:,} the same as one of those"
        plans = {cell.plan_key(rep) for cell, rep in self.pending.values()} - self.stored_plans
        if len(plans) < len(self.pending):
            text += f", with {counted(len(plans), 'plan')} to solve"
        return text


class Evaluator:
    """Keeps every run that has ended, so that work which is cut short still has its table.

    Close it at the end, which stops its workers.

    Attributes:
        sweep: Has the keys that choose the store and the workers.
        keep: Hears of each run with its plan and label. The evaluator holds no plan in memory.
        progress: If set, counts the runs of all calls, which then show none of their own.
        remarks: What a reader must know about the runs.
        warnings: What went wrong with the store or the workers.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.keep: Callable[[Run, str], None] | None = None
        self.progress: Progress | None = None
        self.remarks = Remarks(sweep)
        self.warnings: list[str] = []
        self._store = Store(sweep.config.cache) if sweep.config.cache else None
        self._workers = Workers(sweep.config, self._warn)
        self._asked: dict[int, tuple[Cell, set[int]]] = {}  # by the cell's id()
        self._done: dict[str, Row] = {}
        self._failures = 0
        self._models = 0

    def evaluate(
        self, cells: Sequence[Cell], replications: Replications, *, shown: bool = False
    ) -> list[list[Row]]:
        """Bring these runs to an end. None is done twice, whatever was asked before.

        Args:
            cells: The cells.
            replications: The numbers of their replications.
            shown: Whether to say how much there is to do, and to show progress.

        Returns:
            For each cell, a row for each of its replications. A failed run is a row too.
        """
        ranges = _range_per_cell(cells, replications)
        planned = self.planned
        batch = self._look_up(cells, ranges)
        if shown:
            say(_announcement(batch, ranges))
            _reslot(batch)
        if self.progress is None:
            with Progress(len(batch.pending), shown=shown) as progress:
                self._compute(batch, progress)
        else:
            self.progress.advance(self.planned - planned - len(batch.pending))
            self._compute(batch, self.progress)
        return [
            [self._done[cell.key(rep)] for rep in reps]
            for cell, reps in zip(cells, ranges, strict=True)
        ]

    def count(self, cells: Sequence[Cell], replications: Replications) -> str:
        """A sentence on how many of these runs are stored. Nothing is computed."""
        ranges = _range_per_cell(cells, replications)
        return _announcement(self._look_up(cells, ranges), ranges)

    @property
    def planned(self) -> int:
        """How many runs have been asked for."""
        return sum(len(reps) for _, reps in self._asked.values())

    def table(self) -> pd.DataFrame:
        """All runs that have ended, by cell and then by replication."""
        rows_by_cell = []
        for cell, reps in self._asked.values():
            keys = {rep: cell.key(rep) for rep in sorted(reps)}
            rows = [
                {"rep": rep} | self._done[key] for rep, key in keys.items() if key in self._done
            ]
            rows_by_cell.append((cell, rows))
        return result_table(rows_by_cell)

    def close(self) -> None:
        self._workers.close()

    def _look_up(self, cells: Sequence[Cell], ranges: Sequence[range]) -> _Batch:
        runs = []
        for cell, reps in zip(cells, ranges, strict=True):
            self._asked.setdefault(id(cell), (cell, set()))[1].update(reps)
            runs += [(cell, rep) for rep in reps]
        # A replication of every cell before the next, so that work which is cut short has pairs.
        runs.sort(key=lambda run: run[1])

        batch = _Batch(len(runs))
        for cell, rep in runs:
            key = cell.key(rep)
            is_new = key not in self._done and key not in batch.pending
            if is_new and not cell.writes_model and (run := self._load(key)) is not None:
                self._record(run, cell, rep, reused=True)
            if key in self._done:
                batch.stored += 1
            else:
                batch.pending.setdefault(key, (cell, rep))
        plans = {
            cell.plan_key(rep)
            for cell, rep in batch.pending.values()
            if cell.measures is not None and not cell.writes_model
        }
        batch.stored_plans = {key for key in plans - batch.pending.keys() if self._load(key)}
        return batch

    def _compute(self, batch: _Batch, progress: Progress) -> None:
        """A job per plan, which also takes the measures of all runs that share it."""
        if not batch.pending:
            return
        if self._store is not None:
            self._store.prepare()
        runs_of_plan: dict[str, _Runs] = defaultdict(dict)
        for key, (cell, rep) in batch.pending.items():
            runs_of_plan[cell.plan_key(rep)][key] = cell, rep
        jobs = self._jobs(runs_of_plan, batch.stored_plans)
        with contextlib.closing(self._workers.run(jobs, len(runs_of_plan), progress)) as plans:
            for plan in plans:
                self._settle(plan, runs_of_plan[plan.key], reused=plan.key in batch.stored_plans)
                progress.advance(len(runs_of_plan[plan.key]))

    def _jobs(self, runs_of_plan: dict[str, _Runs], stored_plans: set[str]) -> Iterator[Job]:
        firsts = [next(iter(runs.values())) for runs in runs_of_plan.values()]
        self._models += sum(cell.writes_model for cell, _ in firsts)
        for (plan_key, runs), (cell, rep) in zip(runs_of_plan.items(), firsts, strict=True):
            measures = {key: own.measures for key, (own, _) in runs.items() if own.measures}
            solved = self._load(plan_key) if plan_key in stored_plans else None
            job = cell.job(rep, measures, solved)
            if cell.writes_model:
                job = _with_model_path(job, one_of_several=self._models > 1)
            yield job

    def _settle(self, plan: Run, wanted: _Runs, *, reused: bool) -> None:
        """Store and record what a job gave. If its plan failed, so have all its runs."""
        runs = {key: replace(plan, key=key) for key in wanted}
        runs |= {run.key: replace(run, output=plan.output) for run in plan.measured}
        new = runs if reused else {plan.key: plan} | runs
        cell, _ = next(iter(wanted.values()))
        try:
            for run in new.values():
                if self._store is not None and run.error is None and not cell.strategy.unkeyed:
                    self._store.save(run)
        finally:
            for key, run in runs.items():
                self._record(run, *wanted[key], reused=reused)

    def _load(self, key: str) -> Run | None:
        try:
            return self._store.load(key) if self._store is not None else None
        except DamagedEntryError as error:
            self._warn(f"The store entry {error} is damaged, and its run is computed again.")
            return None

    def _record(self, run: Run, cell: Cell, rep: int, *, reused: bool) -> None:
        label = self.sweep.label(cell, rep)
        state = {"status": run.status, "error": run.error, "reused": reused, "run": run.key}
        self._done[run.key] = run.measures | run.metrics | state
        self.remarks.hear(run, cell, rep, label)
        if run.error is not None:
            self._failures += 1
            _show(self._failures, f"Failed: {label}: {run.error}")
        if self.keep is not None:
            self.keep(run, label)

    def _warn(self, message: str) -> None:
        self.warnings.append(message)
        _show(len(self.warnings), f"Warning: {message}")


def _range_per_cell(cells: Sequence[Cell], replications: Replications) -> Sequence[range]:
    if isinstance(replications, range):
        return [replications] * len(cells)
    return replications


def _announcement(batch: _Batch, ranges: Sequence[range]) -> str:
    shape = counted(len(ranges), "cell")
    if len(lengths := set(map(len, ranges))) == 1:
        shape += f" × {counted(lengths.pop(), 'replication')}"
    return f"{counted(batch.size, 'run')} ({shape}): {batch}."


def _reslot(batch: _Batch) -> None:
    """Find the re-slotted racks that the runs need, which may take a while, with progress shown."""
    for cell, _ in batch.pending.values():
        reslotting = cell.source.reslotting
        if reslotting is not None and reslotting.result is None:
            task = f"re-slotting with storage.change={reslotting.change:g}"
            with Progress(1, task=task) as progress:
                reslotting.apply(progress.within)


def _with_model_path(job: Job, *, one_of_several: bool) -> Job:
    """Make ``exact.write`` a path that holds in any worker, and that no other run writes to."""
    path = Path(str(job.settings.exact.write)).expanduser().absolute()
    if one_of_several:
        path = path.with_stem(f"{path.stem}-{job.key[:8]}")
    exact = replace(job.settings.exact, write=str(path))
    return replace(job, settings=replace(job.settings, exact=exact))


def _show(number: int, message: str) -> None:
    if number <= _MOST_SHOWN:
        say(message)
    elif number % 1000 == _MOST_SHOWN + 1:
        say(f"{counted(number, 'message')} of this kind so far. The results folder has them all.")
