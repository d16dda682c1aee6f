"""Orders and racks are read by the same code. A role holds what differs between the two."""

from dataclasses import dataclass
from typing import NamedTuple

from rmfs.instances.readers.options import ReadOptions


def _names(stems: str, endings: str, others: str = "") -> frozenset[str]:
    joined = {stem + ending for stem in stems.split() for ending in ["", *endings.split()]}
    return frozenset(joined.union(others.split()))


_ID_ENDINGS = "id no nr num number code ref"
ORDER_NAMES = _names("order salesorder invoice transaction basket", _ID_ENDINGS)
RACK_NAMES = _names("rack pod shelf", _ID_ENDINGS)
SKU_NAMES = _names("sku item product article material part", _ID_ENDINGS, "stockcode")
QUANTITY_NAMES = _names(
    "qty quantity", "ordered onhand", "pcs pieces units itemqty itemquantity orderqty orderquantity"
)
USUAL_NAMES = ORDER_NAMES | RACK_NAMES | SKU_NAMES | QUANTITY_NAMES


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation: ``Order No.`` is ``orderno``."""
    return "".join(filter(str.isalnum, name.casefold()))


class Column(NamedTuple):
    """A column to look for: the one ``named`` by the option ``key``, else a ``usual`` one.

    An ``inherited`` name was given for the orders file, and counts only if this file has it too.
    """

    noun: str
    key: str
    usual: frozenset[str]
    named: str | None
    inherited: str | None = None

    def find(self, header: list[str]) -> list[int]:
        """The positions in a header row that could be this column."""
        if name := self.named or self.inherited:
            found = [i for i, cell in enumerate(header) if cell.strip() == name.strip()] or [
                i for i, cell in enumerate(header) if plain(cell) == (plain(name) or None)
            ]
            if found or self.named:
                return found
        return [i for i, cell in enumerate(header) if plain(cell) in self.usual]


@dataclass(frozen=True)
class Role:
    """What a file is read as. An *owner* is an order or a rack: something that has SKUs."""

    owner: Column
    sku: Column
    quantity: Column
    form: str | None
    sheet: str | None
    options: ReadOptions
    shares_file: bool = False

    @classmethod
    def orders(cls, options: ReadOptions) -> "Role":
        return cls(
            Column("order", "read.order_column", ORDER_NAMES, options.order_column),
            Column("SKU", "read.sku_column", SKU_NAMES, options.sku_column),
            Column("quantity", "read.quantity_column", QUANTITY_NAMES, options.quantity_column),
            options.orders_format,
            options.orders_sheet,
            options,
        )

    @classmethod
    def racks(cls, options: ReadOptions, *, shares_file: bool) -> "Role":
        skus = options.rack_sku_column, options.sku_column
        quantities = options.rack_quantity_column, options.quantity_column
        return cls(
            Column("rack", "read.rack_column", RACK_NAMES, options.rack_column),
            Column("SKU", "read.rack_sku_column", SKU_NAMES, *skus),
            Column("quantity", "read.rack_quantity_column", QUANTITY_NAMES, *quantities),
            options.racks_format,
            options.racks_sheet,
            options,
            shares_file,
        )

    @property
    def noun(self) -> str:
        return self.owner.noun

    @property
    def form_key(self) -> str:
        return f"read.{self.noun}s_format"

    def columns_in(self, row: list[str]) -> int:
        """How many of the two id columns a row names: 2 for a complete header."""
        return bool(self.owner.find(row)) + bool(self.sku.find(row))

    def is_opposite(self, name: str) -> bool:
        """Whether this is a usual name for the other role's owners."""
        return plain(name) in (ORDER_NAMES | RACK_NAMES) - self.owner.usual

    def swap_hint(self) -> str:
        other = "racks" if self.noun == "order" else "orders"
        return f"It seems to hold {other}, not {self.noun}s: are orders= and racks= swapped?"
