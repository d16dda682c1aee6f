"""Plans, pick lists, logs and instances as files."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path

from rmfs.io.plan_json import plan_to_dict
from rmfs.io.tables.cells import CellError, read_id
from rmfs.io.text import csv_bytes, spreadsheet_safe
from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError, writing
from rmfs.model.instance import Instance, Problem, Shortage
from rmfs.model.layout import Layout, Point
from rmfs.model.picklist import PickLine, pick_list
from rmfs.model.plan import Plan
from rmfs.model.quantities import Quantities, Quantity, spelt, stated
from rmfs.model.timetable import Visit

_ADVICE = "Close its files if they are open, free some space, or choose another folder."
_DECIMALS = 6


def plan_files(problem: Problem, plan: Plan, visits: list[Visit]) -> dict[str, bytes]:
    """plan.json, picklist.csv and under stock unfilled.csv, for a plan and its timetable."""
    instance = problem.instance
    with_stock = problem.stock or plan.picks is not None
    document = plan_to_dict(problem, plan, len(visits))
    columns = pick_columns(instance, with_stock=with_stock)
    picks = (line[: len(columns)] for line in pick_list(instance, visits))
    files = {
        "plan.json": (json.dumps(document, indent=2) + "\n").encode(),
        "picklist.csv": csv_bytes(columns, picks),
    }
    if with_stock:
        files["unfilled.csv"] = csv_bytes(Shortage._fields, instance.shortages)
    return files


def racks_left_file(instance: Instance, plan: Plan) -> bytes:
    """The units that a valid plan's picks leave on the racks, as a file of racks.

    An emptied line stays, with 0 units, so that the next state can still name its rack.
    """
    left = [dict(units) for units in instance.rack_units]
    for station, picks in zip(plan.stations, plan.picks or (), strict=True):
        for pick in picks:
            left[station.racks[pick.visit]][pick.sku] -= pick.quantity
    rows = []
    for rack, units in zip(instance.rack_ids, left, strict=True):
        lines = [(rack, instance.sku_ids[sku], _padded(spelt(units[sku]))) for sku in units]
        rows += lines or [(rack, "", "0")]
    return csv_bytes(("rack", "sku", "quantity"), rows)


def pick_columns(instance: Instance, *, with_stock: bool) -> tuple[str, ...]:
    """The fields of ``PickLine``. The last, the quantity, is left out where there is none."""
    if with_stock or stated(instance.order_quantities):
        return PickLine._fields
    return PickLine._fields[:-1]


def log_file(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A simulation's log as CSV, with times to the microsecond."""

    def rounded(cell: object) -> object:
        return round(cell, _DECIMALS) if isinstance(cell, float) else cell

    return csv_bytes(columns, ([rounded(cell) for cell in row] for row in rows))


def save_instance(instance: Instance, folder: str | PathLike[str]) -> list[Path]:
    """Write orders.csv and racks.csv, which read back as the same orders and racks.

    A file has a quantity column if the instance has those quantities. So has a racks file with an
    empty rack, which needs a line with a quantity of 0.

    Args:
        instance: The orders and racks.
        folder: Where to write. It is made if need be.

    Returns:
        The paths of the two files.

    Raises:
        InputError: If an id or a quantity would read back as another, or the folder cannot be
            written.

    Examples:
        >>> import rmfs
        >>> orders, racks = rmfs.save_instance(rmfs.generate(6), "instance")
        >>> rmfs.read_instance(orders, racks).num_orders
        6
    """
    orders = instance.order_ids, instance.orders, instance.order_quantities
    racks = instance.rack_ids, instance.racks, instance.rack_quantities
    files = {
        "orders.csv": sets_file("order", *orders, instance.sku_ids),
        "racks.csv": sets_file("rack", *racks, instance.sku_ids),
    }
    return write_files(Path(folder), files)


def sets_file(
    noun: str, ids: Sequence[str], sets: Sets, quantities: Quantities | None, sku_ids: Sequence[str]
) -> bytes:
    """Orders or racks as CSV, with a row for each line. See ``save_instance``."""
    _require_readable(sku_ids, "SKU")
    _require_readable(ids, noun)
    width = 2 if quantities is None and sets.sizes().all() else 3
    rows = (line[:width] for line in _lines(ids, sets, quantities, sku_ids))
    return csv_bytes((noun, "sku", "quantity")[:width], rows)


def layout_file(layout: Layout) -> bytes:
    """A layout as CSV, in metres."""
    kinds: dict[str, Iterable[tuple[object, Point]]] = {
        "station": layout.stations.items(),
        "replenishment": layout.replenishment.items(),
        "rack": layout.racks.items(),
        "place": enumerate(layout.places, start=1),
    }
    rows = [(kind, name, *point) for kind, places in kinds.items() for name, point in places]
    return log_file(("kind", "id", "x", "y"), rows)


def _lines(
    ids: Sequence[str], sets: Sets, quantities: Quantities | None, sku_ids: Sequence[str]
) -> Iterator[tuple[str, str, str]]:
    amounts = map(unmistakable, quantities.to_list() if quantities else [1] * len(sets.items))
    for owner, skus in zip(ids, sets.to_lists(), strict=True):
        yield from [(owner, sku_ids[sku], next(amounts)) for sku in skus] or [(owner, "", "0")]


def unmistakable(amount: Quantity) -> str:
    text = spelt(amount)
    if "/" in text:
        raise InputError(f"This instance cannot be saved: {text} is no decimal. Round it.")
    return _padded(text)


def _padded(number: str) -> str:
    """Three decimals get a fourth, or 1.125 could be read as over a thousand."""
    return number + "0" if number[-4:-3] == "." else number


def _require_readable(ids: Iterable[str], noun: str) -> None:
    for name in ids:
        try:
            if (read := read_id(spreadsheet_safe(name), noun)) != name:
                raise CellError(f"the {noun} {name!r} would read back as {read!r}. Rename it.")
        except CellError as error:
            raise InputError(f"This instance cannot be saved: {error}") from None


def write_files(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Write each content under its name within the folder, and return the paths."""
    paths = [folder / name for name in files]
    for path, content in zip(paths, files.values(), strict=True):
        with writing(path, _ADVICE):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return paths
