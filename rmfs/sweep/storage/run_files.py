"""What a results folder keeps of each run beside its row: plan, output, failure and convergence."""

import contextlib
import json
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from rmfs.model.errors import InputError
from rmfs.sweep.execution.run import Run

PLANS = "plans.jsonl"


@contextlib.contextmanager
def keeping(folder: Path, *, convergence: bool) -> Iterator[Callable[[Run, str], None]]:
    """A function that writes a run, given with its label, into the folder's files."""
    with contextlib.ExitStack() as files:
        plans = files.enter_context((folder / PLANS).open("w", encoding="ascii"))
        if convergence:
            curves = files.enter_context((folder / "convergence.csv").open("w", encoding="ascii"))
            curves.write("run,seconds,rack_moves\n")

        def keep(run: Run, label: str) -> None:
            if run.output:
                (log := log_path(folder, run.key)).parent.mkdir(exist_ok=True)
                log.write_text(run.output, "utf-8", "replace")
            if run.error is not None:
                with (folder / "failures.log").open("a", encoding="utf-8", errors="replace") as out:
                    out.write(f"{label}\n{run.traceback or run.error}\n\n")
                return
            plans.write(json.dumps({"run": run.key, "plan": run.plan}, separators=(",", ":")))
            plans.write("\n")
            for seconds, moves in run.convergence if convergence else ():
                curves.write(f"{run.key},{seconds:.6f},{moves}\n")

        yield keep


def log_path(folder: Path, key: str) -> Path:
    return folder / "logs" / f"{key}.log"


def find_plan(folder: Path, key: str) -> dict[str, Any]:
    return find_plans(folder, {key})[key]


def find_plans(folder: Path, keys: Collection[str]) -> dict[str, dict[str, Any]]:
    """The contents of plan.json for each of these runs."""
    try:
        with (folder / PLANS).open(encoding="ascii") as lines:
            # A line begins {"run":"KEY", so only the wanted ones need parsing.
            entries = [json.loads(line) for line in lines if _key_of(line) in keys]
        plans = {entry["run"]: dict(entry["plan"]) for entry in entries}
        return {key: plans[key] for key in keys}
    except (OSError, ValueError, KeyError):
        raise InputError(
            f"{folder / PLANS} is missing or damaged. `rmfs repeat` makes the folder again."
        ) from None


def _key_of(line: str) -> str:
    return line.removeprefix('{"run":"').partition('"')[0]
