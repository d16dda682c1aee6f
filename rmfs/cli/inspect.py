"""``rmfs inspect orders=FILE [racks=FILE]``: show how files are understood, and solve nothing."""

from collections.abc import Iterator
from itertools import islice

from rmfs.cli.arguments import single_values
from rmfs.config.keys import under
from rmfs.io.readers import ReadOptions
from rmfs.io.readers.file_contents import Contents
from rmfs.io.readers.file_pair import FilePair
from rmfs.io.readers.options import FORMS
from rmfs.io.readers.reading import join, quantities_of
from rmfs.model.errors import InputError, counted
from rmfs.model.quantities import Quantities, spelt

_USAGE = "inspect orders=FILE [racks=FILE] [read.KEY=VALUE]"
_SHOWN_OWNERS, _SHOWN_SKUS = 5, 8


def main(arguments: list[str]) -> int:
    """Each file is shown even if the two do not go together. That error then comes last."""
    if not all("=" in text for text in arguments):
        raise InputError(f"Name the files by their keys, as in: rmfs {_USAGE}")
    keys = single_values(arguments, ["orders", "racks", "stock", "read.*"])
    if not keys.get("orders"):
        raise InputError(f"Name a file of orders, as in: rmfs {_USAGE}")
    options, stock = ReadOptions(**under("read", keys)), bool(keys.get("stock"))
    files = FilePair(keys["orders"], keys.get("racks"), keep_unstocked=stock)
    orders, racks = files.contents(options)
    for contents in filter(None, (orders, racks)):
        print("\n".join(_description(contents, quantities_of(contents, options))), end="\n\n")
    reading = join(orders, racks, options, keep_unstocked=stock)
    if racks is None:
        print("No racks were given, so a run would generate them. Add racks=FILE to check yours.")
    else:
        together = reading.summary.removeprefix(f"{orders.summary()}\n{racks.summary()}").strip()
        print(together or "Every ordered SKU is on a rack.")
    return 0


def _description(contents: Contents, amounts: Quantities | None) -> Iterator[str]:
    yield contents.summary()
    if amounts and amounts.ambiguity:
        yield "  With stock=true this is an error: " + amounts.ambiguity.replace("\n", "\n    ")
    if contents.columns:
        yield "\n  Columns"
        for noun, column, reason, key in contents.columns:
            yield f"    {noun:<9} {column}\n    {'':<9} Why: {reason}. Change it with read.{key}."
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
        yield f"{prefix}where", "keeps some rows: Status=Open, or Status!=Cancelled,Shipped"
        yield "header", "false if there is none; columns are then 1, 2, 3…"
    if contents.amount_column:
        yield f"{prefix}decimal", "point or comma"
    if "(workbook)" in contents.form:
        yield f"{noun}s_sheet", "the title of a sheet"
        yield f"{noun}s_range", "the cells of the table, such as B2:D40"
    elif "-separated" in contents.form:
        yield "delimiter", "comma, semicolon, tab, pipe, space or any character"
        yield "encoding", "such as cp1251 or gbk"
