"""Beam search over rack sequences. It fills one station after another, a visit per level."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.model.compiled import kernel, routine
from rmfs.model.sets import Ints
from rmfs.solvers.joint.catalogue import Catalogue, members
from rmfs.solvers.joint.heap import Heap, empty_heap, pop, push
from rmfs.solvers.joint.prices import MEMORY, Floats, Prices, P
from rmfs.solvers.joint.proposals import propose
from rmfs.solvers.joint.schedule import Schedule, schedule_of
from rmfs.solvers.joint.states import (
    EVENTS,
    LEVEL,
    REACH,
    TRIES,
    UNSEEN,
    WORK,
    Scratch,
    State,
    States,
    empty_scratch,
    empty_states,
)
from rmfs.solvers.joint.visit import scramble, visit

_VISIT, _FIRST_VISIT = -1, -2


class Beam(NamedTuple):
    states: States
    scratch: Scratch
    parents: Ints
    children: Heap
    spare: Ints
    seen: Ints
    seen_score: Floats
    log: NDArray[np.int32]


def new_beam(catalogue: Catalogue, width: int) -> Beam:
    states = empty_states(catalogue, 2 * width + 2)
    root = states.head[0]
    root["waiting"], root["event"] = catalogue.orders.size, -1
    children = empty_heap(width + 1)
    children.size[0] = 1
    scratch = empty_scratch(catalogue)
    scratch.counters[REACH], scratch.counters[TRIES] = P["reach"], P["tries"]
    table = 16 << width.bit_length()
    log = np.empty((4 * width * catalogue.orders.size, 3), np.int32)
    return Beam(
        states,
        scratch,
        np.zeros(width, np.int64),
        children,
        np.zeros(1, np.int64),
        np.zeros(table, np.int64),
        np.zeros(table),
        log,
    )


def run(catalogue: Catalogue, prices: Prices, width: int):
    beam = new_beam(catalogue, width)
    while True:
        events = beam.scratch.counters[EVENTS]
        if events + width * (catalogue.capacity + 1) > len(beam.log):
            log = np.empty((2 * len(beam.log), 3), np.int32)
            log[:events] = beam.log[:events]
            beam = beam._replace(log=log)
        end = _advance(catalogue, prices, beam, width, beam.scratch.counters[WORK] + 10**7)
        if end >= 0:
            break
    item, back = beam.log[_ancestry(beam.log, end), 1:].T.astype(np.int64)
    visits = back < 0
    first = np.empty(catalogue.orders.size, np.int64)
    first[item[~visits]] = (np.cumsum(visits) - 1 - back)[~visits]
    stations = np.cumsum(back[visits] == _FIRST_VISIT) - 1
    return schedule_of(catalogue, item[visits], stations, first), beam.scratch.counters[WORK]


def _ancestry(log: NDArray[np.int32], event: int) -> list[int]:
    events = []
    while event >= 0:
        events.append(event)
        event = log.item(event, 0)
    return events[::-1]


@kernel
def _advance(catalogue: Catalogue, prices: Prices, beam: Beam, width: int, until: int) -> int:
    return _levels(catalogue, prices, beam, width, until)


@routine
def _levels(catalogue: Catalogue, prices: Prices, beam: Beam, width: int, until: int) -> int:
    counters, children = beam.scratch.counters, beam.children
    while counters[WORK] < until:
        if counters[EVENTS] + width * (catalogue.capacity + 1) > len(beam.log):
            break
        count = children.size[0]
        for rank in range(count):
            beam.parents[count - 1 - rank] = pop(children)
        _settle(beam, count)
        counters[LEVEL] += 1
        beam.spare[0] = (counters[LEVEL] & 1) * (len(beam.parents) + 1)
        for parent in beam.parents[:count]:
            _expand(catalogue, prices, beam, parent, width)
        for child in children.items[: children.size[0]]:
            _log(beam, child)
            state = beam.states.head[child]
            if state.waiting == 0 and state.lines == 0:
                return state.event
    return -1


@routine
def _settle(beam: Beam, count: int) -> None:
    settled = beam.scratch.settled
    for word in range(len(settled)):
        settled[word] = -1
    for parent in beam.parents[:count]:
        taken = beam.states.taken[parent]
        for word in range(len(settled)):
            settled[word] &= taken[word]


@routine
def _expand(catalogue: Catalogue, prices: Prices, beam: Beam, parent: int, width: int) -> None:
    states, scratch = beam.states, beam.scratch
    state = states.head[parent]
    if state.room == 0 and state.lines == 0:
        _open_station(catalogue, state)
    window = _window(state)
    for age in range(window, 0, -1):
        for sku in members(catalogue.racks, state.recent[age - 1]):
            scratch.age[sku] = age
    propose(catalogue, prices, scratch, states, parent)
    misses = 0
    while scratch.proposals.size[0] and misses < scratch.counters[TRIES]:
        score = visit(
            catalogue, prices, scratch, states, parent, beam.spare[0], pop(scratch.proposals)
        )
        misses += not _offer(beam, parent, score, width)
    for age in range(window):
        for sku in members(catalogue.racks, state.recent[age]):
            scratch.age[sku] = UNSEEN


@routine
def _window(state: State) -> int:
    window = MEMORY
    while window > 0 and state.free[window - 1] == 0 and state.free[MEMORY] == 0:
        window -= 1
    return min(window, state.depth)


@routine
def _open_station(catalogue: Catalogue, state: State) -> None:
    state.room, state.depth = catalogue.capacity, 0
    for age in range(MEMORY + 1):
        state.free[age] = 0
    state.free[0] = catalogue.slots


@routine
def _offer(beam: Beam, parent: int, score: float, width: int) -> bool:
    states, children, child = beam.states, beam.children, beam.spare[0]
    state = states.head[child]
    if state.waiting == 0 and state.lines == 0:
        score = np.inf
    if children.size[0] == width and score <= children.keys[0]:
        return False
    key = state.key + scramble(
        ~(state.recent[0] + (state.lines << 24) + (beam.scratch.counters[LEVEL] << 40))
    )
    bucket = (key >> 20) & (len(beam.seen) - 1)
    if beam.seen[bucket] == key and score <= beam.seen_score[bucket] + 1e-9:
        return False
    beam.seen[bucket], beam.seen_score[bucket] = key, score
    source, taken = states.taken[parent], states.taken[child]
    for word in range(len(taken)):
        taken[word] = source[word]
    for order in states.admitted[child, : state.admissions, 0]:
        taken[order >> 6] |= 1 << (order & 63)
    push(children, score, child)
    if children.size[0] > width:
        beam.spare[0] = pop(children)
    else:
        beam.spare[0] += 1
    return True


@routine
def _log(beam: Beam, child: int) -> None:
    state, admitted = beam.states.head[child], beam.states.admitted[child]
    _append(beam, state, state.recent[0], _FIRST_VISIT if state.depth == 1 else _VISIT)
    for index in range(state.admissions):
        _append(beam, state, admitted[index, 0], admitted[index, 1])


@routine
def _append(beam: Beam, state: State, item: int, back: int) -> None:
    event = beam.scratch.counters[EVENTS]
    beam.log[event, 0], beam.log[event, 1], beam.log[event, 2] = state.event, item, back
    state.event = event
    beam.scratch.counters[EVENTS] += 1
