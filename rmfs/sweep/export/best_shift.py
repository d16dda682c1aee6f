"""A shift's log as files for the warehouse, and the facts that a summary leads with."""

from dataclasses import asdict
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.instances.arrivals import TimeRules
from rmfs.io.plan_files import log_file, save_instance, write_files
from rmfs.io.text import duration
from rmfs.model.errors import counted, listing
from rmfs.model.instance import Shortage
from rmfs.plotting.floor.pictures import shift_pictures
from rmfs.simulation.log import Simulation
from rmfs.simulation.stored_log import clock_start, log_from_dict
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.designs.sources import FromFiles
from rmfs.sweep.export.files import for_report
from rmfs.sweep.export.log_files import log_files
from rmfs.sweep.storage.folder import Provenance
from rmfs.sweep.storage.run_files import find_plan


def export_log(
    document: dict[str, Any], out: Path, keys: dict[str, Any], *, figures: bool = True
) -> Simulation:
    """Write a stored shift's log and pictures. ``keys`` are those that it ran under, if known."""
    simulation, start = log_from_dict(document), clock_start(document)
    files = log_files(simulation, {"replenished": bool(simulation.refill_trips)} | keys, start)
    if figures:
        files.update(shift_pictures(simulation, start))
    write_files(out, files)
    return simulation


def export_shift(
    cell: Cell, rep: int, document: dict[str, Any], out: Path, *, figures: bool = True
) -> Simulation:
    """Write the log, and the orders, racks and times unless these are just the user's files."""
    assert cell.shift is not None
    source, instance = cell.source, cell.instance(rep)
    is_fixed = isinstance(source, FromFiles) and source.is_fixed
    keys = {
        "S": cell.stations,
        "C": cell.slots,
        "robots": cell.shift.robots,
        "stock": cell.stock,
        "replenished": cell.shift.replenish.stations > 0,
        "times_as_read": is_fixed and cell.shift.rules == TimeRules(),
        "floor": asdict(cell.floor) | {"layout": None},
    }
    simulation = export_log(document, out, keys, figures=figures)
    files = {}
    if not (isinstance(source, FromFiles) and source.is_as_read):
        save_instance(instance, out / "instance")
        times = [
            (row.order, row.release_s, row.due_s, row.express) for row in simulation.order_times
        ]
        files["instance/times.csv"] = log_file(("order", "release_s", "due_s", "express"), times)
    if cell.stock:
        shortages = cell.shift.filled_orders(instance).shortages
        files["unfilled.csv"] = log_file(Shortage._fields, shortages)
    write_files(out, files)
    return simulation


def export_best_shift(sweep: Sweep, table: pd.DataFrame, folder: Path, out: Path) -> Provenance:
    """For one cell, write the first replication of the strategy that is most often on time.

    Returns what the summary and the report say of it.
    """
    runs = table[table["status"] == "ok"]
    if runs.empty:
        return {}
    means = runs.groupby("strategy", sort=False)[["on_time_pct", "rack_moves"]].mean()
    name = means.sort_values(["on_time_pct", "rack_moves"], ascending=[False, True]).index[0]
    [cell] = (cell for cell in sweep.cells if cell.columns["strategy"] == name)
    own = runs[runs["strategy"] == name]
    rep, document = int(own["rep"].iloc[0]), find_plan(folder, own["run"].iloc[0])
    simulation = export_shift(cell, rep, document, out, figures=sweep.config.analysis.figures)

    files = [file.name for file in sorted(out.glob("*.csv")) if file.name != "order_times.csv"]
    facts = {
        "On time": _mean_on_time(own["on_time_pct"]) if len(own) > 1 else on_time(simulation),
        "Shift of": f"replication {rep}, as are the lines below" if len(own) > 1 else None,
        "Strategy": f"{name}, which is on time most often" if len(means) > 1 else str(name),
        **shift_facts(simulation, cell.slots, clock_start(document)),
        "Against podmatch": _against_podmatch(cell, rep, simulation, runs),
        "Left out": _left_out(cell, simulation),
        "Log": f"{folder / 'order_times.csv'}, beside {listing(files)}",
    }
    return for_report(facts, out)


def shift_facts(simulation: Simulation, slots: int, start: datetime | None) -> dict[str, str]:
    """What a shift came to, beside its share on time."""
    columns, stations = simulation.columns(), len(simulation.positions.stations)
    facts = {
        "Orders": f"{len(simulation.order_times):,}, at {counted(stations, 'station')} of "
        f"{counted(slots, 'slot')}, with {counted(simulation.robots, 'robot')}",
        "Rack moves": f"{len(simulation.trips):,}, of {columns['lines_per_visit']:.2f} lines each",
    }
    if pd.isna(columns["cycle_time_s"]):
        return facts
    facts["Cycle time"] = (
        f"{duration(columns['cycle_time_s'])} from release to done on average; 95% of orders "
        f"within {duration(columns['cycle_time_p95_s'])}"
    )
    if columns["tardiness_max_s"] > 0:
        facts["Latest order"] = f"{duration(columns['tardiness_max_s'])} after its due time"
    mean, most = columns["backlog_mean"], columns["backlog_max"]
    facts["Backlog"] = f"{mean:,.1f} orders on average, and {most:,.0f} at most"
    end = duration(simulation.makespan_s)
    if start is not None:
        end += f" ({start + timedelta(seconds=simulation.makespan_s):%F %H:%M})"
    facts["Finish time"] = f"{end}; {use_of_floor(simulation)}"
    if "stockout_pct" in columns:
        facts["Replenishment"] = (
            f"{counted(len(simulation.refill_trips), 'further rack move')}; "
            f"{columns['stockout_pct']:.1f}% of orders waited for stock"
        )
    return facts


def use_of_floor(simulation: Simulation) -> str:
    """How the pickers and the robots spend their time, in words."""
    return (
        f"pickers {simulation.picker_busy_pct:.0f}% busy, robots driving "
        f"{simulation.measures['robot_driving_pct']:.0f}% and queueing "
        f"{simulation.measures['robot_queueing_pct']:.0f}%"
    )


def _mean_on_time(shares: pd.Series) -> str:
    return (
        f"{_share(shares.mean())} of orders, the mean of {len(shares):,} replications "
        f"({_share(shares.min())} to {_share(shares.max())})"
    )


def on_time(simulation: Simulation) -> str:
    """The share of a shift's orders that are done by their due time, in words."""
    columns = simulation.columns()
    text = f"{_share(columns['on_time_pct'])} of orders"
    if not pd.isna(columns["express_on_time_pct"]):
        text += f", and {_share(columns['express_on_time_pct'])} of the express orders"
    return text


def _share(percent: float) -> str:
    """A late order must not be rounded away."""
    return f"{min(percent, 99.9) if percent < 100 else 100:.1f}%"


def _against_podmatch(
    cell: Cell, rep: int, simulation: Simulation, runs: pd.DataFrame
) -> str | None:
    if cell.abilities.name == "podmatch" or not simulation.trips:
        return None
    played = runs[(runs["strategy"] == "podmatch") & (runs["rep"] == rep)]
    if len(played):
        rule = played.iloc[0].to_dict()
    else:
        instance = cell.instance(rep)
        times = cell.times(rep, instance.num_orders)
        rule = cell.run_shift(instance, times, "podmatch", rep=rep).columns()
    change = 100 * (len(simulation.trips) - rule["rack_moves"]) / rule["rack_moves"]
    return (
        f"{abs(change):.1f}% {'more' if change > 0 else 'fewer'} moves (podmatch takes "
        f"{rule['rack_moves']:,.0f}, with {_share(rule['on_time_pct'])} on time and a cycle time "
        f"of {duration(rule['cycle_time_s'])})"
    )


def _left_out(cell: Cell, simulation: Simulation) -> str:
    parts = list(cell.source.files.reading.left_out) if isinstance(cell.source, FromFiles) else []
    if unfilled := sum(row.station is None for row in simulation.order_times):
        parts.insert(
            0, f"{counted(unfilled, 'order')} unfilled for lack of stock, and so not on time"
        )
    return "; ".join(parts)
