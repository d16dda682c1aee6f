"""The default command: run one cell, a sweep, or the sweeps of study files."""

import argparse
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rmfs.cli.arguments import Parser, command_line
from rmfs.config.study import Study
from rmfs.config.study_files import read_studies
from rmfs.config.values import first
from rmfs.model.errors import InputError, counted, writing
from rmfs.plotting.plan.drawing import Drawing
from rmfs.sweep.execution.progress import say
from rmfs.sweep.storage.folder import new_folder

if TYPE_CHECKING:
    from rmfs.sweep.designs.expansion import Sweep

_TOPICS = ["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"]


def main(arguments: list[str]) -> int:
    options = parse_options(arguments)
    if options.shell_completion:
        from rmfs.cli.completion import complete

        return complete(options.overrides)
    studies = studies_of(options)
    if options.cfg or options.info:
        from rmfs.cli.show_config import show

        return show(studies, options.info, options.package, resolve=options.resolve)
    study = studies[0]
    if not (options.multirun or study.multirun or study.name or study.groups):
        for key in study.swept():
            if not study.is_from_file(key):
                raise InputError(f"{key} has several values. Add -m to sweep over them.")
    if len(studies) > 1:
        return _run_each([_expanded(study) for study in studies], arguments)
    if not _may_draw_ahead(study):
        return run(_expanded(study), command_line(arguments))
    with closing(Drawing()) as drawing:
        return run(_expanded(study), command_line(arguments), drawing)


def _may_draw_ahead(study: Study) -> bool:
    """Whether the study seems to end in one plan's timeline, and allows a second process."""
    refusals = {"dry_run": True, "analysis.figures": False, "n_jobs": 1}
    refused = any(first(study.values.get(key, [None])) == no for key, no in refusals.items())
    return "orders" in study.given() and set(study.swept()) <= {"strategy"} and not refused


def _expanded(study: Study) -> "Sweep":
    """Numba and pandas are imported this late, so that a ``Drawing`` loads at the same time."""
    from rmfs.sweep.designs.expansion import expand
    from rmfs.sweep.engine import refuse_idle_keys

    sweep = expand(study)
    refuse_idle_keys(sweep)
    return sweep


def _run_each(sweeps: list["Sweep"], arguments: list[str]) -> int:
    """Each study gets a folder of its own, and the command that would make just that one."""
    shared = [
        text for text in arguments if not text.lstrip("+").startswith(("experiment=", "out="))
    ]
    root, status = sweeps[0].config.out, 0
    if root is None and not sweeps[0].config.dry_run:
        with writing("outputs", "Choose another out=."):
            root = str(new_folder(None))
    for sweep in sweeps:
        say(f"\n== {sweep.study.name} ==")
        out = str(Path(root or "", str(sweep.study.name)))
        command = command_line([f"experiment={sweep.study.file}", *shared, f"out={out}"])
        status |= run(replace(sweep, config=replace(sweep.config, out=out)), command)
    return status


def run(sweep: "Sweep", command: str, drawing: Drawing | None = None) -> int:
    from rmfs.sweep.engine import dry_run, run_to_folder

    announce(sweep)
    if sweep.config.dry_run:
        print(dry_run(sweep))
        return 0
    with resumable(sweep, command):
        finished = run_to_folder(sweep, command, drawing=drawing)
    print(f"\n{finished.text}\n\nResults are in {finished.folder}", flush=True)
    if finished.failures:
        say(
            f"{finished.failures:,} of {counted(len(finished.table), 'run')} failed: see "
            f"{finished.folder / 'failures.log'}. The same command tries them again."
        )
    return 1 if finished.failures else 0


def announce(sweep: "Sweep") -> None:
    """What the user should know before the first run."""
    for warning in sweep.warnings:
        say(f"Warning: {warning}")
    for summary in sweep.summaries():
        print(summary, flush=True)


@contextmanager
def resumable(sweep: "Sweep", command: str) -> Iterator[None]:
    """After Ctrl-C, say how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        if sweep.config.cache is None:
            say("With cache=null no run is stored, so this sweep cannot resume.")
        else:
            say(f"Finished runs are stored. To resume, run the same command again:\n  {command}")
        raise


def studies_of(options: argparse.Namespace) -> list[Study]:
    overrides = list(options.overrides)
    if options.dry_run:
        overrides.append("dry_run=true")
    if options.config_path:
        name = options.config_name or "config"
        return read_studies(overrides, options.config_dir, options.config_path, name)
    named = [f"experiment={options.config_name}"] if options.config_name else []
    return read_studies([*named, *overrides], options.config_dir)


def parse_options(arguments: list[str]) -> argparse.Namespace:
    parser = Parser()
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-c", "--cfg", choices=["job", "all"])
    parser.add_argument("-p", "--package")
    parser.add_argument("-i", "--info", nargs="?", const="all", choices=_TOPICS)
    parser.add_argument("-sc", "--shell-completion", action="store_true")
    parser.add_argument("-r", "--run", action="store_true")
    parser.add_argument("-cp", "--config-path", type=Path)
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("-cd", "--config-dir", type=Path, action="append", default=[])
    parser.add_argument("-cn", "--config-name")
    parser.add_argument("--dry-run", action="store_true")
    return parser.parse_intermixed_args(arguments)
