"""A run's plan as files for the warehouse, and the facts that a summary leads with."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rmfs.io.plan_files import save_instance
from rmfs.io.plan_json import plan_from_dict
from rmfs.io.text import duration
from rmfs.model.errors import counted, listing
from rmfs.model.instance import Problem
from rmfs.model.stock.overdraft import OverdraftWarning
from rmfs.model.work import Work, station_work
from rmfs.plotting.plan.drawing import Drawing
from rmfs.simulation.log import Simulation
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.designs.sources import FromFiles
from rmfs.sweep.export.best_shift import export_best_shift, use_of_floor
from rmfs.sweep.export.files import for_report, write_plan, write_simulation
from rmfs.sweep.export.waves import export_waves
from rmfs.sweep.storage.folder import Provenance
from rmfs.sweep.storage.run_files import find_plan

_BESIDE_THE_PICK_LIST = "plan.json", "unfilled.csv", "racks_left.csv", "trips.csv"


class Exported(NamedTuple):
    problem: Problem
    work: Work
    simulation: Simulation | None


def export_plan(
    cell: Cell,
    rep: int,
    document: dict[str, Any],
    out: Path,
    *,
    figures: bool = True,
    drawing: Drawing | None = None,
) -> Exported:
    """Write the plan, its pick list and trips, and its instance unless that is the user's own.

    With a ``drawing``, the timeline is only begun, and the caller writes it.
    """
    instance = cell.instance(rep)
    problem = cell.posed(instance)
    plan = plan_from_dict(problem.instance, document)
    if figures and drawing:
        drawing.begin(problem, plan)
    # A wave's racks hold only its share of the stock, so what it leaves is not what is there.
    is_wave = isinstance(cell.source, FromFiles) and cell.source.wave_size is not None
    with warnings.catch_warnings(action="ignore", category=OverdraftWarning):
        write_plan(problem, plan, out, timeline=figures and not drawing, racks_left=not is_wave)
    if not (isinstance(cell.source, FromFiles) and cell.source.is_as_read):
        save_instance(instance, out / "instance")
    simulation = cell.measures.simulation(problem, plan, cell.seed, rep) if cell.measures else None
    if simulation is not None:
        write_simulation(simulation, out, pictures=figures)
    return Exported(problem, station_work(problem, plan, (cell.measures or cell).floor), simulation)


def planned_files(sweep: Sweep) -> FromFiles | None:
    """The files of a sweep that ends in one best plan: a single cell on a user's orders."""
    source = sweep.cells[0].source
    single = _is_one_cell(sweep) and sweep.cells[0].shift is None
    return source if single and isinstance(source, FromFiles) else None


def _is_one_cell(sweep: Sweep) -> bool:
    """Several strategies may compete in it."""
    return not (sweep.dimensions or sweep.sampled)


def export_best(
    sweep: Sweep, table: pd.DataFrame, folder: Path, out: Path, drawing: Drawing | None = None
) -> Provenance:
    """Write the best plan, if the sweep has one, and return what the report says of it."""
    if _is_one_cell(sweep) and sweep.cells[0].shift is not None:
        return export_best_shift(sweep, table, folder, out)
    if (source := planned_files(sweep)) is None:
        return {}
    # Plans of different instances do not compete.
    rivals = table[(table["status"] == "ok") & (source.is_fixed | (table["rep"] == 0))]
    if rivals.empty:
        return {}
    best = rivals.loc[rivals["rack_moves"].idxmin()].to_dict()
    [cell] = (cell for cell in sweep.cells if cell.columns["strategy"] == best["strategy"])
    rep, moves = int(best["rep"]), int(best["rack_moves"])
    document = find_plan(folder, best["run"])
    problem, work, simulation = export_plan(
        cell, rep, document, out, figures=sweep.config.analysis.figures, drawing=drawing
    )
    instance, bound = problem.instance, int(rivals["lower_bound"].max())
    files = [name for name in _BESIDE_THE_PICK_LIST if (out / name).exists()]
    facts = {
        "Plan of": _plan_of(source),
        "Strategy": str(best["strategy"]),
        "Orders": f"{instance.num_orders:,}, with {counted(instance.num_lines, 'line')}, at "
        f"{counted(problem.stations, 'station')} of {counted(problem.slots, 'slot')}",
        "Begins with": _begins_with(problem),
        "Rack moves": f"{moves:,}" + (", which is optimal" if moves == bound else ""),
        "Lines per visit": f"{best['lines_per_visit']:.2f}",
        "Saving against podmatch": _saving(cell, rep, moves),
        "Finish time": _finish(work, simulation),
        "Left out": _left_out(problem, source),
        "Lower bound": None if moves == bound else f"{bound:,} moves; no plan can take fewer",
        "Pick list": f"{folder / 'picklist.csv'}, beside {listing(files)}",
    }
    if source.wave_size is not None and not source.generates_racks:
        facts["All waves"] = export_waves(sweep, cell, source, table, folder, out)
    if drawing:
        drawing.write(out, 1)  # The report shows the PNG. The PDF is drawn meanwhile.
    return for_report(facts, out)


def _plan_of(source: FromFiles) -> str | None:
    if source.is_fixed:
        return None if source.is_as_read else "the re-slotted racks, which are in instance/"
    if not source.generates_racks:
        return "the first wave, whose orders are in instance/"
    first = "replication 0, whose orders and generated racks are in instance/"
    if source.wave_size is None:
        return first
    return (
        f"{first}. Later orders are in no pick list: `rmfs plan RESULTS rep=1 out=DIR` writes "
        "the next wave's, and without N one list has all"
    )


def _begins_with(problem: Problem) -> str | None:
    if problem.state is None:
        return None
    orders = sum(len(station.orders) for station in problem.state)
    racks = sum(len(station.racks) for station in problem.state)
    return f"{counted(orders, 'order')} in slots and {counted(racks, 'called rack')}"


def _saving(cell: Cell, rep: int, moves: int) -> str | None:
    if cell.abilities.name == "podmatch" or moves == 0:
        return None
    rule = cell.solve(cell.instance(rep), "podmatch", rep=rep).rack_moves
    taken = f"podmatch takes {counted(rule, 'move')}"
    return f"{100 * (rule - moves) / rule:.1f}% ({taken})" if moves <= rule else f"none ({taken})"


def _finish(work: Work, simulation: Simulation | None) -> str:
    if simulation is None:
        least = duration(work.work_max_s)
        return f"{least} at best, the busiest station's work; robots=N simulates it"
    return (
        f"{duration(simulation.makespan_s)} with {counted(simulation.robots, 'robot')}: "
        f"{simulation.orders_per_hour:,.0f} orders an hour, {use_of_floor(simulation)}"
    )


def _left_out(problem: Problem, source: FromFiles) -> str:
    parts = list(source.files.reading.left_out)
    if unfilled := problem.instance.unfilled:
        parts.insert(0, f"{counted(len(unfilled), 'order')} unfilled for lack of stock")
    return "; ".join(parts) or "nothing"
