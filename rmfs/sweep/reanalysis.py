"""Analyse results again, from results folders or from anyone's CSV files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rmfs.analysis.data.dimensions import determines, leading_columns
from rmfs.analysis.data.filters import Where, conditions, filtered
from rmfs.analysis.data.merging import SOURCE, Results, merge
from rmfs.analysis.data.results import read_results
from rmfs.analysis.options import About, AnalysisOptions, Source
from rmfs.config.keys import defaults, flatten
from rmfs.config.schema import CellConfig
from rmfs.io.conditions import Condition
from rmfs.io.readers.options import ReadOptions
from rmfs.model.errors import InputError
from rmfs.sweep.notes import FLOOR_LIMITS
from rmfs.sweep.storage.folder import PROVENANCE, Provenance, claim, read_provenance
from rmfs.sweep.storage.provenance import environment
from rmfs.sweep.storage.study_json import BEFORE_THE_KEY

_SHOWN = ("command", "started", "runs", "warnings", "versions", "git", "machine", "inputs", "code")


class _Stored(NamedTuple):
    """What one path holds. ``folder`` is set, and ``options`` filled, for a sweep's folder."""

    path: Path
    folder: Path | None
    results: Results
    options: Mapping[str, Any]
    about: About
    synonyms: Mapping[str, str]


def about(provenance: Provenance, folder: Path | None = None) -> About:
    """What the analysis should know of a sweep, whose files are in ``folder``."""
    figures = provenance.get("plan_figures") or {}
    return About(
        provenance={key: provenance[key] for key in (*_SHOWN, "config") if provenance.get(key)},
        command=provenance.get("command"),
        notes=_notes(provenance),
        expected_runs=provenance.get("runs", {}).get("planned"),
        design=provenance.get("design"),
        alerts=tuple(provenance.get("alerts") or ()),
        plan=provenance.get("plan") or {},
        plan_figures={path: figures[name] for name in figures for path in _held(folder, name)},
        convergence=_held(folder, "convergence.csv"),
        directions=provenance.get("directions") or {},
        reps_in_file=provenance.get("reps_in_file"),
        swept={
            key: values for key, values in _config(provenance).items() if isinstance(values, list)
        },
    )


def _notes(provenance: Provenance) -> tuple[str, ...]:
    """A folder of an earlier release does not have the note on the simulation's limits."""
    notes = tuple(provenance.get("notes", ()))
    if _config(provenance).get("robots") and FLOOR_LIMITS not in notes:
        return (*notes, FLOOR_LIMITS)
    return notes


def _held(folder: Path | None, name: str) -> tuple[Path, ...]:
    """The file, if the folder has it. A name in a stranger's provenance must not lead outside."""
    if folder is None:
        return ()
    path = (folder / name).resolve()
    return (path,) if path.is_file() and path.is_relative_to(folder.resolve()) else ()


def reanalyze(
    results: Path | Sequence[Path],
    out: str | Path | None,
    changes: Mapping[str, Any],
    *,
    where: Where = (),
    read: ReadOptions | None = None,
    overwrite: bool = False,
    command: str | None = None,
) -> tuple[Path, str]:
    """Analyse stored results, and return the folder written and the text for the terminal.

    Args:
        results: Results folders and CSV files. A run that several of them hold counts once.
        out: The folder to write; by default a new one under ``outputs/``.
        changes: ``analysis.*`` keys. The others are those of the first results folder.
        where: Conditions on the rows to keep, such as ``"S=2,3"``.
        read: How to read files whose encoding, delimiter or sheet cannot be guessed.
        overwrite: Whether ``out`` may hold something else.
        command: The command to record.

    Raises:
        InputError: If the results cannot be read or merged, or do not suit the options.
    """
    from rmfs.analysis.writing import write_analysis

    wanted = conditions(where)
    paths = [results] if isinstance(results, Path) else results
    stored = [_read(path, read) for path in {path.resolve(): path for path in paths}.values()]
    if not stored:
        raise InputError("Name at least one results folder or CSV file.")
    wanted, changes = _under_our_names(stored, wanted, changes)
    options = _options(stored, changes)
    table, facts = stored[0].results.table, stored[0].about
    if len(stored) > 1:
        named = {options.compare, options.x, *options.by, *(one.column for one in wanted)}
        apart = SOURCE in named and not any(SOURCE in one.results.table for one in stored)
        measures = options.measures(name for one in stored for name in one.results.table)
        table, by, notes, parts = merge([one.results for one in stored], measures, apart=apart)
        options = replace(options, by=options.by or (*by, "strategy"))
        alone = [_as_source(one, part, changes) for one, part in zip(stored, parts, strict=True)]
        facts = replace(_about_all(stored, table, notes), sources=tuple(alone))
    if wanted:
        table, facts = _kept(table, facts, wanted)
        if "strategies" not in changes:
            left = set(table["strategy"])
            options = replace(options, strategies=tuple(s for s in options.strategies if s in left))
    sources = [str(one.path.resolve()) for one in stored]
    source = sources[0] if len(sources) == 1 else sources

    def replaces(path: Path, earlier: Provenance) -> bool:
        at_home = len(stored) == 1 and path.resolve() == stored[0].folder
        return at_home or earlier.get("analysis_of") == source

    with claim(out, "analysis", overwrite=overwrite, replaces=replaces) as folder:
        text = write_analysis(table, folder.draft, options, facts)
        if folder.earlier is not None and "run_files" in folder.earlier:
            # An analysis never takes a sweep's runs and plans away.
            folder.commit(folder.earlier, keep=folder.earlier["run_files"])
        else:
            folder.commit({**environment(command), "analysis_of": source})
    return folder.path, text


def _read(path: Path, read: ReadOptions | None) -> _Stored:
    table = read_results(path, read)
    warnings = tuple(table.attrs.pop("notes", ()))
    home = (path if path.is_dir() else path.parent).resolve()
    is_folder = path.is_dir() or path.name == "results.csv"
    ours = is_folder and (home / PROVENANCE).exists()
    sweep = read_provenance(home) if ours else {}
    facts = about(sweep, home if is_folder else None)
    synonyms = table.attrs.pop("synonyms", {})
    taken = [f"The column {theirs} is taken as the {ours}." for theirs, ours in synonyms.items()]
    facts = replace(facts, alerts=(*facts.alerts, *warnings), notes=(*facts.notes, *taken))
    options, results = sweep.get("analysis", {}), Results(str(path), table)
    if "analysis" in sweep:
        config = _config(sweep)
        # A key that follows a group or an instance is left out of the config.
        derived = tuple(key for key in leading_columns(table) if "${" in str(config.get(key, "${")))
        by = tuple(options.get("by", ()))
        results = Results(str(path), table, by, _settings(config, derived), derived)
    return _Stored(path, home if ours else None, results, options, facts, synonyms)


def _config(provenance: Provenance) -> dict[str, Any]:
    """By column. An own key with the name of one of ours is stored as ``+shift``."""
    return {key.lstrip("+"): value for key, value in flatten(provenance.get("config", {})).items()}


def _settings(config: Mapping[str, Any], derived: Sequence[str]) -> dict[str, Any]:
    """The keys that held for all runs. One that came after the sweep's release had its default."""
    settings = {**defaults(CellConfig), **BEFORE_THE_KEY, "storage": "random", **config}
    # Of these, a run has a column if they applied. With files they are idle.
    idle = {"N", "R", "M", "K", "demand", *derived, *(["storage"] if config.get("racks") else [])}
    return {k: v for k, v in settings.items() if k not in idle and not isinstance(v, list)}


def _under_our_names(
    stored: Sequence[_Stored], wanted: Sequence[Condition], changes: Mapping[str, Any]
) -> tuple[list[Condition], dict[str, Any]]:
    """The conditions and keys with ``instance`` in place of a file's own ``problem``, and so on."""
    ours = {theirs: name for one in stored for theirs, name in one.synonyms.items()}

    def renamed(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [renamed(name) for name in value]
        return ours.get(value, value)

    keys = {key: renamed(changes[key]) for key in ("by", "x", "compare") if key in changes}
    return [one._replace(column=renamed(one.column)) for one in wanted], {**changes, **keys}


def _as_source(stored: _Stored, table: pd.DataFrame, changes: Mapping[str, Any]) -> Source:
    """The dimensions, x and family with which these results would be analysed alone."""
    by = (*stored.options["by"], "strategy") if "by" in stored.options else ()
    family = changes.get("family") or stored.options.get("family", "panel")
    return Source(table, by, stored.options.get("x"), family)


def _options(stored: Sequence[_Stored], changes: Mapping[str, Any]) -> AnalysisOptions:
    options = dict(next((one.options for one in stored if one.options), {}))
    if len(stored) > 1:
        strategies = (name for one in stored for name in one.options.get("strategies", ()))
        options |= {"by": (), "strategies": tuple(dict.fromkeys(strategies))}
        if any(one.options.get("title") != options.get("title") for one in stored):
            options["title"] = None
    # What was said of one key or measure does not hold for another.
    for key, dependent in (("compare", "order"), ("measure", "better")):
        if changes.get(key, options.get(key)) != options.get(key):
            options.pop(dependent, None)
    chosen = AnalysisOptions(**{**options, **changes})
    return replace(chosen, labels={**options.get("labels", {}), **chosen.labels})


def _about_all(stored: Sequence[_Stored], table: pd.DataFrame, notes: list[str]) -> About:
    """No one command repeats merged results, and no one plan stands for them."""
    first = stored[0].about
    if any(one.about.design != first.design for one in stored) or (
        first.design
        and not all(determines(table, ["point"], c) for c in table.filter(like="unit."))
    ):
        raise InputError(
            "Results of a sampled design merge only with results of the same design and "
            "design.seed. Analyse them one by one."
        )
    swept: dict[str, list[Any]] = {SOURCE: [one.results.name for one in stored]}
    for one in stored:
        notes += [*one.about.notes, *_unfinished(one.results.name, one.results.table, one.about)]
        for key, value in [*one.about.swept.items(), *one.results.settings.items()]:
            swept.setdefault(key, []).extend(value if isinstance(value, list) else [value])
    return About(
        provenance={one.results.name: one.about.provenance for one in stored},
        notes=tuple(dict.fromkeys(notes)),
        design=first.design,
        alerts=tuple(f"{one.results.name}: {text}" for one in stored for text in one.about.alerts),
        convergence=tuple(path for one in stored for path in one.about.convergence),
        swept=swept,
        directions={name: end for one in stored for name, end in one.about.directions.items()},
    )


def _kept(
    table: pd.DataFrame, facts: About, wanted: Sequence[Condition]
) -> tuple[pd.DataFrame, About]:
    kept = filtered(table, wanted)
    if len(kept) == len(table):
        return kept, facts
    which = f"Only the runs with {' and '.join(map(str, wanted))}: {len(kept):,} of {len(table):,}."
    which += " Holm's correction counts only the tests on these."
    notes = (which, *_unfinished("The sweep", table, facts), *facts.notes)
    # The best plan of all the runs need not be among these.
    return kept, replace(facts, notes=notes, expected_runs=None, plan={}, plan_figures={})


def _unfinished(name: str, table: pd.DataFrame, facts: About) -> list[str]:
    if len(table) >= (facts.expected_runs or 0):
        return []
    return [f"{name} is unfinished: it has {len(table):,} of {facts.expected_runs:,} runs."]
