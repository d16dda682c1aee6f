"""The beam search's kernel: each level adds one visit to every surviving partial plan."""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.heap import empty_heap, pop, push, size
from rmfs.kernels.random import scramble
from rmfs.kernels.records import Record, Records, layout, table
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.beam.proposals import horizon, propose
from rmfs.solvers.joint.beam.states import UNSEEN, States, Workspace
from rmfs.solvers.joint.beam.visit import visit
from rmfs.solvers.joint.reduced import Reduced

VISIT, FIRST_VISIT = -1, -2

# The log is a tree of events. An event is an order and the visits by which it is dated back, or
# a rack with VISIT or FIRST_VISIT (of a station) in their place.
EVENT = layout(previous=np.int32, subject=np.int32, back=np.int32)

_SEEN = layout(key=np.uint64, score=np.float64)
_STATUS = layout(
    width=np.int64,
    level=np.int64,
    spare=np.int64,  # the row for the next child
    events=np.int64,
    finish=np.int64,  # the last event of a complete plan, or -1
)


class Beam(NamedTuple):
    """Levels use the two halves of ``States`` in turn, each with one row more than the width."""

    status: Record
    parents: Ints
    children: Records  # a heap of rows, the worst on top
    seen: Records  # a hash table that keeps equal children out
    log: Records


def new_beam(width: int, events: int) -> Beam:
    children = empty_heap(width + 1)
    children["value"][0] = 1  # Row 0 is the root.
    return Beam(
        status=table(_STATUS, 1, width=width, finish=-1)[0],
        parents=np.zeros(width, np.int64),
        children=children,
        seen=np.zeros(16 << width.bit_length(), _SEEN),
        log=np.empty(events, EVENT),
    )


@kernel
def advance(reduced: Reduced, space: Workspace, states: States, beam: Beam, until: int) -> None:
    """Add levels until a plan is complete, the work reaches ``until``, or the log may overflow."""
    status, parents = beam.status, beam.parents
    last_safe = len(beam.log) - status.width * (reduced.capacity + 1)
    while status.finish < 0 and space.control.work < until and status.events <= last_safe:
        count = _promote(beam, states, space.settled)
        space.control.work += count * (10 + len(space.settled) // 8)
        for rank in range(count):
            parent, state = parents[rank], states.heads[parents[rank]]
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
        _log_level(beam, states)


@routine
def _promote(beam: Beam, states: States, settled: Ints) -> int:
    """Make the children parents, the best first, and return their number."""
    status, count = beam.status, size(beam.children)
    for word in range(len(settled)):
        settled[word] = -1
    for rank in range(count - 1, -1, -1):
        beam.parents[rank] = pop(beam.children)
        taken = states.taken[beam.parents[rank]]
        for word in range(len(settled)):
            settled[word] &= taken[word]
    status.level += 1
    status.spare = (status.level & 1) * (len(beam.parents) + 1)
    return count


@routine
def _open_station(state: Record, slots: int, capacity: int) -> None:
    state.room, state.depth = capacity, 0
    for age in range(len(state.free)):
        state.free[age] = slots if age == 0 else 0


@routine
def _set_ages(racks: Sets, skus: Records, state: Record, seen: bool) -> None:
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
    key = state.key + scramble(~np.uint64(state.recent[0] ^ state.open << 24 ^ status.level << 40))
    seen = beam.seen[key % np.uint64(len(beam.seen))]
    if seen.key == key and score <= seen.score + 1e-9:
        return False
    seen.key, seen.score = key, score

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
