"""Hashes and random numbers for kernels (SplitMix64), from a state that the caller owns."""

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import routine
from rmfs.kernels.records import Record, signed

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@routine
def scramble(number: np.uint64) -> np.uint64:
    """A hash of which every bit depends on the whole number."""
    mixed = number + _STRIDE
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@routine
def uniform(rng: Record) -> float:
    """From 0 up to, but not including, 1. ``rng`` is any record with a ``seed``."""
    rng.seed += _STRIDE
    return float(signed(scramble(rng.seed) >> np.uint64(11))) * 2.0**-53


@routine
def below(rng: Record, count: int) -> int:
    """A whole number from 0 to ``count`` - 1."""
    return int(uniform(rng) * count)


@routine
def pick(rng: Record, items: NDArray[np.integer]) -> int:
    """One of the items, each as likely as the others."""
    return signed(items[below(rng, len(items))])
