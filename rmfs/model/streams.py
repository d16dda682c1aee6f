"""Paired random numbers: a stream depends on the seed, the replication and its purpose alone."""

from enum import IntEnum

import numpy as np

from rmfs.model.errors import require_count


class Stream(IntEnum):
    ORDERS = 0
    RACKS = 1
    SOLVER = 2
    STOCK = 3
    LAYOUT = 4
    SERVICE_TIMES = 5
    GLOBAL_GENERATORS = 6
    ARRIVALS = 7
    EXPRESS = 8
    HISTORY = 9


def stream(purpose: Stream, seed: int, rep: int) -> np.random.Generator:
    """A generator that is independent of those for other purposes, seeds and replications."""
    require_seed(seed)
    require_count("rep", rep, least=0)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(rep, purpose)))


def require_seed(seed: object) -> None:
    """Refuse anything but a whole number that fits in 63 bits."""
    require_count("seed", seed, least=0, most=2**63 - 1)
