"""``rmfs plan RESULTS``: show or export the plan of one run, or the log of its shift."""

import json
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.analysis.data.results import read_results
from rmfs.cli.arguments import command_line, single_values, subject
from rmfs.io.plan_json import plan_from_dict
from rmfs.model.errors import InputError, counted, listing, unknown
from rmfs.model.stock.overdraft import overdraft
from rmfs.simulation.stored_log import clock_start, is_shift, log_from_dict
from rmfs.sweep.designs.expansion import expand
from rmfs.sweep.export.best_plan import export_plan
from rmfs.sweep.export.best_shift import export_log, export_shift, on_time, shift_facts
from rmfs.sweep.storage.folder import claim, read_provenance
from rmfs.sweep.storage.provenance import environment
from rmfs.sweep.storage.recorded import recorded_study
from rmfs.sweep.storage.run_files import find_plan, log_path


def main(arguments: list[str]) -> int:
    folder, others = subject(arguments, "plan RESULTS [S=2 strategy=sim rep=0] [out=DIR]")
    own = [text for text in others if text.startswith(("out=", "overwrite="))]
    keys = single_values(own, ["out", "overwrite"])
    provenance = read_provenance(folder)
    sampled = ["point"] if provenance.get("design") else []
    naming = [*provenance.get("analysis", {}).get("by", []), *sampled, "strategy"]
    run = _choose(read_results(folder), [text for text in others if text not in own], naming)
    document = find_plan(folder, run["run"])
    label = " ".join(f"{key}={run[key]}" for key in [*naming, "rep"])
    print(f"{label}: {counted(document['rack_moves'], 'rack move')}")
    if (log := log_path(folder, run["run"])).exists():
        print(f"What it printed is in {log}")
    if keys.get("out") is None:
        print(_shift_as_text(document, int(run["C"])) if is_shift(document) else _as_text(document))
        return 0
    with claim(keys["out"], None, overwrite=keys.get("overwrite", False)) as out:
        try:
            _export(folder, run, naming, document, out.draft)
        except InputError as error:
            if is_shift(document):
                export_log(document, out.draft, {})
                print(f"The log comes without its orders, which cannot be made again. {error}")
            else:
                (out.draft / "plan.json").write_text(json.dumps(document, indent=1), "ascii")
                print(f"There is no pick list, since the instance cannot be made again. {error}")
        out.commit(environment(command_line(["plan", *arguments])))
    print(f"The {'log' if is_shift(document) else 'plan'} is in {out.path}")
    return 0


def _choose(table: pd.DataFrame, conditions: list[str], naming: list[str]) -> dict[str, Any]:
    """The run that the conditions leave, or the first of its replications."""
    for condition in conditions:
        key, _, value = condition.partition("=")
        if key not in table:
            raise unknown("column", key, [*naming, "rep", "run"], also=map(str, table.columns))
        matches = table[key].map(lambda held, typed=value: _is_written_as(held, typed))
        if not matches.any():
            held = listing(table[key].map(_text).unique())
            raise InputError(f"No run has {condition}. Choose {key} from: {held}.")
        table = table[matches]
    if open_keys := [key for key in naming if table[key].map(_text).nunique() > 1]:
        choices = (f"{key} ({listing(table[key].map(_text).unique(), 8)})" for key in open_keys)
        raise InputError(f"{len(table):,} runs match. Add a value for {' and '.join(choices)}.")
    run = {str(key): value for key, value in table.loc[table["rep"].idxmin()].items()}
    if run["status"] != "ok":
        raise InputError(f"That run failed, and has no plan: {run['error']}")
    return run


def _text(value: Any) -> str:
    """A value of the table as one would type it. A name such as ``1.10`` keeps its spelling."""
    if pd.isna(value):
        return "null"
    if isinstance(value, str):
        return value
    return str(value).lower().removesuffix(".0")


def _is_written_as(held: Any, typed: str) -> bool:
    """Only a number has several spellings, such as ``0.9`` and ``0.90``."""
    if isinstance(held, str):
        return held == typed
    if typed.lower() == _text(held):
        return True
    try:
        return bool(held == (int(typed) if typed.isdecimal() else float(typed)))
    except ValueError:
        return False


def _export(
    folder: Path, run: dict[str, Any], naming: list[str], document: dict[str, Any], out: Path
) -> None:
    sweep = expand(recorded_study(folder)[0])
    rep = int(run["rep"])
    # The key finds the cell unless the code has changed since. The replay then still checks it.
    named = (
        cell
        for cell in sweep.cells
        if all(_is_written_as(run[key], _text(cell.columns[key])) for key in naming)
    )
    cell = next((c for c in sweep.cells if c.key(rep) == run["run"]), None) or next(named, None)
    if cell is None:
        raise InputError("Its files or code have changed.")
    if is_shift(document):
        export_shift(cell, rep, document, out)
        return
    problem = export_plan(cell, rep, document, out).problem
    if (short := overdraft(problem, plan_from_dict(problem.instance, document))).lines:
        print(f"Warning: {short.warning()}")


def _shift_as_text(document: dict[str, Any], slots: int) -> str:
    simulation = log_from_dict(document)
    facts = {"On time": on_time(simulation)} | shift_facts(simulation, slots, clock_start(document))
    lines = [f"  {label:<15}{text}" for label, text in facts.items()]
    return "\n".join([*lines, "Add out=DIR to write its log and pictures."])


def _as_text(document: dict[str, Any]) -> str:
    lines = []
    for number, station in enumerate(document["stations"], start=1):
        lines.append(f"Station {number}")
        for kind in ("orders", "racks"):
            names = " ".join(station[kind]) or "none"
            lines.append(textwrap.fill(f"  {kind:<7}{names}", 100, subsequent_indent=" " * 9))
    return "\n".join(lines)
