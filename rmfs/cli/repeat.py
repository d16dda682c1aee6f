"""``rmfs repeat RESULTS``: run a folder's sweep or search again, and compare the numbers."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from rmfs.cli import optimize
from rmfs.cli import sweep as sweep_command
from rmfs.cli.arguments import command_line, subject
from rmfs.config.study import Study
from rmfs.model.errors import listing, writing
from rmfs.sweep.designs.expansion import Expansion, Sweep, expand
from rmfs.sweep.engine import refuse_idle_keys
from rmfs.sweep.execution.progress import say
from rmfs.sweep.search.search import Search
from rmfs.sweep.storage.agreement import agreement, recorded_runs
from rmfs.sweep.storage.folder import new_folder
from rmfs.sweep.storage.provenance import data_files
from rmfs.sweep.storage.recorded import changes, recorded_study


def main(arguments: list[str]) -> int:
    folder, overrides = subject(arguments, "repeat RESULTS [key=value ...]")
    study, provenance = recorded_study(folder)
    for text in overrides:
        if text not in ("-m", "--multirun"):
            study.override("dry_run=true" if text == "--dry-run" else text)
    command = command_line(["repeat", *arguments])
    sweep, run = prepared(study, command)
    if changed := changes(sweep, provenance):
        say(f"Warning: results may differ, since these have changed: {listing(changed)}.")
    if sweep.config.dry_run:
        return run(sweep)

    before = recorded_runs(folder, provenance["moves"])  # The new results may take their place.
    status, out = _run(sweep, run)
    earlier_dimensions = provenance.get("analysis", {}).get("by", [])
    print(agreement(before, recorded_runs(out, {}), [*earlier_dimensions, *sweep.dimensions]))
    return status


def prepared(study: Study, command: str) -> tuple[Sweep, Callable[[Sweep], int]]:
    """A recorded study's sweep, and the function that runs it or searches it."""
    # A user's code opens its data files relative to the folder in which it first ran.
    with contextlib.chdir(study.working_folder):
        config = Expansion.of(study).config
        if config.minimize is None and config.maximize is None:
            sweep = expand(study)
            refuse_idle_keys(sweep)
            return sweep, partial(sweep_command.run, command=command)
        search = Search(study)

    def run(sweep: Sweep) -> int:
        search.sweep = sweep
        return optimize.run(search, command)

    return search.sweep, run


def _run(sweep: Sweep, run: Callable[[Sweep], int]) -> tuple[int, Path]:
    """The exit status, and the folder of the new results."""
    with writing("outputs", "Choose another out=."):
        out = Path(sweep.config.out or new_folder(sweep.study.name)).expanduser()
    place, cache = Path.cwd(), sweep.config.cache
    if data_files(sweep):
        place, out = Path(sweep.study.working_folder), out.absolute()
        cache = cache and str(Path(cache).expanduser().absolute())
    config = replace(sweep.config, out=str(out), cache=cache)
    with contextlib.chdir(place):
        return run(replace(sweep, config=config)), out
