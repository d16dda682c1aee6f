"""Weighted draws of many sets at once, for orders and racks alike."""

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.sets import Sets

MAX_GENERATED = 50_000_000
"""The most order lines, and the most rack slots, of a generated instance."""


def fill_sets(
    sets: Sets, sizes: NDArray[np.int64], weights: NDArray[np.float64], rng: np.random.Generator
) -> Sets:
    """Grow each set to its size by weighted draws without replacement.

    A few passes draw for all sets at once and discard repeats. Sets that are still short hold
    most of the weight, and draw from what is left one by one.
    """
    for _ in range(4):
        owners = np.repeat(np.arange(sets.size), sizes - sets.sizes())
        if len(owners) == 0:
            return sets
        items = rng.choice(len(weights), len(owners), p=weights / weights.sum())
        sets = Sets.from_pairs(
            np.append(sets.owners(), owners), np.append(sets.items, items), sets.size
        )
    all_owners, all_items = [sets.owners()], [sets.items]
    for index in np.flatnonzero(sets.sizes() < sizes).tolist():
        left = weights.copy()
        left[sets.row(index)] = 0
        short = sizes[index] - len(sets.row(index))
        all_owners.append(np.full(short, index))
        all_items.append(rng.choice(len(left), short, replace=False, p=left / left.sum()))
    return Sets.from_pairs(np.concatenate(all_owners), np.concatenate(all_items), sets.size)
