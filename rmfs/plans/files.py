"""Write plans and instances into a folder."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from rmfs.instances.readers.cells import CellError, read_id
from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.text import spreadsheet_safe
from rmfs.model.timetable import timetable
from rmfs.plans.document import plan_to_dict
from rmfs.plans.picklist import Pick, picks
from rmfs.plans.timeline import draw_timeline


def write_plan(
    problem: Problem, plan: Plan, folder: str | PathLike[str], *, timeline: bool = True
) -> list[Path]:
    """Write plan.json, picklist.csv and the timeline's two pictures, and return their paths.

    An invalid plan raises before anything is written.
    """
    document, visits = plan_to_dict(problem, plan), timetable(problem, plan)
    with _writing(Path(folder)) as out:
        paths = [out / "plan.json", out / "picklist.csv"]
        paths[0].write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
        _write_csv(paths[1], Pick._fields, picks(problem.instance, visits))
    if timeline:
        figure = draw_timeline(problem, visits)
        with _writing(out / "figures") as figures:
            for path in (figures / "timeline.png", figures / "timeline.pdf"):
                figure.savefig(path, dpi="figure")
                paths.append(path)
    return paths


def save_instance(instance: Instance, folder: str | PathLike[str]) -> list[Path]:
    """Write orders.csv and racks.csv, which read back as the same orders and racks.

    An empty rack needs a line with a quantity of 0, and only then is there a quantity column.
    """
    _require_readable(instance.sku_ids, "SKU")
    tables = {
        "order": (instance.order_ids, instance.orders),
        "rack": (instance.rack_ids, instance.racks),
    }
    for noun, (ids, _) in tables.items():
        _require_readable(ids, noun)
    with _writing(Path(folder)) as out:
        for noun, (ids, sets) in tables.items():
            width = 2 if sets.sizes().all() else 3
            rows = (line[:width] for line in _lines(ids, sets, instance.sku_ids))
            _write_csv(out / f"{noun}s.csv", (noun, "sku", "quantity")[:width], rows)
    return [out / f"{noun}s.csv" for noun in tables]


def _lines(
    ids: Sequence[str], sets: Sets, sku_ids: Sequence[str]
) -> Iterator[tuple[str, str, int]]:
    for owner, skus in zip(ids, sets.to_lists(), strict=True):
        yield from [(owner, sku_ids[sku], 1) for sku in skus] or [(owner, "", 0)]


def _require_readable(ids: Iterable[str], noun: str) -> None:
    for name in ids:
        try:
            if (read := read_id(spreadsheet_safe(name), noun)) != name:
                raise CellError(f"the {noun} {name!r} would read back as {read!r}. Rename it.")
        except CellError as error:
            raise InputError(f"This instance cannot be saved: {error}") from None


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """No cell runs as a formula, and accents get the byte-order mark that Excel needs.

    Plain ASCII gets no mark, which simpler programs would take for part of the first name.
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows([_cell(value) for value in row] for row in rows)
    content = text.getvalue()
    path.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def _cell(value: object) -> object:
    return spreadsheet_safe(value) if isinstance(value, str) else value


@contextmanager
def _writing(folder: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or folder}: {error.strerror}. "
            "Close it if it is open, free some space, or choose another folder."
        ) from None
