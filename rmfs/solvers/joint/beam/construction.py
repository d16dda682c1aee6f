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

_PRUNED_FROM = 2_000_000
"""A log of so many events is cleared of those that lead to no surviving plan."""

_HURRIED_REACH = 2
"""The waiting orders of a SKU that a beam still looks at once the time is up."""

# The work that is counted for setting a lane up, and for each level that it shares with others.
_SET_UP_WORK = 30_000
_SET_UP_WORK_PER_LINE = 20
_LANE_WORK = 10_000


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
        must_stop = effort.over() if effort.has_plan else effort.overdue()
        if must_stop:
            return None
        if effort.budget.clock.expired():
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
        self.reduced = reduced
        lane_width = width // lanes
        rows_per_level = lanes * (lane_width + 1)
        self.states = empty_states(reduced, 2 * rows_per_level)
        self.level_events = width * (reduced.capacity + 1)  # the most that one level logs
        usual_events = min(2 * width * (reduced.orders.size + 1), _PRUNED_FROM)
        self.beam = new_beam(lane_width * lanes, rows_per_level, usual_events + self.level_events)

        # All lanes share the parents, and the knowledge of which orders are settled.
        spaces = [new_workspace(reduced, policy, premiums) for _ in range(lanes)]
        self.spaces = [space._replace(settled=spaces[0].settled) for space in spaces]
        self.lanes: list[Beam] = []  # With one lane, ``beam`` itself does the work.
        if lanes > 1:
            for lane in range(lanes):
                own = new_beam(lane_width, rows_per_level, 0, lane, lanes)
                self.lanes.append(own._replace(parents=self.beam.parents))
        self._unpaid = lanes * (_SET_UP_WORK + _SET_UP_WORK_PER_LINE * len(reduced.orders.items))

    def finished(self) -> bool:
        return bool(self.beam.status["finish"] >= 0)

    def advance(self, effort: Effort) -> int:
        """Go on for a slice, or with several lanes for a level, and return the work."""
        self._make_room()
        if self.lanes:
            effort.lanes.map(self._expand, range(len(self.lanes)))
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
        """The plan, once the search is finished."""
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
        """Prune or enlarge the log, so that the next level fits."""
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
    """Follow the log back from the complete plan's last event."""
    previous, path = beam.log["previous"], []
    event = int(beam.status["finish"])
    while event >= 0:
        path.append(event)
        event = previous.item(event)
    events = beam.log[path[::-1]]
    subject, back = events["subject"].astype(np.int64), events["back"]
    is_visit = back < 0
    visit = np.cumsum(is_visit) - 1  # at which each event happened
    first = np.empty(reduced.orders.size, np.int64)
    first[subject[~is_visit]] = (visit - back)[~is_visit]
    stations = np.cumsum(back[is_visit] == FIRST_VISIT) - 1
    return schedule_of(reduced, subject[is_visit], stations, first)
