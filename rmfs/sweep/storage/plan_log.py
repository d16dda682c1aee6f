"""The plans of a results folder: one line of ``plans.jsonl`` per run, and the best as files."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.model.errors import InputError, counted
from rmfs.model.instance import Problem
from rmfs.plans import plan_from_dict, save_instance, write_plan
from rmfs.solvers.solve import solve
from rmfs.sweep.execution.job import Run
from rmfs.sweep.grid.cell import Cell
from rmfs.sweep.grid.expansion import Sweep
from rmfs.sweep.grid.sources import FromFiles

PLANS = "plans.jsonl"


def plan_line(run: Run) -> str:
    return json.dumps({"run": run.key, "plan": run.plan}, separators=(",", ":")) + "\n"


def find_plan(folder: Path, key: str) -> dict[str, Any]:
    try:
        with (folder / PLANS).open(encoding="ascii") as lines:
            line = next(line for line in lines if line.startswith(f'{{"run":"{key}"'))
        return dict(json.loads(line)["plan"])
    except (OSError, ValueError, KeyError, StopIteration):
        raise InputError(
            f"{folder / PLANS} is missing or damaged. `rmfs repeat` makes the folder again."
        ) from None


def export_plan(
    cell: Cell, rep: int, document: dict[str, Any], out: Path, *, timeline: bool = True
) -> Problem:
    """Write the plan with its pick list, and its instance unless that is the user's own."""
    problem = cell.problem(rep)
    write_plan(problem, plan_from_dict(problem.instance, document), out, timeline=timeline)
    if not _is_fixed(cell):
        save_instance(problem.instance, out / "instance")
    return problem


def export_best(sweep: Sweep, table: pd.DataFrame, folder: Path, out: Path) -> str:
    """For a single cell on files, write its best plan, and return its figures as text."""
    first = sweep.cells[0]
    if sweep.dimensions or sweep.sampled or not isinstance(first.source, FromFiles):
        return ""
    # Plans of different instances do not compete.
    rivals = table[(table["status"] == "ok") & (_is_fixed(first) | (table["rep"] == 0))]
    if rivals.empty:
        return ""
    best = rivals.loc[rivals["rack_moves"].idxmin()].to_dict()
    [cell] = (cell for cell in sweep.cells if cell.columns["strategy"] == best["strategy"])
    document = find_plan(folder, best["run"])
    figures = sweep.config.analysis.figures
    problem = export_plan(cell, int(best["rep"]), document, out, timeline=figures)
    which = "Best plan" if _is_fixed(cell) else "Best plan of replication 0 (see instance/)"
    figures_text = _figures(problem, int(best["rack_moves"]), int(rivals["lower_bound"].max()))
    return f"{which}, by {best['strategy']}: plan.json, picklist.csv\n{figures_text}"


def _figures(problem: Problem, moves: int, bound: int) -> str:
    warehouse = problem.instance, problem.stations, problem.slots
    greedy = solve(*warehouse, "greedy", capacity=problem.capacity).rack_moves
    proof = "so the plan is optimal" if moves == bound else "no plan can do better than this"
    saving = f"{100 * (greedy - moves) / greedy:.1f}% (greedy takes {counted(greedy, 'move')})"
    lines = {
        "rack moves": f"{moves:,}",
        "lower bound": f"{bound:,}, {proof}",
        "lines per rack visit": f"{problem.instance.num_lines / moves:.2f}",
        "saving against greedy": saving,
    }
    return "\n".join(f"  {name:<23}{value}" for name, value in lines.items())


def _is_fixed(cell: Cell) -> bool:
    source = cell.source
    return isinstance(source, FromFiles) and source.wave_size is None and not source.generates_racks
