"""One pick list for a file of orders that ``N`` cuts into waves.

The full waves are the sweep's replications. The orders after the last of them are too few for a
replication, so they are planned here, as a wave that no statistic counts.
"""

from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rmfs.io.plan_files import pick_columns, write_files
from rmfs.io.plan_json import plan_from_dict
from rmfs.io.readers import Reading
from rmfs.io.text import csv_bytes
from rmfs.model.errors import counted, listing
from rmfs.model.instance import Shortage
from rmfs.model.picklist import PickLine, pick_list
from rmfs.model.quantities import Quantities, Quantity, stated
from rmfs.model.stock.units import without_zeros
from rmfs.model.timetable import timetable
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.designs.sources import FromFiles
from rmfs.sweep.evaluation import Evaluator
from rmfs.sweep.execution.run import Run
from rmfs.sweep.storage.run_files import find_plans

PICKS, UNFILLED = "picklist_all_waves.csv", "unfilled_all_waves.csv"


@dataclass
class _Planned:
    """The waves that have a plan, and their picks and shortages. Waves count from 1."""

    waves: list[int] = field(default_factory=list)
    picks: list[tuple[int, PickLine]] = field(default_factory=list)
    shortages: list[tuple[int, Shortage]] = field(default_factory=list)
    orders: int = 0
    moves: int = 0

    def add(self, number: int, cell: Cell, rep: int, document: dict[str, Any]) -> None:
        problem = cell.posed(cell.instance(rep))
        visits = timetable(problem, plan_from_dict(problem.instance, document))
        self.waves.append(number)
        self.picks += [(number, line) for line in pick_list(problem.instance, visits)]
        self.shortages += [(number, line) for line in problem.instance.shortages]
        self.orders += problem.instance.num_orders
        self.moves += len(visits)

    def units_left(self, reading: Reading) -> list[Quantity]:
        """For each SKU on each rack, what it holds after these picks. It may be below 0."""
        taken: Counter[tuple[str, str]] = Counter()
        for _, line in self.picks:
            taken[line.rack, line.sku] += line.quantity  # type: ignore[assignment]
        instance = reading.instance()
        places = zip(instance.racks.owners().tolist(), instance.racks.items.tolist(), strict=True)
        return [
            held - taken[instance.rack_ids[rack], instance.sku_ids[sku]]
            for (rack, sku), held in zip(places, instance.known_stock().to_list(), strict=True)
        ]


def export_waves(
    sweep: Sweep, cell: Cell, source: FromFiles, table: pd.DataFrame, folder: Path, out: Path
) -> str:
    """Write the picks of all of a cell's waves, and say which orders are in that list.

    Args:
        sweep: The sweep, whose store and limits also hold for the last, short wave.
        cell: The cell whose plans to write.
        source: Its files, which include the racks.
        table: The sweep's runs.
        folder: The results folder, which has their plans.
        out: Where to write.
    """
    reading, planned = source.slotted.reading, _Planned()
    runs = table[(table["strategy"] == cell.columns["strategy"]) & (table["status"] == "ok")]
    documents = find_plans(folder, set(runs["run"]))
    for rep, key in zip(runs["rep"].tolist(), runs["run"], strict=True):
        planned.add(rep + 1, cell, rep, documents[key])
    if len(planned.waves) == source.waves and reading.orders.size % source.orders:
        last = _last_wave(sweep, cell, source, planned)
        if (document := _plan_of(sweep, last)) is not None:
            planned.add(source.waves + 1, last, 0, document)

    columns = pick_columns(reading.instance(), with_stock=cell.stock)
    picks = ((number, *line[: len(columns)]) for number, line in planned.picks)
    files = {PICKS: csv_bytes(("wave", *columns), picks)}
    if cell.stock:
        shortages = ((number, *line) for number, line in planned.shortages)
        files[UNFILLED] = csv_bytes(("wave", *Shortage._fields), shortages)
    write_files(out, files)
    sentences = [
        f"{folder / PICKS} has {planned.orders:,} of {counted(reading.orders.size, 'order')}, in "
        f"{counted(len(planned.waves), 'wave')} and {counted(planned.moves, 'rack move')}.",
        _on_stock(cell, reading, planned),
        _on_unplanned(sweep, source, planned),
    ]
    return " ".join(filter(None, sentences))


def _last_wave(sweep: Sweep, cell: Cell, source: FromFiles, planned: _Planned) -> Cell:
    """A cell for the orders after the last full wave, on the stock that the plans leave."""
    whole = source.slotted.reading
    reading = whole.take(range(source.waves * source.orders, whole.orders.size))
    if cell.stock:
        left = Quantities.of(planned.units_left(whole))
        racks, held = without_zeros(whole.instance().racks, left.numerators, left.denominator)
        reading = replace(reading, racks=racks, rack_quantities=held)
    files = replace(source.files, reading=reading)
    return replace(
        cell,
        source=replace(source, files=files, wave_size=None, reslotting=None),
        capacity=cell.capacity if "Q" in sweep.study.given() else None,
        measures=None,
    )


def _plan_of(sweep: Sweep, cell: Cell) -> dict[str, Any] | None:
    runs: list[Run] = []
    with closing(Evaluator(sweep)) as evaluator:
        evaluator.keep = lambda run, label: runs.append(run)
        evaluator.evaluate([cell], range(1))
    return runs[0].plan


def _on_stock(cell: Cell, reading: Reading, planned: _Planned) -> str | None:
    if unfilled := {line.order for _, line in planned.shortages}:
        return f"Stock leaves {counted(len(unfilled), 'order')} unfilled: see {UNFILLED}."
    held = stated(reading.rack_quantities)
    if not cell.stock and held and not held.ambiguity and min(planned.units_left(reading)) < 0:
        return "Together they take more from a rack than it holds. stock=true prevents that."
    return None


def _on_unplanned(sweep: Sweep, source: FromFiles, planned: _Planned) -> str | None:
    """Which orders have no plan, as stretches of the file, and how to get one."""
    ids, size = source.files.reading.order_ids, source.orders
    done = set(planned.waves)
    stretches: list[range] = []
    for number, first in enumerate(range(0, len(ids), size), start=1):
        if number not in done:
            follows = bool(stretches) and stretches[-1].stop == first
            start = stretches.pop().start if follows else first
            stretches.append(range(start, min(first + size, len(ids))))
    if not stretches:
        return None
    which = listing((f"'{ids[part[0]]}' to '{ids[part[-1]]}'" for part in stretches), 4)
    if sweep.config.reps < source.waves:
        advice = "Leave reps out to plan all waves."
    else:
        advice = "A run failed. The same command tries it again."
    return f"It lacks {counted(sum(map(len, stretches)), 'order')}, {which} in the file. {advice}"
