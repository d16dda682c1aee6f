"""The beam search's kernel: each level adds one visit to every surviving partial plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.heap import empty_heap, pop, push, size
from rmfs.kernels.random import scramble
from rmfs.kernels.records import Record, Records, layout, table
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.solvers.joint.beam.proposals import horizon, propose
from rmfs.solvers.joint.beam.states import UNSEEN, States, Workspace
from rmfs.solvers.joint.beam.visit import visit
from rmfs.solvers.joint.reduced import Reduced

VISIT, FIRST_VISIT = -1, -2
_WORDS_PER_LEVEL = 200

# The log is a tree of events. An event is an order and the visits by which it is dated back, or
# a rack with VISIT or FIRST_VISIT (of a station) in their place.
EVENT = layout(previous=np.int32, subject=np.int32, back=np.int32)

_SEEN = layout(key=np.uint64, score=np.float64)
_STATUS = layout(
    width=np.int64,
    lane=np.int64,  # it expands the parents of rank lane, lane + lanes, and so on
    lanes=np.int64,
    half=np.int64,  # half the rows of States
    level=np.int64,
    parents=np.int64,
    spare=np.int64,  # the row for the next child
    events=np.int64,
    finish=np.int64,  # the last event of a complete plan, or -1
)

# What ``advance`` does: whole levels, only the first half of one, or only the second.
LEVELS, EXPAND, PROMOTE = range(3)


class Beam(NamedTuple):
    """Levels use the two halves of ``States`` in turn. A lane has a row more than its width."""

    status: Record
    parents: Ints
    children: Records  # a heap of rows, the worst on top
    seen: Records  # a hash table that keeps equal children out
    log: Records


def new_beam(width: int, half: int, events: int, lane: int = 0, lanes: int = 1) -> Beam:
    """Its one parent is row 0."""
    status = table(_STATUS, 1, width=width, lane=lane, lanes=lanes, half=half, parents=1, finish=-1)
    return Beam(
        status=status[0],
        parents=np.zeros(width, np.int64),
        children=empty_heap(width + 1),
        seen=np.zeros(16 << width.bit_length(), _SEEN),
        log=np.empty(events, EVENT),
    )


@kernel
def advance(
    reduced: Reduced, space: Workspace, states: States, beam: Beam, task: int, until: int
) -> None:
    """Add levels until a plan is complete, the work reaches ``until``, or the log may overflow."""
    reduced, space = borrowed(reduced), borrowed(space)
    states, beam = borrowed(states), borrowed(beam)
    status = beam.status
    last_safe = len(beam.log) - status.width * (reduced.capacity + 1)
    while True:
        if task != PROMOTE:
            _expand(reduced, space, states, beam)
        if task != EXPAND:
            _log_level(beam, states)
            _promote(beam, states, space)
        paused = space.control.work >= until or status.events > last_safe
        if task != LEVELS or status.finish >= 0 or paused:
            return


@routine
def _expand(reduced: Reduced, space: Workspace, states: States, beam: Beam) -> None:
    """Try the proposed racks on each of this lane's parents, and keep the best children."""
    status = beam.status
    status.level += 1
    status.spare = (status.level & 1) * status.half + status.lane * (status.width + 1)
    for rank in range(status.lane, status.parents, status.lanes):
        parent = beam.parents[rank]
        state = states.heads[parent]
        if state.room == 0 and state.open == 0:
            _open_station(state, reduced.slots, reduced.capacity)
        _set_ages(reduced.racks, space.skus, state, True)
        propose(reduced, space, state, states.taken[parent], states.lines[parent])
        while size(space.proposals):
            score = visit(reduced, space, states, parent, status.spare, pop(space.proposals))
            # Racks come in the order of their promise, so the first failure ends the trials.
            if not _offer(beam, states, parent, score):
                break
        _set_ages(reduced.racks, space.skus, state, False)


@routine
def _promote(beam: Beam, states: States, space: Workspace) -> None:
    """Make the children parents, the best first."""
    status, settled = beam.status, space.settled
    status.parents = size(beam.children)
    for rank in range(status.parents - 1, -1, -1):
        beam.parents[rank] = pop(beam.children)
    space.control.work += 10 * status.parents
    # This reads every order's bit, so with many orders it is not done at each level.
    if status.level % (1 + len(settled) // _WORDS_PER_LEVEL) == 0:
        for word in range(len(settled)):
            settled[word] = -1
        for parent in beam.parents[: status.parents]:
            taken = states.taken[parent]
            for word in range(len(settled)):
                settled[word] &= taken[word]
        space.control.work += status.parents * (len(settled) // 8)


@routine
def _open_station(state: Record, slots: int, capacity: int) -> None:
    state.room, state.depth = capacity, 0
    for age in range(len(state.free)):
        state.free[age] = slots if age == 0 else 0


@routine
def _set_ages(racks: Sets, skus: Records, state: Record, seen: bool) -> None:
    """Give the SKUs of the state's recent racks their ages, or make them unseen again."""
    for age in range(horizon(state), 0, -1):
        for sku in members(racks, state.recent[age - 1]):
            skus[sku].age = age if seen else UNSEEN


@routine
def _complete(state: Record) -> bool:
    return state.waiting == 0 and state.open == 0


@routine
def _offer(beam: Beam, states: States, parent: int, score: float) -> bool:
    """Keep the child in the spare row if it is new and among the best so far."""
    status, children, child = beam.status, beam.children, beam.status.spare
    state = states.heads[child]
    if _complete(state):
        score = np.inf
    if size(children) == status.width and score <= children[1].key:
        return False
    # Two children count as equal if they agree in their admitted orders, and in these three.
    packed = state.recent[0] ^ (state.open << 24) ^ (status.level << 40)
    key = state.key + scramble(~np.uint64(packed))
    seen = beam.seen[key % np.uint64(len(beam.seen))]
    if seen.key == key and score <= seen.score + 1e-9:
        return False
    seen.key, seen.score, state.signature = key, score, key

    inherited, taken = states.taken[parent], states.taken[child]
    for word in range(len(taken)):
        taken[word] = inherited[word]
    for admission in states.admissions[child, : state.admitted]:
        taken[admission.order >> 6] |= 1 << (admission.order & 63)
    push(children, score, child)
    status.spare = pop(children) if size(children) > status.width else child + 1
    return True


@routine
def _log_level(beam: Beam, states: States) -> None:
    """Log the visit and the admissions of each surviving child."""
    for entry in beam.children[1 : size(beam.children) + 1]:
        state = states.heads[entry.value]
        _log(beam, state, state.recent[0], FIRST_VISIT if state.depth == 1 else VISIT)
        for admission in states.admissions[entry.value, : state.admitted]:
            _log(beam, state, admission.order, admission.back)
        if _complete(state):
            beam.status.finish = state.event


@routine
def _log(beam: Beam, state: Record, subject: int, back: int) -> None:
    event = beam.log[beam.status.events]
    event.previous, event.subject, event.back = state.event, subject, back
    state.event = beam.status.events
    beam.status.events += 1


@kernel
def prune_log(beam: Beam, states: States, places: NDArray[np.int32]) -> None:
    """Keep only the events that lead to a parent. ``places`` is a zero for each event."""
    log, status, parents = beam.log, beam.status, beam.parents[: beam.status.parents]
    for parent in parents:
        places[states.heads[parent].event] = 1
    for event in range(status.events - 1, -1, -1):
        if places[event] and log[event].previous >= 0:
            places[log[event].previous] = 1
    kept = 0
    for event in range(status.events):
        if places[event]:
            log[kept], places[event] = log[event], kept
            if log[kept].previous >= 0:
                log[kept].previous = places[log[kept].previous]
            kept += 1
    status.events = kept
    for parent in parents:
        states.heads[parent].event = places[states.heads[parent].event]
