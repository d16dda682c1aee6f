"""Choose the columns of owners, SKUs and quantities: by key, by heading, and by their values."""

import re
from collections.abc import Callable, Iterable, Iterator, Set
from itertools import islice
from typing import NamedTuple

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.derived import free_stock, with_joined
from rmfs.io.readers.columns.header import Header
from rmfs.io.readers.columns.headings import Rank
from rmfs.io.readers.columns.questions import missing, several, suspect
from rmfs.io.readers.columns.roles import Column, Role
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.options import NO_COLUMN
from rmfs.io.tables import Table
from rmfs.io.tables.advice import setting
from rmfs.io.tables.cells import DATE
from rmfs.io.tables.numbers import is_positive
from rmfs.model.errors import InputError

_DATE_OR_PRICE = re.compile(rf"\d{{1,4}}[-./]\d\d?[-./]\d{{2,4}}\b.*|.*{DATE}|\d+[.,]\d\d")
_REASONS = {Rank.USUAL: "its heading is a usual one", Rank.WORDS: "the words of its heading fit"}


class Chosen(NamedTuple):
    """A column's position, and why it was taken."""

    position: int
    reason: str


class _Candidates:
    """The columns whose headings fit, and the rules by which their values narrow them down.

    ``ranks`` has those that remain, and ``dropped`` the rank of each other one, and why.
    """

    def __init__(self, sample: Sample, ranks: dict[int, Rank]) -> None:
        self.sample, self.ranks = sample, ranks
        self.dropped: dict[int, tuple[Rank, str]] = {}

    def keep(self, test: Callable[[int], bool]) -> None:
        self.ranks = {i: rank for i, rank in self.ranks.items() if test(i)}

    def best(self) -> list[int]:
        """Those of the best rank. Of columns with the same values, the first stands for all."""
        best = [i for i, rank in self.ranks.items() if rank == min(self.ranks.values())]
        return [i for i in best if not any(self.sample.same(j, i) for j in best if j < i)]

    def looks_like_ids(self, position: int, noun: str) -> bool:
        """For a heading such as ``Delivery``, which may as well stand over dates or ``Express``."""
        values = self.sample.distinct(position)
        if noun == "rack":
            return self.ranks[position] is not Rank.VAGUE or not self.sample.wider.is_constant(
                position
            )
        numbered = all(any(map(str.isdigit, value)) for value in values)
        says_id = self.ranks[position] is Rank.WORDS
        return (numbered or says_id) and not any(map(_DATE_OR_PRICE.fullmatch, values))

    def drop_constants(self) -> None:
        """One value in every row is no id, if a column with a sure heading has several."""
        constant = [i for i in self.ranks if self._holds(Sample.is_constant, i)]
        if self._sure_beside(constant):
            self._drop(constant, "has one value in every row")
        elif any(self.sample.distinct(i) for i in self.ranks):
            empty = (i for i in constant if self._holds(lambda s, i: not s.distinct(i), i))
            self._drop(empty, "is empty")

    def drop_counters(self) -> None:
        """An ``Order`` that counts 1, 2, 3 within each ``Invoice`` is a sort order."""

        def counts(sample: Sample, i: int) -> bool:
            rivals = (j for j, rank in self.ranks.items() if j != i and rank <= Rank.SECOND)
            return any(
                sample.line_step(i, j) and sum(len(set(g)) > 1 for g in sample.groups(i, j)) > 1
                for j in rivals
            )

        counters = [i for i in self.ranks if self._holds(counts, i)]
        if self._sure_beside(counters):
            self._drop(counters, "holds line numbers")

    def drop_unlike_skus(self, owner: int) -> None:
        """Under a doubtful heading, such as ``Reference``, the values must be like SKUs."""

        def unlike(sample: Sample, i: int) -> bool:
            long = [set(group) for group in sample.groups(i, owner) if len(group) > 1]
            per_owner = bool(long) and all(len(group) == 1 for group in long)
            return per_owner or sample.counts_rows(i) or bool(sample.line_step(i, owner))

        self.keep(lambda i: self.ranks[i] < Rank.FALLBACK or not unlike(self.sample, i))

    def drop_line_numbers(self, owner: int, skus: Set[str]) -> None:
        """SKUs, too, can be 1, 2, 3. So small steps count only under a heading such as ``Item``."""

        def numbers_lines(sample: Sample, i: int) -> bool:
            step = sample.line_step(i, owner)
            typical = headings.matches(sample.header.names[i], headings.LINE_NUMBER)
            counts = bool(step and (step > 1 or typical)) or (typical and sample.counts_rows(i))
            return counts or sample.is_line_position(i, owner) or (typical and sample.is_row_id(i))

        numbers = [i for i in self.ranks if self._holds(numbers_lines, i)]
        rivals = [i for i in self.ranks if i not in numbers]
        if any(self.sample.share_in(i, skus) for i in numbers):
            rivals = [i for i in rivals if self.sample.share_in(i, skus)]
        for i in numbers:
            typical = headings.matches(self.sample.header.names[i], headings.LINE_NUMBER)
            clear = typical and self.sample.line_step(i, owner) != 1
            if any(self.ranks[j] <= (Rank.FALLBACK if clear else Rank.SECOND) for j in rivals):
                self._drop([i], "holds line numbers")

    def drop_unknown(self, skus: Set[str], role: Role) -> None:
        """Keep the columns whose values the other file has too."""
        sample = self.sample
        if any(sample.share_in(i, skus) < 1 for i in self.best()) or len(self.best()) > 1:
            sample = sample.wider if skus else sample
        shares = {i: sample.share_in(i, skus) for i in self.ranks}
        self.keep(lambda i: self.ranks[i] is not Rank.VAGUE or shares[i] >= 0.9)
        top = max((shares[i] for i in self.ranks), default=0)
        if top > 0:
            why = "has values that are not " + (
                "on the racks" if role.noun == "order" else "ordered"
            )
            least = 0 if role.options.drop_unstocked else top / 2
            self._drop((i for i in self.ranks if shares[i] < least or not shares[i]), why)
            best = self.best()
            lead = max(shares[i] for i in best)
            self._drop((i for i in best if shares[i] < (1 if lead == 1 else lead / 2)), why)

    def drop_non_quantities(self) -> None:
        """``Units`` may hold ``EA``, and ``Stock`` the name of a warehouse."""
        others = [i for i in self.ranks if self._holds(lambda s, i: not s.holds_quantities(i), i)]
        if len(others) < len(self.ranks):
            self._drop(others, "holds no numbers")
        else:
            self.keep(lambda i: self.ranks[i] is Rank.USUAL)

    def _holds(self, test: Callable[[Sample, int], bool], position: int) -> bool:
        """Only what is true of the first rows is worth checking on more."""
        return test(self.sample, position) and test(self.sample.wider, position)

    def _sure_beside(self, positions: list[int]) -> bool:
        return any(rank <= Rank.SECOND for i, rank in self.ranks.items() if i not in positions)

    def _drop(self, positions: Iterable[int], why: str) -> None:
        for position in list(positions):
            self.dropped[position] = self.ranks.pop(position), why


class Columns:
    """The choice for one table. Raises ``UnclearError`` where the file leaves it open.

    Attributes:
        sample: The table, with a last column for each that is joined or computed.
        notes: What the user should know of the choice.
        warnings: What may make it wrong.
        optional_quantity: Whether only a less usual heading speaks for the quantity column.
            Cells that are no quantities then matter only when stock counts.
        doubt: The error to raise when stock counts, if the quantity could be another column.
    """

    def __init__(self, table: Table, header: Header, role: Role) -> None:
        self.role, self.sample = role, Sample(table, header)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.taken: list[int] = []
        self.optional_quantity = False
        self.doubt: str | None = None
        owner, sku, quantity = map(self._given, (role.owner, role.sku, role.quantity))
        given = [chosen.position for chosen in (owner, sku, quantity) if chosen]
        self.taken += given
        if len(set(given)) < len(given):
            raise InputError(
                f"{table.name}: one column cannot serve twice. Give read.{role.owner.key}, "
                f"read.{role.sku.key} and read.{role.quantity.key} different columns."
            )
        self.owner = owner or self._owner()
        self.sku = sku or self._sku()
        ignored = (role.quantity.named or role.quantity.inherited or "").lower() == NO_COLUMN
        self.quantity = None if ignored else quantity or self._quantity()
        if self.quantity and not quantity and role.noun == "rack":
            self._take_free_stock(self.quantity.position)
        self.notes += [*self._further_skus(), *self._open_quantities()]

    def unused(self) -> list[int]:
        """The columns that hold something and have no use yet."""
        positions = range(len(self.sample.header.names))
        return [i for i in positions if i not in self.taken and self.sample.distinct(i)]

    def _given(self, column: Column) -> Chosen | None:
        """The column that an option names, by its heading or else by its number."""
        sample, name = self.sample, column.named or column.inherited
        if name is None or (column is self.role.quantity and name.lower() == NO_COLUMN):
            return None
        found = sample.find(name) if column.named else column.by_name(sample.header.names)
        parts = [] if column is self.role.quantity else sample.parts(name)
        if parts and (column.named or not name.replace("+", "").isdecimal()):
            self.sample = with_joined(sample, name, parts)
            self.taken += parts
            found = [len(self.sample.header.names) - 1]
        if len(found) > 1:
            raise several(sample, column, found)
        if not found and column.named:
            raise missing(sample, self.role, column, [])
        key = column.key if column.named else column.key.removeprefix("rack_")
        return Chosen(found[0], f"read.{key} names it") if found else None

    def _candidates(self, column: Column) -> _Candidates:
        ranks = column.by_vocabulary(self.sample.header.names)
        return _Candidates(self.sample, {i: r for i, r in ranks.items() if i not in self.taken})

    def _owner(self) -> Chosen:
        role, found = self.role, self._candidates(self.role.owner)
        if role.noun == "rack" and any(map(role.is_opposite, self.sample.header.names)):
            # A list of picks may name places at several levels, of which any could be the rack.
            found.keep(lambda i: found.ranks[i] not in (Rank.FALLBACK, Rank.VAGUE))
        found.keep(lambda i: found.ranks[i] < Rank.FALLBACK or found.looks_like_ids(i, role.noun))
        if len(found.ranks) > 1:
            found.drop_constants()
            found.drop_counters()
        chosen = self._settle(role.owner, found)
        if found.ranks[chosen.position] >= Rank.FALLBACK:
            self.notes.append(
                f"Took each {self.sample.describe(chosen.position)} for one {role.noun}. "
                f"If that is wrong, name another read.{role.owner.key}."
            )
        return chosen

    def _sku(self) -> Chosen:
        role, owner, found = self.role, self.owner.position, self._candidates(self.role.sku)
        found.drop_unlike_skus(owner)
        if len(found.ranks) > 1 or Rank.VAGUE in found.ranks.values():
            skus = role.known_skus()
            found.drop_line_numbers(owner, skus)
            found.drop_unknown(skus, role)
            found.drop_constants()
        chosen = self._settle(role.sku, found)
        position, sample = chosen.position, self.sample
        if sample.line_step(position, owner) or sample.is_line_position(position, owner):
            self._check_line_numbers(position, self.unused())
        return chosen

    def _further_skus(self) -> Iterator[str]:
        """Point out unused columns that may hold further SKUs."""
        sample, sku = self.sample, self.sku.position
        stem = headings.plain(sample.header.names[sku]).removesuffix("1")
        for i in self.unused():
            name = sample.header.names[i]
            if stem and headings.plain(name) == f"{stem}2" and sample.header.present:
                yield (
                    f"Did not read {sample.describe(i)}. If it holds further SKUs, "
                    "give each a row of its own."
                )

    def _check_line_numbers(self, position: int, others: list[int]) -> None:
        """The only SKU heading stands over what could be line numbers. Ask, or say so."""
        sample, owner, role = self.sample.wider, self.owner.position, self.role
        quantities = role.quantity.by_vocabulary(sample.header.names)
        others = [i for i in others if i not in quantities and not sample.line_step(i, owner)]
        step = sample.line_step(position, owner)
        typical = headings.matches(sample.header.names[position], headings.LINE_NUMBER)
        surely = sample.is_line_position(position, owner)
        if not (others and (surely or (step and (typical or step > 1)))):
            return
        skus = role.known_skus()
        if sample.share_in(position, skus) == 1:
            doubtful = typical and any(sample.share_in(i, skus) == 1 for i in others)
        else:
            runs = sum(len(set(group)) > 1 for group in sample.groups(position, owner))
            doubtful = surely or runs >= 3 or (typical and step != 1) or bool(skus)
        if doubtful:
            raise suspect(sample, role, position, others)
        self.notes.append(
            f"The SKUs in {sample.describe(position)} look like line numbers. "
            f"If they are, name another read.{role.sku.key}."
        )

    def _quantity(self) -> Chosen | None:
        column, found = self.role.quantity, self._candidates(self.role.quantity)
        sample, names = self.sample, self.sample.header.names
        found.drop_non_quantities()
        if not found.ranks:
            for i in islice(filter(self._may_be_quantity, self.unused()), 3):
                advice = setting(column.key, sample.argument(i))
                self.notes.append(f"If {sample.label(i)} is the quantity, set {advice} as well.")
            return None
        best = found.best()
        self.optional_quantity = found.ranks[best[0]] > Rank.USUAL
        if self.optional_quantity and len(best) > 1:
            best.sort(key=lambda i: not headings.matches(names[i], headings.STOCK))
            self.doubt = str(several(sample, column, best))
            if not sample.numbers_under(headings.AVAILABLE):
                self.notes.append(self._instead(best[0], best[1]))
            found.keep(best[0].__eq__)
        return self._settle(column, found)

    def _open_quantities(self) -> Iterator[str]:
        """Point out a column of what is still to pick, where the ordered quantity was taken."""
        if self.quantity and self.role.noun == "order" and not self.role.quantity.named:
            for i in self.sample.numbers_under(headings.STILL_OPEN):
                if not self.sample.same(i, self.quantity.position):
                    yield self._instead(self.quantity.position, i)

    def _take_free_stock(self, total: int) -> None:
        """Turn from all the stock to what is free to pick, or ask if that is unclear."""
        free = free_stock(self.sample, total, self.role.options.decimal_mark("rack_decimal"))
        if free is None:
            return
        self.sample, self.doubt = free.sample, None
        if free.rivals:
            self.doubt = str(several(self.sample, self.role.quantity, list(free.rivals)))
            self.warnings.append(
                self._instead(total, free.rivals[0], ", though some may be reserved")
            )
        elif free.position != total:
            self.taken += [free.position, *free.reserved]
            self.optional_quantity = True
            self.quantity = Chosen(free.position, "it is what is free to pick")
            self.warnings.append(self._instead(free.position, total, ", which is free to pick"))

    def _instead(self, taken: int, other: int, why: str = "") -> str:
        advice = setting(self.role.quantity.key, self.sample.argument(other))
        label = self.sample.label
        return f"Took {label(taken)} for the quantity{why}. {advice} takes {label(other)}."

    def _may_be_quantity(self, position: int) -> bool:
        """By a part of its heading, or by counts that have no heading or include a zero."""
        sample, name = self.sample, self.sample.header.names[position]
        if self.role.noun == "order" and headings.is_in(name, headings.RACK_QUANTITY):
            return False
        if headings.matches(name, headings.LIKE_A_QUANTITY):
            return sample.holds_quantities(position)
        if not sample.holds_counts(position) or sample.line_step(position, self.owner.position):
            return False
        return not (
            sample.header.present and all(map(is_positive, sample.wider.distinct(position)))
        )

    def _settle(self, column: Column, found: _Candidates) -> Chosen:
        if not found.ranks:
            raise missing(self.sample, self.role, column, self.taken)
        best = found.best()
        if len(best) > 1:
            raise several(self.sample, column, best)
        [position] = best
        self.taken.append(position)
        rank = found.ranks[position]
        reasons = [_REASONS.get(rank, "its heading is a known one")]
        for rival, (rival_rank, why) in found.dropped.items():
            reasons.append(f"{self.sample.label(rival)} {why}")
            if rival_rank <= rank:
                self.notes.append(
                    f"Took {self.sample.label(position)} for the {column.noun}, as {reasons[-1]}."
                )
        reasons += [f"{self.sample.label(i)} ranks lower" for i in found.ranks if i != position]
        return Chosen(position, "; ".join(reasons))
