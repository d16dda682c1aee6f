"""``rmfs repeat RESULTS``: run a results folder's sweep again."""

from rmfs.cli import sweep as sweep_command
from rmfs.cli.arguments import command_line, subject
from rmfs.model.errors import listing
from rmfs.sweep.designs.expansion import expand
from rmfs.sweep.execution.progress import say
from rmfs.sweep.storage.recorded import changes, recorded_study


def main(arguments: list[str]) -> int:
    folder, overrides = subject(arguments, "repeat RESULTS [key=value ...]")
    study, provenance = recorded_study(folder)
    for text in overrides:
        if text not in ("-m", "--multirun"):
            study.override("dry_run=true" if text == "--dry-run" else text)
    sweep = expand(study)
    if changed := changes(sweep, provenance):
        say(f"Warning: results may differ, since these have changed: {listing(changed)}.")
    return sweep_command.run(sweep, command_line(["repeat", *arguments]))
