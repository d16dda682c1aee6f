"""Analyse results again, from a results folder or from anyone's CSV file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rmfs.analysis.data.results import read_results
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.config.keys import flatten
from rmfs.sweep.storage.folder import PROVENANCE, Provenance, claim, read_provenance
from rmfs.sweep.storage.provenance import environment

_SHOWN = ("command", "started", "runs", "warnings", "versions", "git", "machine", "inputs", "code")


def about(provenance: Provenance, folder: Path | None = None) -> About:
    """What the analysis should know of a sweep, whose files are in ``folder``."""
    figures = provenance.get("plan_figures") or {}
    return About(
        provenance={key: provenance[key] for key in (*_SHOWN, "config") if provenance.get(key)},
        command=provenance.get("command"),
        notes=tuple(provenance.get("notes", ())),
        expected_runs=provenance.get("runs", {}).get("planned"),
        design=provenance.get("design"),
        alerts=tuple(provenance.get("alerts") or ()),
        plan=provenance.get("plan") or {},
        plan_figures={path: figures[name] for name in figures for path in _held(folder, name)},
        convergence=_held(folder, "convergence.csv"),
        swept={
            key: values
            for key, values in flatten(provenance.get("config", {})).items()
            if isinstance(values, list)
        },
    )


def _held(folder: Path | None, name: str) -> tuple[Path, ...]:
    """The file, if the folder has it. A name in a stranger's provenance must not lead outside."""
    if folder is None:
        return ()
    path = (folder / name).resolve()
    return (path,) if path.is_file() and path.is_relative_to(folder.resolve()) else ()


def reanalyze(
    results: Path,
    out: str | Path | None,
    changes: Mapping[str, Any],
    *,
    overwrite: bool = False,
    command: str | None = None,
) -> tuple[Path, str]:
    """The folder written, and the text for the terminal. ``changes`` are ``analysis.*`` keys."""
    from rmfs.analysis.output import write_analysis

    table = read_results(results)
    home = (results if results.is_dir() else results.parent).resolve()
    ours = (results.is_dir() or results.name == "results.csv") and (home / PROVENANCE).exists()
    sweep = read_provenance(home) if ours else {}
    options = AnalysisOptions(**{**sweep.get("analysis", {}), **changes})
    source = str(results.resolve())

    def replaces(path: Path, earlier: Provenance) -> bool:
        return (ours and path.resolve() == home) or earlier.get("analysis_of") == source

    with claim(out, "analysis", overwrite=overwrite, replaces=replaces) as folder:
        text = write_analysis(table, folder.draft, options, about(sweep, home))
        if folder.earlier is not None and "run_files" in folder.earlier:
            # An analysis never takes a sweep's runs and plans away.
            folder.commit(folder.earlier, keep=folder.earlier["run_files"])
        else:
            folder.commit({**environment(command), "analysis_of": source})
    return folder.path, text
