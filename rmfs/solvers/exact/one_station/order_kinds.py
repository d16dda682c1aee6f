"""The orders of one station, with equal ones merged, and how few of some racks cover each.

A *kind* is a set of SKUs that one or more orders want. A *mask* has a bit for each of its lines.
A *cover table* has, for each kind and each mask, the fewest racks out of a given set that hold
those lines. Only a kind's first ``TABLE_LINES`` lines count there, so the number is a lower bound.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import places
from rmfs.kernels.records import signed
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.presolve import Presolved

CoverTables = NDArray[np.uint8]
"""One cover table in each row."""

Sequences = tuple[list[int], list[int]]
"""A plan: the kinds as their orders take slots, and the racks."""

MOST_LINES = 62
TABLE_LINES = 10

_TABLE_MASK = (1 << TABLE_LINES) - 1
_UNCOVERED = 255
IMPOSSIBLE = 2**30
"""The racks that a mask needs if the set does not cover it: more than any slots can wait for."""


class Kinds(NamedTuple):
    """The presolved problem, as the kernels read it.

    ``breaks`` is a number of rack changes through which no order may wait. Where the plans of
    several stations are laid end to end, there is one between each two.
    """

    slots: int
    breaks: int
    orders: Ints  # per kind, how many orders are of it
    lines: Ints  # per kind, the mask of all its lines
    first_entry: Ints  # per kind, where its part of a cover table begins
    racks: Sets  # per kind, the racks that serve it
    by_rack: Sets  # per rack, the kinds that it serves
    served: Ints  # per rack and kind, the mask of the lines that the rack holds
    racks_by_sku: Sets  # the rarest SKU first


def kinds_of(presolved: Presolved, slots: int, breaks: int = 0) -> tuple[Kinds, list[list[int]]]:
    """The kinds, longest first, and the orders of each. No order has over ``MOST_LINES`` lines."""
    orders_of = defaultdict(list)
    for order, skus in enumerate(presolved.orders.to_lists()):
        orders_of[tuple(skus)].append(order)
    wanted = sorted(orders_of, key=len, reverse=True)
    holders, rarity = presolved.racks_by_sku, presolved.racks_by_sku.sizes().tolist()
    served = np.zeros((presolved.racks.size, len(wanted)), np.int64)
    for kind, members in enumerate(wanted):
        for line, sku in enumerate(sorted(members, key=rarity.__getitem__)):
            served[holders.row(sku), kind] |= 1 << line
    sizes = np.array([len(members) for members in wanted])
    rack, kind_served = np.nonzero(served)
    by_rack = Sets.from_pairs(rack, kind_served, len(served))
    kinds = Kinds(
        slots=int(min(slots, presolved.orders.size)),
        breaks=breaks,
        orders=np.array([len(orders_of[members]) for members in wanted]),
        lines=(1 << sizes) - 1,
        first_entry=np.concatenate(([0], np.cumsum(1 << np.minimum(sizes, TABLE_LINES)))),
        racks=by_rack.transpose(len(wanted)),
        by_rack=by_rack,
        served=served,
        racks_by_sku=holders.take(np.argsort(rarity, kind="stable")),
    )
    return kinds, [orders_of[members] for members in wanted]


def cover_tables(kinds: Kinds, *choices: Ints) -> CoverTables:
    """A table for each choice, which has the visits of each rack."""
    tables = np.zeros((len(choices), kinds.first_entry[-1]), np.uint8)
    for row, visits in enumerate(choices):
        _fill_table(kinds, tables, row, visits)
    return tables


@kernel
def _fill_table(kinds: Kinds, tables: CoverTables, row: int, visits: Ints) -> None:
    for kind in range(len(kinds.orders)):
        fill_covers(kinds, tables, row, kind, visits)


@routine
def fill_covers(kinds: Kinds, tables: CoverTables, row: int, kind: int, visits: Ints) -> None:
    """Compute one kind's part of a table, for the racks whose ``visits`` are not 0."""
    first, end = kinds.first_entry[kind], kinds.first_entry[kind + 1]
    for entry in range(first + 1, end):
        tables[row, entry] = _UNCOVERED
    for place in places(kinds.racks, kind):
        rack = kinds.racks.items[place]
        if visits[rack]:
            lacks = ~kinds.served[rack, kind]
            for mask in range(1, end - first):
                with_rack = tables[row, first + (mask & lacks)] + 1
                tables[row, first + mask] = min(tables[row, first + mask], with_rack)


@routine
def racks_needed(kinds: Kinds, tables: CoverTables, row: int, kind: int, mask: int) -> int:
    """For a mask that is not empty: at least 1, or ``IMPOSSIBLE``."""
    racks = tables[row, kinds.first_entry[kind] + (mask & _TABLE_MASK)]
    return IMPOSSIBLE if racks == _UNCOVERED else max(1, signed(racks))
