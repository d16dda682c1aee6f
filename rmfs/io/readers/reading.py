"""Orders and racks joined by their SKUs."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress, count, repeat

import numpy as np

from rmfs.io.readers.contents import Contents
from rmfs.io.readers.options import ReadOptions
from rmfs.io.readers.times.parsing import label_of
from rmfs.io.readers.times.per_order import (
    FileTimes,
    TimedRows,
    disorder_warning,
    read_times,
    sorted_orders,
)
from rmfs.io.readers.times.second_table import read_second_table
from rmfs.io.readers.trials import MismatchError, UnstockedError
from rmfs.io.readers.variants import unit_problem, variant_warnings
from rmfs.io.tables.advice import setting
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.errors import InputError, counted, listing
from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantities


def _code(sku: str) -> str:
    """Odoo shows a product as ``[code] name``."""
    return re.sub(r"^\[(.+?)\] .+", r"\1", sku)


# How the same SKU comes to be spelt in two ways, and what undoes each.
_SLIPS: dict[str, Callable[[str], str]] = {
    "character width": lambda sku: unicodedata.normalize("NFKC", sku),
    "case": str.casefold,
    "a name after the code": _code,
    "a trailing .0": lambda sku: sku.removesuffix(".0"),
    "leading zeros": lambda sku: re.sub(r"(?<!\d)0+(?=\d)", "", sku),
}


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """Orders and racks in their order of first appearance, and a ``summary`` of the read.

    SKUs are sorted by length and then as text, so s2 comes before s10.

    Attributes:
        left_out: A short phrase for each kind of data that the read left out.
        warnings: Sentences on what may make the results wrong. The summary has them too.
        notes: Those, and then a sentence on each other thing that was assumed, for a report.
        release_column: Where the file has release times, whether or not they were read.
        times: The times of the orders, if they were asked for and the file has any.
    """

    order_ids: tuple[str, ...]
    orders: Sets
    sku_ids: tuple[str, ...]
    rack_ids: tuple[str, ...] | None
    racks: Sets | None
    summary: str
    order_quantities: Quantities | None = None
    rack_quantities: Quantities | None = None
    left_out: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    release_column: str | None = None
    times: FileTimes | None = None

    def take(self, orders: Sequence[int]) -> "Reading":
        """These orders alone, with the whole catalogue and all racks."""
        wanted = self.order_quantities
        return replace(
            self,
            orders=self.orders.take(orders),
            order_ids=tuple(self.order_ids[order] for order in orders),
            order_quantities=wanted and wanted.take(self.orders.positions(orders)),
            times=self.times and self.times.take(orders),
        )

    def instance(self) -> Instance:
        if self.racks is None or self.rack_ids is None:
            raise InputError("An instance needs racks as well as orders. Give a racks file.")
        ids = self.order_ids, self.rack_ids, self.sku_ids
        return Instance(self.orders, self.racks, *ids, self.order_quantities, self.rack_quantities)


def join(
    orders: Contents,
    racks: Contents | None,
    options: ReadOptions,
    *,
    keep_unstocked: bool = False,
    times: bool = False,
) -> Reading:
    """Number the SKUs of both files alike, and check that they go together. See ``read_files``."""
    found = _Findings([orders] if racks is None else [orders, racks])
    units = quantities_of(orders, options)
    stock = None if racks is None else quantities_of(racks, options)
    kept, skus = np.arange(orders.sets.size), _used(orders)
    if racks is not None:
        kept, skus = _stocked(orders, racks, options, found, keep_unstocked and bool(stock))
    found.warn(*variant_warnings(orders, racks))
    if problem := unit_problem(orders, racks, options):
        units, stock = _doubted(units, problem), _doubted(stock, problem)
        found.warn(f"{problem} With stock=true this is an error.")

    rows = orders.timed
    if rows is not None and options.sort:
        kept = kept[sorted_orders(rows.of_orders(kept), options)]
        found.note(f"Sorted the orders by {label_of(rows.records, rows.columns.sort)}.")
    order_ids, wanted = tuple(orders.owners.ids), orders.sets
    if options.sort or len(kept) < len(order_ids):
        units = units and units.take(wanted.positions(kept))
        order_ids, wanted = tuple(order_ids[i] for i in kept), wanted.take(kept)
        rows = rows and rows.of_orders(kept)
    if times and options.times:
        rows = read_second_table(options.times, order_ids, options)
        found.note(f"Took the times from {rows.records.name}.", *rows.records.notes)
    file_times = _times(rows, options, found) if times else None
    if not times:
        _note_unused_times(rows, options, found)

    sku_ids = _sorted(skus)
    wanted, units = _renumbered(orders, wanted, units, sku_ids)
    rack_ids = held = None
    if racks is not None:
        rack_ids = tuple(racks.owners.ids)
        held, stock = _renumbered(racks, racks.sets, stock, sku_ids)
    return Reading(
        order_ids,
        wanted,
        sku_ids,
        rack_ids,
        held,
        summary="\n".join(found.summaries + found.lines),
        order_quantities=units,
        rack_quantities=stock,
        left_out=tuple(found.left_out),
        warnings=tuple(found.warnings),
        notes=tuple(dict.fromkeys(found.warnings + found.notes)),
        release_column=rows and rows.release_label,
        times=file_times,
    )


def _doubted(quantities: Quantities | None, problem: str) -> Quantities | None:
    return quantities and replace(quantities, ambiguity=quantities.ambiguity or problem)


class _Findings:
    """What each file said of itself, and then what is found when they are put together.

    ``lines`` has only the latter, as the summary shows it.
    """

    def __init__(self, files: list[Contents]) -> None:
        self.summaries = [file.summary() for file in files]
        self.left_out = [phrase for file in files for phrase in file.left_out()]
        self.warnings = [f"{file.name}: {text}" for file in files for text in file.warnings]
        self.notes = [f"{file.name}: {text}" for file in files for text in file.remarks]
        self.lines: list[str] = []

    def note(self, *sentences: str) -> None:
        self.notes += sentences
        self.lines += sentences

    def warn(self, *sentences: str) -> None:
        self.warnings += sentences
        self.lines += [f"Warning: {sentence}" for sentence in sentences]


def _stocked(
    orders: Contents, racks: Contents, options: ReadOptions, found: _Findings, keep: bool
) -> tuple[Ints, set[str]]:
    """The orders that stay, and all SKUs. With ``keep``, a SKU on no rack is out of stock."""
    _check_positions(orders, racks)
    if _used(orders).isdisjoint(_used(racks)) and _shorten_to_codes(orders, racks):
        found.note("Matched SKUs such as '[code] name' by their codes.")
    ordered, skus = _used(orders), _used(racks)
    everyone, missing = np.arange(orders.sets.size), ordered - skus
    if not missing:
        return everyone, skus
    kept = _orders_without(orders, missing)
    dropped = counted(len(everyone) - len(kept), "order")
    finding = f"{counted(len(missing), 'SKU')} on no rack: {_with_hints(missing, skus)}."
    if keep and missing != ordered and not options.drop_unstocked:
        found.note(f"{dropped} cannot be filled, for {finding}")
        return everyone, skus | missing
    if len(kept) and options.drop_unstocked:
        found.lines.append(f"Left out {dropped}, keeping {len(kept):,}, for {finding}")
        found.left_out.append(f"{dropped} with SKUs on no rack")
        return kept, skus
    finding = " ".join([finding, *racks.warnings])
    raise _unstocked(orders, racks, finding, len(kept), overlap=missing != ordered)


def _times(rows: TimedRows | None, options: ReadOptions, found: _Findings) -> FileTimes | None:
    times = rows and read_times(rows, options)
    if times:
        found.note(*times.notes)
        found.warn(*times.warnings)
    return times


def _note_unused_times(rows: TimedRows | None, options: ReadOptions, found: _Findings) -> None:
    """Without a shift, times do not count, and the order of the rows does."""
    places = []
    if options.times:
        places.append(options.times)
    elif rows is not None:
        columns = rows.columns.release, rows.columns.due
        places += [label_of(rows.records, positions) for positions in columns if positions]
    if places:
        found.note(
            f"The times in {' and '.join(places)} were not used: every order is known from the "
            "start. shift=true plays the orders as they arrive."
        )
    elif keys := [key for key in ("express", "time_unit") if getattr(options, key)]:
        found.note(f"Without shift=true, read.{keys[0]} has no effect.")
    if rows is not None and (warning := disorder_warning(rows, options)):
        found.warn(warning)


def _shorten_to_codes(orders: Contents, racks: Contents) -> bool:
    """Rename the SKUs of both files, if that gives them some in common and merges none."""
    ordered, stocked = codes = [list(map(_code, file.skus.ids)) for file in (orders, racks)]
    if set(ordered).isdisjoint(stocked) or any(len(set(ids)) < len(ids) for ids in codes):
        return False
    renamed = codes != [orders.skus.ids, racks.skus.ids]
    orders.skus.ids, racks.skus.ids = codes
    return renamed


def _unstocked(
    orders: Contents, racks: Contents, finding: str, kept: int, *, overlap: bool
) -> InputError:
    """The error for ordered SKUs on no rack, if ``kept`` orders ask for none of them."""
    if not kept:
        return (UnstockedError if overlap else MismatchError)(
            f"No order of {orders.name} can be picked from {racks.name}. They ask for {finding} "
            f"Check that both files name SKUs alike.{_better_column(orders, racks)}\n"
            f"{orders.name} was read as {orders.form}, and {racks.name} as {racks.form}."
        )
    dropped = counted(orders.sets.size - kept, "order")
    unfilled = " With stock=true they count as unfilled." if racks.amount_column else ""
    return UnstockedError(
        f"{orders.name} asks for {finding} Add them to {racks.name}, "
        f"or set {setting('drop_unstocked', True)} to leave out {dropped}.{unfilled}"
    )


def quantities_of(contents: Contents, options: ReadOptions) -> Quantities | None:
    """The amounts of one file's ``sets``, under the decimal mark that is set for that file."""
    key = "decimal"
    if contents.noun == "rack" and options.decimal_mark("rack_decimal"):
        key = "rack_decimal"
    return contents.quantities(options.decimal_mark(key), key)


def _check_positions(orders: Contents, racks: Contents) -> None:
    if orders.unnamed_skus and racks.unnamed_skus not in (0, orders.unnamed_skus):
        raise InputError(
            f"The matrix in {orders.name} has {orders.unnamed_skus} SKUs, but that in {racks.name} "
            f"has {racks.unnamed_skus}. Give both a header of SKUs; or, if their rows are SKUs, "
            "set read.orders_format=transposed read.racks_format=transposed for that."
        )


def _better_column(orders: Contents, racks: Contents) -> str:
    """Point to a column that was not read, if it holds the other file's SKUs."""
    stocked, wanted = set(racks.skus.ids), set(orders.skus.ids)
    for contents, key, skus in (
        (orders, "sku_column", stocked),
        (racks, "rack_sku_column", wanted),
    ):
        for name, ids in contents.other_columns.items():
            if ids and len(ids & skus) >= min(len(ids), len(skus)):
                return f" {setting(key, name)} reads a column of {contents.name} that does."
    return ""


def _used(contents: Contents) -> set[str]:
    return set(compress(contents.skus.ids, np.bincount(contents.sets.items).tolist()))


def _sorted(ids: set[str]) -> tuple[str, ...]:
    return tuple(sorted(sorted(ids), key=len))


def _renumbered(
    contents: Contents, sets: Sets, amounts: Quantities | None, sku_ids: tuple[str, ...]
) -> tuple[Sets, Quantities | None]:
    number = dict(zip(sku_ids, count()))
    renamed = np.array(list(map(number.get, contents.skus.ids, repeat(-1))))
    items = renamed[sets.items]
    order = np.argsort(sets.owners() * len(sku_ids) + items, kind="stable")
    return Sets(sets.start, items[order]), amounts and amounts.take(order)


def _orders_without(orders: Contents, skus: set[str]) -> Ints:
    bad_lines = np.array([sku in skus for sku in orders.skus.ids])[orders.sets.items]
    return np.setdiff1d(np.arange(orders.sets.size), orders.sets.owners()[bad_lines])


def _with_hints(missing: set[str], stocked: set[str]) -> str:
    """List SKUs, starting with those that a rack holds under nearly the same id."""
    similar = {_without(sku, _SLIPS): sku for sku in _sorted(stocked)}
    hinted, others = [], []
    for sku in _sorted(missing):
        if twin := similar.get(_without(sku, _SLIPS)):
            hinted.append(f"{sku!r} (a rack has {twin!r}, which differs in {_slips(sku, twin)})")
        else:
            others.append(repr(sku))
    return listing(hinted + others)


def _slips(one: str, other: str) -> str:
    """The slips that must be undone to make two ids equal."""
    rest = {slip: [name for name in _SLIPS if name != slip] for slip in _SLIPS}
    needed = [slip for slip in _SLIPS if _without(one, rest[slip]) != _without(other, rest[slip])]
    return " and ".join(needed)


def _without(sku: str, slips: Iterable[str]) -> str:
    for slip in slips:
        sku = _SLIPS[slip](sku)
    return sku
