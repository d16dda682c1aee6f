"""The problem that a run solves, from its instance and its keys."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from rmfs.model.errors import InputError, counted, require_flag, unknown
from rmfs.model.instance import Instance, Problem
from rmfs.model.state import StateRow, seated_orders, state_in, state_rows
from rmfs.model.stock.admission import admit

BALANCES = ("orders", "work")


def pose(
    instance: Instance,
    stations: int,
    slots: int,
    capacity: int | None = None,
    *,
    stock: bool = False,
    balance: str = "orders",
    state: Iterable[Iterable[Any]] | None = None,
) -> Problem:
    """The problem that ``solve`` poses for the same arguments.

    Under ``stock`` it has the admitted orders only, and the default Q is ceil(admitted / S).
    Under ``balance="work"`` no Q holds unless one is given. A ``state`` has rows of
    ``(station, kind, id)``, and the stock goes to its orders first.
    """
    require_flag("stock", stock)
    if balance not in BALANCES:
        raise unknown("balance", balance, BALANCES)
    rows = () if state is None else state_rows(state)
    if rows and balance == "work" and stations != 1:
        raise InputError(
            "balance=work shares the orders out anew, so it cannot keep a state's orders at their "
            "stations. Leave out one of the two."
        )
    if stock:
        instance = admit(instance, first=seated_orders(rows))
    if capacity is None and balance == "work":
        capacity = max(1, instance.num_orders)
    problem = Problem.of(instance, stations, slots, capacity)
    if stock:
        problem = replace(problem, stock=True)
    if rows:
        problem = _from_state(problem, rows, may_raise_capacity=capacity is None)
    return problem


def _from_state(problem: Problem, rows: Iterable[StateRow], *, may_raise_capacity: bool) -> Problem:
    """The orders in a station's slots count toward its Q."""
    state = state_in(problem.instance, rows, problem.stations, problem.slots)
    fullest = max(len(station.orders) for station in state)
    if fullest > problem.capacity and not may_raise_capacity:
        raise InputError(
            f"Q={problem.capacity} is too small: the state has {counted(fullest, 'order')} at one "
            "station. Raise Q, or leave it out."
        )
    return replace(problem, state=state, capacity=max(problem.capacity, fullest))
