"""The fewest racks that bring enough of each SKU, bounded by the linear program of that cover.

    minimise Σ x[r]   such that   Σ amount[r, s] · x[r] ≥ need[s]   and   0 ≤ x[r] ≤ most[r]

The program is solved by the primal-dual hybrid gradient method, with the diagonal steps of Pock
and Chambolle (2011) and the restarted, reflected Halpern iteration of Lu and Yang (2024). Every
iterate gives a bound from below and one from above, so the method stops as soon as the two round
up to the same number, and the result is valid wherever it stops.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmfs.kernels.compiled import kernel
from rmfs.kernels.sets import Ints, Sets

Floats = NDArray[np.float64]

ROUNDING = 1e-6
"""A value this little above a whole number is not rounded up, as that may be the floats' error."""

_ROUNDS = 2_000
_ROUND = 16
"""At most so many rounds of so many iterations. Counts and not times, so that the bound repeats."""


class _Matrix(NamedTuple):
    """The entries of a sparse matrix, in any order."""

    sku: Ints
    rack: Ints
    amount: Floats


def multicover_bound(
    racks: Sets,
    needs: ArrayLike,
    known: int = 0,
    *,
    amounts: ArrayLike | None = None,
) -> int:
    """The value of the linear program, rounded up.

    Args:
        racks: The SKUs of each rack.
        needs: How much of each SKU is needed. The racks must be able to bring that.
        known: A bound that the caller has already. It is returned if it is the higher one, which
            often spares most of the work.
        amounts: The units behind each entry of ``racks.items``. A rack then counts once. Without
            them, it brings 1 of each of its SKUs, as often as it comes.
    """
    need = np.asarray(needs, dtype=np.float64)
    amount = np.ones(len(racks.items)) if amounts is None else np.asarray(amounts, np.float64)
    if amounts is None and np.ceil(need).sum() <= known:
        return known
    used = (need[racks.items] > 0) & (amount > 0)
    if not used.any():
        return known
    skus, sku = np.unique(racks.items[used], return_inverse=True)
    rack, need = np.unique(racks.owners()[used], return_inverse=True)[1], need[skus]
    most = np.ones(rack[-1] + 1)
    if amounts is None:
        np.maximum.at(most, rack, need[sku])
    # Each need becomes 1, and no rack counts for more than all of it.
    return _solve(_Matrix(sku, rack, np.minimum(amount[used] / need[sku], 1.0)), most, known)


def _solve(matrix: _Matrix, most: Floats, known: int) -> int:
    """The bound for needs of 1. A *point* is x followed by the SKUs' prices y."""
    sku, rack, amount = matrix
    racks = len(most)
    steps = 1 / np.concatenate((np.bincount(rack, amount), np.bincount(sku, amount)))
    scarcest = np.ones(len(steps) - racks)
    np.minimum.at(scarcest, sku, amount)
    point, anchor, stepped, sums = np.zeros((4, len(steps)))
    weight, age, first_residual = 1.0, 0, math.inf
    for done in range(1, _ROUNDS + 1):
        scaled = np.concatenate((steps[:racks] / weight, steps[racks:] * weight))
        residual = _iterate(matrix, most, scaled, point, anchor, stepped, sums, age)
        low, high = _enclose(matrix, most, scarcest, stepped[:racks], stepped[racks:])
        known = max(known, math.ceil(low - ROUNDING))
        if high - ROUNDING <= known:
            break
        age += _ROUND
        if residual < 0.04 * first_residual or age > 0.36 * _ROUND * done:
            # Restart, with steps under which x and y would have come equally far.
            moved = (stepped - anchor) ** 2 / steps
            primal, dual = moved[:racks].sum(), moved[racks:].sum()
            if min(primal, dual) > 1e-20:
                weight = math.sqrt(weight * math.sqrt(dual / primal))
            point[:], anchor[:], age, first_residual = stepped, stepped, 0, residual
    return known


def _enclose(
    matrix: _Matrix, most: Floats, scarcest: Floats, visits: Floats, prices: Floats
) -> tuple[float, float]:
    """Two numbers between which the program's value lies, given any x and y within their limits.

    Below: scale the prices until no rack is worth more than 1, or pay for each rack's excess.
    Above: make up what each SKU lacks, from the racks that hold least of it.
    """
    sku, rack, amount = matrix
    worth = np.bincount(rack, amount * prices[sku])
    total = prices.sum()
    low = max(total / max(1.0, worth.max()), total - (most * np.maximum(worth - 1, 0)).sum())
    lacking = np.maximum(1 - np.bincount(sku, amount * visits[rack]), 0)
    return low, visits.sum() + (lacking / scarcest).sum()


@kernel
def _iterate(
    matrix: _Matrix,
    most: Floats,
    steps: Floats,
    point: Floats,
    anchor: Floats,
    stepped: Floats,
    sums: Floats,
    age: int,
) -> float:
    """One round. Returns the squared length of the last step, which ends at ``stepped``.

    ``age`` counts the iterations since the restart at ``anchor``. ``sums`` is zero between calls.
    """
    sku, rack, amount = matrix
    racks, residual = len(most), 0.0
    for iteration in range(age, age + _ROUND):
        for entry in range(len(amount)):
            sums[rack[entry]] += amount[entry] * point[racks + sku[entry]]
        for i in range(racks):
            stepped[i] = min(most[i], max(0.0, point[i] + steps[i] * (sums[i] - 1)))
            sums[i] = 2 * stepped[i] - point[i]
        for entry in range(len(amount)):
            sums[racks + sku[entry]] += amount[entry] * sums[rack[entry]]
        for i in range(racks, len(point)):
            stepped[i] = max(0.0, point[i] + steps[i] * (1 - sums[i]))
        pull, residual = 1 / (iteration + 2), 0.0
        for i in range(len(point)):
            residual += (stepped[i] - point[i]) ** 2 / steps[i]
            point[i] = (1 - pull) * (2 * stepped[i] - point[i]) + pull * anchor[i]
            sums[i] = 0.0
    return residual
