"""``rmfs verify PLAN``: replay a plan, or check the log of a shift, from any source."""

from rmfs.cli.arguments import single_values, subject
from rmfs.cli.verify_log import verify_log
from rmfs.config.keys import under
from rmfs.io.plan_json import has_picks, load_plan, stated_problem, verify_plan
from rmfs.io.readers import ReadOptions, read_files
from rmfs.io.readers.state import read_state
from rmfs.model.errors import InputError, InvalidPlanError, counted, require_flag
from rmfs.model.stock.overdraft import overdraft

_USAGE = "verify plan.json orders=FILE racks=FILE [S=4 C=6 stock=true state=FILE]"


def main(arguments: list[str]) -> int:
    path, overrides = subject([text.removeprefix("plan=") for text in arguments], _USAGE)
    if path.is_dir() and (path / "plan.json").exists():
        path /= "plan.json"
    if path.is_dir():
        return verify_log(path, overrides)
    keys = single_values(overrides, ["orders", "racks", "S", "C", "Q", "stock", "state", "read.*"])
    unnamed = InputError(f"Name the plan's orders and racks, as in: rmfs {_USAGE}")
    if not keys.get("orders"):
        raise unnamed
    document, stock = load_plan(path), keys.get("stock", False)
    require_flag("stock", stock)
    stock = stock or has_picks(document)
    options = ReadOptions(**under("read", keys))
    reading = read_files(keys["orders"], keys.get("racks"), options, keep_unstocked=stock)
    if reading.racks is None:
        raise unnamed
    print(reading.summary)
    given = reading.instance(), document, keys.get("S"), keys.get("C"), keys.get("Q")
    state = read_state(keys["state"]) if keys.get("state") else ()
    try:
        moves = verify_plan(*given, stock=stock, state=state)
    except InvalidPlanError as error:
        print(f"The plan is not valid. {error}")
        return 1
    problem, plan = stated_problem(*given, stock=stock, state=state)
    if (short := overdraft(problem, plan)).lines:
        print(short.warning())
        print(f"The plan is valid only if stock is ignored: {counted(moves, 'rack move')}.")
        return 0
    print(f"The plan is valid: {counted(moves, 'rack move')}.")
    if problem.stock:
        unfilled = counted(len(problem.instance.unfilled), "order")
        print(f"It overdraws no rack. The stock leaves {unfilled} unfilled.")
    return 0
