"""``rmfs generate``: save the instance that a sweep would solve, as two CSV files."""

from rmfs.cli.arguments import Parser, command_line
from rmfs.config.study_files import read_studies
from rmfs.io.plan_files import save_instance
from rmfs.model.errors import InputError
from rmfs.sweep.designs.expansion import expand
from rmfs.sweep.storage.folder import claim
from rmfs.sweep.storage.provenance import environment


def main(arguments: list[str]) -> int:
    parser = Parser()
    parser.add_argument("overrides", nargs="*")
    overrides = parser.parse_args(arguments).overrides
    chosen = [text for text in overrides if text.startswith("rep=")]
    rep = chosen[-1].removeprefix("rep=") if chosen else "0"
    if not rep.isdecimal():
        raise InputError(f"rep must be a whole number from 0, not {rep!r}.")
    others = [text for text in overrides if text not in chosen]
    [study, *_] = read_studies([*others, "strategy=greedy", f"reps={int(rep) + 1}"])
    sweep = expand(study)
    if len(sweep.cells) > 1:
        raise InputError(f"This command makes one instance. Give {sweep.dimensions[0]} one value.")
    [cell], config = sweep.cells, sweep.config
    instance = cell.instance(int(rep))
    with claim(config.out, "instance", overwrite=config.overwrite) as folder:
        save_instance(instance, folder.draft)
        folder.commit(environment(command_line(["generate", *arguments])))
    print(f"Saved {str(instance).strip('<>').removeprefix('Instance of ')} in {folder.path}")
    return 0
