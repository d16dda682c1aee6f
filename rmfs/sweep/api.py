"""Sweeps and analyses from Python, with the keys of the command line."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.analysis.options import AnalysisOptions
from rmfs.config.keys import key_types
from rmfs.config.study_files import read_studies
from rmfs.model.errors import InputError, unknown
from rmfs.sweep.engine import dry_run, run_in_memory, run_to_folder
from rmfs.sweep.execution.progress import say
from rmfs.sweep.grid.expansion import expand
from rmfs.sweep.reanalysis import reanalyze


def run_sweep(
    *overrides: str,
    config_dir: str | PathLike[str] | None = None,
    progress: bool = True,
    **keys: Any,
) -> pd.DataFrame:
    """Run a sweep, and return a row per run. A results folder is written only with ``out``.

    Keys come as on the command line, ``"K=1..8"``, or as keywords: ``S=[1, 2]``, ``K=range(1, 9)``,
    ``ga={"population": [30, 60]}``, ``strategy=["sim", my_function]``. A failed run is a row whose
    ``status`` is ``failed``.
    """
    named = [f"experiment={keys.pop('experiment')}"] if "experiment" in keys else []
    study, *others = read_studies([*named, *overrides], [Path(config_dir)] if config_dir else [])
    if others:
        raise InputError("run_sweep takes one experiment. Call it once for each.")
    for key, value in keys.items():
        study.assign(key, value)
    sweep = expand(study)
    for warning in sweep.warnings:
        say(f"Warning: {warning}")
    for files in sweep.files if progress else ():
        say(files.reading.summary)
    if sweep.config.dry_run:
        say(dry_run(sweep))
        return pd.DataFrame([cell.columns | {"rep": rep} for cell, rep in sweep.runs()])
    if sweep.config.out is None:
        return run_in_memory(sweep, shown=progress)
    return run_to_folder(sweep, None, shown=progress).table


def analyze(
    results: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    **options: Any,
) -> Path:
    """Write statistics, figures and report for a results folder or CSV file; return the folder.

    The keywords are the ``analysis.*`` keys, such as ``measure="seconds"``.
    """
    for name in options.keys() - key_types(AnalysisOptions):
        raise unknown("option", name, key_types(AnalysisOptions))
    folder = None if out is None else Path(out)
    return reanalyze(Path(results), folder, options, overwrite=overwrite)[0]
