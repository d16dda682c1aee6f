"""A binary min-heap in one array: entry 0 holds the size, and entry 1 the least key."""

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.records import Records, layout

_ENTRY = layout(key=np.float64, value=np.int64)


def empty_heap(capacity: int) -> Records:
    return np.zeros(capacity + 1, _ENTRY)


@routine
def size(heap: Records) -> int:
    return heap[0].value


@routine
def reset(heap: Records) -> None:
    heap[0].value = 0


@routine
def push(heap: Records, key: float, value: int) -> None:
    heap[0].value += 1
    hole = size(heap)
    while hole > 1 and heap[hole >> 1].key > key:
        heap[hole] = heap[hole >> 1]
        hole >>= 1
    heap[hole].key, heap[hole].value = key, value


@routine
def pop(heap: Records) -> int:
    """Remove and return the value with the least key."""
    least, last = heap[1].value, size(heap)
    heap[0].value -= 1
    hole, child = 1, 2
    while child < last:
        right_is_less = child + 1 < last and heap[child + 1].key < heap[child].key
        child += right_is_less
        if heap[last].key <= heap[child].key:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child
    heap[hole] = heap[last]
    return least
