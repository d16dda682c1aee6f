"""From a schedule to a board, and back. In between, a schedule may leave orders out."""

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.records import table
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.board import (
    CELL,
    CHANGE,
    NONE,
    ORDER,
    STATION,
    TALLY,
    WORD,
    Board,
    set_rack,
    toggle,
)
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.policy import Floats
from rmfs.solvers.joint.schedule import Schedule

_BLANK_SHARE = 0.6
_END_BLANKS = 2


def deal(
    catalogue: Catalogue,
    schedule: Schedule,
    weights: Floats,
    tolls: Floats,
    rng: np.random.Generator,
) -> Board:
    """Lay the visits out with blanks at random between them, on a station for each toll."""
    widths = 1 + (rng.random(schedule.moves) < _BLANK_SHARE)
    cells = np.cumsum(widths) + _END_BLANKS * schedule.stations
    lengths = np.bincount(schedule.stations, widths, len(tolls)).astype(np.int64) + _END_BLANKS
    station = np.repeat(np.arange(len(tolls)), lengths)
    inner_gaps = np.zeros(64 * (len(station) // 64 + 1), bool)
    inner_gaps[: len(station) - 1] = np.diff(station) == 0
    open_gaps = np.packbits(inner_gaps, bitorder="little").view("<u8")
    count, where = len(weights), np.append(cells, 0)
    tally = table(
        TALLY,
        1,
        slots=catalogue.slots,
        capacity=catalogue.capacity,
        pooled=count,
        seed=rng.integers(2**63),
    )
    board = Board(
        tally=tally[0],
        cells=table(CELL, len(station), rack=NONE, station=station, head=NONE),
        words=table(WORD, len(open_gaps), open=open_gaps, passable=~np.uint64(0)),
        orders=table(
            ORDER,
            count,
            weight=weights,
            first=where[schedule.first],
            last=where[schedule.last],
            pooled=np.arange(count),
        ),
        stations=table(STATION, len(tolls), toll=tolls),
        offers=np.zeros((catalogue.stock.size, len(open_gaps)), np.uint64),
        pool=np.arange(count),
        pending=np.empty(count, np.int64),
        moved=np.empty(2 * count + 2, CHANGE),
        written=np.empty(64, CHANGE),
        votes=np.zeros(catalogue.racks.size),
    )
    _fill(catalogue.racks, board, cells, schedule.racks, np.flatnonzero(schedule.first != NONE))
    return board


def collect(board: Board) -> Schedule:
    """Close up the blanks. A pooled order gets ``NONE`` for its interval."""
    visits = board.cells["rack"] != NONE
    passed, placed = np.cumsum(visits), board.orders["pooled"] == NONE
    return Schedule(
        racks=board.cells["rack"][visits].astype(np.int64),
        stations=board.cells["station"][visits].astype(np.int64),
        first=np.where(placed, (passed - visits)[board.orders["first"]], NONE),
        last=np.where(placed, passed[board.orders["last"]] - 1, NONE),
    )


@kernel
def _fill(racks: Sets, board: Board, cells: Ints, visits: Ints, placed: Ints) -> None:
    for index in range(len(cells)):
        set_rack(racks, board, cells[index], visits[index])
    for number in placed:
        toggle(board, number)
    board.tally.penalty = 0
