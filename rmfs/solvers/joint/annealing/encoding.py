"""From a schedule to a solution, and back. In between, a schedule may leave orders out."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel
from rmfs.kernels.records import table
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.solvers.joint.annealing.insertion import insert
from rmfs.solvers.joint.annealing.moves import KINDS
from rmfs.solvers.joint.annealing.solution import (
    CELL,
    CHANGE,
    MIX_SIZE,
    NONE,
    ORDER,
    STATION,
    STATUS,
    WORD,
    Solution,
    set_rack,
    toggle,
)
from rmfs.solvers.joint.beam.policy import Floats
from rmfs.solvers.joint.constants import FITTED, Constants
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

_END_BLANKS = 2
"""The blank cells that each station gets beside those between its visits."""


def encode(
    reduced: Reduced,
    schedule: Schedule,
    weights: Floats,
    excess_penalties: Floats,
    rng: np.random.Generator,
    constants: Constants = FITTED,
) -> Solution:
    """Lay the visits out with blanks at random between them, on a station for each penalty."""
    visit_cells, station = _lay_out(schedule, len(excess_penalties), constants.blank_share, rng)
    open_gaps = _gaps_within_stations(station)
    # An unplaced order's interval is NONE, which as an index picks the extra cell 0.
    count, cell_of = len(weights), np.append(visit_cells, 0)
    status = table(
        STATUS,
        1,
        slots=reduced.slots,
        capacity=reduced.capacity,
        pool_share=constants.pool_share,
        mix=_mix(constants),
        pooled=count,
        seed=rng.integers(2**63),
    )
    solution = Solution(
        status=status[0],
        cells=table(CELL, len(station), rack=NONE, station=station, head=NONE),
        words=table(WORD, len(open_gaps), open=open_gaps, passable=~np.uint64(0)),
        orders=table(
            ORDER,
            count,
            weight=weights,
            first=cell_of[schedule.first],
            last=cell_of[schedule.last],
            pooled=np.arange(count),
        ),
        stations=table(STATION, len(excess_penalties), excess_penalty=excess_penalties),
        offers=np.zeros((reduced.racks_by_sku.size, len(open_gaps)), np.uint64),
        pool=np.arange(count),
        pending=np.empty(count, np.int64),
        moved=np.empty(2 * count + 2, CHANGE),
        written=np.empty(64, CHANGE),
        votes=np.zeros(reduced.racks.size),
    )
    placed = np.flatnonzero(schedule.first != NONE)
    _fill(reduced.racks, solution, visit_cells, schedule.racks, placed)
    return solution


def _lay_out(
    schedule: Schedule, stations: int, blank_share: float, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """The cell of each visit, and the station of each cell."""
    widths = 1 + (rng.random(schedule.moves) < blank_share)
    visit_cells = np.cumsum(widths) + _END_BLANKS * schedule.stations
    lengths = np.bincount(schedule.stations, widths, stations).astype(np.int64) + _END_BLANKS
    return visit_cells, np.repeat(np.arange(stations), lengths)


def _gaps_within_stations(station: Ints) -> NDArray[np.uint64]:
    """A bit for each cell, which is set if the next cell belongs to the same station."""
    inner = np.zeros(64 * (len(station) // 64 + 1), bool)
    inner[: len(station) - 1] = np.diff(station) == 0
    return np.packbits(inner, bitorder="little").view("<u8")


def decode(solution: Solution) -> Schedule:
    """Close up the blanks. A pooled order gets ``NONE`` for its interval."""
    visits = solution.cells["rack"] != NONE
    passed, placed = np.cumsum(visits), solution.orders["pooled"] == NONE
    return Schedule(
        racks=solution.cells["rack"][visits].astype(np.int64),
        stations=solution.cells["station"][visits].astype(np.int64),
        first=np.where(placed, (passed - visits)[solution.orders["first"]], NONE),
        last=np.where(placed, passed[solution.orders["last"]] - 1, NONE),
    )


def with_orders_placed(reduced: Reduced, visits: Schedule, rng: np.random.Generator) -> Schedule:
    """Place each order that finds an interval: the choosiest first, and single lines last."""
    orders = reduced.orders
    choices = np.bincount(orders.owners(), np.log(reduced.racks_by_sku.sizes())[orders.items])
    weights, penalties = np.full(orders.size, np.inf), np.full(visits.stations[-1] + 1, 0.5)
    solution = encode(reduced, visits, weights, penalties, rng)
    solution.status["slot_cost"] = 1
    _insert_all(orders, solution, np.lexsort((choices, orders.sizes() == 1)))
    return decode(solution)


@lru_cache(maxsize=1)
def _mix(constants: Constants) -> Ints:
    """The kinds of move, numbered as in ``moves``, each in proportion to its frequency."""
    ends = np.cumsum([getattr(constants, kind) for kind in KINDS])
    return ends.searchsorted((np.arange(MIX_SIZE) + 0.5) * ends[-1] / MIX_SIZE)


@kernel
def _insert_all(orders: Sets, solution: Solution, sequence: Ints) -> None:
    for number in sequence:
        insert(borrowed(orders), borrowed(solution), number)


@kernel
def _fill(racks: Sets, solution: Solution, cells: Ints, visits: Ints, placed: Ints) -> None:
    """Write the visits into their cells, and take the placed orders from the pool."""
    racks, solution = borrowed(racks), borrowed(solution)
    for index in range(len(cells)):
        set_rack(racks, solution, cells[index], visits[index])
    for number in placed:
        toggle(solution, number)
    solution.status.penalty = 0
