"""The beam search in plain Python on sets: the tests' oracle and the fixed baseline for speed."""

from collections.abc import Sequence

Skus = frozenset[int]
State = tuple[tuple[Skus, ...], int]
"""The open SKUs of the orders in the slots, oldest order first, and the next order's position."""


def beam_search(orders: Sequence[Skus], racks: Sequence[Skus], slots: int, width: int) -> list[int]:
    """The racks, by position, that finish the orders in this sequence at one station."""
    useful = useful_racks(orders, racks)
    beam: dict[State, list[int]] = {visit(((), 0), frozenset(), orders, slots): []}
    while ((), len(orders)) not in beam:
        children: dict[State, list[int]] = {}
        for state, path in beam.items():
            wanted: Skus = frozenset().union(*state[0])
            for number, rack in useful.items():
                if wanted & rack and (child := visit(state, rack, orders, slots)) not in children:
                    children[child] = [*path, number]
        beam = {state: children[state] for state in sorted(children, key=rank)[:width]}
    return beam[(), len(orders)]


def useful_racks(orders: Sequence[Skus], racks: Sequence[Skus]) -> dict[int, Skus]:
    """What each rack offers these orders, but for racks contained in another."""
    wanted: Skus = frozenset().union(*orders)
    offers = [rack & wanted for rack in racks]
    return {
        number: offer
        for number, offer in enumerate(offers)
        if offer not in offers[:number] and not any(offer < other for other in offers)
    }


def visit(state: State, rack: Skus, orders: Sequence[Skus], slots: int) -> State:
    """The rack serves every slot, and each order that takes a freed one."""
    active, taken = state
    still_open = [left for skus in active if (left := skus - rack)]
    while len(still_open) < slots and taken < len(orders):
        if left := orders[taken] - rack:
            still_open.append(left)
        taken += 1
    return tuple(still_open), taken


def rank(state: State) -> tuple[int, int]:
    """The most orders taken, then the fewest open lines."""
    active, taken = state
    return -taken, sum(map(len, active))
