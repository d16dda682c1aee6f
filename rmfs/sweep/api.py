"""Sweeps, searches and analyses from Python, with the keys of the command line."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.analysis.options import AnalysisOptions
from rmfs.config.keys import key_types
from rmfs.config.study import Study
from rmfs.config.study_files import read_studies
from rmfs.model.errors import InputError, unknown
from rmfs.simulation.policies import CopyOf, is_policy
from rmfs.sweep.designs.expansion import Sweep, expand
from rmfs.sweep.engine import dry_run, refuse_idle_keys, run_in_memory, run_to_folder
from rmfs.sweep.execution.progress import say
from rmfs.sweep.reanalysis import reanalyze
from rmfs.sweep.search.optimum import Optimum, search_in_memory, search_to_folder
from rmfs.sweep.search.search import Search

Place = str | PathLike[str]


def run_sweep(
    *overrides: str,
    config_dir: Place | None = None,
    progress: bool = True,
    **keys: Any,
) -> pd.DataFrame:
    """Run every combination of the keys' values, as ``rmfs -m`` does.

    Runs go through the run store, so a second call computes only what is new. A results folder,
    with statistics and figures, is written only if ``out`` is given.

    Args:
        *overrides: Keys as on the command line: ``"K=1..8"``, ``"+density=1,2"``.
        config_dir: A further folder of studies, config groups and modules.
        progress: Whether to show progress. Warnings are always shown.
        **keys: Keys as keywords, which win over ``overrides``. A list or range is swept:
            ``S=[1, 2]``, ``K=range(1, 9)``. A dict sets dotted keys: ``ga={"population": 30}``.
            ``experiment`` names a study file, which the other keys override. A function can be
            a strategy, demand or storage, as in ``strategy=["sim", mine]``, or add a column, as
            in ``measures=[racks_used]`` or ``measures={"used": racks_used}``. A key of your own
            acts where another refers to it: ``density=[1, 2], K="${density}"``. In a shift, a
            strategy can be a policy's class, or a policy object, of which each run gets a copy.

    Returns:
        A row per run, with the columns of ``results.csv``. A run that fails is a row whose
        ``status`` says so. With ``dry_run=True`` the rows have only their parameters.

    Raises:
        InputError: Before the first run, if any key, value or file is wrong.

    Examples:
        >>> import rmfs
        >>> runs = rmfs.run_sweep(
        ...     crew=[1, 2], S="${crew}", N="${eval:10*${crew}}",
        ...     strategy="greedy", reps=1, progress=False,
        ... )
        >>> runs[["crew", "N", "S", "status"]]
           crew   N  S status
        0     1  10  1     ok
        1     2  20  2     ok
    """
    sweep = expand(_study(overrides, config_dir, keys))
    refuse_idle_keys(sweep)
    _announce(sweep, progress)
    if sweep.config.dry_run:
        say(dry_run(sweep))
        return pd.DataFrame([cell.columns | {"rep": rep} for cell, rep in sweep.runs()])
    if sweep.config.out is None:
        return run_in_memory(sweep, shown=progress)
    return run_to_folder(sweep, None, shown=progress).table


def optimize(
    *overrides: str,
    config_dir: Place | None = None,
    progress: bool = True,
    **keys: Any,
) -> Optimum:
    """Find the best of the settings that the keys span, as ``rmfs optimize`` does.

    The settings race on common replications, and the finalists are then confirmed on fresh ones.
    Runs go through the run store. A results folder is written only if ``out`` is given.

    Args:
        *overrides: Keys as on the command line: ``"robots=4..40"``.
        config_dir: A further folder of studies, config groups and modules.
        progress: Whether to show progress.
        **keys: Keys as keywords, as for `run_sweep`. Those with several values are searched.
            ``minimize`` or ``maximize`` is the goal, as arithmetic over keys and result columns.
            ``require`` is a condition on a mean, such as ``"on_time_pct>=98"``, or a list of them.
            ``budget`` is the most runs, the confirmation included.

    Returns:
        The best setting, the finalists' confirmed figures, and all runs. With ``dry_run=True``
        there is only a ``summary``, of what would be done.

    Raises:
        InputError: Before the first run, if a key is wrong, the goal has an unknown name or the
            budget is too small. A name that a user's function might give is refused after one run.

    Examples:
        >>> import rmfs
        >>> rmfs.optimize(
        ...     N=20, C=[1, 8], strategy="podmatch", minimize="rack_moves", budget=20,
        ...     progress=False,
        ... ).best
        {'C': 8}
    """
    search = Search(_study(overrides, config_dir, keys))
    _announce(search.sweep, progress)
    if progress:
        say(str(search))
    if search.sweep.config.dry_run:
        return Optimum(None, pd.DataFrame(), pd.DataFrame(), str(search))
    if search.sweep.config.out is None:
        optimum = search_in_memory(search, shown=progress)
    else:
        optimum = search_to_folder(search, None, shown=progress)
    for alert in search.evaluator.remarks.alerts():
        say(f"Warning: {alert}")
    return optimum


def _study(overrides: Sequence[str], config_dir: Place | None, keys: dict[str, Any]) -> Study:
    experiment = keys.pop("experiment", None)
    named = [] if experiment is None else [f"experiment={experiment}"]
    if isinstance(keys.get("strategy"), list | tuple):
        keys["strategy"] = [_as_choice(strategy) for strategy in keys["strategy"]]
    elif "strategy" in keys:
        keys["strategy"] = _as_choice(keys["strategy"])
    folders = [Path(config_dir)] if config_dir else []
    study, *others = read_studies([*named, *overrides], folders, keywords=keys)
    if others:
        raise InputError("This function takes one experiment. Call it once for each.")
    return study


def _as_choice(strategy: Any) -> Any:
    """A policy object becomes the parameter of a class, which is built anew for each run."""
    if callable(strategy) or not is_policy(strategy):
        return strategy
    name = getattr(strategy, "name", type(strategy).__name__)
    return {"_target_": f"{CopyOf.__module__}.CopyOf", "name": name, "policy": strategy}


def _announce(sweep: Sweep, progress: bool) -> None:
    for warning in sweep.warnings:
        say(f"Warning: {warning}")
    for summary in sweep.summaries() if progress else ():
        say(summary)


def analyze(
    results: Place | Sequence[Place],
    out: Place | None = None,
    *,
    overwrite: bool = False,
    where: str | Sequence[str] | Mapping[str, Any] = (),
    **options: Any,
) -> Path:
    """Write statistics, figures and a report for stored results, as ``rmfs analyze`` does.

    Args:
        results: A results folder or CSV file, or several to merge. A run in two counts once.
        out: The folder to write; by default a new one under ``outputs/``.
        overwrite: Whether ``out`` may already hold something else.
        where: The rows to keep: ``"S=2,3"``, a list of such conditions, or ``{"S": [2, 3]}``.
        **options: The fields of ``AnalysisOptions``, such as ``measure="seconds"``. The others
            are those of the first results folder.

    Returns:
        The folder that was written.

    Raises:
        InputError: If the results cannot be read or merged, or do not suit the options.

    Examples:
        >>> import pandas as pd, rmfs
        >>> runs = {"strategy": ["a", "a", "b", "b"], "rep": [0, 1, 0, 1]}
        >>> pd.DataFrame(runs).assign(rack_moves=[10, 20, 9, 16]).to_csv("runs.csv", index=False)
        >>> folder = rmfs.analyze("runs.csv", "again", figures=False, report=False)
        >>> pd.read_csv(folder / "comparisons.csv")["improvement_pct"].tolist()
        [15.0]
    """
    for name in options.keys() - key_types(AnalysisOptions):
        raise unknown("option", name, key_types(AnalysisOptions))
    paths = [Path(results)] if isinstance(results, str | PathLike) else list(map(Path, results))
    folder = None if out is None else Path(out)
    return reanalyze(paths, folder, options, where=where, overwrite=overwrite)[0]
