"""A binary min-heap in arrays of fixed size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.model.compiled import routine
from rmfs.model.sets import Ints


class Heap(NamedTuple):
    """The first ``size[0]`` entries are in use, and the least key is ``keys[0]``."""

    keys: NDArray[np.float64]
    items: Ints
    size: Ints


def empty_heap(capacity: int) -> Heap:
    return Heap(np.zeros(capacity), np.zeros(capacity, np.int64), np.zeros(1, np.int64))


@routine
def push(heap: Heap, key: float, item: int) -> None:
    keys, items, size = heap
    hole = size[0]
    size[0] += 1
    while hole > 0 and keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item


@routine
def pop(heap: Heap) -> int:
    """Remove the item with the least key. It stays readable just past the entries in use."""
    keys, items, size = heap
    size[0] -= 1
    last, least = size[0], items[0]
    hole, child = 0, 1
    while child < last:
        if child + 1 < last and keys[child + 1] < keys[child]:
            child += 1
        if keys[last] <= keys[child]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = keys[last], items[last]
    items[last] = least
    return least
