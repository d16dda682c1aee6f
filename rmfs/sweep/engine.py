"""A sweep from its checked cells to its results folder."""

import contextlib
import csv
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import pandas as pd

from rmfs.analysis.data.results import write_csv
from rmfs.analysis.options import AnalysisOptions
from rmfs.config.keys import flatten, key_types
from rmfs.config.schema import SEARCH_KEYS, SweepConfig
from rmfs.model.errors import InputError, counted
from rmfs.plotting.plan.drawing import Drawing
from rmfs.solvers.compilation import expect
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.evaluation import Evaluator
from rmfs.sweep.execution.progress import say
from rmfs.sweep.execution.run import Run
from rmfs.sweep.export.best_plan import export_best, planned_files
from rmfs.sweep.notes import on_files
from rmfs.sweep.reanalysis import about
from rmfs.sweep.replication import analysis_options, replicate
from rmfs.sweep.storage.folder import Folder, Provenance, claim
from rmfs.sweep.storage.provenance import describe, to_yaml
from rmfs.sweep.storage.run_files import keeping


@dataclass(frozen=True)
class Finished:
    """``text`` is the summary for the terminal."""

    table: pd.DataFrame
    folder: Path
    text: str

    @property
    def failures(self) -> int:
        return int((self.table["status"] != "ok").sum())


def refuse_idle_keys(sweep: Sweep) -> None:
    """A sweep must not run as if a key that it cannot honour were not there."""
    for key in SEARCH_KEYS:
        if getattr(sweep.config, key) is not None:
            raise InputError(
                f"{key} is a key of a search. Use `rmfs optimize` with these keys, or from Python "
                f"rmfs.optimize; or leave {key} out."
            )
    if sweep.config.precision is None and sweep.config.max_reps != SweepConfig.max_reps:
        raise InputError("max_reps caps what precision adds. Set precision=2, or set reps.")


def dry_run(sweep: Sweep) -> str:
    count = Evaluator(sweep).count(sweep.cells, range(sweep.config.reps))
    if sweep.config.precision is not None:
        count += f" precision may add more, up to {counted(sweep.most_reps, 'replication')}."
    return f"{count} This was a dry run."


def run_in_memory(sweep: Sweep, *, shown: bool = True) -> pd.DataFrame:
    """With no folder for logs, what runs have printed is in a column ``output``."""
    evaluator, outputs = Evaluator(sweep), {}

    def keep(run: Run, label: str) -> None:
        if run.output:
            outputs[run.key] = run.output

    evaluator.keep = keep
    with contextlib.closing(evaluator):
        replicate(evaluator, shown=shown)
    say_remarks(evaluator, shown)
    table = evaluator.table()
    if outputs and "output" not in table:
        table["output"] = table["run"].map(outputs)
    return table


def say_remarks(evaluator: Evaluator, shown: bool) -> None:
    """For a caller from Python, who gets no summary."""
    remarks = evaluator.remarks
    announced = evaluator.sweep.notes_in_summaries() if shown else ()
    of_files = [note for note in on_files(evaluator.sweep) if note not in announced]
    for warning in [*remarks.alerts(), *remarks.notes(), *of_files]:
        say(f"Warning: {warning}")
    for note in remarks.assumptions() if shown else ():
        say(f"Note: {note}")


def run_to_folder(
    sweep: Sweep, command: str | None, *, shown: bool = True, drawing: Drawing | None = None
) -> Finished:
    """Whatever ends the sweep, Ctrl-C included, the folder gets the runs that are done."""
    config, evaluator = sweep.config, Evaluator(sweep)
    provenance = describe(sweep, command) | _for_analysis(sweep)
    if planned_files(sweep):
        expect("podmatch")  # The summary quotes the saving against it.

    def replaces(path: Path, earlier: Provenance) -> bool:
        return _same_sweep(earlier, provenance, sweep.study.given()) or _only_grows(path, sweep)

    with claim(config.out, sweep.study.name, overwrite=config.overwrite, replaces=replaces) as out:
        if out.earlier is not None and shown:
            say(f"Replacing the earlier results in {out.path}.")
        try:
            with (
                contextlib.closing(evaluator),
                keeping(out.draft, convergence=config.convergence) as evaluator.keep,
            ):
                replicate(evaluator, shown=shown)
        except BaseException:
            _salvage(evaluator, out, provenance)
            raise
        table = evaluator.table()
        commit_runs(table, evaluator, out, provenance)
        provenance |= export_best(sweep, table, out.path, out.draft, drawing)
        provenance["run_files"] += out.drafted()
        out.commit(provenance, keep=provenance["run_files"])
        text = _commit_analysis(
            table, out, analysis_options(sweep), provenance, sweep.notes_in_summaries()
        )
        if drawing:
            drawing.write(out.draft)
            provenance["run_files"] += out.drafted()
            out.commit(provenance, keep=(out.earlier or {})["files"])
    if command is None:
        say_remarks(evaluator, shown)
    return Finished(table, out.path, text)


def commit_runs(
    table: pd.DataFrame, evaluator: Evaluator, out: Folder, provenance: Provenance
) -> None:
    """The runs go in first and alone, so that no trouble with the analysis can lose them."""
    write_csv(table, out.draft / "results.csv")
    (out.draft / "config.yaml").write_text(to_yaml(provenance["config"]), "utf-8")
    ok = int((table["status"] == "ok").sum())
    provenance["runs"] = {
        "planned": evaluator.planned,
        "ok": ok,
        "failed": len(table) - ok,
        "reused": int(table["reused"].sum()),
    }
    provenance["warnings"] = [*evaluator.sweep.warnings, *evaluator.warnings]
    provenance["alerts"] = evaluator.remarks.alerts()
    provenance["notes"] = evaluator.remarks.for_folder()
    provenance["run_files"] = out.drafted()
    out.commit(provenance)


def _commit_analysis(
    table: pd.DataFrame,
    out: Folder,
    options: AnalysisOptions,
    provenance: Provenance,
    announced: tuple[str, ...] = (),
) -> str:
    from rmfs.analysis.writing import write_analysis

    facts = replace(about(provenance, out.path), announced=announced)
    try:
        text = write_analysis(table, out.draft, options, facts)
    except InputError as error:
        raise InputError(f"{error} The runs are safe in {out.path}, for `rmfs analyze`.") from None
    out.commit(provenance, keep=provenance["run_files"])
    return text


def _salvage(evaluator: Evaluator, out: Folder, provenance: Provenance) -> None:
    """Write the runs that are done, without the figures that would keep the user waiting."""
    table = evaluator.table()
    earlier = (out.earlier or {}).get("runs", {}).get("ok", 0)
    done = f"Stopped after {len(table):,} of {counted(evaluator.planned, 'run')}"
    if table.empty or (table["status"] == "ok").sum() < earlier:
        if earlier:
            say(f"{done}. The results folder is unchanged.")
        return
    commit_runs(table, evaluator, out, provenance)
    say(f"{done}. They are in {out.path}.")
    brief = replace(analysis_options(evaluator.sweep), figures=False, report=False)
    # What stopped the sweep is the error to show.
    with contextlib.suppress(InputError, OSError):
        _commit_analysis(table, out, brief, provenance)


def _for_analysis(sweep: Sweep) -> Provenance:
    """All that ``rmfs analyze`` needs to do the same analysis again."""
    design = asdict(sweep.config.design) | {"keys": sweep.sampled} if sweep.sampled else None
    return {
        "analysis": asdict(analysis_options(sweep)),
        "design": design,
        "directions": sweep.directions(),
        "reps_in_file": sweep.reps_in_file,
    }


def _same_sweep(earlier: Provenance, new: Provenance, given: list[str]) -> bool:
    """Keys that are newer than the earlier folder count only if they are ``given``."""

    def deciding(provenance: Provenance) -> dict[str, str]:
        config = flatten(provenance.get("config", {}))
        idle = key_types(SweepConfig).keys() - {"reps", "measures", "precision", "max_reps"}
        return {k: str(v) for k, v in config.items() if k not in idle or k.startswith("design.")}

    before, now = deciding(earlier), deciding(new)
    return bool(before) and before == {k: v for k, v in now.items() if k in before or k in given}


def _only_grows(path: Path, sweep: Sweep) -> bool:
    """Whether every run in the folder is one of this sweep's, so that nothing would be lost."""
    ours = {key for cell, rep in sweep.runs() for key in (cell.key(rep), cell.plan_key(rep))}
    try:
        with (path / "results.csv").open(encoding="utf-8-sig", newline="") as file:
            return all(row["run"] in ours for row in csv.DictReader(file))
    except (OSError, ValueError, KeyError, csv.Error):
        return False
