"""Which racks are worth a trial: open and nearly served orders vote for the SKUs they lack."""

from rmfs.kernels.compiled import routine, subroutine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.heap import push, reset
from rmfs.kernels.records import Record, Records, signed
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.solvers.joint.beam.policy import MEMORY
from rmfs.solvers.joint.beam.states import INLINE, Workspace, gather, has, oldest_free
from rmfs.solvers.joint.beam.visit import margin, shortfall
from rmfs.solvers.joint.reduced import Reduced

_LEAST_VOTE = 1e-3
# A rack with less than this share of the leader's votes is not tried.
_LEAST_VOTE_SHARE = 0.5


@subroutine
def propose(reduced: Reduced, space: Workspace, state: Record, taken: Ints, lines: Records) -> None:
    """Fill ``space.proposals`` with at least one rack that brings the plan forward."""
    space.control.voted = 0
    if state.room > 0 and oldest_free(state) >= 0:
        _poll_waiting(reduced, space, state, taken)
    _poll_open(space, lines[: state.open])
    if space.control.voted == 0:
        for sku in members(reduced.orders, _first_waiting(space.control, space.settled, taken)):
            _vote(space, sku, 1.0)
    _rank_racks(reduced.racks_by_sku, space)


@routine
def horizon(state: Record) -> int:
    """How many past visits an order that is admitted at the next one can use."""
    return min(oldest_free(state) + 1, MEMORY, state.depth)


@routine
def _vote(space: Workspace, sku: int, value: float) -> None:
    space.voted[space.control.voted] = sku
    space.control.voted += space.skus[sku].votes == 0
    space.skus[sku].votes += max(value, _LEAST_VOTE)


@routine
def _poll_waiting(reduced: Reduced, space: Workspace, state: Record, taken: Ints) -> None:
    """An order that recent racks have served votes the margin it would have with one SKU more."""
    control, skus, oldest = space.control, space.skus, horizon(state)
    control.scan += 1
    control.found = 0
    for age in range(oldest):
        for sku in members(reduced.racks, state.recent[age]):
            if skus[sku].age == age + 1:
                begin, end = signed(skus[sku].front), signed(reduced.orders_by_sku.start[sku + 1])
                gather(space, taken, skus[sku], begin, end)
    for order in space.found[: control.found]:
        missing, price, back = shortfall(reduced.orders, space, signed(order), oldest)
        if missing == 0:
            continue
        taper = space.taper[missing - 1]
        earned = space.orders[order].price - price * taper
        value = margin(control, earned, missing > 1, back, oldest)
        # Most orders are hopeless even with a dear line served.
        if value + 1.5 * price / missing * taper > 0:
            record = space.orders[order]
            inline = borrowed(record.skus)
            for sku in inline if record.lines <= INLINE else members(reduced.orders, order):
                if skus[sku].age > oldest and value + skus[sku].price * taper > 0:
                    _vote(space, sku, value + skus[sku].price * taper)


@routine
def _poll_open(space: Workspace, lines: Records) -> None:
    """An open line votes what serving it would save."""
    begin = 0
    for end in range(1, len(lines) + 1):
        if end == len(lines) or lines[end].order != lines[begin].order:
            missing = end - begin
            share = missing * space.taper[missing] - (missing - 1) * space.taper[missing - 1]
            release = space.control.holding * (missing == 1)
            for line in lines[begin:end]:
                _vote(space, line.sku, share * space.skus[line.sku].price + release)
            begin = end


@routine
def _first_waiting(control: Record, settled: Ints, taken: Ints) -> int:
    while has(settled, control.cursor):
        control.cursor += 1
    order = control.cursor
    while has(taken, order):
        order += 1
    return order


@routine
def _rank_racks(racks_by_sku: Sets, space: Workspace) -> None:
    """A rack has the votes of all its SKUs. Those near the leader become the proposals."""
    votes, count, most = space.rack_votes, 0, 0.0
    for sku in space.voted[: space.control.voted]:
        value, racks = space.skus[sku].votes, members(racks_by_sku, sku)
        space.skus[sku].votes = 0
        for rack in racks:
            space.found[count] = rack
            count += votes[rack] == 0
            votes[rack] += value
            most = max(most, votes[rack])
        space.control.work += 3 + len(racks) // 2
    reset(space.proposals)
    for rack in space.found[:count]:
        if votes[rack] >= _LEAST_VOTE_SHARE * most:
            push(space.proposals, -votes[rack], signed(rack))
        votes[rack] = 0
