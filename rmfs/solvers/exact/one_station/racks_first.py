"""Is there a plan of so many visits? Choose the racks, then their sequence, then place the orders.

Each stage is a depth-first search that hands its leaves to the next. Their stacks are arrays, so
the whole can stop after any step and go on later.
"""

import numpy as np

from rmfs.kernels.compiled import kernel
from rmfs.kernels.records import Records, layout, table
from rmfs.solvers.exact.one_station.order_kinds import Kinds, Sequences
from rmfs.solvers.exact.one_station.order_spans import (
    PLACED,
    Spans,
    kinds_in_sequence,
    list_spans,
    place_next,
    room_for_spans,
)
from rmfs.solvers.exact.one_station.rack_choices import Choice, branch, is_exhausted, no_choice
from rmfs.solvers.exact.one_station.rack_sequences import (
    Sequence,
    begin_sequence,
    extend,
    room_for_sequence,
)
from rmfs.solvers.exact.one_station.visit_sets import Chosen, adopt, room_for_choice

_DEPTHS = layout(sequence=np.int64, spans=np.int64)
"""How deep the second and the third stage are, or -1 while a stage waits for the one before."""


class RacksFirst:
    """The search for a plan of ``visits``, which are ``MOST_VISITS`` at most."""

    def __init__(self, kinds: Kinds, visits: int) -> None:
        self._kinds, self._depths = kinds, table(_DEPTHS, 1, sequence=-1, spans=-1)
        self._choice, self._chosen = no_choice(kinds, visits), room_for_choice(kinds, visits)
        self._sequence = room_for_sequence(kinds, visits)
        self._spans = room_for_spans(kinds, visits)
        # A rack that is added or closed has the cover tables of its kinds filled anew.
        refills = np.diff(kinds.first_entry) @ kinds.racks.sizes() ** 2 // len(kinds.served)
        self._branch_work = int(4 * len(kinds.orders) + len(kinds.racks.items) + refills // 16)

    def advance(self, work: int) -> bool:
        """Search on for about so many looks at a kind. Returns whether it has ended."""
        stages = self._choice, self._chosen, self._sequence, self._spans
        return _search(self._kinds, self._depths, *stages, self._branch_work, work)

    def result(self) -> Sequences | None:
        """Once it has ended: the plan, if there is one."""
        if self._depths["spans"][0] != PLACED:
            return None
        return kinds_in_sequence(self._kinds, self._spans), self._sequence.racks.tolist()


@kernel
def _search(
    kinds: Kinds,
    depths: Records,
    choice: Choice,
    chosen: Chosen,
    sequence: Sequence,
    placing: Spans,
    branch_work: int,
    work: int,
) -> bool:
    """Take steps in the deepest stage that is under way. Returns whether the search has ended."""
    depth, head, visits, size = depths[0], chosen.head[0], len(sequence.racks), len(kinds.orders)
    head.work = 0
    while head.work < work:
        if depth.spans >= 0:
            depth.spans = place_next(kinds, placing, depth.spans)
            head.work += 2 * size
        elif depth.spans == PLACED:
            return True
        elif depth.sequence >= 0:
            depth.sequence = extend(kinds, chosen, sequence, depth.sequence)
            head.work += 2
            if depth.sequence == visits:
                list_spans(kinds, placing, sequence.racks)
                depth.spans = 0
                head.work += visits * size
        elif is_exhausted(choice):
            return True
        else:
            head.work += branch_work
            if branch(kinds, choice, visits):
                adopt(kinds, chosen, choice.visits)
                begin_sequence(kinds, chosen, sequence, choice.visits)
                depth.sequence = 0
    return False
