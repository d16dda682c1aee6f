"""The answer of a search, and its results folder."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.analysis.data.results import write_csv
from rmfs.analysis.report.findings.search import Findings
from rmfs.analysis.report.search_report import search_text, write_search_report
from rmfs.config.schema import SEARCH_KEYS
from rmfs.config.study import Study
from rmfs.config.templates import has_template
from rmfs.io import shell
from rmfs.sweep.designs.expansion import preview
from rmfs.sweep.engine import commit_runs
from rmfs.sweep.reanalysis import about
from rmfs.sweep.search.search import Search
from rmfs.sweep.search.space import Setting
from rmfs.sweep.storage.folder import Provenance, claim
from rmfs.sweep.storage.provenance import describe, to_yaml
from rmfs.sweep.storage.run_files import keeping

BEST = "best.yaml"
_OF_THIS_SEARCH_ONLY = (*SEARCH_KEYS, "max_reps", "out", "overwrite", "dry_run")


@dataclass(frozen=True)
class Optimum:
    """What `optimize` found.

    Attributes:
        best: The winner's value of each swept key. None if no setting was shown to meet the
            requirements.
        finalists: The rows of ``finalists.csv``: each finalist's figures on fresh replications,
            the best first.
        runs: The rows of ``results.csv``: all runs of the search and of the confirmation.
        summary: The answer in words, as the command prints it.
        folder: The results folder, if one was written.

    Examples:
        >>> import rmfs
        >>> optimum = rmfs.optimize(
        ...     N=20, C=[1, 8], strategy="podmatch", minimize="rack_moves", budget=20,
        ...     progress=False,
        ... )
        >>> optimum.finalists[["C", "winner"]]
           C  winner
        0  8    True
        1  1   False
    """

    best: dict[str, Any] | None
    finalists: pd.DataFrame
    runs: pd.DataFrame
    summary: str
    folder: Path | None = None


def search_in_memory(search: Search, *, shown: bool = True) -> Optimum:
    return _optimum(search, search.run(shown=shown))


def search_to_folder(search: Search, command: str | None, *, shown: bool = True) -> Optimum:
    """A search that is cut short leaves the folder as it was. Its runs are in the store."""
    sweep, evaluator = search.sweep, search.evaluator
    config = sweep.config
    options = replace(config.analysis, by=tuple(sweep.dimensions))
    provenance: Provenance = describe(sweep, command) | {"analysis": asdict(options)}

    def replaces(path: Path, earlier: Provenance) -> bool:
        return _question(earlier) == _question(provenance)

    name = sweep.study.name or "optimize"
    with claim(config.out, name, overwrite=config.overwrite, replaces=replaces) as out:
        with keeping(out.draft, convergence=config.convergence) as evaluator.keep:
            findings = search.run(shown=shown)
        if (winner := findings.confirmation.winner) is not None:
            best = _best_study(sweep.study, search.space.settings[winner])
            (out.draft / BEST).write_text(to_yaml(best), "utf-8")
            findings = replace(findings, rerun=_rerun(sweep.study, out.path / BEST))
        optimum = replace(_optimum(search, findings), folder=out.path)
        write_csv(optimum.finalists, out.draft / "finalists.csv")
        commit_runs(optimum.runs, evaluator, out, provenance)
        # For `rmfs analyze` of this folder.
        provenance["notes"] = findings.notes
        provenance["alerts"].append("These runs were chosen by a search, so they favour the lucky.")
        write_search_report(findings, out.draft, config.analysis, about(provenance).provenance)
        out.commit(provenance, keep=provenance["run_files"])
    return optimum


def _optimum(search: Search, findings: Findings) -> Optimum:
    winner = findings.confirmation.winner
    best = None if winner is None else findings.settings[winner]
    return Optimum(best, findings.table(), search.table(), search_text(findings))


def _question(provenance: Provenance) -> str:
    """The config, without the keys in which a search may differ from the one that it replaces."""
    idle = ("budget", "n_jobs", "backend", "cache", "out", "overwrite", "timeout", "analysis")
    config = provenance.get("config", {})
    return to_yaml({key: config[key] for key in config if key.partition(".")[0] not in idle})


def _best_study(study: Study, setting: Setting) -> dict[str, Any]:
    """The keys that the user gave, with the winner's values first and in place of the ranges."""
    folder, instance = setting.given.get("instances"), setting.given.get("instance")
    of_instance = {"instance", *study.presets.get(f"instances={folder}/{instance}", {})}
    values = {}
    for key, value in setting.given.items():
        if key == "case" or study.name_of(key) in _OF_THIS_SEARCH_ONLY:
            continue
        if key in of_instance and key not in setting.values:
            if key in study.values:
                values[key] = study.values[key]
        else:
            values[key] = [value]
    described, _ = preview(replace(study, values=values, cases=[]))
    for key, value in setting.given.items():
        if has_template(value) and key in values:
            _put(described, study.name_of(key), value)

    def root(key: str) -> str:
        return key.lstrip("+").partition(".")[0]

    # With a config.yaml of the user's, our defaults are not the study's, so all keys are written.
    wanted = set(map(root, values if study.primary is None else described))
    keys = [key for key in described if root(key) in wanted and key not in _OF_THIS_SEARCH_ONLY]
    keys.sort(key=lambda key: root(key) not in map(root, setting.values))
    return {key: described[key] for key in keys}


def _put(described: dict[str, Any], key: str, value: Any) -> None:
    """Replace the value of a dotted key, however the description has nested it."""
    group, _, rest = key.partition(".")
    if key in described:
        described[key] = value
    elif isinstance(described.get(group), dict):
        _put(described[group], rest, value)


def _rerun(study: Study, best: Path) -> str:
    """The command that runs best.yaml, with the folders of the user's modules and groups."""
    folders = [folder for folder in study.folders if Path(folder) != Path.cwd().resolve()]
    options = [part for folder in folders for part in ("--config-dir", folder)]
    return shell.join(["rmfs", f"experiment={best}", *options])
