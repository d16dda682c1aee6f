"""``rmfs inspect orders=FILE [racks=FILE]``: show how files are understood, and solve nothing."""

import math
from collections.abc import Iterator, Sequence, Sized
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import islice

from rmfs.cli.arguments import single_values
from rmfs.config.keys import under
from rmfs.io.readers import FileTimes, Reading, ReadOptions
from rmfs.io.readers.contents import Contents
from rmfs.io.readers.file_pair import FilePair
from rmfs.io.readers.layout import read_layout
from rmfs.io.readers.options import FORMS
from rmfs.io.readers.reading import join, quantities_of
from rmfs.model.errors import InputError, counted
from rmfs.model.quantities import Quantities, spelt

_USAGE = "inspect orders=FILE [racks=FILE] [floor.layout=FILE] [read.KEY=VALUE]"
_TIME_KEYS = "release_column", "due_column", "express", "times", "time_unit", "day_first"
_SHOWN_OWNERS, _SHOWN_SKUS = 5, 8


def main(arguments: list[str]) -> int:
    """Each file is shown even if the two do not go together. That error then comes last."""
    if not all("=" in text for text in arguments):
        raise InputError(f"Name the files by their keys, as in: rmfs {_USAGE}")
    keys = single_values(arguments, ["orders", "racks", "stock", "shift", "floor.layout", "read.*"])
    if not keys.get("orders"):
        raise InputError(f"Name a file of orders, as in: rmfs {_USAGE}")
    options, stock = ReadOptions(**under("read", keys)), bool(keys.get("stock"))
    files = FilePair(keys["orders"], keys.get("racks"), keep_unstocked=stock)
    orders, racks = files.contents(options)
    for contents in filter(None, (orders, racks)):
        print("\n".join(_description(contents, quantities_of(contents, options))), end="\n\n")
    reading = _reading(orders, racks, options, stock=stock, shift=bool(keys.get("shift")))
    if racks is None:
        print("No racks were given, so a run would generate them. Add racks=FILE to check yours.")
    elif "on no rack" not in reading.summary:
        print("Every ordered SKU is on a rack.")
    if keys.get("floor.layout"):
        print("", *_layout(keys["floor.layout"], reading), sep="\n")
    return 0


def _reading(
    orders: Contents, racks: Contents | None, options: ReadOptions, *, stock: bool, shift: bool
) -> Reading:
    """Print what the files say together, and then what a shift would make of their times."""
    files = "\n".join(contents.summary() for contents in filter(None, (orders, racks)))
    reading = join(orders, racks, options, keep_unstocked=stock, times=shift)
    said = reading.summary.removeprefix(files).strip().splitlines()
    if said:
        print(*said, sep="\n")
    try:
        timed = reading if shift else join(orders, racks, options, keep_unstocked=stock, times=True)
    except InputError as error:
        print("\nWith shift=true this is an error:", error, end="\n\n")
        return reading
    if timed.times:
        further = [
            line for line in timed.summary.removeprefix(files).splitlines() if line not in said
        ]
        lines = [*filter(None, further), *_first_times(timed.order_ids, timed.times)]
        print("\nTimes, with shift=true", *lines, sep="\n  ", end="\n\n")
    return reading


def _first_times(order_ids: Sequence[str], times: FileTimes) -> Iterator[str]:
    columns = [["order", *order_ids[:_SHOWN_OWNERS]]]
    for name, seconds in ("release", times.release_s), ("due", times.due_s):
        if seconds is not None:
            columns.append([name, *(_time(s, times.start) for s in seconds[:_SHOWN_OWNERS])])
    if times.express is not None:
        columns.append(["express", *("yes" if e else "no" for e in times.express[:_SHOWN_OWNERS])])
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    if times.release_s is not None:
        yield f"The last order is released at {_time(times.release_s.max(), times.start)}."
    yield "Keys: " + ", ".join(f"read.{key}" for key in _TIME_KEYS)


def _time(seconds: float, start: datetime | None) -> str:
    if math.isnan(seconds):
        return "none"
    text = f"{seconds:,.10g} s"
    with suppress(OverflowError):  # Systems write 9999-12-31 for never, whose end is no date.
        if start is not None:
            text += f" ({start + timedelta(seconds=seconds):%Y-%m-%d %H:%M:%S})"
    return text


def _layout(path: str, reading: Reading) -> Iterator[str]:
    layout = read_layout(path, reading.rack_ids or ())
    layout.check(reading.rack_ids or (), 0)
    sizes: dict[str, Sized] = {
        "rack": layout.racks,
        "station": layout.stations,
        "free place": layout.places,
        "replenishment station": layout.replenishment,
    }
    counts = (counted(len(places), noun) for noun, places in sizes.items())
    yield f"{layout.name}: {', '.join(counts)}"
    yield from ("  " + note.removeprefix(f"{layout.name}: ") for note in layout.notes)


def _description(contents: Contents, amounts: Quantities | None) -> Iterator[str]:
    yield contents.summary()
    if amounts and amounts.ambiguity:
        yield "  With stock=true this is an error: " + amounts.ambiguity.replace("\n", "\n    ")
    if contents.columns:
        yield "\n  Columns"
        for noun, column, reason, key in contents.columns:
            yield f"    {noun:<9} {column}\n    {'':<9} Why: {reason}. Change it with read.{key}."
        if contents.unread:
            yield f"    {'not read':<9} {', '.join(contents.unread)}"
    yield f"\n  First {contents.noun}s"
    yield from (f"    {line}" for line in _first(contents, amounts))
    yield "\n  Other keys"
    yield from (f"    read.{key:<17} {meaning}" for key, meaning in _keys(contents))


def _first(contents: Contents, amounts: Quantities | None) -> Iterator[str]:
    sets, owners = contents.sets, contents.owners.ids[:_SHOWN_OWNERS]
    for index, owner in enumerate(owners):
        entries = range(sets.start[index], sets.start[index + 1])
        shown = list(islice(entries, _SHOWN_SKUS))
        skus = [contents.skus.ids[sets.items[entry]] for entry in shown]
        if amounts:
            units = amounts.take(shown).to_list()
            skus = [f"{sku} × {spelt(amount)}" for sku, amount in zip(skus, units, strict=True)]
        more = f" and {len(entries) - len(shown):,} more" if len(entries) > len(shown) else ""
        yield f"{owner:<{max(map(len, owners))}}  {', '.join(skus) or '(empty)'}{more}"
    if rest := sets.size - len(owners):
        yield f"and {counted(rest, f'more {contents.noun}')}"


def _keys(contents: Contents) -> Iterator[tuple[str, str]]:
    """The keys that bear on this kind of file."""
    noun, prefix = contents.noun, "" if contents.noun == "order" else "rack_"
    yield f"{noun}s_format", ", ".join(FORMS)
    if contents.layout == "lines":
        yield f"{prefix}where", "keeps some rows: Status=Open, or 'created<2025-03-14'"
        if noun == "order":
            yield "sort", "the column that puts the orders in sequence"
        yield "header", "false if there is none; columns are then 1, 2, 3…"
    if contents.amount_column:
        yield f"{prefix}decimal", "point or comma"
    if "(workbook)" in contents.form:
        yield f"{noun}s_sheet", "the title of a sheet"
        yield f"{noun}s_range", "the cells of the table, such as B2:D40"
    elif "-separated" in contents.form:
        yield "delimiter", "comma, semicolon, tab, pipe, space or any character"
        yield "encoding", "such as cp1251 or gbk"
