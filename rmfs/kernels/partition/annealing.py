"""The schedule of the annealing: its temperature, and the price of leaving home.

Both are multiples of a *scale*, the mean weight that one vertex carries. The constants were fitted
on generated orders, by the racks that later orders needed.
"""

from collections.abc import Iterator

import numpy as np

from rmfs.kernels.partition.state import Partition
from rmfs.kernels.partition.swaps import STEP_WORK, WALK, walk
from rmfs.kernels.records import table

_ROUNDS, _COLD_ROUNDS = 500, 25
"""The work is cut into rounds. The last ones accept only swaps that gain."""

_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.5, 0.01

_FIRST_PRICE, _LEAST_PRICE = 3.0, 0.001
"""Even without a limit, leaving home has a small price, so that no copy ends away for nothing."""

_PRICE_STEP, _COLD_PRICE_STEP = 1.04, 0.85
_NEARLY_ALL = 0.97


def sweep_work(partition: Partition) -> int:
    """About the work that it takes to give each vertex one turn."""
    pins = partition.net_pins.sizes()
    tallies = np.minimum(pins, len(partition.blocks))
    return int(2 * (pins * (2 + tallies)).sum()) + STEP_WORK * partition.homes.size


def anneal(
    partition: Partition, work: int, rng: np.random.Generator, most_away: int | None = None
) -> Iterator[float]:
    """Improve the partition in place, and yield the share that is done after each round.

    At no time are more than ``most_away`` copies outside their vertex's homes. A limit alone would
    be used up by the first swaps that gain anything. So each such copy also pays a price, which
    rises while nearly all of the limit is used, and falls otherwise.
    """
    copies, vertices = len(partition.copies), np.count_nonzero(partition.homes.sizes())
    pin_weight = partition.nets["weight"] @ partition.net_pins.sizes()
    scale = (pin_weight + np.sqrt(partition.blocks["mass"]).sum()) / vertices
    limit = copies if most_away is None else most_away
    limited = limit < copies
    # A swap takes two copies away, so one short of the limit is as good as at it.
    nearly_at_limit = _NEARLY_ALL * (limit - 1)
    price = _FIRST_PRICE if limited else _LEAST_PRICE
    walks = table(WALK, 1, seed=rng.integers(2**63), most_away=limit)

    temperatures = np.geomspace(_FIRST_TEMPERATURE, _LAST_TEMPERATURE, _ROUNDS - _COLD_ROUNDS)
    for number, temperature in enumerate([*temperatures, *[0.0] * _COLD_ROUNDS], start=1):
        if temperature == 0:
            price *= _COLD_PRICE_STEP
        elif limited and walks["away"][0] >= nearly_at_limit:
            price *= _PRICE_STEP
        else:
            price /= _PRICE_STEP
        price = max(price, _LEAST_PRICE)
        walks["temperature"], walks["price"] = scale * temperature, scale * price
        walk(partition, walks, work * number // _ROUNDS)
        yield number / _ROUNDS
