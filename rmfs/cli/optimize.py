"""``rmfs optimize``: search a sweep's keys for the best setting."""

from rmfs.cli.arguments import command_line
from rmfs.cli.sweep import announce, parse_options, resumable, studies_of
from rmfs.model.errors import InputError, counted
from rmfs.sweep.execution.progress import say
from rmfs.sweep.search.optimum import search_to_folder
from rmfs.sweep.search.search import Search


def main(arguments: list[str]) -> int:
    options = parse_options(arguments)
    studies = studies_of(options)
    if options.cfg or options.info:
        from rmfs.cli.show_config import show

        return show(studies, options.info, options.package, resolve=options.resolve)
    if len(studies) > 1:
        raise InputError("A search takes one experiment. Run the command once for each.")
    return run(Search(studies[0]), command_line(["optimize", *arguments]))


def run(search: Search, command: str) -> int:
    announce(search.sweep)
    if search.sweep.config.dry_run:
        print(f"{search} This was a dry run.")
        return 0
    say(str(search))
    with resumable(search.sweep, command):
        optimum = search_to_folder(search, command)
    print(f"\n{optimum.summary}\n\nResults are in {optimum.folder}", flush=True)
    if failures := int((optimum.runs["status"] != "ok").sum()):
        say(f"{counted(failures, 'run')} failed: see {optimum.folder}/failures.log.")
    return 1 if failures else 0
