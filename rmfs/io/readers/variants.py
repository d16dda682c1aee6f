"""Lines of one SKU that are not the same thing: other sizes or lots, or other units of measure.

Both faults are found by one test. A column beside the SKU has two values for an ordered SKU,
within a file or between the two.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.choice import Columns
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.contents import Contents
from rmfs.io.readers.options import NO_COLUMN, ReadOptions
from rmfs.io.readers.times.finding import holds_times
from rmfs.io.tables.advice import setting
from rmfs.io.tables.cells import is_missing, shown
from rmfs.io.tables.numbers import is_number
from rmfs.model.errors import InputError, listing

UNIT = "unit of measure"

# Headings that mean the same in both files, however each file words them.
_VARIANTS = {
    "size": "size|grosse|groesse|taille|talla|tamanho|taglia|maat|尺码|尺寸|规格",
    "colour": "colou?r|farbe|couleur|colore|cor|kleur|颜色",
    "variant": "varia(nt|tion)|varianten?|variantencode",
}
_LOTS = {
    "lot": "lot|batch|charge|charg|lote|批次|批号",
    "expiry": "expiry|expiration|bestbefore|mhd",
}
_AROUND = "(item|product|article|artikel|sku|shoe|code|cod|codigo|id|no|nr|number|name|date)*"
_NAME = ".*(description|name|title|bezeichnung|text|designation|descripcion)"
_OF_THE_ROW = (
    "id|no|nr|line|pos|position|row|index|seq|sequence|price|cost|amount|total|value|preis|notes?"
    "|comments?|remarks?|status|user|by|created|updated|modified|timestamp|qty|quantity"
)
_UNIT_HEADING = (
    "(base|sales|order|stock|stocking|inventory|qty|quantity|product|item|line|orderlines?)*"
    "(uo?m|units?(ofmeasure(ment)?)?|measure|pack(aging|type|unit)?)(code|id|name)?"
    "|su|bun|b?me|vrkme|meins|(basis|verkaufs)?(mengen)?einheit|unite(demesure)?|udm"
    "|unidad(e)?(demedida)?|(计量)?单位"
)
_SAME_UNITS = {
    "each": "ea|each|pc|pce|piece|unit|un|item|st|stk|stuck|ud|unidade?|unite|件|个",
    "box": "bx|box|boxe",
    "case": "cs|case",
    "pack": "pk|pack",
    "pair": "pr|pair",
    "kg": "kg|kilo|kilogram",
    "g": "g|gram",
    "lb": "lb|pound",
    "l": "l|lit(re|er)",
    "m": "m|met(re|er)",
}


class _Clash(NamedTuple):
    """How many ordered SKUs have several values, and the first with its values."""

    skus: int
    sku: str
    values: list[str]

    def __str__(self) -> str:
        others = f", and so do {self.skus - 1:,} more" if self.skus > 1 else ""
        return f"{self.sku!r} has {listing(map(repr, self.values), 4)}{others}"


def columns_to_compare(columns: Columns, free: list[int]) -> dict[str, int]:
    """By what they mean, the free columns of units and variants, and those of both files."""
    sample, found = columns.sample, {}
    named = columns.role.options.unit_column
    for i in free:
        heading = sample.header.names[i]
        meaning = _meaning(heading)
        if named is not None and i in sample.find(named):
            found[UNIT] = i
        elif _holds_units(sample, i):
            if named is None or not (named.lower() == NO_COLUMN or sample.find(named)):
                found.setdefault(UNIT, i)
        elif meaning in _VARIANTS | _LOTS:
            found.setdefault(meaning, i)
        elif (
            meaning
            and meaning in columns.role.common_headings()
            and not _describes_the_row(columns, i)
        ):
            found[meaning] = i
    return found


def variant_warnings(orders: Contents, racks: Contents | None) -> Iterator[str]:
    """For each column that tells the lines of a SKU apart."""
    files = [orders] if racks is None else [orders, racks]
    for meaning in dict.fromkeys(name for file in files for name in file.compared if name != UNIT):
        having = [file for file in files if meaning in file.compared]
        if len(having) == 1 and meaning not in _VARIANTS:
            continue
        # Two systems seldom describe a product in the same words.
        groups = [[file] for file in having] if re.fullmatch(_NAME, meaning) else [having]
        clash = next(filter(None, (_clash(orders, group, meaning) for group in groups)), None)
        if clash is None:
            continue
        column = having[0].compared[meaning].label
        problem = f"Did not tell SKUs apart by {column}, though {clash}."
        if len(having) < len(files):
            yield f"{problem} Only {having[0].name} has that column. Give it to both files."
            continue
        joined = [f"{f.sku_name}+{f.compared[meaning].argument}" for f in having]
        keys = [setting("sku_column", joined[0])]
        if joined[-1].casefold() != joined[0].casefold():
            keys.append(setting("rack_sku_column", joined[-1]))
        yield f"{problem} If these are different things, {' '.join(keys)} joins it to the SKU."


def unit_problem(orders: Contents, racks: Contents | None, options: ReadOptions) -> str | None:
    """Why quantities cannot be compared, if an ordered SKU has several units of measure."""
    files = [orders] if racks is None else [orders, racks]
    stating = [file for file in files if UNIT in file.compared]
    if not stating and (options.unit_column or NO_COLUMN).lower() != NO_COLUMN:
        raise InputError(f"No file has a column {options.unit_column!r} for read.unit_column.")
    ignore = f"set {setting('unit_column', NO_COLUMN)} if they are the same"
    if clash := _clash(orders, stating, UNIT):
        columns = (f"{f.compared[UNIT].label} of {f.name}" for f in stating)
        return (
            f"The units of measure differ in {' and '.join(columns)}: {clash}. Convert the "
            f"quantities of each SKU to one unit, or {ignore}."
        )
    units = [_unit_in(file.quantity_heading) for file in files]
    if all(units) and len(set(units)) > 1 and options.unit_column is None:
        columns = (f"{file.quantity_heading!r} of {file.name}" for file in files)
        return (
            f"The units of measure differ between {' and '.join(columns)}. Convert the "
            f"quantities to one unit, or {ignore}."
        )
    return None


def _holds_units(sample: Sample, position: int) -> bool:
    """Numbers under ``Units`` are quantities, but those under ``uom`` are the ids of units."""
    heading = sample.header.names[position]
    if not headings.matches(heading, _UNIT_HEADING):
        return False
    return headings.has_word(heading, "uom") or not sample.holds_quantities(position)


def _meaning(heading: str) -> str:
    for meaning, words in (_VARIANTS | _LOTS).items():
        if headings.matches(heading, f"{_AROUND}({words}){_AROUND}"):
            return meaning
    return headings.plain(heading)


def _describes_the_row(columns: Columns, position: int) -> bool:
    """Prices, notes and times differ from line to line of the very same thing."""
    heading = columns.sample.header.names[position]
    last_word = "".join(headings.words(heading)[-1:])
    if last_word in ("id", "no", "nr") and len(headings.words(heading)) > 1:
        last_word = headings.words(heading)[-2]
    return headings.matches(last_word, _OF_THE_ROW) or holds_times(columns.sample, position)


def _clash(orders: Contents, files: list[Contents], meaning: str) -> _Clash | None:
    spellings: dict[str, dict[str, str]] = defaultdict(dict)
    for file in files:
        cells = file.compared[meaning].cells
        same = {
            c: _unit(c) if meaning == UNIT else _value(c) for c in set(cells) if not is_missing(c)
        }
        for sku, cell in dict.fromkeys(zip(file.sku_column, cells, strict=True)):
            if cell in same:
                spellings[file.skus.ids[sku]].setdefault(same[cell], shown(cell)[:40])
    clashing = [sku for sku in orders.skus.ids if len(spellings.get(sku, ())) > 1]
    if not clashing:
        return None
    return _Clash(len(clashing), clashing[0], list(spellings[clashing[0]].values()))


def _value(cell: str) -> str:
    """Case and spaces do not count, and 38.0 is 38."""
    text = " ".join(shown(cell).casefold().split())
    return text.replace(",", ".").removesuffix(".0") if is_number(text) else text


def _unit(cell: str) -> str:
    """One name for ``EA``, ``Each`` and ``pcs``."""
    for unit, words in _SAME_UNITS.items():
        if headings.matches(shown(cell), f"({words})s?"):
            return unit
    return _value(cell)


def _unit_in(heading: str) -> str | None:
    """The unit that a heading such as ``Qty (kg)`` states."""
    unit = _unit("".join(headings.words(heading)[-1:]))
    return unit if unit in _SAME_UNITS else None
