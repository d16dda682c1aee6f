"""Beam search over rack sequences. It fills one station after another, a visit per level."""

import numpy as np

from rmfs.solvers.joint.beam.levels import (
    EVENT,
    EXPAND,
    FIRST_VISIT,
    LEVELS,
    PROMOTE,
    Beam,
    advance,
    new_beam,
    prune_log,
)
from rmfs.solvers.joint.beam.policy import Floats, Policy
from rmfs.solvers.joint.beam.states import empty_states, new_workspace
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule, schedule_of

_PRUNED_FROM = 2_000_000  # events in the log
_LANE_WORK = 10_000
_HURRIED_REACH = 2
_SET_UP_WORK = 30_000


def construct(
    reduced: Reduced,
    policy: Policy,
    width: int,
    effort: Effort,
    lanes: int = 1,
    premiums: Floats | float = 0.0,
) -> Schedule | None:
    """Build a plan, offer it to ``effort`` and return it. ``premiums`` add to the orders' prices.

    When the effort runs out, a run's first beam gets a little more time, and hurries. Others are
    given up.
    """
    search = BeamSearch(reduced, policy, width, lanes, premiums)
    while not search.finished():
        if effort.over() if effort.has_plan else effort.overdue():
            return None
        if effort.clock.expired():
            search.spaces[0].control["reach"] = _HURRIED_REACH
        effort.spend(search.advance(effort))
    schedule = search.schedule()
    effort.offer(schedule)
    return schedule


class BeamSearch:
    """Each lane expands its share of the parents, and keeps its share of the children."""

    def __init__(
        self, reduced: Reduced, policy: Policy, width: int, lanes: int, premiums: Floats | float
    ) -> None:
        self.reduced, share = reduced, width // lanes
        half = lanes * (share + 1)
        self.states = empty_states(reduced, 2 * half)
        self.level_events = width * (reduced.capacity + 1)  # at most
        usual = min(2 * width * (reduced.orders.size + 1), _PRUNED_FROM)
        self.beam = new_beam(share * lanes, half, usual + self.level_events)
        self.spaces = [new_workspace(reduced, policy, premiums) for _ in range(lanes)]
        self.spaces = [space._replace(settled=self.spaces[0].settled) for space in self.spaces]
        self.lanes = [
            new_beam(share, half, 0, lane, lanes)._replace(parents=self.beam.parents)
            for lane in range(lanes if lanes > 1 else 0)
        ]
        self._unpaid = lanes * (_SET_UP_WORK + 20 * len(reduced.orders.items))

    def finished(self) -> bool:
        return bool(self.beam.status["finish"] >= 0)

    def advance(self, effort: Effort) -> int:
        """Go on for a slice, or with several lanes for a level, and return the work."""
        self._make_room()
        if self.lanes:
            effort.map(self._expand, range(len(self.lanes)))
            self._merge_children()
            self.beam.status["level"] += 1
        task = PROMOTE if self.lanes else LEVELS
        advance(self.reduced, self.spaces[0], self.states, self.beam, task, SLICE)
        work, self._unpaid = self._unpaid, _LANE_WORK * len(self.lanes)
        for space in self.spaces:
            work += int(space.control["work"])
            space.control["work"] = 0
        return work

    def schedule(self) -> Schedule:
        return _trace(self.reduced, self.beam)

    def _expand(self, index: int) -> None:
        lane = self.lanes[index]
        lane.status["parents"], lane.children["value"][0] = self.beam.status["parents"], 0
        advance(self.reduced, self.spaces[index], self.states, lane, EXPAND, SLICE)

    def _merge_children(self) -> None:
        """Of equal children the best stays. A sorted array is a heap."""
        heaps = [lane.children[1 : lane.children["value"][0] + 1] for lane in self.lanes]
        scores, rows = (np.concatenate([heap[name] for heap in heaps]) for name in ("key", "value"))
        ranking = np.argsort(-scores, kind="stable")
        _, firsts = np.unique(self.states.heads["signature"][rows[ranking]], return_index=True)
        kept, children = ranking[np.sort(firsts)[::-1]], self.beam.children
        children["value"][0] = len(kept)
        children["key"][1 : len(kept) + 1] = scores[kept]
        children["value"][1 : len(kept) + 1] = rows[kept]

    def _make_room(self) -> None:
        beam, used = self.beam, int(self.beam.status["events"])
        if used + self.level_events <= len(beam.log):
            return
        if used >= _PRUNED_FROM:
            prune_log(beam, self.states, np.zeros(used, np.int32))
            used = int(beam.status["events"])
        if 2 * used + self.level_events > len(beam.log):
            self.beam = beam._replace(log=np.empty(2 * used + self.level_events, EVENT))
            self.beam.log[:used] = beam.log[:used]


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
