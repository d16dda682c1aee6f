"""A plan in which each rack of a cover comes once, for short orders.

The racks are put in one row such that as many orders as possible find their SKUs close together
(``segments``). The row is then cut into stations where little is lost.
"""

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.budget import geometric
from rmfs.solvers.joint.constants import Constants
from rmfs.solvers.joint.cover.pairs import MOST_LINES, NONE, pairs_of
from rmfs.solvers.joint.cover.segments import Floats, Row, measure, new_row, rearrange
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

_REACHES = (3, 12)  # the least and the most gaps that an interval may span and still count
_MOST_ENTRIES = 1_000_000  # in the table of pairs
_MOST_RACKS = 8_000
_LEAST_WORK_PER_RACK = 20_000
_RACKS_PER_LANE = 150
# A wish is a pair of racks that could serve an order, and that moves try to bring together.
_WISHES_PER_RACK = 16
# From this share of the phase on, a row that promises no better plan is given up.
_VERDICT_AT = 0.3
# By this share of its length a station may grow or shrink, so that the cut falls on a weak tie.
_CUT_LEEWAY = 0.08


def arrange(
    reduced: Reduced, cover: Ints, until: float, effort: Effort, rng: np.random.Generator
) -> Schedule | None:
    """The visits of a plan, with no order placed yet, by that share of the effort.

    Returns None if the problem is not of this kind, or the row promises less than the best plan.
    """
    racks, share = len(cover), until - effort.done()
    orders = Sets(*(part.astype(np.int64) for part in reduced.orders))
    holders = reduced.racks.take(cover).transpose(reduced.racks_by_sku.size)
    affordable = racks <= min(_MOST_RACKS, share * effort.total / _LEAST_WORK_PER_RACK)
    if not affordable or not 0 < _count_entries(orders, holders) <= _MOST_ENTRIES:
        return None
    search = _Arrangement(orders, holders, racks, reduced.slots, effort.constants)
    if len(search.ends) == 0:
        return None
    lanes = max(1, min(effort.lanes.count, racks // _RACKS_PER_LANE))
    work, row = effort.slice_for(share / 3, lanes), search.measured(rng.permutation(racks))
    for progress in effort.phase(until):
        if progress > _VERDICT_AT and racks + search.unserved(row) >= effort.best.moves:
            return None
        row = search.step(row, progress, lanes, work, effort, rng)
    inner = slice(row.reach, -row.reach)
    visits = row.racks[inner]
    stations = _stations(reduced, _loads(orders, holders, racks)[visits], row.ties[inner])
    unplaced = np.full(orders.size, NONE)
    return Schedule(cover[visits], stations, unplaced, unplaced)


class _Arrangement:
    """What stays the same while the row changes."""

    def __init__(
        self, orders: Sets, holders: Sets, racks: int, slots: int, constants: Constants
    ) -> None:
        self.pairs, self.ends = pairs_of(orders, holders, racks)
        self.constants, self.owners = constants, self.pairs.entries["order"]
        entries, sizes = np.bincount(self.owners, minlength=orders.size), orders.sizes()
        self.split, self.too_large = entries > 0, np.count_nonzero(sizes > MOST_LINES)
        # The slots allow the average order this many gaps.
        allowance = slots * racks / max(1, self.split.sum() + 2 * self.too_large)
        reach = int(np.clip(round(constants.reach * allowance), *_REACHES))
        self.weights = np.exp(-constants.decay * (np.arange(reach + 1) - 1) / reach)
        # The floor follows the support that an order would have by chance, in a random row.
        ways = np.exp(np.bincount(orders.owners(), np.log(holders.sizes())[orders.items]))
        chance = ways * (3 * reach / racks) ** np.clip(sizes - 2, 0, MOST_LINES)
        self.floors = constants.support_floor * np.minimum(chance, racks)
        # An order with few pairs to choose from has each of them wished for more often.
        self.appeal = entries[self.owners] ** -1.3

    def measured(self, racks: Ints) -> Row:
        """The row of these racks, with its supports and ties."""
        row = new_row(self.pairs, racks, self.weights, self.floors, 0)
        measure(self.pairs, row)
        return row

    def unserved(self, row: Row) -> int:
        """The orders that no short interval covers. Each will cost about one more visit."""
        return int(np.count_nonzero(self._lacking(row)) + self.too_large)

    def step(
        self,
        row: Row,
        progress: float,
        lanes: int,
        work: int,
        effort: Effort,
        rng: np.random.Generator,
    ) -> Row:
        """Anneal for one slice, with a part of the row in each lane."""
        temperature = geometric(self.constants.row_hot, self.constants.row_cold, progress)
        appeal = self.appeal * (1 + self._lacking(row))[self.owners]
        tasks = []
        for places in _parts(row, lanes, rng):
            seed = int(rng.integers(2**63))
            part = new_row(self.pairs, row.racks[places], self.weights, row.supports, seed)
            keeps_neighbour = np.diff(places, prepend=0) == 1
            part.ties[row.reach : -row.reach] = row.ties[places] * keeps_neighbour
            tasks.append((part, rng.random()))

        def anneal(task: tuple[Row, float]) -> Ints:
            part, offset = task
            inside = part.places[self.ends] != NONE
            total = np.cumsum(appeal * (inside[:, 0] & inside[:, 1]))
            if total[-1] > 0:
                count = _WISHES_PER_RACK * len(part.racks)
                # Evenly spaced draws give each pair its share of the wishes, by its appeal.
                draws = (np.arange(count) + offset) * total[-1] / count
                wishes = self.ends[total.searchsorted(draws)]
                rearrange(self.pairs, part, wishes, temperature, work)
            return part.racks[row.reach : -row.reach]

        row = self.measured(np.concatenate(effort.lanes.map(anneal, tasks)))
        effort.spend(lanes * (work + 2 * len(self.ends)) + int(row.status["work"]))
        return row

    def _lacking(self, row: Row) -> np.ndarray:
        return self.split & (row.supports < self.floors + self.weights[-1] / 2)


def _count_entries(orders: Sets, holders: Sets) -> float:
    """At most how many entries the table of pairs has."""
    counts = holders.sizes()[orders.items].astype(float)
    total, squares = (np.bincount(orders.owners(), values) for values in (counts, counts**2))
    return float((total**2 - squares)[orders.sizes() <= MOST_LINES].sum() / 2)


def _parts(row: Row, lanes: int, rng: np.random.Generator) -> list[Ints]:
    """The places of each lane: two random blocks of the row, which is cut at weak ties."""
    places = np.arange(row.reach, len(row.racks) - row.reach)
    if lanes == 1:
        return [places]
    length = len(places) / (2 * lanes)
    cuts = [
        _weakest(row.ties[places] + rng.random(len(places)), block * length, 0.45 * length)
        for block in range(1, 2 * lanes)
    ]
    blocks = np.split(places, cuts)
    pairs = rng.permutation(2 * lanes).reshape(lanes, 2)
    return [np.concatenate((blocks[one], blocks[other])) for one, other in pairs]


def _weakest(ties: Floats, around: float, leeway: float) -> int:
    """The place within ``leeway`` of ``around`` at which a cut loses least."""
    low = min(int(around - leeway + 0.5), len(ties) - 1)
    return low + int(ties[low : int(around + leeway + 0.5) + 1].argmin())


def _loads(orders: Sets, holders: Sets, racks: int) -> Floats:
    """Per rack, its share of the orders if each line picks one of its racks at random."""
    per_sku = np.bincount(orders.items, 1 / orders.sizes()[orders.owners()]) / holders.sizes()
    return np.bincount(holders.items, per_sku[holders.owners()], racks).astype(float)


def _stations(reduced: Reduced, loads: Floats, ties: Floats) -> Ints:
    """Per visit. As few stations are used as can take the orders, with about equal loads."""
    count = -(-reduced.orders.size // reduced.capacity)
    even = np.cumsum(loads).searchsorted(np.arange(1, count) * loads.sum() / count)
    cuts = [_weakest(ties, cut, _CUT_LEEWAY * len(ties) / count) for cut in even]
    return np.sort(cuts).searchsorted(np.arange(len(ties)), side="right")
