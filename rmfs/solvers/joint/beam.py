"""Beam search over rack sequences. It fills one station after another, a visit per level."""

import numpy as np

from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.levels import EVENT, FIRST_VISIT, Beam, advance, new_beam
from rmfs.solvers.joint.policy import Policy
from rmfs.solvers.joint.schedule import Schedule, schedule_of
from rmfs.solvers.joint.states import empty_states, most_open_lines, new_workspace

_MEMORY_BYTES = 200_000_000
_HURRIED_REACH = 2
_SET_UP_WORK = 30_000


def construct(catalogue: Catalogue, policy: Policy, width: int, effort: Effort) -> float:
    """Build a plan, offer it to ``effort`` and return its moves.

    When the effort runs out, a run's first beam gets a little more time, and hurries. A beam
    that is given up has infinite moves.
    """
    orders, lines = catalogue.orders.size, len(catalogue.orders.items)
    space, states = new_workspace(catalogue, policy), empty_states(catalogue, 2 * width + 2)
    beam = new_beam(width, 3 * width * (orders + 1))
    effort.spend(_SET_UP_WORK + 20 * lines)
    while beam.status["finish"] < 0:
        if effort.over() if effort.has_plan else effort.overdue():
            return np.inf
        if effort.clock.expired():
            space.control["reach"] = _HURRIED_REACH
        beam = _with_room(beam, width * (catalogue.capacity + 1))
        space.control["work"] = 0
        advance(catalogue, space, states, beam, SLICE)
        effort.spend(int(space.control["work"]))
    schedule = _trace(catalogue, beam)
    effort.offer(schedule)
    return schedule.moves


def widest(catalogue: Catalogue, moves: int, work: int) -> int:
    """The width that memory and slices allow, where a width of 1 gave these moves for this work."""
    orders = catalogue.orders.size
    state = 200 + orders // 8 + 8 * (most_open_lines(catalogue) + catalogue.capacity)
    by_memory = _MEMORY_BYTES // (2 * state + EVENT.itemsize * (orders + moves))
    return min(by_memory, 3 * SLICE * moves // work)


def _with_room(beam: Beam, events: int) -> Beam:
    used = beam.status["events"]
    if used + events <= len(beam.log):
        return beam
    log = np.empty(2 * len(beam.log), EVENT)
    log[:used] = beam.log[:used]
    return beam._replace(log=log)


def _trace(catalogue: Catalogue, beam: Beam) -> Schedule:
    previous, path = beam.log["previous"], [int(beam.status["finish"])]
    while (event := previous.item(path[-1])) >= 0:
        path.append(event)
    events = beam.log[path[::-1]]
    subject, back = events["subject"].astype(np.int64), events["back"]
    visits = back < 0
    first = np.empty(catalogue.orders.size, np.int64)
    first[subject[~visits]] = (np.cumsum(visits) - 1 - back)[~visits]
    stations = np.cumsum(back[visits] == FIRST_VISIT) - 1
    return schedule_of(catalogue, subject[visits], stations, first)
