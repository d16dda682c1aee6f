"""``rmfs repeat RESULTS``: run a results folder's sweep again, and compare the numbers."""

import contextlib
from dataclasses import replace
from pathlib import Path

from rmfs.analysis.data.results import read_results
from rmfs.cli import sweep as sweep_command
from rmfs.cli.arguments import command_line, subject
from rmfs.model.errors import listing, writing
from rmfs.sweep.designs.expansion import Sweep, expand
from rmfs.sweep.execution.progress import say
from rmfs.sweep.storage.agreement import agreement, recorded_runs
from rmfs.sweep.storage.folder import new_folder
from rmfs.sweep.storage.recorded import changes, recorded_study


def main(arguments: list[str]) -> int:
    folder, overrides = subject(arguments, "repeat RESULTS [key=value ...]")
    study, provenance = recorded_study(folder)
    for text in overrides:
        if text not in ("-m", "--multirun"):
            study.override("dry_run=true" if text == "--dry-run" else text)
    command = command_line(["repeat", *arguments])
    # A user's code opens its data files relative to the folder in which it first ran.
    with contextlib.chdir(study.working_folder):
        sweep = expand(study)
    if changed := changes(sweep, provenance):
        say(f"Warning: results may differ, since these have changed: {listing(changed)}.")
    if sweep.config.dry_run:
        return sweep_command.run(sweep, command)

    before = recorded_runs(folder, provenance)  # The new results may take their place.
    status, out = _run(sweep, command)
    earlier_dimensions = provenance.get("analysis", {}).get("by", [])
    print(agreement(before, read_results(out), [*earlier_dimensions, *sweep.dimensions]))
    return status


def _run(sweep: Sweep, command: str) -> tuple[int, Path]:
    """The exit status, and the folder of the new results."""
    config, place = sweep.config, Path.cwd()
    with writing("outputs", "Choose another out=."):
        out = Path(config.out or new_folder(sweep.study.name)).expanduser()
    if sweep.data_files or any(target.code for target in sweep.targets):
        place = Path(sweep.study.working_folder)
    if place != Path.cwd():
        out = out.absolute()
        config = replace(config, cache=config.cache and str(Path(config.cache).expanduser().absolute()))
    with contextlib.chdir(place):
        status = sweep_command.run(replace(sweep, config=replace(config, out=str(out))), command)
    return status, out
