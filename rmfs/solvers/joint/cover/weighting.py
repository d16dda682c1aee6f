"""A small set of racks that holds every SKU, by row-weighting local search.

After Gao, Yao, Weise and Li (2015), "An efficient local search heuristic with row weighting for
the unicost set covering problem". The search keeps one rack fewer than its best cover. Each step
drops the rack that is least missed and adds one for an uncovered SKU, and every SKU that is still
uncovered then weighs more.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.random import pick
from rmfs.kernels.records import Record, Records, layout, signed, table
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed

_SKU = layout(
    weight=np.int64,
    changed=np.int64,  # the latest step at which one of its racks came or went
    holders=np.int32,  # its racks in the cover
    holder=np.int32,  # the XOR of their numbers, which names the rack if there is only one
    place=np.int32,  # its index in Cover.uncovered
)
_RACK = layout(
    score=np.int64,  # the weight that it alone covers, or would
    changed=np.int64,
)
_STATUS = layout(
    count=np.int64,
    uncovered=np.int64,
    best=np.int64,  # the size of the best cover
    step=np.int64,
    work=np.int64,
    seed=np.uint64,
)
_TABU_STEPS = 3  # a rack that has come stays for the next two drops


class Cover(NamedTuple):
    """One search. ``status`` says how much of each of the last three lists is in use."""

    status: Record
    skus: Records
    racks: Records
    chosen: Ints
    uncovered: Ints
    best: Ints


def new_cover(racks: Sets, skus: int, start: Ints, rng: np.random.Generator) -> Cover:
    """A search that begins with these racks, which hold every SKU."""
    lines = racks.take(start)
    owners, items = start[lines.owners()], lines.items
    holders, holder = np.bincount(items, minlength=skus), np.zeros(skus, np.int64)
    np.bitwise_xor.at(holder, items, owners)
    scores = np.bincount(owners[holders[items] == 1], minlength=racks.size)
    seed = rng.integers(2**63)
    return Cover(
        status=table(_STATUS, 1, count=len(start), best=len(start), step=9, seed=seed)[0],
        skus=table(_SKU, skus, weight=1, changed=1, holders=holders, holder=holder),
        racks=table(_RACK, racks.size, score=scores),
        chosen=start.copy(),
        uncovered=np.zeros(skus, np.int64),
        best=start.copy(),
    )


@kernel
def shrink(racks: Sets, racks_by_sku: Sets, cover: Cover, least: int, until: int) -> None:
    """Search until the work reaches ``until``, or a cover has only ``least`` racks."""
    racks, racks_by_sku, cover = borrowed(racks), borrowed(racks_by_sku), borrowed(cover)
    status = cover.status
    while status.work < until and status.best > least:
        if status.uncovered == 0:
            status.best = status.count
            for index in range(status.count):
                cover.best[index] = cover.chosen[index]
        if status.count:
            _drop(racks, racks_by_sku, cover, _least_missed(cover))
        if status.uncovered and status.count < status.best - 1:
            sku = pick(status, cover.uncovered[: status.uncovered])
            _add(racks, racks_by_sku, cover, _most_useful(racks, racks_by_sku, cover, sku))
            for sku in cover.uncovered[: status.uncovered]:
                cover.skus[sku].weight += 1
                _credit(racks_by_sku, cover, sku, 1)
        status.work += 10


@routine
def _least_missed(cover: Cover) -> int:
    """An index into ``chosen``. Ties go to the rack that has stayed longest."""
    status, chosen, least, oldest = cover.status, 0, 1 << 62, 0
    newest = status.step - _TABU_STEPS * (status.uncovered > 0)
    for index in range(status.count):
        rack = cover.racks[np.uint64(cover.chosen[index])]
        better = rack.score < least or (rack.score == least and rack.changed < oldest)
        if better and rack.changed <= newest:
            chosen, least, oldest = index, rack.score, rack.changed
    status.work += status.count // 6
    return chosen


@routine
def _most_useful(racks: Sets, racks_by_sku: Sets, cover: Cover, sku: int) -> int:
    """Of a SKU's racks. One that has gone returns only after a change to one of its SKUs."""
    holders = members(racks_by_sku, sku)
    chosen, most, oldest = signed(holders[0]), -1, 0
    for number in holders:
        rack = cover.racks[number]
        if rack.score > most or (rack.score == most and rack.changed < oldest):
            for held in members(racks, signed(number)):
                if cover.skus[held].changed > rack.changed:
                    chosen, most, oldest = signed(number), rack.score, rack.changed
                    break
    cover.status.work += len(holders) // 2
    return chosen


@routine
def _add(racks: Sets, racks_by_sku: Sets, cover: Cover, rack: int) -> None:
    status, score = cover.status, cover.racks[rack].score
    status.step += 1
    cover.chosen[status.count] = rack
    status.count += 1
    for number in members(racks, rack):
        sku = cover.skus[number]
        if sku.holders == 0:
            status.uncovered -= 1
            other = cover.uncovered[status.uncovered]
            cover.uncovered[sku.place], cover.skus[other].place = other, sku.place
            _credit(racks_by_sku, cover, signed(number), -sku.weight)
        elif sku.holders == 1:
            cover.racks[sku.holder].score -= sku.weight
        sku.holders, sku.holder, sku.changed = sku.holders + 1, sku.holder ^ rack, status.step
    cover.racks[rack].score, cover.racks[rack].changed = score, status.step
    status.work += len(members(racks, rack))


@routine
def _drop(racks: Sets, racks_by_sku: Sets, cover: Cover, index: int) -> None:
    status, rack = cover.status, cover.chosen[index]
    score = cover.racks[rack].score
    status.step += 1
    status.count -= 1
    cover.chosen[index] = cover.chosen[status.count]
    for number in members(racks, rack):
        sku = cover.skus[number]
        sku.holders, sku.holder, sku.changed = sku.holders - 1, sku.holder ^ rack, status.step
        if sku.holders == 0:
            cover.uncovered[status.uncovered], sku.place = number, status.uncovered
            status.uncovered += 1
            _credit(racks_by_sku, cover, signed(number), sku.weight)
        elif sku.holders == 1:
            cover.racks[sku.holder].score += sku.weight
    cover.racks[rack].score, cover.racks[rack].changed = score, status.step
    status.work += len(members(racks, rack))


@routine
def _credit(racks_by_sku: Sets, cover: Cover, sku: int, weight: int) -> None:
    holders = members(racks_by_sku, sku)
    for rack in holders:
        cover.racks[rack].score += weight
    cover.status.work += 1 + len(holders) // 6
