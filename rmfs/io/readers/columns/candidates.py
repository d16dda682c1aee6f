"""The columns whose headings fit, and the rules by which their values narrow them down."""

import re
from collections.abc import Callable, Iterable, Set

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.headings import Rank
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.tables.cells import DATE

_DATE_OR_PRICE = re.compile(rf"\d{{1,4}}[-./]\d\d?[-./]\d{{2,4}}\b.*|.*{DATE}|\d+[.,]\d\d")


class Candidates:
    """``ranks`` has those that remain, and ``dropped`` the rank of each other one, and why."""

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
