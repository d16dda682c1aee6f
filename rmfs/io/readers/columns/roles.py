"""What a file is read as: orders or racks, with the options that apply to each."""

from collections.abc import Callable, Set
from dataclasses import dataclass
from typing import NamedTuple

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.headings import Rank, Vocabulary, plain
from rmfs.io.readers.options import ReadOptions
from rmfs.io.tables import Request


class Column(NamedTuple):
    """A column to look for: the one ``named`` by the option ``key``, else one of a vocabulary.

    An ``inherited`` name was given for the orders file, and counts only if this file has it too.
    """

    noun: str
    key: str
    vocabulary: Vocabulary
    named: str | None
    inherited: str | None = None

    def by_name(self, header: list[str]) -> list[int]:
        """The positions of the heading that the user gave."""
        name = self.named or self.inherited
        return [] if name is None else headings.positions(header, name)

    def by_vocabulary(self, header: list[str]) -> dict[int, Rank]:
        """The positions of the headings that could be this column."""
        ranks = {i: headings.rank(cell, self.vocabulary) for i, cell in enumerate(header)}
        if self.vocabulary in headings.IN_CONTEXT:
            names, context = headings.IN_CONTEXT[self.vocabulary]
            found = [i for i, cell in enumerate(header) if headings.matches(cell, names)]
            if found and any(headings.matches(cell, context) for cell in header):
                ranks |= dict.fromkeys(found, Rank.SECOND)
        known = {i: rank for i, rank in ranks.items() if rank is not None}
        if min(known.values(), default=Rank.WORDS) <= Rank.SECOND:
            return known
        worded = [
            i for i, cell in enumerate(header) if headings.has_words_of(cell, self.vocabulary)
        ]
        return dict(sorted((dict.fromkeys(worded, Rank.WORDS) | known).items()))

    def rank_in(self, row: list[str]) -> Rank | None:
        """How surely a row names this column. A number is too like data to show a header."""
        name = self.named or self.inherited or ""
        if not name.replace("+", "").isdecimal():
            if self.by_name(row) or ("+" in name and self._has_parts(row, name)):
                return Rank.USUAL
            if self.named:
                return None
        return min(self.by_vocabulary(row).values(), default=None)

    def is_in(self, row: list[str], worst: Rank = Rank.SECOND) -> bool:
        rank = self.rank_in(row)
        return rank is not None and rank <= worst

    @staticmethod
    def _has_parts(row: list[str], name: str) -> bool:
        return all(part.isdecimal() or headings.positions(row, part) for part in name.split("+"))


@dataclass(frozen=True)
class Role:
    """An *owner* is an order or a rack: something that has SKUs.

    Attributes:
        other_skus: If there is a second file, gives the ids that may be its SKUs.
        common_headings: Gives the headings that both files have.
        shares_file: Whether these racks come from the file of the orders.
    """

    owner: Column
    sku: Column
    quantity: Column
    options: ReadOptions
    other_skus: Callable[[], Set[str]] | None = None
    common_headings: Callable[[], Set[str]] = frozenset
    shares_file: bool = False

    @classmethod
    def orders(cls, options: ReadOptions) -> "Role":
        return cls(
            Column("order", "order_column", headings.ORDER, options.order_column),
            Column("SKU", "sku_column", headings.SKU, options.sku_column),
            Column("quantity", "quantity_column", headings.ORDER_QUANTITY, options.quantity_column),
            options,
        )

    @classmethod
    def racks(cls, options: ReadOptions, *, shares_file: bool = False) -> "Role":
        skus = options.rack_sku_column, options.sku_column
        quantities = options.rack_quantity_column, options.quantity_column
        return cls(
            Column("rack", "rack_column", headings.RACK, options.rack_column),
            Column("SKU", "rack_sku_column", headings.SKU, *skus),
            Column("quantity", "rack_quantity_column", headings.RACK_QUANTITY, *quantities),
            options,
            shares_file=shares_file,
        )

    @property
    def noun(self) -> str:
        return self.owner.noun

    @property
    def other_noun(self) -> str:
        return "rack" if self.noun == "order" else "order"

    @property
    def form_key(self) -> str:
        return f"{self.noun}s_format"

    @property
    def range_key(self) -> str:
        return f"{self.noun}s_range"

    @property
    def where_key(self) -> str:
        return "where" if self.noun == "order" else "rack_where"

    @property
    def form(self) -> str | None:
        form: str | None = getattr(self.options, self.form_key)
        return form

    @property
    def request(self) -> Request:
        options, sheet_key = self.options, f"{self.noun}s_sheet"
        return Request(
            f"{self.noun}s",
            self.header_score,
            self.is_label,
            options.encoding,
            options.separator,
            sheet=getattr(options, sheet_key) or options.sheet,
            sheet_key=sheet_key,
            paired=self.other_skus is not None,
        )

    def known_skus(self) -> Set[str]:
        """The SKUs of the other file, if there is one and it can be read."""
        return self.other_skus() if self.other_skus else frozenset()

    def header_score(self, row: list[str]) -> int:
        """2 if a row names both id columns as usual or as asked, 1 if otherwise, and else 0."""
        owner = self.owner.rank_in(row)
        if owner is None or (sku := self.sku.rank_in(row)) is None or sku is Rank.VAGUE:
            return 0
        return 2 if owner is sku is Rank.USUAL else 1

    def is_label(self, text: str) -> bool:
        """Whether a title, such as ``Orders``, says that a table holds this role's owners."""
        return _is_label(text, self.owner.vocabulary)

    def is_opposite(self, text: str) -> bool:
        """Whether a heading or a title stands for the other role's owners."""
        return _is_label(text, headings.RACK if self.noun == "order" else headings.ORDER)

    def swap_hint(self) -> str:
        return (
            f"It seems to hold {self.other_noun}s, not {self.noun}s: "
            "are orders= and racks= swapped?"
        )


def _is_label(text: str, vocabulary: Vocabulary) -> bool:
    word = plain(text)
    singulars = word, word.removesuffix("s"), word.removesuffix("e"), word.removesuffix("en")
    return any(headings.is_in(singular, vocabulary) for singular in singulars)
