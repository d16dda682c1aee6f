"""Beam search over rack sequences. It fills one station after another, a visit per level."""

import numpy as np

from rmfs.solvers.joint.beam.levels import EVENT, FIRST_VISIT, Beam, advance, new_beam
from rmfs.solvers.joint.beam.policy import Policy
from rmfs.solvers.joint.beam.states import empty_states, most_open_lines, new_workspace
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule, schedule_of

_MEMORY_BYTES = 200_000_000
_HURRIED_REACH = 2
_SET_UP_WORK = 30_000


def construct(reduced: Reduced, policy: Policy, width: int, effort: Effort) -> float:
    """Build a plan, offer it to ``effort`` and return its moves.

    When the effort runs out, a run's first beam gets a little more time, and hurries. A beam
    that is given up has infinite moves.
    """
    orders, lines = reduced.orders.size, len(reduced.orders.items)
    space, states = new_workspace(reduced, policy), empty_states(reduced, 2 * width + 2)
    beam = new_beam(width, 3 * width * (orders + 1))
    effort.spend(_SET_UP_WORK + 20 * lines)
    while beam.status["finish"] < 0:
        if effort.over() if effort.has_plan else effort.overdue():
            return np.inf
        if effort.clock.expired():
            space.control["reach"] = _HURRIED_REACH
        beam = _with_room(beam, width * (reduced.capacity + 1))
        space.control["work"] = 0
        advance(reduced, space, states, beam, SLICE)
        effort.spend(int(space.control["work"]))
    schedule = _trace(reduced, beam)
    effort.offer(schedule)
    return schedule.moves


def widest(reduced: Reduced, moves: int, work: int) -> int:
    """The width that memory and slices allow, where a width of 1 gave these moves for this work."""
    orders = reduced.orders.size
    state = 200 + orders // 8 + 8 * (most_open_lines(reduced) + reduced.capacity)
    by_memory = _MEMORY_BYTES // (2 * state + EVENT.itemsize * (orders + moves))
    return min(by_memory, 3 * SLICE * moves // work)


def _with_room(beam: Beam, events: int) -> Beam:
    used = beam.status["events"]
    if used + events <= len(beam.log):
        return beam
    log = np.empty(2 * len(beam.log), EVENT)
    log[:used] = beam.log[:used]
    return beam._replace(log=log)


def _trace(reduced: Reduced, beam: Beam) -> Schedule:
    previous, path = beam.log["previous"], [int(beam.status["finish"])]
    while (event := previous.item(path[-1])) >= 0:
        path.append(event)
    events = beam.log[path[::-1]]
    subject, back = events["subject"].astype(np.int64), events["back"]
    visits = back < 0
    first = np.empty(reduced.orders.size, np.int64)
    first[subject[~visits]] = (np.cumsum(visits) - 1 - back)[~visits]
    stations = np.cumsum(back[visits] == FIRST_VISIT) - 1
    return schedule_of(reduced, subject[visits], stations, first)
