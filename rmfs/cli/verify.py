"""``rmfs verify PLAN``: replay a plan from any source."""

from rmfs.cli.arguments import single_values, subject
from rmfs.config.keys import under
from rmfs.instances.readers import ReadOptions, read_files
from rmfs.model.errors import InputError, InvalidPlanError, counted
from rmfs.plans import load_plan, verify_plan

_USAGE = "verify plan.json orders=FILE racks=FILE [S=4 C=6]"


def main(arguments: list[str]) -> int:
    path, overrides = subject([text.removeprefix("plan=") for text in arguments], _USAGE)
    keys = single_values(overrides, ["orders", "racks", "S", "C", "Q", "read.*"])
    if not (keys.get("orders") and keys.get("racks")):
        raise InputError(f"Name the plan's orders and racks, as in: rmfs {_USAGE}")
    reading = read_files(keys["orders"], keys["racks"], ReadOptions(**under("read", keys)))
    print(reading.summary)
    document = load_plan(path)
    try:
        moves = verify_plan(reading.instance(), document, *map(keys.get, "SCQ"))
    except InvalidPlanError as error:
        print(f"The plan is not valid. {error}")
        return 1
    print(f"The plan is valid: {counted(moves, 'rack move')}.")
    return 0
