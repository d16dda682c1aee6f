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
def uniform(dice: Record) -> float:
    """From 0 up to, but not including, 1. ``dice`` is any record with a ``seed``."""
    dice.seed += _STRIDE
    return float(signed(scramble(dice.seed) >> np.uint64(11))) * 2.0**-53


@routine
def below(dice: Record, count: int) -> int:
    return int(uniform(dice) * count)


@routine
def pick(dice: Record, items: NDArray[np.integer]) -> int:
    return signed(items[below(dice, len(items))])
