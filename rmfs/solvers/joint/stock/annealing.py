"""The repair of a loaded plan, the cooling schedule, and the best valid plan that it passes."""

from rmfs.solvers.budget import geometric
from rmfs.solvers.context import Clock
from rmfs.solvers.joint.stock.conversion import Draft, draft_of
from rmfs.solvers.joint.stock.moves import make_moves
from rmfs.solvers.joint.stock.parameters import COLD, HOT
from rmfs.solvers.joint.stock.state import NONE, State

SLICE = 1_000_000
"""The most work between two looks at the clock."""

_FEWEST_SLICES = 50
_REFINING_SLICES = 5
_SETTLING_SHARE = 0.2
_ANY_PLAN = 2**62


def repair(state: State, clock: Clock) -> bool:
    """Insert the orders that wait in a loaded plan. Returns whether the time was enough."""
    status = state.status[0]
    while status["repairing"]:
        if clock.expired():
            return False
        make_moves(state, int(status["work"]) + SLICE, 0)
        clock.report(0.0)
    assert (state.orders["first"] != NONE).all(), "the repair places every order"
    return True


def anneal(state: State, work: float, lower_bound: int, clock: Clock) -> Draft | None:
    """Anneal a repaired plan for so much work, or until the time is up or the bound is met.

    Returns the best plan met, or None if each had a station above Q.
    """
    status = state.status[0]
    status["work"] = 0
    called = int(state.visits["called"][: status["top_visit"]].sum())
    size = int(min(SLICE, 1 + work / _FEWEST_SLICES))
    best, fewest = None, _ANY_PLAN
    while True:
        if not status["excess"] and status["moves"] < fewest:
            best, fewest = draft_of(state)[0], int(status["moves"])
        if work == 0 or called + fewest <= lower_bound:
            return best
        done = max(status["work"] / work, clock.used())
        clock.report(done, None if best is None else called + fewest)
        if done >= 1:
            return best
        status["temperature"] = geometric(HOT, COLD, done)
        # A copy of a long plan is dear, so it is taken only for a gain of over 0.1%.
        make_moves(state, int(status["work"]) + size, fewest - fewest // 1000)


def refine(state: State, work: int, temperature: float, cooling: float, clock: Clock) -> None:
    """Repair a plan for a shift, anneal it for so much work, and let it settle at temperature 0.

    Until then the temperature falls by the factor ``cooling``. The repair ends whatever the clock
    says, as the floor needs a plan. No best plan is kept, since the prices change on the way.
    """
    status = state.status[0]
    repair(state, Clock())
    begin, size = int(status["work"]), min(SLICE, 1 + work // _REFINING_SLICES)
    while True:
        done = max((status["work"] - begin) / (work + 1), clock.used())
        status["temperature"] = 0.0
        if work > 0 and done < 1 - _SETTLING_SHARE:
            status["temperature"] = temperature * cooling ** (done / (1 - _SETTLING_SHARE))
        make_moves(state, int(status["work"]) + size, 0)
        if status["work"] - begin >= work or clock.expired():
            break
