"""A family of integer sets in two flat arrays, which compiled code reads directly."""

from collections.abc import Iterable
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]


class Sets(NamedTuple):
    """Set ``i`` is ``items[start[i]:start[i + 1]]``, ascending and without repeats."""

    start: Ints
    items: Ints

    @classmethod
    def of(cls, rows: Iterable[Iterable[int]]) -> "Sets":
        """From one iterable of members per set."""
        members = [sorted(set(row)) for row in rows]
        items = np.fromiter(chain.from_iterable(members), dtype=np.int64)
        return cls(_offsets([len(row) for row in members]), items)

    @classmethod
    def from_pairs(cls, owners: ArrayLike, items: ArrayLike, size: int) -> "Sets":
        """``size`` sets from (set, member) pairs in any order. Repeated pairs count once."""
        members = np.asarray(items, dtype=np.int64)
        width = int(members.max(initial=0)) + 1
        codes = np.sort(np.asarray(owners, dtype=np.int64) * width + members)
        new = np.ones(len(codes), dtype=bool)
        new[1:] = codes[1:] != codes[:-1]
        rows, members = np.divmod(codes[new], width)
        return cls(_offsets(np.bincount(rows, minlength=size)), members)

    @property
    def size(self) -> int:
        """The number of sets."""
        return len(self.start) - 1

    def sizes(self) -> Ints:
        """The number of members of each set."""
        return self.start[1:] - self.start[:-1]

    def owners(self) -> Ints:
        """For each entry of ``items``, the set that it belongs to."""
        return np.repeat(np.arange(self.size), self.sizes())

    def row(self, index: int) -> Ints:
        """The members of one set."""
        return self.items[self.start[index] : self.start[index + 1]]

    def to_lists(self) -> list[list[int]]:
        """Every set as a plain list."""
        items = self.items.tolist()
        return [items[low:high] for low, high in pairwise(self.start.tolist())]

    def take(self, indices: ArrayLike) -> "Sets":
        """The chosen sets, in the given order."""
        chosen = np.asarray(indices, dtype=np.int64)
        start = _offsets(self.start[chosen + 1] - self.start[chosen])
        return Sets(start, self.items[self._positions(chosen, start)])

    def positions(self, indices: ArrayLike) -> Ints:
        """Where the members of the chosen sets lie in ``items``, in the order of ``take``."""
        chosen = np.asarray(indices, dtype=np.int64)
        return self._positions(chosen, _offsets(self.start[chosen + 1] - self.start[chosen]))

    def _positions(self, chosen: Ints, start: Ints) -> Ints:
        sizes = start[1:] - start[:-1]
        return np.repeat(self.start[chosen] - start[:-1], sizes) + np.arange(start[-1])

    def transpose(self, universe: int) -> "Sets":
        """For each of ``universe`` members, the sets that hold it."""
        return Sets.from_pairs(self.items, self.owners(), universe)


def _offsets(sizes: ArrayLike) -> Ints:
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))
