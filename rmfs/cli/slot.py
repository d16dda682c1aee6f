"""``rmfs slot racks=FILE history=FILE``: better racks from past orders, and what to move."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmfs.cli.arguments import command_line, single_values
from rmfs.config.keys import under
from rmfs.instances.exchanges import ranked_exchanges
from rmfs.instances.past_orders import past_orders
from rmfs.instances.reslotting import Moves, busy_racks_near, moves_between, optimize, origins
from rmfs.instances.storage_assignment import check_change
from rmfs.io.plan_files import layout_file, sets_file, unmistakable, write_files
from rmfs.io.readers import ReadOptions
from rmfs.io.readers.file_pair import FilePair
from rmfs.io.readers.layout import read_layout
from rmfs.io.readers.reading import join
from rmfs.io.readers.variants import variant_warnings
from rmfs.io.text import csv_bytes
from rmfs.kernels.sets import Sets
from rmfs.model.contents import numbered_ids
from rmfs.model.errors import InputError, counted, require_flag, unknown
from rmfs.model.instance import Instance, station_capacity
from rmfs.model.layout import Layout
from rmfs.model.quantities import Quantities, stated
from rmfs.model.streams import Stream, require_seed, stream
from rmfs.solvers.solve import solve
from rmfs.sweep.execution.progress import Progress, say
from rmfs.sweep.storage.folder import claim
from rmfs.sweep.storage.provenance import environment

_USAGE = "slot racks=FILE history=FILE S=4 C=6 [change=0.1] [floor.layout=FILE] [out=DIR]"
_NEEDED = ("racks", "history", "S", "C")
_OPTIONAL: dict[str, Any] = {
    "change": 1,
    "strategy": "joint",
    "seed": 0,
    "out": None,
    "overwrite": False,
}
_STRATEGIES = ("joint", "podmatch", "greedy", "fcfs", "sim", "assoc")

_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.2, 1000
"""The latest orders of the history, on which the saving is measured."""


@dataclass(frozen=True)
class _Racks:
    """The user's file of racks."""

    ids: tuple[str, ...]
    skus: Sets
    sku_ids: tuple[str, ...]
    units: Quantities | None


def main(arguments: list[str]) -> int:
    keys = _keys(arguments)
    racks, history = _read(keys)
    layout = _layout(keys, racks)
    # Written once for nothing, so that an id which no file can hold is refused before the work.
    sets_file("rack", racks.ids, racks.skus, racks.units, racks.sku_ids)
    with claim(keys["out"], "slotting", overwrite=keys["overwrite"]) as folder:
        saving = _held_out_saving(racks, history, keys)
        new = _fit(racks, history, keys, "re-slotting on the whole history")
        moves = moves_between(racks.skus, new)
        exchanges = ranked_exchanges(racks.skus, moves, history, len(racks.sku_ids))
        summary = [*_on_changes(racks, history, exchanges), *saving]

        units = racks.units and racks.units.take(origins(racks.skus, new))
        files = {
            "racks.csv": sets_file("rack", racks.ids, new, units, racks.sku_ids),
            "changes.csv": _changes_file(racks, moves, exchanges),
        }
        if layout is not None:
            placed = busy_racks_near(layout, keys["S"], racks.ids, new, history)
            files["layout.csv"] = layout_file(placed)
            summary.append("layout.csv gives the busiest racks the places nearest to the stations.")
        files["summary.txt"] = "\n".join([*summary, ""]).encode()
        write_files(folder.draft, files)
        folder.commit(environment(command_line(["slot", *arguments])))
    print("", *summary, f"\nWrote {', '.join(files)} in {folder.path}", sep="\n")
    return 0


def _keys(arguments: list[str]) -> dict[str, Any]:
    if not all("=" in text for text in arguments):
        raise InputError(f"Name the files by their keys, as in: rmfs {_USAGE}")
    keys = _OPTIONAL | single_values(arguments, [*_NEEDED, *_OPTIONAL, "floor.layout", "read.*"])
    for key in _NEEDED:
        if keys.get(key) is None:
            raise InputError(f"This command needs {key}=, as in: rmfs {_USAGE}")
    if not isinstance(keys["history"], str):
        raise InputError(f"history must name a file of past orders, not {keys['history']!r}.")
    if keys["strategy"] not in _STRATEGIES:
        raise unknown("strategy", keys["strategy"], _STRATEGIES)
    require_flag("overwrite", keys["overwrite"])
    check_change(keys["change"], "change")
    station_capacity(1, keys["S"], keys["C"], None)
    require_seed(keys["seed"])
    return keys


def _read(keys: dict[str, Any]) -> tuple[_Racks, Sets]:
    """The racks and the history. Unlike orders to be picked, a history may have other SKUs."""
    options = ReadOptions(**under("read", keys))
    past, held = FilePair(keys["history"], keys["racks"]).contents(options)
    assert held is not None
    alone = join(held, None, options)
    racks = _Racks(alone.order_ids, alone.orders, alone.sku_ids, alone.order_quantities)
    say(held.summary())
    if racks.units is not None and racks.units.ambiguity:
        raise InputError(
            f"The units move with their SKUs, and are unclear. {racks.units.ambiguity}"
        )
    history = past_orders(past, options, racks.sku_ids)
    say(history.summary)
    for warning in variant_warnings(past, held):
        say(f"Warning: {warning}")
    return racks, history.orders


def _layout(keys: dict[str, Any], racks: _Racks) -> Layout | None:
    if keys.get("floor.layout") is None:
        return None
    layout = read_layout(keys["floor.layout"], racks.ids)
    layout.check(racks.ids, keys["S"])
    for note in layout.notes:
        say(note)
    return layout


def _fit(racks: _Racks, history: Sets, keys: dict[str, Any], task: str) -> Sets:
    """On the whole history, these are the racks that ``storage=optimized`` finds in a sweep."""
    rng = stream(Stream.RACKS, keys["seed"], 0)
    with Progress(1, task=task) as progress:
        skus = len(racks.sku_ids)
        return optimize(racks.skus, history, skus, keys["change"], rng, progress.within)


def _held_out_saving(racks: _Racks, history: Sets, keys: dict[str, Any]) -> list[str]:
    """Re-slot without the latest orders, and plan those on the old racks and on the new."""
    held_out = min(int(_HELD_OUT_SHARE * history.size), _MOST_HELD_OUT)
    if held_out == 0:
        return ["The history is too short to hold any orders out, so no saving was measured."]
    earlier = history.take(range(history.size - held_out))
    latest = history.take(range(earlier.size, history.size))
    new = _fit(racks, earlier, keys, "re-slotting without the latest orders")

    def rack_moves(held: Sets, task: str) -> int:
        instance = Instance(latest, held, numbered_ids("o", held_out), racks.ids, racks.sku_ids)
        with Progress(1, task=task) as progress:
            warehouse = instance, keys["S"], keys["C"], keys["strategy"]
            return solve(*warehouse, seed=keys["seed"], progress=progress.within).rack_moves

    before = rack_moves(racks.skus, "planning the latest orders on the old racks")
    after = rack_moves(new, "planning the latest orders on the new racks")
    if after < before:
        verdict = f"That saves {100 * (before - after) / before:.1f}%."
    else:
        verdict = "That saves nothing, so this history gives no reason to make the changes."
    return [
        f"The latest {counted(held_out, 'order')} were held out of a first fit, on the "
        f"{earlier.size:,} before them.",
        f"With {keys['strategy']} at S={keys['S']} and C={keys['C']}, and without counting stock, "
        f"they take {counted(before, 'rack move')} on your racks",
        f"and {after:,} on those of that fit. {verdict}",
    ]


def _on_changes(racks: _Racks, history: Sets, exchanges: list[list[int]]) -> Iterator[str]:
    changed, places = sum(map(len, exchanges)), len(racks.skus.items)
    yield (
        f"{changed:,} of {counted(places, 'place')} ({changed / places:.1%}) get another SKU, in "
        f"{counted(len(exchanges), 'exchange')}."
    )
    unordered = len(racks.sku_ids) - len(np.unique(history.items))
    if unordered:
        yield f"The history has no order for {counted(unordered, 'SKU')}. Each keeps a place."


def _changes_file(racks: _Racks, moves: Moves, exchanges: list[list[int]]) -> bytes:
    """A row for each move. It has the units too, if the user's file has them."""
    header = ["exchange", "sku", "from_rack", "to_rack"]
    columns = [
        [racks.sku_ids[sku] for sku in moves.skus],
        [racks.ids[rack] for rack in moves.sources],
        [racks.ids[rack] for rack in moves.targets],
    ]
    units = stated(racks.units)
    if units is not None:
        header.append("quantity")
        columns.append([unmistakable(amount) for amount in units.take(moves.old_places).to_list()])
    rows = list(zip(*columns, strict=True))
    numbered = enumerate(exchanges, start=1)
    return csv_bytes(header, [(number, *rows[move]) for number, own in numbered for move in own])
