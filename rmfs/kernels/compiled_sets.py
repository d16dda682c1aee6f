"""``Sets`` in compiled code, where its methods cannot be called."""

from rmfs.kernels.compiled import routine
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed


@routine
def places(sets: Sets, index: int) -> range:
    """Where the members of one set lie in ``sets.items``."""
    return range(sets.start[index], sets.start[index + 1])


@routine
def members(sets: Sets, index: int) -> Ints:
    """``Sets.row`` for compiled code."""
    return borrowed(sets.items)[sets.start[index] : sets.start[index + 1]]


@routine
def size_of(sets: Sets, index: int) -> int:
    return sets.start[index + 1] - sets.start[index]


@routine
def contains(sets: Sets, index: int, item: int) -> bool:
    """Binary search in a set that is not empty."""
    low, count = sets.start[index], size_of(sets, index)
    while count > 1:
        half = count >> 1
        low += half * (sets.items[low + half] <= item)
        count -= half
    return sets.items[low] == item
